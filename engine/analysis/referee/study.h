/* What the runs of a comparison or a verification share: their pattern, and a way to stop.
 *
 * A function that takes a Study returns false when the work must end: after an error, which is
 * then in the study, or after an interrupt. */
#ifndef SALTUS_ANALYSIS_REFEREE_STUDY_H
#define SALTUS_ANALYSIS_REFEREE_STUDY_H

#include "saltus/saltus.h"

#include <stdatomic.h>

typedef struct {
    const saltus_model *model;
    saltus_run *pattern;
    saltus_error *error;
    bool begun;
    atomic_bool interrupted;
    _Atomic(saltus_run *) running; /* any run that was here must live as long as the study */
} Study;

/* `study` starts as all zeros. Free it even after a failure. */
bool study_init(Study *study, const saltus_model *model, const saltus_run *pattern,
                saltus_error **error);
void study_free(Study *study);

/* Refuses a study that has been run. */
bool study_is_new(const Study *study, saltus_error **error);

/* Hands the study's error, if there is one, to the caller, and returns false then. */
bool study_conclude(Study *study, saltus_error **error);

void study_interrupt(Study *study);

/* A copy of the pattern, with these methods where they are not NULL. */
bool study_add_run(Study *study, const char *solver, const char *locator, saltus_run **run);

/* Both first take the run back to its start. */
bool study_tune(Study *study, saltus_run *run, const char *key, double value);
bool study_time(Study *study, saltus_run *run);

/* Multiplies the pattern's tolerances. */
bool study_tighten(Study *study, saltus_run *run, double factor);

/* Goes on to the run's end. */
bool study_run(Study *study, saltus_run *run);

#endif
