/* A sweep's CSV file. Unlike other outputs it grows in place, so that a killed sweep loses next to
 * nothing. If a write fails it is renamed to RESULTS.partial, where a resumed sweep finds it too.
 */
#ifndef SALTUS_ANALYSIS_SWEEP_RESULTS_H
#define SALTUS_ANALYSIS_SWEEP_RESULTS_H

#include "analysis/sweep/chunk.h"
#include "analysis/sweep/diagram.h"
#include "analysis/sweep/plan.h"
#include "analysis/sweep/stamp.h"

#include <limits.h>

typedef struct {
    bool is_stream;
    bool other_release; /* began the file */
    bool replaced;      /* the file held something else */
    bool narrow;        /* it was begun without the last column, `warnings`, and stays so */
    int descriptor;     /* -1 unless it is open */
    int error;          /* the errno of the first failed write */
    uint64_t rows;      /* runs, if they have several */
    Diagram *diagram;   /* that gets the rows too */
    StatusTally tally;
    char path[PATH_MAX], target[PATH_MAX], stamp[PATH_MAX + 16], partial[PATH_MAX + 16];
    char backup[PATH_MAX + 16]; /* of an unfinished sweep that it held; empty if none */
} SweepResults;

/* With `resume`, keeps and counts the rows that are there. */
bool results_open(SweepResults *results, const char *path, bool resume, const SweepPlan *plan,
                  const SweepStamp *stamp, saltus_error **error);

/* May change the chunk's text. */
void results_append(SweepResults *results, saltus_sweep_chunk *chunk);

/* False if a write has failed, or if the sweep met another `fault`, which may be NULL. */
bool results_close(SweepResults *results, const saltus_error *fault, saltus_error **error);

#endif
