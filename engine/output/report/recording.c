#include "output/report/recording.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { CURVE_POINTS = 80000 };

static bool allocate(RunReport *report) {
    int curve_count = report->shown.count + 1;
    report->extremes = calloc((size_t)report->variable_count + 1, sizeof *report->extremes);
    bool ok = report->extremes && curve_init(&report->modes, CURVE_POINTS, curve_count);
    for (int c = 0; ok && c < report->shown.count; c++) {
        ok = curve_init(&report->curves[c], CURVE_POINTS, curve_count);
    }
    return ok && lanes_init(&report->lanes);
}

RunReport *run_report_create(const Selection *selection, const char *source) {
    const saltus_model *model = selection->model;
    RunReport *report = calloc(1, sizeof *report);
    if (!report) {
        return NULL;
    }
    report->model = model;
    report->source = source;
    report->variable_count = saltus_model_describe(model)->variable_count;
    bool ready = heat_init(&report->heat, selection);
    report->shown = shown_among(selection, &report->heat);
    if (!ready || !allocate(report)) {
        run_report_free(report);
        return NULL;
    }
    for (int v = 0; v < report->variable_count; v++) {
        report->extremes[v] = (Extremes){{NAN, INFINITY}, {NAN, -INFINITY}};
    }
    int count = report->shown.count;
    orbit_init(&report->orbit, count < ORBIT_MAX_VARIABLES ? count : ORBIT_MAX_VARIABLES);
    return report;
}

void run_report_free(RunReport *report) {
    if (!report) {
        return;
    }
    for (int c = 0; c < report->shown.count; c++) {
        curve_free(&report->curves[c]);
    }
    curve_free(&report->modes);
    lanes_free(&report->lanes);
    heat_free(&report->heat);
    free(report->extremes);
    free(report);
}

void run_report_arrange(RunReport *report, const Selection *phase, bool overlaid) {
    _Static_assert((int)REPORT_MAX_PHASE <= ORBIT_MAX_VARIABLES, "a path holds them all");
    report->overlaid = overlaid;
    if (phase->variables) {
        report->phase = shown_among(phase, NULL);
        orbit_init(&report->portrait, report->phase.count);
    }
}

static void gather(const ShownVariables *chosen, const double *values, double *gathered) {
    for (int c = 0; c < chosen->count; c++) {
        gathered[c] = values[chosen->variables[c]];
    }
}

void run_report_add_sample(RunReport *report, const saltus_sample *sample) {
    for (int v = 0; v < report->variable_count; v++) {
        Extremes *extremes = &report->extremes[v];
        CurvePoint point = {sample->t, sample->values[v]};
        if (point.value < extremes->low.value) {
            extremes->low = point;
        }
        if (point.value > extremes->high.value) {
            extremes->high = point;
        }
    }
    double shown[REPORT_MAX_SHOWN];
    gather(&report->shown, sample->values, shown);
    for (int c = 0; c < report->shown.count; c++) {
        curve_add(&report->curves[c], sample->t, shown[c]);
    }
    curve_add(&report->modes, sample->t, sample->mode);
    heat_add(&report->heat, sample);
    orbit_add(&report->orbit, sample->t, shown);
    if (report->phase.count > 0) {
        gather(&report->phase, sample->values, shown);
        orbit_add(&report->portrait, sample->t, shown);
    }
}

/* Defines only follow from the rest, and a variable that the new mode lacks has no new value. */
static void list_changes(const RunReport *report, const saltus_event *event, ListedEvent *entry) {
    for (int v = 0; v < report->variable_count && entry->change_count <= MAX_CHANGES; v++) {
        if (event->before[v] == event->after[v] || isnan(event->after[v]) ||
            saltus_model_variable(report->model, v)->kind == SALTUS_DEFINE) {
            continue;
        }
        if (entry->change_count < MAX_CHANGES) {
            entry->changes[entry->change_count] = (Change){v, event->before[v], event->after[v]};
        }
        entry->change_count++;
    }
}

void run_report_add_event(RunReport *report, const saltus_event *event) {
    double shown[REPORT_MAX_SHOWN] = {0};
    gather(&report->shown, event->before, shown);
    marks_add(&report->marks, event, shown);

    ListedEvent *entry = &report->log[ends_place(report->event_count++)];
    *entry = (ListedEvent){.t = event->t,
                           .name = event->name,
                           .classes = event->classes,
                           .located_by = event->located_by,
                           .from = event->from,
                           .to = event->to};
    if (event->changes) {
        list_changes(report, event, entry);
    }
}

void run_report_add_phase(RunReport *report, const saltus_phase *phase) {
    lanes_add(&report->lanes, phase);
}

bool run_report_plots(const RunReport *report, int curve) {
    int variable = report->shown.variables[curve];
    const Extremes *extremes = &report->extremes[variable];
    if (report->shown.by_user || extremes->low.value < extremes->high.value) {
        return true;
    }
    return extremes->low.value == extremes->high.value &&
           saltus_model_variable(report->model, variable)->kind == SALTUS_STATE;
}
