/* The bounds along the way, as CSV and as the bands of a report. */
#include "cli/enclose.h"
#include "output/text/csv.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_FACT_VALUES = 24, OTHER_FACTS = 7 };

static int variable_count(const BoundsSink *sink) {
    return saltus_model_describe(sink->model)->variable_count;
}

static bool write_header(const BoundsSink *sink) {
    fputs("t_lo,t_hi,mode", sink->csv);
    for (int i = 0; i < 2 * sink->shown.count; i++) {
        char *name = NULL;
        if (asprintf(&name, "%s_%s", selection_name(&sink->shown, i / 2), i % 2 ? "hi" : "lo") <
            0) {
            return false;
        }
        putc(',', sink->csv);
        csv_write_text(sink->csv, name);
        free(name);
    }
    putc('\n', sink->csv);
    return true;
}

static void write_row(const BoundsSink *sink, saltus_bound t, int mode,
                      const saltus_bound *values) {
    fprintf(sink->csv, "%s,%s,", t.low_text, t.high_text);
    csv_write_text(sink->csv, mode < 0 ? "" : saltus_model_mode(sink->model, mode)->name);
    for (int place = 0; place < sink->shown.count; place++) {
        int i = selection_at(&sink->shown, place);
        fprintf(sink->csv, ",%s,%s", values[i].low_text ? values[i].low_text : "",
                values[i].low_text ? values[i].high_text : "");
    }
    putc('\n', sink->csv);
}

/* From the previous row's time to this one's, whichever way the run goes. */
static saltus_bound span_to(const BoundsSink *sink, saltus_bound t) {
    saltus_bound first = sink->previous.low <= t.low ? sink->previous : t;
    saltus_bound last = sink->previous.low <= t.low ? t : sink->previous;
    return (saltus_bound){first.low_text, last.high_text, first.low, last.high, NAN};
}

static void add_box(const BoundsSink *sink, const saltus_bounds_sample *sample) {
    int count = variable_count(sink);
    const saltus_bound *bounds = sample->tube ? sample->tube : sample->values;
    saltus_bound t = sample->tube ? span_to(sink, sample->t) : sample->t;
    double *low = sink->numbers;
    double *high = low + count;
    double *width = high + count;
    for (int i = 0; i < count; i++) {
        low[i] = bounds[i].low;
        high[i] = bounds[i].high;
        width[i] = sample->values[i].width;
    }
    bounds_report_add_box(sink->report, &(BoundsBox){t.low, t.high, low, high, width});
}

bool bounds_sink_add(void *user, const saltus_bounds_sample *sample) {
    BoundsSink *sink = user;
    if (sink->csv && !sink->started && !write_header(sink)) {
        return false;
    }
    if (sink->csv && !sink->csv_tube && !sample->partial) {
        write_row(sink, sample->t, sample->mode, sample->values);
    } else if (sink->csv && sink->csv_tube && sample->tube) {
        write_row(sink, span_to(sink, sample->t), sample->tube_mode, sample->tube);
    }
    /* A last row whose trajectories are at different times holds at none of them for all. */
    if (sink->report && (sample->tube || !sink->started)) {
        add_box(sink, sample);
    }
    sink->started = true;
    sink->previous = sample->t;
    snprintf(sink->previous_texts[0], DIGITS_SIZE, "%s", sample->t.low_text);
    snprintf(sink->previous_texts[1], DIGITS_SIZE, "%s", sample->t.high_text);
    sink->previous.low_text = sink->previous_texts[0];
    sink->previous.high_text = sink->previous_texts[1];
    return true;
}

typedef struct {
    size_t count;
    ReportFact items[MOST_FACT_VALUES + OTHER_FACTS];
    char texts[MOST_FACT_VALUES + OTHER_FACTS][DIGITS_SIZE];
} Facts;

static char *add_fact(Facts *facts, const char *label) {
    facts->items[facts->count] = (ReportFact){label, facts->texts[facts->count]};
    return facts->texts[facts->count++];
}

static void list_facts(Facts *facts, const BoundsSink *sink, const saltus_proof *proof) {
    agreed_digits(add_fact(facts, "t"), proof->t);
    if (proof->period.low_text) {
        agreed_digits(add_fact(facts, "period"), proof->period);
    }
    for (int i = 0, shown = 0; i < variable_count(sink) && shown < MOST_FACT_VALUES; i++) {
        const saltus_variable_info *variable = saltus_model_variable(sink->model, i);
        if (proof->values[i].low_text && variable->kind != SALTUS_PARAMETER) {
            agreed_digits(add_fact(facts, variable->name), proof->values[i]);
            shown++;
        }
    }
    if (proof->always) {
        snprintf(add_fact(facts, "always"), DIGITS_SIZE, "%s", always_verdict(proof));
    }
    if (proof->possible_count) {
        snprintf(add_fact(facts, "possible events"), DIGITS_SIZE, "%d, which are not drawn",
                 proof->possible_count);
    }
    snprintf(add_fact(facts, "work"), DIGITS_SIZE, "%d bits, %lld steps, pieces: %d",
             proof->precision, (long long)proof->steps, proof->pieces);
    if (*proof->advice) {
        snprintf(add_fact(facts, "what to try"), DIGITS_SIZE, "%s", proof->advice);
    }
}

bool bounds_sink_write_page(BoundsSink *sink, const saltus_proof *proof, FILE *file) {
    for (int k = 0; k < proof->event_count; k++) {
        const saltus_proved_event *event = proof->events[k];
        bounds_report_add_event(sink->report, event->name, event->classes, event->t.low_text,
                                event->t.high_text);
    }
    Facts *facts = calloc(1, sizeof *facts);
    if (!facts) {
        return false;
    }
    list_facts(facts, sink, proof);
    bool written = bounds_report_write_page(sink->report, saltus_proof_status_name(proof->status),
                                            *proof->message ? proof->message : NULL, facts->items,
                                            facts->count, file);
    free(facts);
    return written;
}
