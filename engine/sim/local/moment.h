/* An instant on local clocks. It is played on trial: if anything in it is beyond plain sailing, it
 * is taken back before anybody has heard of it, and the whole model's engine plays it instead. */
#ifndef SALTUS_SIM_LOCAL_MOMENT_H
#define SALTUS_SIM_LOCAL_MOMENT_H

#include "sim/local/state.h"

/* A number that the instant has changed, with its other value. */
typedef struct {
    double *address, value;
} Write;

typedef struct {
    int guard;
    GuardState state;
} KeptGuard;

typedef struct {
    int id;
    EventFlags flags;
} KeptFlags;

typedef struct {
    const Event *event;
    int first, end; /* its writes */
} Firing;

typedef struct {
    int id;
    int values;   /* the place in Moment.values of those that it keeps */
    double delay; /* NaN cancels the event's delayed actions instead */
} Postponed;

struct Moment {
    const char *doubt; /* why it has to be taken back, or NULL */
    bool acted;        /* an action has changed something */
    bool switched;     /* and not only states */
    bool may_collapse; /* an event with a `zeno` action has fired */

    /* For playing a part of an instant of the whole model. */
    bool partial;
    int reviews, most_reviews;

    /* To take it back. */
    LIST(Turn) turns;
    LIST(Write) writes;
    LIST(KeptGuard) guards;
    LIST(KeptFlags) flags;
    LIST(Delayed) resumed;

    /* Still to do. */
    Heap outdated;    /* instructions of the prelude */
    IndexList stale;  /* guards */
    IndexList events; /* whose triggers have changed, by their places in the mode */

    /* Once it stands. */
    LIST(Firing) firings;
    LIST(Postponed) postponed;
    LIST(double) values;
    IndexList clocks;
};

static inline bool moment_doubt(Moment *moment, const char *why) {
    moment->doubt = moment->doubt ? moment->doubt : why;
    return false;
}

/* ---- moment.c ---- */

Moment *moment_create(Local *local);

/* Plays the instant at the run's time, to which Local.near lists the guards that cross and the
 * timers that are due. Returns NULL, or else why the clocks cannot go on from this time. */
const char *moment_play(Local *local, const char *located_by);

/* Plays the agenda as it stands, up to the first turn that is in doubt. Returns how many turns that
 * was. The flows that they have changed are left to the caller. */
int moment_play_agenda(Local *local);

/* ---- change.c ---- */

/* Before a number is changed. */
void change_keep(Local *local, double *address);

/* Sets a state or a held value. */
void change_set(Local *local, int variable, double value);

/* The flow carries a guard through zero. */
void change_cross(Local *local, int guard);

/* Brings all that follows from the changes up to date: the prelude, and the guards' sides. */
void change_settle(Local *local);

/* Whether an event waits for the guard to pass in this direction. */
static inline bool crossing_fires(const CompiledEvent *event, int direction) {
    return event->trigger == TRIGGER_CROSSING &&
           direction * event->plan->orientation * event->plan->source->direction >= 0;
}

#endif
