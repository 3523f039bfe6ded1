/* What an event does to the state of a run: its action, now or after a delay. */
#ifndef SALTUS_ENCLOSE_EVENTS_ACTION_H
#define SALTUS_ENCLOSE_EVENTS_ACTION_H

#include "enclose/events/freeze.h"
#include "semantics/agenda.h"

/* The discrete state of a run, which is the same for all its trajectories. */
typedef struct {
    int mode;
    EventFlags *flags;        /* by event id */
    int delayed[DELAY_SLOTS]; /* the id + 1 of the event whose time is in this slot, or 0 */
} DiscreteState;

/* The mode's copy of an event, or NULL. */
const Event *event_in_mode(const Prover *prover, int mode, int id);

/* Both see the sides of the mode's switches, and return false if they fail the proof. The first
 * makes the event's assignments. The second puts its action on the agenda, or its time in a delay
 * slot. */
bool action_assign(InstantState *state, const GuardList *seen, const Event *event);
bool action_postpone(InstantState *state, const GuardList *seen, const Event *event,
                     DiscreteState *discrete, Agenda *agenda);

/* Puts the delayed actions that are due on the agenda, and adds the guards of the others. */
bool action_resume_due(InstantState *state, GuardList *guards, DiscreteState *discrete,
                       Agenda *agenda);

/* Drops the states, the turns and the delayed actions that the target lacks. */
void action_change_mode(InstantState *state, int target, DiscreteState *discrete, Agenda *agenda);

/* Likewise for a part whose mode an action has changed. */
void action_switch_part(InstantState *state, const PartSwitch *change, DiscreteState *discrete,
                        Agenda *agenda);

#endif
