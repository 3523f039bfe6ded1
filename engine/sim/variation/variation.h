/* The derivatives of a run, along several directions at once. Each function here is a hook for one
 * phase of the loop, and is called only if Run.variation is set.
 *
 * Between instants the solver integrates the variational equations along with the mode. At an
 * instant the rates become those of the values at the moving instant, by adding the flow times the
 * rates of its time. They go through the actions in that form, and the new flow is taken off again.
 * Together that is the saltation matrix, whatever changes in between. */
#ifndef SALTUS_SIM_VARIATION_VARIATION_H
#define SALTUS_SIM_VARIATION_VARIATION_H

#include "sim/snapshot.h"

/* Calls a hook, whose first argument is the run. */
#define VARIATION(hook, ...)                                                                       \
    (VARIATION_OF(__VA_ARGS__, 0) ? variation_##hook(__VA_ARGS__) : (void)0)
#define VARIATION_OF(run, ...) __builtin_expect((run)->variation != NULL, 0)

/* ---- The run (variation.c) ---- */

typedef enum {
    VARY_INITIAL, /* by the values that the run starts from */
    VARY_RETURN,  /* the caller gives the rates later, as it does at a section */
    VARY_LYAPUNOV
} VariationKind;

/* For before the start. `variables` has one for each direction, or -1. Lyapunov's directions
 * grow by the held values that carry the motion. False without memory. */
bool variation_request(Run *run, VariationKind kind, const int *variables, int width);

/* Once the initial values are known, and before the first mode is entered. */
bool variation_begin(Run *run);
void variation_transfer(Run *run, Transfer *transfer);

/* The hidden states of a mode of reduced index take the values of the user's. */
void variation_adopt(Run *run);

/* ---- What the listeners get (columns.c) ---- */

/* The derivatives that go with Streams.before or Streams.after, which have just been filled. */
void variation_note_values(Run *run, double t, const double *y, const double *values);
const double *variation_of_values(const Run *run, const double *values);
const double *variation_of_time(Run *run);
void variation_end(Run *run);
void variation_name_result(Run *run);
void variation_fill_result(Run *run);

/* ---- Integrating (joint.c) ---- */

/* These stand in for the calls of the stage's solver. */
void *variation_create_solver(Stage *stage, const Method *method, const char **refusal);
saltus_outcome variation_restart(Stage *stage, const saltus_start *start);
saltus_outcome variation_step(Stage *stage, double limit, saltus_step *step);

/* The run is about to move on to this point. */
void variation_move(Run *run, double t, const double *y);

/* ---- Instants (saltation.c) ---- */

/* While the sides are still the old ones; and once the guards that cross are known. */
void variation_arrive(Run *run, const Arrival *arrival);
void variation_cross(Run *run, const Arrival *arrival);

/* The switches have taken effect. */
void variation_switch(Run *run);

/* Events may have joined the queue. */
void variation_review(Run *run);

/* An event's turn has come; it is delayed by so much; its action is about to assign. */
void variation_take_turn(Run *run, const CompiledEvent *event);
void variation_postpone(Run *run, const CompiledEvent *event, double delay);
void variation_assign(Run *run, const CompiledEvent *event, const Action *action);

/* The instant is over. */
void variation_depart(Run *run);

/* ---- Accumulations (limit.c) ---- */

/* The present instant is one of those that accumulate, with so many of them noted before. */
void variation_note_recurrence(Run *run, int earlier);
void variation_leap(Run *run);

/* ---- Lyapunov exponents (lyapunov.c) ---- */

/* Between steps: may make the directions orthonormal again, and then asks for a restart. */
void variation_renormalise(Run *run);

#endif
