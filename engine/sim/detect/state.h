/* What detection has found in the present step. */
#ifndef SALTUS_SIM_DETECT_STATE_H
#define SALTUS_SIM_DETECT_STATE_H

#include <stdbool.h>

typedef enum {
    PASSAGE_CROSSING,
    PASSAGE_APPROACH, /* it comes closer than its error allows to overlook */
    PASSAGE_JUMP      /* at a pole, a branch cut, or the edge of the guard's domain */
} PassageKind;

/* A stretch of the step in which a guard leaves its side, once, or nearly does. */
typedef struct {
    int guard;
    PassageKind kind;
    int direction;
    double level; /* that it passes: 0, or the end of its slack */
    double left, right;
    double g_left, g_right; /* the guard minus the level */
    double margin;          /* within which the guard is not resolved */
    double early, late;     /* a tighter stretch, found while putting passages in order */
} Passage;

/* One input of a curved guard. */
typedef struct {
    int unknown;           /* -1 for time */
    double middle, radius; /* of the box */
    double per_radius;
    double blur;         /* so much of its error counts towards the guard's margin */
    double known, slope; /* its value at the point of the tangent, and the guard's slope by it */
} BoxEdge;

/* A curved guard's tangent, and a box of inputs in which its curvature is bounded. */
typedef struct {
    BoxEdge *edges, *end;
    double value;      /* at the point of the tangent; NaN while there is no box */
    double bend;       /* the guard is within bend*d^2 of the tangent, at a distance of d radii */
    double span;       /* the time that a box is made to last */
    int64_t last_step; /* on which a tangent was taken */
    int tangents;      /* taken in a row, on steps that followed closely */
} GuardBox;

typedef struct {
    bool scanned; /* Stage.passages holds what lies ahead in the step, up to scanned_to */
    double scanned_to;
    double stalled_at, ended_at; /* the last is where a guard's domain did */
    double owed_time;            /* what rounding has taken from the times of restarts at events */

    double excess_pieces; /* of all searches for a crossing, beyond what one may take for free */
} Detection;

/* How the flow has come to an instant. */
typedef struct {
    const char *located_by;
    int guard;     /* that has brought it about, or -1 */
    int direction; /* of its crossing; 0 for a jump */

    bool judged;      /* the crossing has been found real */
    const int *roots; /* as saltus_step.roots, where the solver has found them */
    double residual;
    double owed_time;
    const int *directions; /* by guard, where a step over a singular point has crossed several */
} Arrival;

#endif
