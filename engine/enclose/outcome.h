/* What a pass over the run has proved. */
#ifndef SALTUS_ENCLOSE_OUTCOME_H
#define SALTUS_ENCLOSE_OUTCOME_H

#include "enclose/moment.h"

/* An interval by its ends, since the 30 bits of a ball's radius would blur those of a wide one. */
typedef struct {
    arb_ptr low, high;   /* exact; NULL if there is no value */
    Node exact;          /* a closed expression for it, or NO_NODE */
    arb_ptr derivatives; /* by the seeds, or NULL */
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
} Firing;

typedef struct {
    Arena *arena;
    Failure failure;
    bool stopped;
    LIST(Firing) firings;
    Snapshot final;

    int64_t work;
    double log_error;  /* the widest final state, relative to the largest that states were */
    double *influence; /* by seed: its share in the final widths */
} Outcome;

Snapshot snapshot_empty(Arena *arena, const Prover *prover);
Snapshot snapshot_of_values(Arena *arena, Values *values, int mode, const Node *held_exactly);
Snapshot snapshot_of_moment(Arena *arena, Moment *moment, int mode);

static inline Bound *snapshot_time(Snapshot snapshot) {
    return &snapshot.bounds[snapshot.count - 1];
}

/* Widens `hull` to contain `other`. */
void snapshot_join(Arena *arena, const Prover *prover, Snapshot *hull, Snapshot other, int seeds);

/* Upper estimates, in doubles: of high - low, and of how far `inner` reaches outside `outer`. */
double bound_width(const Bound *bound);
double bound_excess(const Bound *inner, const Bound *outer);

Outcome *outcome_create(Arena *parent, const Prover *prover);

/* Whether both have the same events, and end in the same way. */
bool outcomes_agree(const Outcome *a, const Outcome *b);

/* Of outcomes that agree; an empty `hull` agrees with any. */
void outcome_join(const Prover *prover, Outcome *hull, const Outcome *other, int seeds);

/* Each firing's two, then the final one. */
int outcome_snapshots(const Outcome *outcome);
Snapshot *outcome_snapshot(const Outcome *outcome, int index);

#endif
