/* What a sweep is to do, read from the command line. Constant while it runs. */
#ifndef SALTUS_SWEEP_SWEEP_H
#define SALTUS_SWEEP_SWEEP_H

#include "sweep/plan.h"

extern const Option sweep_options[];

/* Two sweeps write the same bytes if all of these agree. */
typedef enum { PRINT_VERSION, PRINT_SCENARIO, PRINT_METHODS, PRINT_PLAN, PRINT_COUNT } PrintPart;

typedef struct {
    const Arguments *given;
    saltus_model *model;
    Plan plan;
    int thread_count;
    uint64_t fingerprint[PRINT_COUNT];
} Sweep;

/* `default_threads` holds without -j. Free the sweep even after a failure. */
int sweep_load(Sweep *sweep, const Arguments *given, int default_threads);
void sweep_free(Sweep *sweep);

/* Prints the warning, if any, of a run with the scenario's own values. */
void sweep_warn(const Sweep *sweep);

/* Takes `run` back to its start, with the values of the run of that number. */
bool sweep_set_run(const Sweep *sweep, saltus_run *run, uint64_t number, saltus_error **error);

#endif
