/* One-sided contacts at run time: impacts, and the choice of the law that each force obeys. */
#ifndef SALTUS_SIM_CONTACTS_CONTACTS_H
#define SALTUS_SIM_CONTACTS_CONTACTS_H

#include "sim/run.h"

/* Before the first row. Refuses a run that the contacts do not admit. */
void contacts_enter(Run *run);

/* As an instant opens in a mode with contacts, once its crossings are known. */
void contacts_arrive(Run *run);

/* Chooses the laws if something has changed. Returns false if an impact has to come first. */
bool contacts_settle(Run *run);

/* Between the events of an instant: the same, then impacts unless an event is waiting, and the log.
 */
void contacts_review(Run *run);

/* Between steps in a mode with contacts. Returns whether they need an instant, to undo drift. */
bool contacts_after_step(Run *run);

/* For a Guard.limit. One that does not apply is constant, and need not be searched. */
bool contacts_limit_applies(const Run *run, int limit);

/* Tells the listener the state of each contact, for a run that goes on from a saved one. */
void contacts_report(Run *run);

/* For a run that has failed in a mode with contacts: names Painlevé's paradox if it is the cause.
 */
void contacts_explain_failure(Run *run);

/* When the next run of bounces ends; infinity if there is none. */
double contacts_due_time(const Run *run);

#endif
