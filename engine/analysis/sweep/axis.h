/* One varied name, and its value in each run. A value depends on the run's number alone, so runs
 * can be computed anywhere and in any order. */
#ifndef SALTUS_ANALYSIS_SWEEP_AXIS_H
#define SALTUS_ANALYSIS_SWEEP_AXIS_H

#include <stddef.h>
#include <stdint.h>

typedef enum { AXIS_LIST, AXIS_GRID, AXIS_RANDOM } AxisKind;

typedef struct {
    AxisKind kind;
    const char *name;
    uint64_t count;  /* of values */
    uint64_t period; /* the runs for which each value is held */

    double low, high; /* the ends of a grid or an interval, times `scale` */
    double scale;
    uint64_t seed;
    const double *cells; /* of a list, `stride` apart */
    size_t stride;
} SweepAxis;

SweepAxis axis_list(const double *cells, size_t stride, uint64_t count);
SweepAxis axis_grid(double from, double to, uint64_t count);

/* Uniform draws. Each name has its own sequence, which other names do not disturb. */
SweepAxis axis_random(double low, double high, uint64_t count, uint64_t seed, const char *name);

double axis_value(const SweepAxis *axis, uint64_t run);
uint64_t axis_hash(uint64_t hash, const SweepAxis *axis);

#endif
