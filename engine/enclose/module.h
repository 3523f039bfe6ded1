/* What libsaltus and the module that holds the arithmetic know of each other. No Arb here. */
#ifndef SALTUS_ENCLOSE_MODULE_H
#define SALTUS_ENCLOSE_MODULE_H

#include "saltus/enclose.h"
#include "scenario/scenario.h"

#include <stdatomic.h>

enum { LEAST_PRECISION = 24, GREATEST_PRECISION = 4096, MOST_PIECES = 65536, MOST_THREADS = 256 };

/* A periodic orbit as an ordinary run finds it, for the middle of the intervals. */
typedef struct {
    int returns;
    int firing;           /* of the run from the start, which is near it; from 0 */
    int mode;             /* before the event, as are */
    const double *values; /* these, by variable; NaN where unknown */
    const char *fault;    /* why there is none, or NULL */
} OrbitGuess;

typedef struct {
    const Scenario *scenario;
    Node (*parse_constant)(Graph *graph, const char *text);

    int precision, split, threads; /* 0 leaves the choice to the module */
    bool sensitivity, tube, grazes;
    int64_t max_steps;
    const char *periodic; /* the section's event, or NULL */
    OrbitGuess guess;

    saltus_bounds_callback on_sample;
    saltus_progress_callback on_progress;
    void *sample_user, *progress_user;
    const atomic_bool *interrupted;
} ProofRequest;

/* Either a proof, or why the request admits no attempt; neither if memory ran out. */
typedef struct {
    const saltus_proof *proof;
    const char *refusal;
} ProofAnswer;

typedef struct {
    const char *version;
    ProofAnswer (*prove)(const ProofRequest *request, Arena *results);
} EncloseModule;

SALTUS_API extern const EncloseModule saltus_enclose_module;

#endif
