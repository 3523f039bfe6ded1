/* What a RunReport keeps of a run, for the page and the figure to draw from. */
#ifndef REPORT_RECORDING_H
#define REPORT_RECORDING_H

#include "report/curve.h"
#include "report/ends.h"
#include "report/marks.h"
#include "report/shown.h"

enum { MAX_CHANGES = 4 };

typedef struct Change {
    int variable;
    double before, after;
} Change;

typedef struct LoggedEvent {
    double t;
    const char *name, *classes, *located_by;
    int from, to;
    int change_count; /* MAX_CHANGES + 1 if there were more than are listed */
    Change changes[MAX_CHANGES];
} LoggedEvent;

typedef struct Extremes {
    Point low, high;
} Extremes;

struct RunReport {
    const saltus_model *model;
    const char *source;
    int variable_count;
    Extremes *extremes; /* of every variable */

    Shown shown;
    Curve curves[REPORT_MAX_SHOWN];
    Curve modes;

    Orbit orbit; /* it and the marks hold the first of the shown variables */
    Marks marks;

    int64_t event_count;
    LoggedEvent log[ENDS_PLACES];
};

/* Unless the user asked for it, a constant gets a plot only if it is a state. */
bool run_report_plots(const RunReport *report, int curve);

#endif
