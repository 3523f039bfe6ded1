/* Searching a stretch of one step for the first time that a guard leaves its side.
 *
 * The stretch is cut into pieces on each of which the guard is shown to stay clear of zero or to be
 * monotone. Only a piece on which it moves towards the wrong side can hold a crossing, so a guard
 * that starts a rounding error beyond zero and moves away is never found again. */
#ifndef SALTUS_SIM_DETECT_SCAN_H
#define SALTUS_SIM_DETECT_SCAN_H

#include "sim/run.h"

/* A piece that has been halved this often is far below the rounding of the step's time. */
enum { MOST_HALVINGS = DBL_MANT_DIG + RETRIES };

typedef struct {
    Run *run;
    const Guard *guard;
    double side;  /* +1 or -1; values below are multiplied by it */
    double slack; /* the guard crosses at -slack; if negative, it is a margin to report it within */
    double peak;  /* the most that it has been seen at */
    double clear_at; /* when it was first seen above +slack, which ends the slack */
    bool resting;    /* so the slack never ends */
    Passage *passage;
    int trend; /* the sign of a curved guard's slope, if that is known for the whole step */
} Scan;

void scan_compose(Run *run, const Guard *guard);

/* The guard on the present step as a polynomial, valid until the next call. NULL if it is curved.
 */
static inline const Polynomial *scan_polynomial_of(Run *run, const Guard *guard) {
    if (guard->shape == GUARD_CURVED) {
        return NULL;
    }
    if (run->composed_guard != guard) {
        scan_compose(run, guard);
    }
    return &run->composed;
}

/* Both fill Scan.passage and return true if they find one. */
bool scan_polynomial(Scan *scan, const Polynomial *p, double from, double to);
bool scan_curved(Scan *scan, double from, double to);

/* A curved guard on the dense output, with its first `order` derivatives (at most 2). */
void scan_curved_slopes(Run *run, const Guard *guard, double t, int order, double *out);

/* Notes that the guard's value at t is at least `value`. */
static inline void scan_saw(Scan *scan, double t, double value) {
    scan->peak = larger(value, scan->peak);
    if (scan->slack > 0 && value > scan->slack && !scan->resting) {
        scan->slack = 0;
        scan->clear_at = t;
    }
}

/* Judges a piece on which the guard does not rise, from its values at the ends. */
static inline bool scan_falls_through(Scan *scan, double left, double right, double at_left,
                                      double at_right) {
    scan_saw(scan, left, at_left);
    if (!(at_right < -scan->slack)) {
        return false;
    }
    double side = scan->side;
    double slack = larger(scan->slack, 0);
    bool crosses = at_right < -slack;
    if (!crosses && !(at_right < at_left)) {
        return false;
    }
    *scan->passage = (Passage){.kind = crosses ? PASSAGE_CROSSING : PASSAGE_APPROACH,
                               .direction = (int)-side,
                               .level = -side * slack,
                               .left = left,
                               .right = right,
                               .g_left = side * larger(at_left + slack, 0),
                               .g_right = side * (at_right + slack),
                               .early = left,
                               .late = at_left > -slack ? right : left};
    return true;
}

#endif
