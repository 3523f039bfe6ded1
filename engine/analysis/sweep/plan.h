/* The runs of a sweep: every combination of the values of its axes. */
#ifndef SALTUS_ANALYSIS_SWEEP_PLAN_H
#define SALTUS_ANALYSIS_SWEEP_PLAN_H

#include "analysis/sweep/axis.h"
#include "output/text/selection.h"

typedef struct {
    const saltus_model *model;
    SweepAxis *axes;
    double **lists; /* by axis: the cells that the plan owns */
    int axis_count;
    uint64_t run_count;
    bool *varied; /* by variable */
    Selection shown;
    const struct WholeTable *cases;
    int case_axis;      /* the first of those that it gives */
    size_t label_bytes; /* the most that the labels of a case, or their names, have */
    char *cases_path;
    char *section; /* the event with a row for each firing; NULL for a row at the end of each run */
    uint64_t skip;
    bool closed; /* it may no longer change */
} SweepPlan;

/* False if memory ran out. Free the plan even then. */
bool plan_init(SweepPlan *plan, const saltus_model *model);
void plan_free(SweepPlan *plan);

/* Takes `run` back to its start, with the values of the run of that number. */
bool plan_set_run(const SweepPlan *plan, saltus_run *run, uint64_t number, saltus_error **error);

/* The columns of text in the table of cases. */
int plan_label_count(const SweepPlan *plan);
const char *plan_label_name(const SweepPlan *plan, int column);
const char *plan_label(const SweepPlan *plan, int column, uint64_t number);

#endif
