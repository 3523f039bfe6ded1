/* Ending a write to a caller's stream. */
#ifndef SALTUS_OUTPUT_STREAM_H
#define SALTUS_OUTPUT_STREAM_H

#include "base/error.h"

#include <stdio.h>

/* Flushes. A writer that did not get to its end on a sound stream has run out of memory. */
static inline bool stream_conclude(FILE *file, bool written, saltus_error **error) {
    if (fflush(file) != 0 || ferror(file)) {
        return error_set(error, SALTUS_ERROR_FILE, "cannot write the results");
    }
    return written || error_no_memory(error);
}

#endif
