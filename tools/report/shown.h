/* The variables that get a plot. */
#ifndef REPORT_SHOWN_H
#define REPORT_SHOWN_H

#include "report/report.h"

typedef struct Shown {
    int variables[REPORT_MAX_SHOWN];
    int count;
    bool by_user;
} Shown;

/* States first, and parameters last and only if an event sets one. */
Shown shown_by_default(const saltus_model *model);

#endif
