/* The side file, RESULTS.resume, which says what sweep the rows of RESULTS belong to. */
#ifndef SALTUS_ANALYSIS_SWEEP_STAMP_H
#define SALTUS_ANALYSIS_SWEEP_STAMP_H

#include "saltus/saltus.h"

typedef enum { PRINT_VERSION, PRINT_SCENARIO, PRINT_METHODS, PRINT_PLAN, PRINT_COUNT } PrintPart;

/* Two sweeps write the same bytes if all of these agree. */
typedef struct {
    uint64_t parts[PRINT_COUNT];
    uint64_t run_count;
} SweepStamp;

/* Returns the errno, or 0. */
int stamp_write(const char *path, const SweepStamp *stamp);

/* Of the sweep that the side file describes; 0 if there is none. */
uint64_t stamp_run_count(const char *path);

/* Refuses to resume `results` unless the side file at `path` describes this sweep. Another release
 * may have begun it, which `*other_release` tells. */
bool stamp_check(const char *path, const char *results, const SweepStamp *stamp,
                 bool *other_release, saltus_error **error);

#endif
