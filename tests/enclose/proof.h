/* Proving a scenario given as text. */
#ifndef SALTUS_TESTS_PROOF_H
#define SALTUS_TESTS_PROOF_H

#include "enclose/truth.h"

#include <criterion/criterion.h>

typedef struct {
    int precision, split, max_steps, threads;
    bool sensitivity, tube, grazes;
    const char *periodic;
    saltus_bounds_callback on_sample;
    saltus_progress_callback on_progress;
    void *user;
} Settings;

typedef struct {
    saltus_model *model;
    saltus_enclosure *enclosure;
    const saltus_proof *is;
} Proof;

__attribute__((format(printf, 2, 3))) Proof attempt(Settings settings, const char *format, ...);
void proof_free(Proof proof);

/* Asserts the status, and the reason; "" is that of a proof that holds. */
void assert_reason(Proof proof, const char *reason);

/* Asserts that it is proved, with the events of these names, each followed by a space. */
void assert_events(Proof proof, const char *names);

int variable_index(Proof proof, const char *name);
saltus_bound final_value(Proof proof, const char *name);
saltus_bound event_time(Proof proof, int index);
saltus_bound derivative(Proof proof, const char *of, const char *by);

#endif
