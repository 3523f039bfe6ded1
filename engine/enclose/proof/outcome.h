/* What a pass over the run has proved. */
#ifndef SALTUS_ENCLOSE_PROOF_OUTCOME_H
#define SALTUS_ENCLOSE_PROOF_OUTCOME_H

#include "enclose/events/state.h"

/* An interval by its ends, since the 30 bits of a ball's radius would blur those of a wide one. */
typedef struct {
    arb_ptr low, high;   /* exact; NULL if there is no value */
    Node exact;          /* a closed expression for it, or NO_NODE */
    arb_ptr derivatives; /* by the seeds, or NULL */
    double ratio[2];     /* its value as a fraction, where `exact` was in another graph; or 0/0 */
    double slack;        /* of a Taylor model: about how much of it is error */
} Bound;

enum { NO_MODE = -2, SEVERAL_MODES = -1 };

/* A bound for each column of the scenario, and a last one for time. */
typedef struct {
    int mode, count;
    Bound *bounds;
} Snapshot;

typedef struct {
    const Event *event;
    Snapshot before, after;
    int ordinal; /* in a tally: which firing of the event it is, or 0 for any number of them */
} FiringBounds;

typedef struct {
    Arena *arena;
    Failure failure;
    bool stopped, may_stop; /* all members, and in a tally some */
    LIST(FiringBounds) firings, possible;
    Snapshot final;

    int64_t work;
    double log_error;  /* the widest final state, relative to the largest that states were */
    double *influence; /* by seed: its share in the final widths */
} PassOutcome;

Snapshot snapshot_empty(Arena *arena, const Prover *prover);
Snapshot snapshot_of_values(Arena *arena, Evaluator *values, int mode, const Node *held_exactly);
Snapshot snapshot_of_state(Arena *arena, InstantState *state, int mode);

static inline Bound *snapshot_time(Snapshot snapshot) {
    return &snapshot.bounds[snapshot.count - 1];
}

/* Widens `hull` to contain `other`. */
void snapshot_join(Arena *arena, const Prover *prover, Snapshot *hull, Snapshot other, int seeds);

/* Upper estimates, in doubles: of high - low, and of how far `inner` reaches outside `outer`. */
double bound_width(const Bound *bound);
double bound_excess(const Bound *inner, const Bound *outer);

PassOutcome *outcome_create(Arena *parent, const Prover *prover);

/* Whether a firing from this one on has changed a value or the mode. */
bool outcome_acted(const PassOutcome *outcome, int first_firing);

/* Whether both have the same events, and end in the same way. */
bool outcomes_agree(const PassOutcome *a, const PassOutcome *b);

/* Of outcomes that agree; an empty `hull` agrees with any. */
void outcome_join(const Prover *prover, PassOutcome *hull, const PassOutcome *other, int seeds);

/* Each firing's two, then the final one. */
int outcome_snapshots(const PassOutcome *outcome);
Snapshot *outcome_snapshot(const PassOutcome *outcome, int index);

#endif
