/* Studies of a model that take several runs: comparing methods, and verifying a result.
 *
 * Each starts from a `pattern`: a run of the same model whose values, methods and settings are
 * copied, or NULL for the scenario's own. The pattern is left as it is and may be freed at once.
 * The model must outlive the study. The rules of saltus.h for errors and structs hold here too. */
#ifndef SALTUS_ANALYSIS_H
#define SALTUS_ANALYSIS_H

#include "saltus.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Comparing solvers and locators ---- */

typedef struct saltus_comparison saltus_comparison;

/* One run of a row at another tolerance or step. */
typedef struct saltus_work_point {
    double rtol, max_time_error, seconds;
    int64_t flow_evals;
} saltus_work_point;

/* A solver with a locator. A figure that is not known is NaN. */
typedef struct saltus_comparison_row {
    const char *solver, *locator;
    saltus_status status;
    const char *message; /* why it could not go on; empty otherwise */
    const char *warning; /* the first of `warning_count`; empty if there is none */
    int warning_count;
    bool completed; /* it reached an end that the model gave it */
    bool sound;     /* completed, with nothing missed and nothing spurious */

    int64_t events, missed, spurious;
    int64_t in_zeno_tails; /* unmatched only because one run took a Zeno tail further */
    double drift_time;     /* of the first mismatch after a long drift; else infinite */
    double max_time_error, max_guard_residual;
    int64_t flow_evals, guard_evals, fallbacks;
    double seconds, detect_seconds, locate_seconds; /* each the least of the repeats */
    int repeats;

    /* With SALTUS_COMPARE_DETAILS: each matched event in order, and work against precision. */
    size_t error_count, work_count;
    const double *times, *errors;
    const saltus_work_point *const *work;
} saltus_comparison_row;

typedef struct saltus_standings {
    bool interrupted;
    int row_count, planned_rows; /* equal unless it was interrupted */
    int locator_count;
    const saltus_comparison_row *const *rows; /* solver by solver */

    const char *reference; /* where the true times come from */
    const char *caveats;   /* a line each */
    const char *warning;   /* of the run that gave the true times; empty if there is none */
    double horizon;        /* later events do not count; infinite if all do */
    double resolution;     /* errors in time below this cannot be told apart */
    double rtol;           /* that the rows were given */
    bool native;
    int sundials_optimised; /* 1 or 0, or -1 if that cannot be told */
} saltus_standings;

SALTUS_API saltus_comparison *saltus_comparison_create(const saltus_model *model,
                                                       const saltus_run *pattern,
                                                       saltus_error **error);
SALTUS_API void saltus_comparison_free(saltus_comparison *comparison);

/* Enters a solver or a locator, at most 32 of each. A role with none gets the defaults. */
SALTUS_API bool saltus_comparison_add(saltus_comparison *comparison, saltus_role role,
                                      const char *choice, saltus_error **error);

enum {
    SALTUS_COMPARE_DETAILS = 1, /* also measure what the page plots, which takes longer */
    /* Overrides have changed the problem, so the scenario's `reference` is void. That goes without
     * saying if the pattern sets a value or "from". */
    SALTUS_COMPARE_CHANGED = 2
};

/* Once for each comparison. A row that fails is a finding, not an error. */
SALTUS_API const saltus_standings *saltus_comparison_run(saltus_comparison *comparison,
                                                         unsigned flags, saltus_error **error);

/* Ends it soon, with the rows so far. Safe in a signal handler and from another thread. */
SALTUS_API void saltus_comparison_interrupt(saltus_comparison *comparison);

/* ---- Verifying a run ---- */

typedef struct saltus_verifier saltus_verifier;

typedef struct saltus_verification {
    bool agrees;      /* the same events in the same order, up to the horizon */
    bool interrupted; /* then nothing is known, and `agrees` is false */

    const char *difference;       /* the first one, in a sentence; empty if they agree */
    const char *difference_event; /* its name; NULL unless the difference is about an event */
    double difference_time;       /* NaN if they agree */

    double time_error;  /* the worst of the matched events; 0 if there are none */
    double final_error; /* the worst of the final states, algebraic unknowns and outputs, absolute;
                           NaN unless both runs came to an end of the same kind */
    double horizon;     /* later events do not count; infinite if all do */

    const char *solvers; /* of the second run, joined by '+' */
    double rtol;         /* of the second run */
    bool independent;    /* no solver of the second run is of a family that the first used */
    const char *caveats; /* a line each */
} saltus_verification;

SALTUS_API saltus_verifier *saltus_verifier_create(const saltus_model *model,
                                                   const saltus_run *pattern, saltus_error **error);
SALTUS_API void saltus_verifier_free(saltus_verifier *verifier);

/* Runs the pattern from its start, and again at much tighter tolerances with a solver of another
 * family. Once for each verifier. */
SALTUS_API const saltus_verification *saltus_verifier_run(saltus_verifier *verifier,
                                                          saltus_error **error);

/* Safe in a signal handler and from another thread. */
SALTUS_API void saltus_verifier_interrupt(saltus_verifier *verifier);

#ifdef __cplusplus
}
#endif

#endif
