/* What the run knows of its guards. The sides themselves are held in the frame. */
#ifndef SALTUS_SIM_SIDES_STATE_H
#define SALTUS_SIM_SIDES_STATE_H

#include <stdbool.h>
#include <stdint.h>

/* What the run remembers of a surface, besides its side. */
typedef struct {
    /* A guard that starts on its boundary may be this far on the wrong side without crossing,
     * until the time `clear_at` at which it is seen clear of that margin on the right side. */
    double slack, clear_at;
    bool after_break;  /* the search has just passed a pole or a branch cut */
    double doubted_at; /* when a crossing of it was last checked against the flow */

    /* The rest concerns the present instant. */
    double arrival_value, arrival_rate, last_rate;
    double arrival_branch; /* its side, or the count of its stair */
    int crossed;           /* the direction in which the flow carried it through zero, or 0 */
    int reversals;         /* of its side by its derivatives, in one settling */
    bool on_boundary;      /* its derivatives give its side */
    bool unknown;          /* new to the mode or moved by a jump: its old side says nothing */
    bool flipped;          /* the last settling changed its side */
    int64_t mark;
} GuardState;

/* The settling of sides at the present instant. */
typedef struct {
    bool unsettled;        /* a side has changed that flows or other guards read */
    bool conditions_stale; /* a side has changed outside an instant */
    bool revised;          /* so that what was found ahead in the step no longer holds */
    int reversals;
    int vouched; /* a guard whose rate counts whatever its band, or -1 */
    int attracting,
        attracting_region; /* the guard that both flows point at, or -1; its last side */
    double rate_doubt;     /* a rate smaller than this says nothing of a side */
} Settling;

#endif
