/* Proved bounds on the trajectories and events of a model. docs/enclose.md says what is proved.
 *
 * The arithmetic is in a module that is loaded on first use, so programs that only run models
 * never load Arb. The rules at the top of saltus.h hold here too, with one exception: GMP and
 * MPFR abort the process if one of their own small allocations fails. */
#ifndef SALTUS_ENCLOSE_H
#define SALTUS_ENCLOSE_H

#include "saltus/saltus.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct saltus_enclosure saltus_enclosure;

/* An interval, rounded outward both as decimal text and as doubles. An end that is not bounded is
 * "-inf" or "inf". For a variable that the mode lacks the texts are NULL and the doubles NaN. */
typedef struct saltus_bound {
    const char *low_text, *high_text;
    double low, high;
    double width; /* rounded up; it may be far less than high - low can show */
} saltus_bound;

/* In all structs, arrays of bounds are indexed as the model's variables. */
typedef struct saltus_proved_event {
    saltus_bound t;
    const char *name, *classes;
    int from, to; /* modes */
    const saltus_bound *before, *after;

    /* Of a possible event: which firing of the event it is, from 1; or 0 for any number of them. */
    int ordinal;
} saltus_proved_event;

typedef enum saltus_proof_status {
    SALTUS_PROVED,
    SALTUS_NOT_PROVED,
    SALTUS_PROOF_INTERRUPTED
} saltus_proof_status;

/* The answer to the condition of the setting "run.always". */
typedef enum saltus_always {
    SALTUS_ALWAYS_UNASKED,
    SALTUS_ALWAYS_HOLDS,
    SALTUS_ALWAYS_FAILS,
    SALTUS_ALWAYS_UNDECIDED
} saltus_always;

/* Whatever the status, every bound in it is proved: each trajectory has these events in this order,
 * no others but possible ones, and then these values at a time within `t`. */
typedef struct saltus_proof {
    saltus_proof_status status;

    /* Empty if proved. The reason is one word: graze, order, undecided, blow-up, undefined, zeno,
     * sliding, loop, limit, no-orbit or interrupted. */
    const char *reason, *message, *advice;

    bool stopped; /* an event ended the run of every trajectory */
    saltus_bound t;
    int mode; /* -1 if trajectories may be in different modes */
    const saltus_bound *values;
    int event_count;
    const saltus_proved_event *const *events;

    /* Of a proved periodic orbit: its period, and how often the section's event fires in it. */
    saltus_bound period;
    int returns;

    /* The derivative of values[i] by the initial value of variable sources[j] is
     * sensitivities[i*source_count + j]. */
    int source_count;
    const int *sources;
    const saltus_bound *sensitivities;

    int precision, pieces; /* as used */
    int64_t steps;         /* those of attempts that were given up included */
    double seconds;

    /* Firings that only some trajectories may have, or not all at one place in the order. */
    int possible_count;
    const saltus_proved_event *const *possible;

    /* If the condition fails, it does so at a time within `always_t` when the variables that are
     * intervals have the values of `witness`. If it is undecided, it holds outside `always_t`. */
    saltus_always always;
    saltus_bound always_t;
    const saltus_bound *witness;
} saltus_proof;

/* One row of the sampling grid, valid during the callback only. */
typedef struct saltus_bounds_sample {
    saltus_bound t;
    int mode; /* -1 if trajectories may be in different modes */
    const saltus_bound *values;

    /* Bounds over the whole time since the row before. NULL in the first row and without "tube". */
    const saltus_bound *tube;
    int tube_mode;

    /* Some trajectories may have ended before `t`; the bounds hold for each as long as it runs.
     * Such rows come only with "tube", and go on to the latest end. */
    bool partial;
} saltus_bounds_sample;

typedef struct saltus_proof_progress {
    double t, fraction; /* of the present pass over the run */
    int pass;           /* counts from 1; each piece, corner or new attempt is a pass */
    int precision, events;
} saltus_proof_progress;

/* "proved", "not-proved" or "interrupted". */
SALTUS_API const char *saltus_proof_status_name(saltus_proof_status status);

/* The model must outlive the enclosure. Values and times come from the model alone, so that they
 * are exact: change them with overrides as it is loaded. Refuses a model with a DAE mode. */
SALTUS_API saltus_enclosure *saltus_enclosure_create(const saltus_model *model,
                                                     saltus_error **error);
SALTUS_API void saltus_enclosure_free(saltus_enclosure *enclosure);

/* Keys:
 *   "precision"    bits, from 24 to 4096; 0, the default, starts at 80 and raises it as needed
 *   "split"        cut every interval into so many parts; 0, the default, splits as needed
 *   "sensitivity"  if not 0, enclose the derivatives by the initial values
 *   "tube"         if not 0, samples also bound the time between them
 *   "grazes"       if not 0, an event that some trajectories may only touch is a possible one
 *   "threads"      for the pieces of a wide box; 0, the default, is one for each core
 *   "max_steps"    give up a pass that needs more steps; 200000 by default */
SALTUS_API bool saltus_enclosure_tune(saltus_enclosure *enclosure, const char *key, double value,
                                      saltus_error **error);

/* Prove a periodic orbit on which this event fires, in place of the run to its end. */
SALTUS_API bool saltus_enclosure_periodic(saltus_enclosure *enclosure, const char *event,
                                          saltus_error **error);

/* Samples arrive in order once the proof is over, as far as it reached; false stops them.
 * Progress is reported at every step; false interrupts the proof. */
typedef bool (*saltus_bounds_callback)(void *user, const saltus_bounds_sample *sample);
typedef bool (*saltus_progress_callback)(void *user, const saltus_proof_progress *progress);
SALTUS_API void saltus_enclosure_on_sample(saltus_enclosure *enclosure,
                                           saltus_bounds_callback callback, void *user);
SALTUS_API void saltus_enclosure_on_progress(saltus_enclosure *enclosure,
                                             saltus_progress_callback callback, void *user);

/* The result is valid until the next call of this function on the same enclosure. A proof that
 * fails is a result; NULL means that the settings admit no attempt, or that memory ran out. */
SALTUS_API const saltus_proof *saltus_enclosure_prove(saltus_enclosure *enclosure,
                                                      saltus_error **error);

/* Ends the proof soon. Safe in a signal handler and from another thread. */
SALTUS_API void saltus_enclosure_interrupt(saltus_enclosure *enclosure);

#ifdef __cplusplus
}
#endif

#endif
