/* The ways in which the flow arrives at an instant. False means that there is none after all.
 */
#ifndef SALTUS_SIM_DETECT_ARRIVAL_H
#define SALTUS_SIM_DETECT_ARRIVAL_H

#include "sim/run.h"

/* Moves the run along the present step to (t, y), with the rows on the way. */
void arrival_move(Run *run, double t, const double *y);

typedef enum {
    PROGRESSION_NONE, /* no instant; the search of the step goes on */
    PROGRESSION_ARRIVED,
    PROGRESSION_BACK /* the rest of the step cannot be believed */
} Progression;

/* At a passage that detection has found before `to`, unless it is judged to be error. */
Progression arrival_at_passage(Run *run, const Passage *passage, double to, Arrival *arrival);

/* At the present point, where a postponed guard has turned out to be far across. */
bool arrival_overdue(Run *run, int guard, Arrival *arrival);

/* At the present point: a scheduled time, or a root that the solver found by itself. */
bool arrival_on_schedule(Run *run, Arrival *arrival);
bool arrival_at_solver_roots(Run *run, Arrival *arrival);

typedef enum {
    STALL_SINGULAR, /* a series has come to a singular point, which it finds to rounding */
    STALL_FAILED,   /* the solver cannot go on */
    STALL_SLOW /* it goes on hopelessly slowly, as rounding makes it do at the zero of a root */
} Stall;

/* Where the solver stalls, the run may be on a guard beyond which the flow has no value. */
bool arrival_at_stall(Run *run, Stall stall, Arrival *arrival);

#endif
