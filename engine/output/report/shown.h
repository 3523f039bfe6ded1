/* The variables that get a plot. */
#ifndef SALTUS_OUTPUT_REPORT_SHOWN_H
#define SALTUS_OUTPUT_REPORT_SHOWN_H

#include "output/report/report.h"

typedef struct ShownVariables {
    int variables[REPORT_MAX_SHOWN];
    int count;
    bool by_user;
} ShownVariables;

/* States first, and parameters last and only if an event sets one. */
ShownVariables shown_by_default(const saltus_model *model);

#endif
