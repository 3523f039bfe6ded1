/* What the files of the Taylor solver share. */
#ifndef SALTUS_PLUGINS_TAYLOR_STATE_H
#define SALTUS_PLUGINS_TAYLOR_STATE_H

#include "saltus/plugin.h"

#include <math.h>
#include <stdint.h>

typedef struct {
    const saltus_problem *problem;
    const saltus_series *series;
    int size, stride;
    int chosen_order; /* the user's, or 0 */
    int order;
    double rtol; /* that the order was chosen for */

    double t;
    bool probed;   /* the series' last probe was at (t, y) */
    double reach;  /* the longest step to try next; 0 before the first */
    double scale;  /* of the coefficients; a power of two, so that it changes no digit */
    double origin; /* the time of the last restart */

    /* Since the last restart. */
    unsigned steps;
    double longest;
    int crawling;    /* steps in a row that were minute beside the longest */
    int stiff_signs; /* looks in a row that found the step limited by stability */
    bool stiff;

    /* `stride` entries each, and for the coefficients that many in each row. */
    double *y, *slopes, *tolerances, *atol, *spare, *coefficients;
} Taylor;

enum { STEPS_BETWEEN_LOOKS = 7 }; /* for stiffness */

/* A step is at most this many times the one before. */
static const double GROWTH = 4;

/* It may be stretched by so much, so as to leave no sliver before the limit. */
static const double STRETCH = 1.01;

/* A step of less than this part of the scale, or of the longest before it, gets a second look. */
static const double SHORT_STEP = 0x1p-10;

/* The time resolves a step of so many of its rounding errors, and at least so many such are tried.
 */
enum { RESOLVED = 4, LEAST_REACH = 64 };
static const double LEAST_STEP = 1e-290, MOST_REACH = 1e300;

static const uint64_t EXPONENT_BITS = UINT64_C(0x7ff) << 52;

/* The share of the tolerance that each of the last two terms may take. The error of a run is the
 * sum over its steps, and at a high order this costs only a third more of them. */
#define TAYLOR_SAFETY 0.0025

static inline const double *taylor_row(const Taylor *taylor, int k) {
    return &taylor->coefficients[k * taylor->stride];
}

/* Unlike fmax and fmin these are single instructions. They return b if either is NaN. */
static inline double greater(double a, double b) {
    return a > b ? a : b;
}

static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

/* The longest step, in units of the scale and at most `most`, that the coefficients allow. NaN if
 * they are not finite. Sets the tolerances. */
double taylor_allowed_step(Taylor *taylor, double most);

/* Whether the sums at s, in y and slopes, agree with the model at their time `end`. */
bool taylor_step_holds(Taylor *taylor, double end, double s);

/* Whether a step of s was held back by a fast mode that has long died away. Spoils the probe. */
bool taylor_looks_stiff(Taylor *taylor, double s);

#endif
