/* One pass: all trajectories from one box of seeds, leg after leg and instant after instant. */
#ifndef SALTUS_ENCLOSE_PATH_H
#define SALTUS_ENCLOSE_PATH_H

#include "enclose/health.h"
#include "enclose/instant.h"
#include "enclose/window.h"

typedef struct {
    const Span *span;
    Box box;
    bool derivatives;
    Grid *grid;   /* may be NULL */
    Node horizon; /* a closed time to end at in place of the scenario's, or NO_NODE */
    bool endless; /* there is no end at all: the caller decides */
} Job;

typedef struct {
    Prover *prover;
    Arena *arena;
    Job job;
    Outcome *outcome;
    Logic logic;
    Leg *leg; /* NULL before the first */
    Pace pace;
    Health health;
    int64_t steps;
    double paced_at; /* the time gone at the last multiple of FORECAST_STEPS steps */
    int troubles;    /* steps in a row that a guard has cut short */
    bool finished;   /* the outcome has its final bounds */

    /* The final bounds, where they are not those of one moment. */
    Window ending;

    /* Trajectories reach the end on both sides of a switch, so the end is no longer a guard. The
     * snapshot is from before that, and is the result should the proof fail after all. */
    bool overrunning;
    Snapshot before_overrun;
} Path;

/* A whole pass. The outcome is in a child of `parent`. */
Outcome *path_prove(Arena *parent, Prover *prover, Job job);

/* The same in parts. The two in the middle alternate, and return false when the pass is over. */
Path *path_create(Arena *parent, Prover *prover, Job job);
bool path_act(Path *path, const Arrival *arrival); /* destroys the arrival's moment */
bool path_fly(Path *path, Arrival *arrival);
Outcome *path_finish(Path *path); /* destroys the path */

bool path_fail_zeno(Path *path);

/* How far it is from the set's center to the end; a long way if there is none. */
double path_remaining(const Path *path);

/* Whether the range is wholly beyond (+1) or before (-1) the end of the run; else 0. */
int path_past_end(const Path *path, const arb_t times);

#endif
