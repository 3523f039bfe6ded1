#ifndef SALTUS_BACKEND_SERIES_SUM_H
#define SALTUS_BACKEND_SERIES_SUM_H

#include "backend/series/plan.h"

/* saltus_series.sum, with `runs` doubles for each column, and for s. */
void series_sum(const SeriesPlan *plan, int runs, const double *coefficients, int degree,
                const double *s, double *values, double *slopes);

#endif
