/* The readable output of enclose. */
#include "cli/enclose.h"
#include "output/text/columns.h"
#include "output/text/number.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_EVENTS = 20, MOST_VALUES = 40, MOST_DERIVATIVES = 100 };

typedef struct {
    FILE *file;
    const saltus_model *model;
    const saltus_proof *proof;
    const Ordinary *ordinary;
} SummaryPage;

static void write_outcome(const SummaryPage *page) {
    const saltus_proof *proof = page->proof;
    const saltus_model_info *info = saltus_model_describe(page->model);
    char text[DIGITS_SIZE];
    if (*info->name) {
        plain_text(page->file, info->name);
        fputs(": ", page->file);
    }
    if (proof->period.low_text) {
        fprintf(page->file,
                "proved a periodic orbit with period %s, in which the section is met %d time%s\n",
                agreed_digits(text, proof->period), proof->returns, plural(proof->returns));
        return;
    }
    const char *ending = proof->stopped ? "proved to stop at" : "proved to";
    if (proof->status != SALTUS_PROVED) {
        bool failed = proof->status == SALTUS_NOT_PROVED;
        fprintf(page->file, failed ? "not-proved (%s); " : "%s; ", proof->reason);
        ending = "proved only up to";
    }
    fprintf(page->file, "%s t = %s", ending, agreed_digits(text, proof->t));
    if (info->mode_count > 1 && proof->mode >= 0) {
        fputs(" in mode ", page->file);
        plain_text(page->file, saltus_model_mode(page->model, proof->mode)->name);
    }
    fprintf(page->file, ", with %d event%s", proof->event_count, plural(proof->event_count));
    fprintf(page->file, proof->possible_count ? " and %d possible\n" : "\n", proof->possible_count);
}

static void write_always(const SummaryPage *page) {
    const saltus_proof *proof = page->proof;
    char text[DIGITS_SIZE];
    if (proof->always == SALTUS_ALWAYS_HOLDS) {
        fputs("The condition holds for all trajectories at all times.\n", page->file);
    } else if (proof->always == SALTUS_ALWAYS_UNDECIDED) {
        fprintf(page->file, "The condition is undecided for t in %s, and holds at other times.\n",
                agreed_digits(text, proof->always_t));
    } else if (proof->always == SALTUS_ALWAYS_FAILS) {
        fprintf(page->file, "The condition fails at t = %s", agreed_digits(text, proof->always_t));
        const char *joint = " for ";
        for (int i = 0; i < saltus_model_describe(page->model)->variable_count; i++) {
            if (proof->witness[i].low_text) {
                fprintf(page->file, "%s%s = %s", joint, saltus_model_variable(page->model, i)->name,
                        agreed_digits(text, proof->witness[i]));
                joint = ", ";
            }
        }
        fputs(".\n", page->file);
    }
}

/* The error is known as well as the bound is narrow. */
static void add_comparison(Columns *table, saltus_bound bound, double value) {
    char text[NUMBER_SIZE];
    number_format(text, value);
    columns_add(table, "%s", isnan(value) ? "" : text);
    long double above = value - strtold(bound.low_text, NULL);
    long double below = strtold(bound.high_text, NULL) - value;
    double farthest = (double)fmaxl(above, below);
    double nearest = (double)-fminl(above, below);
    if (isnan(value) || isinf(bound.width)) {
        columns_add(table, "%s", "");
    } else if (nearest >= 0.9 * farthest) {
        columns_add(table, "%.2g", farthest);
    } else if (nearest > 0) {
        columns_add(table, "%.2g to %.2g", nearest, farthest);
    } else {
        columns_add(table, bound.width > 1e-9 * fabs(value) ? "within the bounds" : "< %.2g",
                    farthest);
    }
}

static void add_bound(Columns *table, saltus_bound bound) {
    char text[DIGITS_SIZE];
    columns_add(table, "%s", agreed_digits(text, bound));
    columns_add(table, "%.3g", bound.width);
}

static bool write_events(const SummaryPage *page) {
    const saltus_proof *proof = page->proof;
    const Ordinary *ordinary = page->ordinary;
    if (proof->event_count == 0) {
        return true;
    }
    Columns table = {.layout = ordinary ? "rlllll" : "rlll", .indent = 2};
    columns_add_each(&table,
                     ordinary ? "#|event|time|width|ordinary run|its error" : "#|event|time|width");
    int skipped = proof->event_count > MOST_EVENTS ? proof->event_count - MOST_EVENTS : 0;
    for (int k = 0; k < proof->event_count; k += k + 1 == MOST_EVENTS / 2 ? skipped + 1 : 1) {
        columns_add(&table, "%d", k + 1);
        columns_add(&table, "%s", proof->events[k]->name);
        add_bound(&table, proof->events[k]->t);
        if (ordinary) {
            add_comparison(&table, proof->events[k]->t,
                           k < ordinary->matched ? ordinary->times[k] : NAN);
        }
    }
    putc('\n', page->file);
    bool written = columns_write(&table, page->file);
    if (skipped) {
        fprintf(page->file, "  and %d more in between; --json writes them all\n", skipped);
    }
    return written;
}

static bool write_possible_events(const SummaryPage *page) {
    const saltus_proof *proof = page->proof;
    if (proof->possible_count == 0) {
        return true;
    }
    Columns table = {.layout = "lrll", .indent = 2};
    columns_add_each(&table, "possible event|firing|time|width");
    for (int k = 0; k < proof->possible_count && k < MOST_EVENTS; k++) {
        const saltus_proved_event *event = proof->possible[k];
        columns_add(&table, "%s", event->name);
        columns_add(&table, event->ordinal ? "%d" : "any", event->ordinal);
        add_bound(&table, event->t);
    }
    putc('\n', page->file);
    bool written = columns_write(&table, page->file);
    if (proof->possible_count > MOST_EVENTS) {
        fprintf(page->file, "  and %d more; --json writes them all\n",
                proof->possible_count - MOST_EVENTS);
    }
    return written;
}

static bool is_shown(const SummaryPage *page, int variable) {
    return page->proof->values[variable].low_text &&
           saltus_model_variable(page->model, variable)->kind != SALTUS_PARAMETER;
}

static bool write_values(const SummaryPage *page) {
    const double *values = page->ordinary ? page->ordinary->values : NULL;
    Columns table = {.layout = values ? "lllll" : "lll", .indent = 2};
    columns_add_each(&table, page->proof->period.low_text ? "variable|on the orbit"
                                                          : "variable|final bounds");
    columns_add_each(&table, values ? "width|ordinary run|its error" : "width");
    int count = 0;
    for (int i = 0; i < saltus_model_describe(page->model)->variable_count; i++) {
        if (is_shown(page, i) && count++ < MOST_VALUES) {
            columns_add(&table, "%s", saltus_model_variable(page->model, i)->name);
            add_bound(&table, page->proof->values[i]);
            if (values) {
                add_comparison(&table, page->proof->values[i], values[i]);
            }
        }
    }
    putc('\n', page->file);
    bool written = columns_write(&table, page->file);
    if (count > MOST_VALUES) {
        fprintf(page->file, "  and %d more; --json writes them all\n", count - MOST_VALUES);
    }
    return written;
}

static bool write_sensitivities(const SummaryPage *page) {
    const saltus_proof *proof = page->proof;
    if (!proof->sensitivities) {
        return true;
    }
    Columns table = {.layout = "llll", .indent = 2};
    columns_add_each(&table, "derivative of|by the initial|bounds|width");
    int count = 0;
    for (int i = 0; i < saltus_model_describe(page->model)->variable_count; i++) {
        for (int j = 0; j < proof->source_count && is_shown(page, i); j++) {
            if (count++ < MOST_DERIVATIVES) {
                columns_add(&table, "%s", saltus_model_variable(page->model, i)->name);
                columns_add(&table, "%s",
                            saltus_model_variable(page->model, proof->sources[j])->name);
                add_bound(&table, proof->sensitivities[i * proof->source_count + j]);
            }
        }
    }
    putc('\n', page->file);
    bool written = columns_write(&table, page->file);
    if (count > MOST_DERIVATIVES) {
        fprintf(page->file, "  and %d more; --json writes them all\n", count - MOST_DERIVATIVES);
    }
    return written;
}

static bool has_intervals(const saltus_model *model) {
    bool found = false;
    for (int i = 0; i < saltus_model_describe(model)->variable_count; i++) {
        found = found || saltus_model_variable(model, i)->is_interval;
    }
    return found;
}

static void write_ordinary(const SummaryPage *page) {
    const Ordinary *ordinary = page->ordinary;
    const saltus_result *result = saltus_run_result(ordinary->run);
    fprintf(page->file, "Ordinary run: %s at rtol %g%s",
            *result->solvers ? result->solvers : "no steps", result->rtol,
            has_intervals(page->model) ? ", from the middle of the intervals" : "");
    if (ordinary->values && page->proof->t.width > 1e-9 * fabs(result->t)) {
        fprintf(page->file, ", to t = %.12g", result->t);
    }
    if (page->proof->status == SALTUS_PROVED && !ordinary->values) {
        fprintf(page->file, "; it ended as '%s' at t = %.12g", saltus_status_name(result->status),
                result->t);
    }
    fputs(".\n", page->file);
    if (ordinary->differs) {
        fprintf(page->file, "Its events are not the proved ones from number %d on.\n",
                ordinary->matched + 1);
    }
}

bool enclose_write_summary(FILE *file, const saltus_model *model, const saltus_proof *proof,
                           const Ordinary *ordinary) {
    SummaryPage page = {file, model, proof, ordinary};
    write_outcome(&page);
    write_always(&page);
    if (!write_events(&page) || !write_possible_events(&page) || !write_values(&page) ||
        !write_sensitivities(&page)) {
        return false;
    }
    char time[DURATION_SIZE];
    fprintf(file, "\nProof: %d bits, %d piece%s, %lld step%s, %s.\n", proof->precision,
            proof->pieces, plural(proof->pieces), (long long)proof->steps, plural(proof->steps),
            duration_text(time, proof->seconds));
    if (ordinary) {
        write_ordinary(&page);
    }
    return true;
}
