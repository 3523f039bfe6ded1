/* A sweep's CSV file. Unlike other outputs it grows in place, so that a killed sweep loses next to
 * nothing. If a write fails it is renamed to RESULTS.partial, where --resume finds it too. */
#ifndef SALTUS_SWEEP_RESULTS_H
#define SALTUS_SWEEP_RESULTS_H

#include "sweep/chunk.h"
#include "sweep/sweep.h"

#include <limits.h>

typedef struct {
    const char *path;
    bool is_stream;
    int descriptor; /* -1 unless it is open */
    int error;      /* the errno of the first failed write */
    uint64_t rows;
    Tally tally;
    char target[PATH_MAX], stamp[PATH_MAX + 16], partial[PATH_MAX + 16];
} Results;

/* With --resume, keeps and counts the rows that are there. */
int results_open(Results *results, const Sweep *sweep);
void results_append(Results *results, const Chunk *chunk);

/* Returns EXIT_FILE if a write has failed, or if the sweep `failed` in another way. */
int results_close(Results *results, bool failed);

#endif
