/* The first point at which a run's events part from those of a much tighter run. */
#ifndef SALTUS_ANALYSIS_VERIFY_DIFFERENCE_H
#define SALTUS_ANALYSIS_VERIFY_DIFFERENCE_H

#include "analysis/referee/trial.h"

typedef struct {
    double t;          /* in the direction of travel; infinite if there is none */
    const char *event; /* NULL if it is in how the runs ended */
    char text[2 * MESSAGE_LINE_SIZE];
    double time_error; /* the worst of the matched events */
} RunDifference;

/* Only what comes before `horizon` counts. False if memory ran out. */
bool difference_find(RunDifference *difference, const TrialRun *run, const TrialRun *tight,
                     double horizon);

#endif
