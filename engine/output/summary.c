#include "output/summary.h"

#include "output/text/columns.h"
#include "output/text/families.h"
#include "output/text/part_modes.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { MOST_VALUES = 20, MOST_DERIVATIVES = 6 };

static bool same(const char *a, const char *b) {
    return a == b || strcmp(a, b) == 0;
}

void summary_event(RunSummary *record, const saltus_event *event) {
    for (int i = 0; i < record->tally_count; i++) {
        SummaryTally *tally = &record->tallies[i];
        if ((tally->name == event->name || same_family(tally->name, event->name)) &&
            same(tally->classes, event->classes) && same(tally->located_by, event->located_by)) {
            if (!same(tally->name, event->name)) {
                tally->several = true;
                unfired_strike(&record->unfired, event->name);
            }
            tally->count++;
            tally->last = event->t;
            return;
        }
    }
    unfired_strike(&record->unfired, event->name);
    if (record->tally_count == SUMMARY_TALLIES) {
        record->others++;
        return;
    }
    record->tallies[record->tally_count++] = (SummaryTally){
        event->name, event->classes, event->located_by, false, 1, event->t, event->t};
}

static void write_outcome(FILE *file, const saltus_model *model, const saltus_result *result) {
    const saltus_model_info *info = saltus_model_describe(model);
    if (*info->name) {
        plain_text(file, info->name);
        fputs(": ", file);
    }
    fprintf(file, "%s at t = %.12g", saltus_status_name(result->status), result->t);
    if (info->mode_count > 1) {
        fputs(" in mode ", file);
        plain_text(file, saltus_model_mode(model, result->mode)->name);
    }
    fprintf(file, ", after %" PRId64 " event%s", result->events, plural(result->events));
    if (result->warning_count > 0) {
        fprintf(file, ", with %d warning%s", result->warning_count, plural(result->warning_count));
    }
    putc('\n', file);
    if (result->status == SALTUS_ZENO) {
        fprintf(file, "The events accumulate at t = %.12g.\n", result->zeno_time);
    }
}

static bool write_events(const RunSummary *record, FILE *file) {
    if (record->tally_count == 0) {
        return true;
    }
    Columns table = {.layout = "lllrll", .indent = 2};
    columns_add_each(&table, "event|class|located by|count|first|last");
    for (int i = 0; i < record->tally_count; i++) {
        const SummaryTally *tally = &record->tallies[i];
        char family[FAMILY_NAME_SIZE];
        columns_add(&table, "%s", tally->several ? family_name(family, tally->name) : tally->name);
        columns_add(&table, "%s", tally->classes);
        columns_add(&table, "%s", tally->located_by);
        columns_add(&table, "%lld", tally->count);
        columns_add(&table, "%.12g", tally->first);
        columns_add(&table, "%.12g", tally->last);
    }
    putc('\n', file);
    bool written = columns_write(&table, file);
    if (record->others > 0) {
        fprintf(file, "  and %lld more; --events writes them all\n", record->others);
    }
    return written;
}

/* Parameters are left out: they are mostly what the user typed. */
static bool write_values(FILE *file, const Selection *shown, const saltus_result *result) {
    const saltus_model *model = shown->model;
    const saltus_mode_info *mode = saltus_model_mode(model, result->mode);
    int by_count = !result->sensitivity                  ? 0
                   : result->by_count < MOST_DERIVATIVES ? result->by_count
                                                         : MOST_DERIVATIVES;
    Columns table = {.layout = &"llllllll"[MOST_DERIVATIVES - by_count], .indent = 2};
    columns_add_each(&table, "variable|final value");
    for (int k = 0; k < by_count; k++) {
        columns_add(&table, "d/d(%s)", result->by[k]);
    }
    int count = 0;
    for (int i = 0; i < mode->variable_count; i++) {
        const saltus_variable_info *variable = saltus_model_variable(model, mode->variables[i]);
        bool wanted = shown->variables ? shown->chosen[mode->variables[i]]
                                       : variable->kind != SALTUS_PARAMETER;
        double value = result->values[mode->variables[i]];
        if (wanted && count++ < MOST_VALUES) {
            columns_add(&table, "%s", variable->name);
            if (part_mode_name(variable, value)) {
                columns_add(&table, "%s", part_mode_name(variable, value));
            } else {
                columns_add(&table, "%.12g", value);
            }
            for (int k = 0; k < by_count; k++) {
                columns_add(&table, "%.9g",
                            result->sensitivity[mode->variables[i] * result->by_count + k]);
            }
        }
    }
    putc('\n', file);
    bool written = columns_write(&table, file);
    if (count > MOST_VALUES) {
        fprintf(file, "  and %d more; --json=summary writes them all\n", count - MOST_VALUES);
    }
    if (result->by_count > by_count && by_count > 0) {
        fputs("  --json=summary writes the derivatives by the other names too\n", file);
    }
    for (int k = 0; k < result->lyapunov_count; k++) {
        fprintf(file, "%s%.6g%s", k ? "" : "\nLyapunov exponents: ", result->lyapunov[k],
                k + 1 < result->lyapunov_count ? ", " : "\n");
    }
    return written;
}

static void write_work(FILE *file, const saltus_result *result) {
    char time[DURATION_SIZE];
    fprintf(file, "\nSolver %s, locator %s%s: %s",
            *result->solvers ? result->solvers : "not needed", result->locator,
            result->native ? ", native code" : "", duration_text(time, result->seconds));
    if (result->compile_seconds > 0) {
        fprintf(file, ", and %s to compile", duration_text(time, result->compile_seconds));
    }
    fprintf(file,
            "\n%" PRId64 " step%s, %" PRId64 " flow and %" PRId64 " guard evaluations, %" PRId64
            " restart%s, %" PRId64 " fallback%s\n",
            result->steps, plural(result->steps), result->flow_evals, result->guard_evals,
            result->restarts, plural(result->restarts), result->fallbacks,
            plural(result->fallbacks));
}

static void write_verification(FILE *file, const saltus_verification *verification) {
    fprintf(file, "\n%s by %s at rtol %.2g: ", verification->agrees ? "Verified" : "Not verified",
            *verification->solvers ? verification->solvers : "a second run", verification->rtol);
    plain_text(file, verification->agrees ? "the events are the same" : verification->difference);
    fprintf(file, ".\nEvent times differ by up to %.2g", verification->time_error);
    if (!isnan(verification->final_error)) {
        fprintf(file, ", and final values by up to %.2g", verification->final_error);
    }
    fputs(".\n", file);
    plain_lines(file, verification->caveats);
}

bool summary_write(const RunSummary *record, FILE *file, const Selection *shown,
                   const RunEnding *ending) {
    write_outcome(file, shown->model, ending->result);
    if (!write_events(record, file)) {
        return false;
    }
    unfired_write(&record->unfired, file);
    if (!write_values(file, shown, ending->result)) {
        return false;
    }
    write_work(file, ending->result);
    if (ending->verification) {
        write_verification(file, ending->verification);
    }
    return true;
}
