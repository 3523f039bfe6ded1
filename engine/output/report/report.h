/* Pages and figures of a model and its results.
 *
 * The functions that write return false if memory ran out or the stream failed; the caller opens
 * and closes the stream. `source` names the scenario. The model, `source` and a run whose events
 * were added must all be there until the report is written. */
#ifndef SALTUS_OUTPUT_REPORT_REPORT_H
#define SALTUS_OUTPUT_REPORT_REPORT_H

#include "output/ending.h"
#include "output/text/selection.h"

#include <stdio.h>

/* ---- A run ---- */

enum { REPORT_MAX_SHOWN = 24, REPORT_MAX_PHASE = 6 };

/* Takes all its memory when it is created, however long the run. */
typedef struct RunReport RunReport;

/* Plots the first REPORT_MAX_SHOWN variables that have been chosen, or else chooses. NULL when out
 * of memory. */
RunReport *run_report_create(const Selection *selection, const char *source);
void run_report_free(RunReport *report);

/* Before any sample. With `phase`, two to REPORT_MAX_PHASE variables, the figure plots the others
 * against the first. Otherwise, if `overlaid`, variables of one unit share a panel. */
void run_report_arrange(RunReport *report, const Selection *phase, bool overlaid);

void run_report_add_sample(RunReport *report, const saltus_sample *sample);
void run_report_add_event(RunReport *report, const saltus_event *event);
void run_report_add_phase(RunReport *report, const saltus_phase *phase);

bool run_report_write_page(const RunReport *report, const RunEnding *ending, FILE *out);
bool run_report_write_figure(const RunReport *report, FILE *out);

/* ---- A comparison ---- */

bool report_write_comparison(const saltus_model *model, const char *source,
                             const saltus_standings *standings, FILE *out);

/* ---- An enclosure ---- */

/* Bounded in memory like a RunReport: neighbouring boxes are merged into their hull. */
typedef struct BoundsReport BoundsReport;

/* Bounds that hold at every time from t_low to t_high, which may be equal. The arrays are indexed
 * as the model's variables, rounded outward, and NaN where there is no bound. */
typedef struct BoundsBox {
    double t_low, t_high;
    const double *low, *high;
    const double *width; /* at one instant of the box, which may be far below a double's spacing */
} BoundsBox;

/* A line of the page's summary, such as "period" and its digits. */
typedef struct ReportFact {
    const char *label, *text;
} ReportFact;

BoundsReport *bounds_report_create(const saltus_model *model, const char *source);
void bounds_report_free(BoundsReport *report);

/* Boxes may come in any order and overlap, as those of the pieces of a split set do. */
void bounds_report_add_box(BoundsReport *report, const BoundsBox *box);

/* The time's bounds as decimal text, which is copied. */
void bounds_report_add_event(BoundsReport *report, const char *name, const char *classes,
                             const char *t_low, const char *t_high);

/* `message` says why the proof stopped, and may be NULL. */
bool bounds_report_write_page(const BoundsReport *report, const char *status, const char *message,
                              const ReportFact *facts, size_t fact_count, FILE *out);

#endif
