/* What a RunReport keeps of a run, for the page and the figure to draw from. */
#ifndef SALTUS_OUTPUT_REPORT_RECORDING_H
#define SALTUS_OUTPUT_REPORT_RECORDING_H

#include "output/report/curve.h"
#include "output/report/ends.h"
#include "output/report/lanes.h"
#include "output/report/marks.h"
#include "output/report/shown.h"

enum { MAX_CHANGES = 4 };

typedef struct Change {
    int variable;
    double before, after;
} Change;

typedef struct ListedEvent {
    double t;
    const char *name, *classes, *located_by;
    int from, to;
    int change_count; /* MAX_CHANGES + 1 if there were more than are listed */
    Change changes[MAX_CHANGES];
} ListedEvent;

typedef struct Extremes {
    CurvePoint low, high;
} Extremes;

struct RunReport {
    const saltus_model *model;
    const char *source;
    int variable_count;
    Extremes *extremes; /* of every variable */

    ShownVariables shown;
    Curve curves[REPORT_MAX_SHOWN];
    Curve modes;
    Lanes lanes;
    HeatMaps heat;

    PhasePath orbit; /* it and the marks hold the first of the shown variables */
    Marks marks;

    ShownVariables phase; /* of a figure that is a phase plot, the horizontal one first */
    PhasePath portrait;
    bool overlaid;

    int64_t event_count;
    ListedEvent log[ENDS_PLACES];
};

bool run_report_write_portrait(const RunReport *report, FILE *out);

/* Unless the user asked for it, a constant gets a plot only if it is a state. */
bool run_report_plots(const RunReport *report, int curve);

#endif
