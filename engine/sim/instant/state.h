/* The present instant, and those that are known in advance. */
#ifndef SALTUS_SIM_INSTANT_STATE_H
#define SALTUS_SIM_INSTANT_STATE_H

#include "scenario/scenario.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double due, fired; /* its next time and its last */
    int waiting;       /* of the event's delayed actions */
    int place;         /* of one of them in their heap, once the run has cancelled any */
} Timer;

typedef struct {
    double due;
    int id;
    int mark; /* see kept.h; 0 if the event keeps nothing */
} Delayed;

typedef struct {
    double opened_at;
    int64_t count; /* of instants in this run */
    int repeats;   /* of instants at that time */
} Progress;

/* An action that the end of the run has cut off, after its turn was taken. */
typedef struct {
    enum { OWED_NOTHING, OWED_ACTION, OWED_ZENO } kind;
    int id;
} Owed;

typedef struct {
    const char *located_by;
    double residual;
    Progress progress;
    int spent;  /* a bounce of this instant that has left its guard no speed, or -1 */
    bool leapt; /* to an accumulation point */
    bool acted; /* it is the start, or an action has changed something */
    bool moved; /* and the motion with it */
    bool over;  /* all of its events have run */
    Owed owed;
    int mark;            /* of the delayed action that is being carried out */
    bool has_cancelled;  /* a delayed action, at this instant or an earlier one */
    bool dropped_delays; /* that lay beyond the end, at this instant or an earlier one */
} Instant;

/* Room for the action that a caller makes between two advances. */
typedef struct {
    LIST(Assignment) set;
    LIST(double) values;
    unsigned classes;
} Intervention;

/* What an instant leaves for the loop to do. */
typedef struct {
    bool restart; /* the motion has changed */
    bool leapt;   /* the run has passed an accumulation point */
    bool rescan;  /* the guards have */
} Effects;

#endif
