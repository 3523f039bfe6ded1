/* The series of one plan for several runs at once. Each lane gets the bits of a single run. */
#ifndef SALTUS_BACKEND_SERIES_CONVOY_H
#define SALTUS_BACKEND_SERIES_CONVOY_H

#include "backend/series/plan.h"
#include "solvers/taylor_convoy.h"

/* For a kernel from kernel_for_lanes. Must run under arena_try. */
ConvoySeries convoy_series_open(Arena *arena, const Kernel *kernel, bool allow_native);

/* Puts a probe of one run's series into a lane. */
void convoy_series_load(const ConvoySeries *convoy, int lane, const saltus_series *series, double t,
                        const double *y);

#endif
