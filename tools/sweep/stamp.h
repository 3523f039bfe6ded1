/* The side file, RESULTS.resume, which says what sweep the rows of RESULTS belong to. */
#ifndef SALTUS_SWEEP_STAMP_H
#define SALTUS_SWEEP_STAMP_H

#include "sweep/sweep.h"

void stamp_write(FILE *file, const Sweep *sweep);

/* Refuses to resume `results` unless the side file at `path` describes this sweep. */
int stamp_check(const char *path, const char *results, const Sweep *sweep);

#endif
