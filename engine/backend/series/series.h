/* One run's use of a plan, behind the saltus_series that solvers see. */
#ifndef SALTUS_BACKEND_SERIES_SERIES_H
#define SALTUS_BACKEND_SERIES_SERIES_H

#include "backend/series/plan.h"

/* Members of a run, which are looked at anew on each use. */
typedef struct {
    double *const *frame;
    const bool *allow_native;
    int64_t *evaluations; /* of the flow: a probe counts as one, and so does each order */
} SeriesUser;

/* Must run under arena_try. */
const saltus_series *series_open(Arena *arena, const SeriesPlan *plan, SeriesUser user);

/* All of the plan's values at a point, and a frame with what they are computed from. */
typedef struct {
    const double *values, *frame;
} SeriesPoint;

/* Takes the place of the last probe. */
SeriesPoint series_point(const saltus_series *face, double t, const double *y);

#endif
