/* Reading back the rows of a sweep that was cut short. */
#ifndef SALTUS_SWEEP_RECOVER_H
#define SALTUS_SWEEP_RECOVER_H

#include "sweep/results.h"

#include <sys/types.h>

/* Counts into `results` the whole rows of the file at `path`, and finds the `size` that they fill
 * with the header. Refuses a file that holds anything but this sweep's rows and a torn end. */
int recover_rows(Results *results, const char *path, const Plan *plan, const char *header,
                 off_t *size);

#endif
