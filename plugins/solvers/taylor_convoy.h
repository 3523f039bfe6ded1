/* Taylor solvers of one mode that step together, each in a lane of the same vectors. A convoy takes
 * only ordinary steps, which are those that the solver would take at its first try. For any other
 * the solver leaves, and takes it alone. */
#ifndef SALTUS_PLUGINS_TAYLOR_CONVOY_H
#define SALTUS_PLUGINS_TAYLOR_CONVOY_H

#include "saltus/plugin.h"

#include <stdint.h>

enum { MOST_RUNS = 8 };

/* As saltus_series, with `runs` doubles for each column, and for each time and scale. */
typedef struct {
    void *host;
    int runs, size, stride, guard_count, margin_count;
    const double *rows; /* the coefficients */

    /* At the last probe, whose unknowns are `y`. */
    void (*expand)(void *host, const double *y, const double *scales, int order);
    void (*sum)(void *host, int degree, const double *s, double *values, double *slopes);
    const double *(*probe)(void *host, const double *t, const double *y);
} ConvoySeries;

/* The vectors of `stride` columns that a convoy needs. */
enum { CONVOY_VECTORS = 4 };

typedef struct {
    double t[MOST_RUNS], reach[MOST_RUNS], longest[MOST_RUNS], rtol[MOST_RUNS];
    double steps[MOST_RUNS], until_look[MOST_RUNS];

    /* The caller sets the limits. The rest is the step that was tried, with `y` at its end. */
    double limit[MOST_RUNS], scale[MOST_RUNS], h[MOST_RUNS], s[MOST_RUNS], end[MOST_RUNS];
    int64_t ordinary[MOST_RUNS];

    double *y, *slopes, *tolerances, *atol;
    ConvoySeries series;
    int order;
    unsigned taken; /* a bit for each lane */
} TaylorConvoy;

/* Of an instance of taylor_solver. */
const saltus_series *taylor_series(const void *solver);
int taylor_order(const void *solver);

void taylor_convoy_begin(TaylorConvoy *convoy, ConvoySeries series, double *vectors);

/* False if the solver, an instance of taylor_solver, must take its next step alone. Otherwise the
 * caller must put a probe of the solver's point into the lane. */
bool taylor_convoy_join(TaylorConvoy *convoy, int lane, const void *solver);

/* Tries a step in every lane. Then some solvers may leave, which discards theirs, before the rest
 * accept. */
void taylor_convoy_try(TaylorConvoy *convoy);
void taylor_convoy_leave(TaylorConvoy *convoy, int lane, void *solver);
void taylor_convoy_accept(TaylorConvoy *convoy);

#endif
