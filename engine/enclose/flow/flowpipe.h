/* One pass: all trajectories from one box of seeds, segment after segment and instant after
 * instant. */
#ifndef SALTUS_ENCLOSE_FLOW_FLOWPIPE_H
#define SALTUS_ENCLOSE_FLOW_FLOWPIPE_H

#include "enclose/events/instant.h"
#include "enclose/flow/grid.h"
#include "enclose/flow/monitor.h"

typedef struct {
    const Span *span;
    Box box;
    bool derivatives;
    Grid *grid;   /* may be NULL */
    Node horizon; /* a closed time to end at in place of the scenario's, or NO_NODE */
    bool endless; /* there is no end at all: the caller decides */
} PassPlan;

typedef struct {
    Prover *prover;
    Arena *arena;
    PassPlan plan;
    PassOutcome *outcome;
    DiscreteState discrete;
    Segment *segment; /* NULL before the first */
    StepControl control;
    Monitor monitor;
    int64_t steps;
    double paced_at; /* the time gone at the last multiple of FORECAST_STEPS steps */
    int retreats;    /* steps in a row that a guard has cut short */
    bool finished;   /* the outcome has its final bounds */

    /* The final bounds, where they are not those of one moment. */
    Window ending;

    /* Trajectories reach the end on both sides of a switch, so the end is no longer a guard. The
     * snapshot is from before that, and is the result should the proof fail after all. */
    bool overrunning;
    Snapshot before_overrun;
} Flowpipe;

/* A whole pass. The outcome is in a child of `parent`. */
PassOutcome *flowpipe_prove(Arena *parent, Prover *prover, PassPlan plan);

/* The same in parts. The two in the middle alternate, and return false when the pass is over. */
Flowpipe *flowpipe_create(Arena *parent, Prover *prover, PassPlan plan);
bool flowpipe_act(Flowpipe *flowpipe, const Arrival *arrival); /* destroys the arrival's moment */
bool flowpipe_advance(Flowpipe *flowpipe, Arrival *arrival);
PassOutcome *flowpipe_finish(Flowpipe *flowpipe); /* destroys the path */

/* How far it is from the set's center to the end; a long way if there is none. */
double flowpipe_remaining(const Flowpipe *flowpipe);

/* Whether the range is wholly beyond (+1) or before (-1) the end of the run; else 0. */
int flowpipe_past_end(const Flowpipe *flowpipe, const arb_t times);

#endif
