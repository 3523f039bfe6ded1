/* All that is known of a run at its end. */
#ifndef SALTUS_OUTPUT_ENDING_H
#define SALTUS_OUTPUT_ENDING_H

#include "saltus/analysis.h"

typedef struct {
    const saltus_run *run; /* for its warnings */
    const saltus_result *result;
    const saltus_verification *verification; /* NULL if there is none */
} RunEnding;

#endif
