/* What the run knows of its guards. The sides themselves are held in the frame. */
#ifndef SALTUS_SIM_SIDES_STATE_H
#define SALTUS_SIM_SIDES_STATE_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* What the run remembers of a surface, besides its side. */
typedef struct {
    /* A guard may be this far on the wrong side without crossing: by the residual of a locator, or
     * by noise where a crossing is postponed. That ends at the time `clear_at`, at which it is seen
     * as far on the right side. */
    double slack, clear_at;
    double peak;      /* the furthest that it has been from zero since it was last there */
    double passed_at; /* the run's time when its side was changed ahead of the run, or NaN */
    double peak_at;
    double postponed_at; /* since when the slack has been one for noise; NaN if it is not */
    bool after_break;    /* the search has just passed a pole or a branch cut */

    /* The rest concerns the present instant. */
    double arrival_value, arrival_rate;
    double arrival_branch; /* its side, or the count of its stair */
    int crossed;           /* the direction in which the flow carried it through zero, or 0 */
    int reversals;         /* of its side by its derivatives, in one settling */
    double struck_side;    /* as the last event that reads it fired */
    bool rebounded;        /* and that event has turned it back */
    bool on_boundary;      /* its derivatives give its side */
    bool unknown;          /* new to the mode or moved by a jump: its old side says nothing */
    bool flipped;          /* the last settling changed its side */
    bool is_continuous;    /* the flows are known not to jump at it */
    int64_t mark;
} GuardState;

/* The settling of sides at the present instant. */
typedef struct {
    bool unsettled;        /* a side has changed that flows or other guards read */
    bool conditions_stale; /* a side has changed outside an instant */
    bool revised;          /* so that what was found ahead in the step no longer holds */
    bool postponing;       /* some guard has slack for noise */
    bool contacts_due;     /* their laws may no longer hold */
    int reversals;
    int witnessed;     /* the guard whose crossing has been judged real, or -1 */
    int attracting;    /* the guard that both flows point at, or -1 */
    double rate_doubt; /* a rate smaller than this says nothing of a side */
} Settling;

/* Of a guard of which nothing is known yet. */
static const GuardState NEW_GUARD = {
    .clear_at = INFINITY, .passed_at = NAN, .postponed_at = NAN, .unknown = true};

static inline void guard_note_peak(GuardState *state, double value, double t) {
    if (value > state->peak) {
        state->peak = value;
        state->peak_at = t;
    }
}

static inline bool guard_is_postponed(const GuardState *state) {
    return state->slack > 0 && !isnan(state->postponed_at);
}

#endif
