/* What the run remembers of its instants, in order to notice that they accumulate. */
#ifndef SALTUS_SIM_ZENO_STATE_H
#define SALTUS_SIM_ZENO_STATE_H

#include "sim/run.h"
#include "sim/zeno/recurrence.h"

/* The firings of one timer, or the crossings of one surface in one direction. */
typedef struct {
    int64_t epoch;
    Recurrence every, strided;
    int count, unresolved;
    double stride_size; /* the greatest excursion in this stride, in bands */
    double longest;     /* of its intervals on local clocks, since they last grew */
    bool has_converged;
} InstantKind;

typedef struct {
    int64_t epoch;

    /* The recurrence at whose instants the variables are noted: twice its kind, plus 1 if strided.
     */
    int followed, points;
    double noted_at, noted_before, expires;

    bool reached;
    int waited;
    double time, interval; /* of the accumulation, and the last interval before it */
    double near_until;
    double handler_time;
    int actor, actor_mode; /* the last event that changed the motion, or -1 */
    double actor_time;
} Accumulation;

struct Zeno {
    InstantKind *kinds; /* the events, then each surface's two directions */
    int kind_capacity;
    const char **names;
    double *history; /* LIMIT_POINTS values for each variable, the newest first */
    double *limits;  /* by variable; NaN where it stays as it is */
    int64_t epochs;
    Accumulation state;
};

static inline int kind_of_surface(const Run *run, int surface) {
    return run->scenario->event_id_count + 2 * surface;
}

#endif
