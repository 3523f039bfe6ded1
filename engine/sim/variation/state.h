/* What the files of this folder share. A row holds one rate for each direction. */
#ifndef SALTUS_SIM_VARIATION_STATE_H
#define SALTUS_SIM_VARIATION_STATE_H

#include "sim/variation/variation.h"

#include <string.h>

typedef LIST(double) Rows;

/* A guard that crosses at the present instant, or an event that is due at it. */
typedef struct {
    const CompiledMode *mode;
    int guard;                  /* -1 for an event */
    const CompiledEvent *event; /* NULL for a guard */
    bool waiting;               /* for its turn */
    const char *doubt;          /* why its time has no derivative, or NULL */
} Cause;

/* The rates of every variable at the last instants of an accumulation, the newest first. After
 * them come the largest so far, the most certain estimate of the limit, and its error. */
enum { RECURRENCE_POINTS = 4, RECURRING_PEAK = 4, RECURRING_BEST, RECURRING_DOUBT, RECURRING_ROWS };
typedef struct {
    int count;
    bool begun;  /* the rows after the instants hold something */
    bool wanted; /* the present instant is still to be noted */
    double times[RECURRENCE_POINTS];
} Recurring;

/* The parts of an entry of Variation.delays. */
enum { DELAY_DUE, DELAY_EVENT, DELAY_ROW };

/* For each direction, the rows of Variation.growth. */
enum { GROWTH_PLAIN, GROWTH_WEIGHTED, GROWTH_COLLAPSED_AT, GROWTH_ROWS };

struct Variation {
    Arena *arena;
    VariationKind kind;
    int width;
    int *seeds;           /* by direction: its variable, or -1 */
    const char **names;   /* by direction */
    double *sizes;        /* by direction: a change that is large, in its own units */
    const unsigned *ways; /* see assigned.h */
    bool *live;           /* by variable, a row: whether a held value's rate can be other than 0 */

    int *coordinates; /* of Lyapunov's directions: held values, then the present mode's states */
    int memory_count;
    int time_rows; /* an event's time has a row, and so has each value that it keeps for its action
                    */

    /* The state. `kept` is by node, and has the rows of the variables. Time's is 0 between
     * instants. During one the rows of algebraic unknowns may be out of date. */
    Rows kept;
    Rows delays; /* of each delayed action: when it is due, its event, and its rows */
    Recurring recurring;
    double *recurring_rows, *growth;
    double renormalised_at, weighted_time;

    double *from, *until; /* the rows of those times */

    /* Scratch space by node, in which programs are differentiated. */
    Rows work;
    const Stage *held_for; /* the stage whose prelude `work` holds, or NULL */
    double *dropped;       /* see expr/push.h */
    Rows flow, old_flow, numbers, point;

    /* The present instant. */
    LIST(Cause) causes;
    Rows cause_times;
    Rows guard_rows; /* by guard, at a fixed time and with the old sides */
    const Stage *arrived_in;
    int stiff_guard; /* whose rate is taken from the step, or -1 */
    double stiff_rate;
    int acting; /* the cause whose turn it is */
    int grazed; /* the cause that is a switch in doubt, or -1 */

    /* By column, but for the first. */
    double *dt, *before, *after, *final, *exponents;
};

static inline double *row_of(const Variation *own, double *rows, int index) {
    return rows + (size_t)index * (size_t)own->width;
}

static inline double *kept_row(const Variation *own, Node node) {
    return row_of(own, own->kept.items, node);
}

static inline double *work_row(const Variation *own, Node node) {
    return row_of(own, own->work.items, node);
}

static inline double *time_of(const Variation *own, int cause) {
    return row_of(own, own->cause_times.items, cause * own->time_rows);
}

static inline int delay_length(const Variation *own) {
    return DELAY_ROW + own->time_rows * own->width;
}

/* Rows are short, and a call of memmove would cost more than the copying. */
static inline void row_copy(const Variation *own, double *to, const double *from) {
    for (int k = 0; k < own->width; k++) {
        to[k] = from[k];
    }
}

static inline double *rows_reserve(Variation *own, Rows *rows, int numbers) {
    return rows->items =
               arena_reserve(own->arena, rows->items, &rows->capacity, numbers + 1, sizeof(double));
}

/* ---- rates.c ---- */

/* Gives `work` the rows of the held values, and of all that the mode's prelude computes. */
void rates_hold(Run *run);

/* Differentiates a program of the mode at (t, y), from the rows of the unknowns in `work`. The
 * values go to `out`, unless that is NULL. */
void rates_push(Run *run, const Program *program, double t, const double *y, double *out);

/* The flow at the present point, in Variation.flow. */
const double *rates_flow(Run *run);

/* Completes `work` with the rows of the algebraic unknowns, unless the equations are singular. */
void rates_solve(Run *run, double t, const double *y);

/* Takes the kept rows through a short step that the engine has taken to y, by implicit Euler. */
void rates_step(Run *run, double length, const double *y);

/* Takes the fast parts of the present flow from the open step, and leaves the slow ones. */
void rates_filter_flow(Run *run, double *flow);

/* Gives `work` the rows of all variables at the present point, for a time whose row is `time`. NULL
 * stands for a fixed time. `flow` is the one that leads there, or NULL for the present one. */
void rates_at(Run *run, const double *time, const double *flow);

/* The same, and keeps them. */
void rates_shift(Run *run, const double *time, const double *flow);

/* Keeps the rows that `work` has for time and the unknowns. */
void rates_keep(Run *run);

/* The value of a node of the scenario's graph, and its row. Both take variables by their index. */
double rates_of_expression(Run *run, Walk *walk, Node node, const double *values,
                           const double *rates, double *row);

/* The first direction in which two rows of times differ by more than their error, or -1. */
int rates_differ(const Run *run, const double *a, const double *b);

/* ---- variation.c ---- */

/* The rows of the variables at the start, by their index. */
void variation_seed(Run *run);

/* ---- joint.c ---- */

/* Gives `work` the rows of the unknowns on the present step, `lag` after t. False if there are
 * none. */
bool joint_read(Run *run, double t, double lag);

/* ---- limit.c, lyapunov.c, ties.c ---- */

void limit_note(Run *run);
void lyapunov_begin(Run *run);
void lyapunov_conclude(Run *run);

/* Warns if the order of the newest cause and an earlier one depends on a direction, and matters. */
void ties_check_newest(Run *run);

/* The same for all causes and the start or the end of the run. */
void ties_check_limit(Run *run, const double *time, const char *which);

/* Warns of a guard that the instant leaves on zero, and a direction moves off it. */
void ties_check_boundaries(Run *run);

/* The same at the end of the run, for a switch or a kink in the equations. */
void ties_check_last_kinks(Run *run);

/* Warns if the rates lead off a surface that the motion slides on. Sliding keeps the error with
 * which they entered, and after an accumulation that can be large. */
void ties_check_sliding(Run *run);

/* Warns if a root of zero has met a rate that is more than error. That of a tank which has run dry
 * is not. */
void ties_check_dropped(Run *run);
void ties_warn_of_doubt(Run *run, const Cause *cause);

#endif
