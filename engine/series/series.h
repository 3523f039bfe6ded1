/* One run's use of a plan, behind the saltus_series that solvers see. */
#ifndef SALTUS_SERIES_SERIES_H
#define SALTUS_SERIES_SERIES_H

#include "series/plan.h"

/* `*frame` is the run's frame, and `*allow_native` whether it may use machine code; both are read
 * at each use. Must run under arena_try. */
const saltus_series *series_open(Arena *arena, const SeriesPlan *plan, double *const *frame,
                                 const bool *allow_native);

#endif
