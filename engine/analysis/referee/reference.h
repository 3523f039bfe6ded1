/* A much tighter run, how far its events can be used, and the true times of a comparison. */
#ifndef SALTUS_ANALYSIS_REFEREE_REFERENCE_H
#define SALTUS_ANALYSIS_REFEREE_REFERENCE_H

#include "analysis/referee/trial.h"

/* Remarks on a result, a line each. */
typedef struct {
    char text[1500];
} Caveats;

__attribute__((format(printf, 2, 3))) void caveat_add(Caveats *caveats, const char *format, ...);

/* Starts as all zeros. Free it even after a failure. */
typedef struct {
    saltus_run *run, *probe; /* the tight run, and a looser one that shows how errors grow */
    TrialRun tight;
    double rtol;    /* that the competitors are given */
    double factor;  /* on the tolerances of the tight run */
    double horizon; /* in the direction of travel; infinite if all events count */
    bool chaotic;   /* the growth of errors sets the horizon, not the tight run's failure */
    Caveats caveats;

    FiringLog truth;   /* the scenario's times, and the tight run's for the rest */
    double resolution; /* errors in time below this cannot be told apart */
    char origin[400];
} Referee;

/* Makes the tight run, and finds the horizon. `own_limit` frees that run from the pattern's limit
 * on steps.  */
bool reference_run(Study *study, Referee *self, bool own_limit);

/* The same, and the true times. The scenario's own are void if the problem has `changed`. */
bool reference_make(Study *study, Referee *self, bool changed);
void reference_free(Referee *self);

#endif
