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

typedef double Pair __attribute__((vector_size(2 * sizeof(double)), aligned(8)));

/* Two inputs of a guard, side by side. A spare lane stays zero. */
typedef struct {
    int unknown, gap;  /* the first, and how far on the second is; 0 stands in for the time */
    int time_lane;     /* or -1 */
    Pair known, slope; /* at the point of the tangent: the input, and the guard's slope by it */
    Pair blur;         /* so much of the input's error counts towards the guard's margin */
    Pair middle, per_radius; /* of the box */
} InputPair;

/* A guard's tangent, and a box of inputs in which its curvature is bounded. See scan_far.h. */
typedef struct {
    InputPair *pairs, *end;
    int guard, surface, side; /* these and `decisive` repeat the guard's, to be near at hand */
    bool decisive;
    double value;     /* at the point of the tangent; NaN while there is none */
    double bend;      /* the guard is within bend*d^2 of the tangent, at a distance of d radii */
    double sag[2];    /* the same towards zero, from below it and from above */
    double room;      /* the distance from that point to the edge of the box */
    double span;      /* the time that a box is made to last */
    int64_t taken_at; /* the count of steps then */
    int brief;        /* tangents in a row that did not last */
} GuardTangent;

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
