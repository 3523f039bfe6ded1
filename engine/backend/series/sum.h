#ifndef SALTUS_BACKEND_SERIES_SUM_H
#define SALTUS_BACKEND_SERIES_SUM_H

#include "backend/series/plan.h"

/* saltus_series.sum. */
void series_sum(const SeriesPlan *plan, const double *coefficients, int degree, double s,
                double *values, double *slopes);

#endif
