/* The variables that get a plot. */
#ifndef SALTUS_OUTPUT_REPORT_SHOWN_H
#define SALTUS_OUTPUT_REPORT_SHOWN_H

#include "output/report/heat.h"
#include "output/report/report.h"

typedef struct ShownVariables {
    int variables[REPORT_MAX_SHOWN];
    int count;
    bool by_user;
} ShownVariables;

/* Those that were chosen; else states first, and parameters last and only if an event sets one.
 * Where there is no room for all, an array with a heat map keeps only its first element.
 * `heat` may be NULL. */
ShownVariables shown_among(const Selection *selection, const HeatMaps *heat);

#endif
