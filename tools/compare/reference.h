/* The true event times of a comparison, and how far they can be used. */
#ifndef SALTUS_COMPARE_REFERENCE_H
#define SALTUS_COMPARE_REFERENCE_H

#include "command/options.h"
#include "compare/trial.h"

typedef struct {
    saltus_run *run;
    Trial tight;
    double rtol;       /* that the competitors are given */
    Log truth;         /* the scenario's times, and the tight run's for the rest */
    double horizon;    /* in the direction of travel; infinite if all events count */
    double resolution; /* errors in time below this cannot be told apart */
    char origin[400];
    char caveats[1000]; /* a line each */
} Reference;

/* Free it even after a failure. */
int reference_make(Reference *reference, const Arguments *given, const saltus_model *model);
void reference_free(Reference *reference);

#endif
