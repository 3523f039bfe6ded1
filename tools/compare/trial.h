/* One run, with its events logged. */
#ifndef SALTUS_COMPARE_TRIAL_H
#define SALTUS_COMPARE_TRIAL_H

#include "compare/log.h"
#include "saltus/saltus.h"

/* Starts as all zeros. */
typedef struct {
    Log log;              /* sorted; its names belong to the run */
    saltus_result result; /* without its pointers */
    char message[512], solvers[100];
    double max_residual;
    double direction; /* 1, or -1 for a backward run */
    size_t most_events;
} Trial;

/* Runs from the start, and fails the run after `most_events`. Returns an exit code, which is
 * nonzero only for Ctrl-C and for lack of memory. */
int trial_run(Trial *trial, saltus_run *run, size_t most_events);

/* The same with no log, for timing. `*result` is valid until the next call on the run. */
int trial_time(saltus_run *run, const saltus_result **result);

/* saltus_run_tune, with an exit code. */
int trial_tune(saltus_run *run, const char *key, double value);

/* Whether the run reached an end that the model gave it. */
bool trial_completed(const Trial *trial);

#endif
