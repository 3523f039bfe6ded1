/* One run, with its events logged. */
#ifndef SALTUS_ANALYSIS_REFEREE_TRIAL_H
#define SALTUS_ANALYSIS_REFEREE_TRIAL_H

#include "analysis/outcome.h"
#include "analysis/referee/log.h"
#include "analysis/referee/study.h"

/* Starts as all zeros. */
typedef struct {
    const saltus_model *model;
    FiringLog log;        /* sorted; its names belong to the run */
    saltus_result result; /* without its pointers */
    char message[MESSAGE_LINE_SIZE], warning[MESSAGE_LINE_SIZE], solvers[100];
    double max_residual;
    double direction; /* 1, or -1 for a backward run */
    size_t most_events;
} TrialRun;

/* Runs from the start, and fails the run after `most_events`. */
bool trial_run(Study *study, TrialRun *trial, saltus_run *run, size_t most_events);

/* Whether the run reached an end that the model gave it. */
bool trial_completed(const TrialRun *trial);

/* Limits for another method on the problem of this trial, which keep it from going on for ever. */
double trial_most_steps(const TrialRun *trial);
size_t trial_most_events(const FiringLog *truth);

#endif
