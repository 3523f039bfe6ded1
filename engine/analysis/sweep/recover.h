/* Reading back the rows of a sweep that was cut short. */
#ifndef SALTUS_ANALYSIS_SWEEP_RECOVER_H
#define SALTUS_ANALYSIS_SWEEP_RECOVER_H

#include "analysis/sweep/results.h"

#include <sys/types.h>

/* Counts into `results` the whole rows of the file at `path`, and finds the `size` that they fill
 * with the header. Refuses a file that holds anything but this sweep's rows and a broken last one.
 */
bool recover_rows(SweepResults *results, const char *path, const SweepPlan *plan, off_t *size,
                  saltus_error **error);

#endif
