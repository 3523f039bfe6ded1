/* The runs of a sweep: every combination of a case, the values of each --vary, and a draw. */
#ifndef SALTUS_SWEEP_PLAN_H
#define SALTUS_SWEEP_PLAN_H

#include "command/options.h"
#include "saltus/saltus.h"
#include "sweep/axis.h"

typedef struct {
    const saltus_model *model;
    Axis *axes;
    int axis_count;
    uint64_t run_count;
    bool *varied; /* by variable */
    const saltus_table *cases;
    double *listed; /* the values of all lists */
    size_t listed_count;
} Plan;

/* Free the plan even after a failure. */
int plan_read(Plan *plan, const Arguments *given, const saltus_model *model);
void plan_free(Plan *plan);

#endif
