/* The arithmetic of series. engine/native/emit_series.c repeats it operation for operation. */
#ifndef SALTUS_BACKEND_SERIES_INTERPRET_H
#define SALTUS_BACKEND_SERIES_INTERPRET_H

#include "backend/series/plan.h"

typedef struct {
    const SeriesPlan *plan;
    double *values, *slots;
    double *history; /* BUNDLE_HISTORY doubles for each bundle */
} SeriesMemory;

/* Fills rows 1 to `order` from the values. */
void series_interpret(const SeriesMemory *memory, double scale, int order, double *coefficients);

/* saltus_series.sum. */
void series_sum(const SeriesPlan *plan, const double *coefficients, int degree, double s,
                double *values, double *slopes);

#endif
