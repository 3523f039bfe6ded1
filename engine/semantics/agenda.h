/* The rules of an instant: which events are due, in which order they run, and when they are
 * dropped. `run` follows them in numbers and `enclose` in intervals, each through an Executor. */
#ifndef SALTUS_SEMANTICS_AGENDA_H
#define SALTUS_SEMANTICS_AGENDA_H

#include "scenario/scenario.h"

#include <math.h>

/* A chain of so many events, each caused by the one before, is taken to be endless. */
enum { AGENDA_LONGEST_CHAIN = 1000 };

enum { NOT_DELAYED = -1 };

/* An event that waits to run. */
typedef struct {
    double priority;
    bool computed; /* the priority is, each time that a turn is chosen */
    int id;
    int round; /* how many actions of this instant led to it */
    int delay; /* the executor's own mark of a delayed action, or NOT_DELAYED */
} Turn;

typedef struct {
    bool holds;  /* its `when` condition, as last seen; this lasts from instant to instant */
    bool queued; /* by its trigger */
} EventFlags;

typedef struct {
    Arena *arena;
    EventFlags *flags; /* by event id */
    LIST(Turn) queue;  /* a heap */
    int round;         /* of the turn that is being taken */

    /* Whether there has ever been a turn with a computed priority, and one without `queued`. */
    bool ranks, has_unflagged;
} Agenda;

/* Queues a turn as it is. One that only takes the values of its trigger precedes every action. */
void agenda_enqueue(Agenda *agenda, const Event *event, int round, int delay);

/* A crossing has happened or a timer is due. Until the event has run, it is queued only once. */
void agenda_trigger(Agenda *agenda, const Event *event);

/* The delay of an action is over. */
void agenda_resume(Agenda *agenda, const Event *event, int delay);

/* An event that this one comes `after` has fired. It runs once for each firing. */
static inline void agenda_follow(Agenda *agenda, const Event *event) {
    agenda_enqueue(agenda, event, agenda->round + 1, NOT_DELAYED);
}

/* Drops an event's turns. */
void agenda_withdraw(Agenda *agenda, int id);

/* A `when` is triggered as its condition becomes true. Returns whether the executor must cancel its
 * delayed action. */
static inline bool agenda_see_condition(Agenda *agenda, const Event *event, bool holds) {
    if (holds == agenda->flags[event->id].holds) {
        return false;
    }
    agenda->flags[event->id].holds = holds;
    if (holds) {
        agenda_trigger(agenda, event);
    } else if (event->cancels) {
        agenda_withdraw(agenda, event->id);
    }
    return !holds && event->cancels;
}

/* For an event of a mode that is left: drops its turns, and lets it start afresh on re-entry. */
void agenda_deactivate(Agenda *agenda, int id);

/* The highest priority, then the first in the file, then the lowest mark. The queue must not be
 * empty. */
Turn agenda_take(Agenda *agenda);

/* After priorities in the queue have changed. */
void agenda_reorder(Agenda *agenda);

/* What an instant needs of the arithmetic. Each function takes the executor's context. */
typedef struct {
    /* Settles the sides, and queues what has become true or due. False ends the instant. */
    bool (*review)(void *context);

    /* The queue is empty. True if that led to something that needs another review. */
    bool (*idle)(void *context);

    /* The present mode's copy of an event. */
    const Event *(*event)(void *context, int id);

    bool (*allows)(void *context, const Event *event); /* tests its `if` */
    void (*postpone)(void *context, const Event *event);
    void (*act)(void *context, const Event *event, int delay);
    void (*endless)(void *context, const Event *event);

    /* Evaluates Event.rank; NaN ends the instant. NULL in an executor that declines such events. */
    double (*rank)(void *context, const Event *event);
} Executor;

static inline bool agenda_rank(Agenda *agenda, const Executor *executor, void *context) {
    if (!agenda->ranks || !executor->rank || agenda->queue.count <= 1) {
        return true;
    }
    for (int i = 0; i < agenda->queue.count; i++) {
        Turn *turn = &agenda->queue.items[i];
        if (turn->computed) {
            turn->priority = executor->rank(context, executor->event(context, turn->id));
            if (isnan(turn->priority)) {
                return false;
            }
        }
    }
    agenda_reorder(agenda);
    return true;
}

/* Inline, as is agenda_play, so that a constant executor costs no indirect call. */
static inline void agenda_play_turn(Agenda *agenda, const Executor *executor, void *context) {
    Turn turn = agenda_take(agenda);
    const Event *event = executor->event(context, turn.id);
    bool lapsed = event->trigger == TRIGGER_WHEN && !agenda->flags[turn.id].holds;
    agenda->round = turn.round;
    if (turn.round > AGENDA_LONGEST_CHAIN) {
        executor->endless(context, event);
    } else if (turn.delay != NOT_DELAYED) {
        executor->act(context, event, turn.delay);
    } else if (lapsed || !executor->allows(context, event)) {
        return;
    } else if (event->delay != NO_NODE) {
        executor->postpone(context, event);
    } else {
        executor->act(context, event, NOT_DELAYED);
    }
}

/* Runs events one at a time until none is due, or a review fails. Turns that are left then stay in
 * the queue. */
static inline void agenda_play(Agenda *agenda, const Executor *executor, void *context) {
    while (executor->review(context) && agenda_rank(agenda, executor, context)) {
        if (agenda->queue.count > 0) {
            agenda_play_turn(agenda, executor, context);
        } else if (!executor->idle(context)) {
            break;
        }
    }
    agenda->round = 0;
}

#endif
