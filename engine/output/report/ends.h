/* Where to store a list of any length so that its first and its last items are kept. */
#ifndef SALTUS_OUTPUT_REPORT_ENDS_H
#define SALTUS_OUTPUT_REPORT_ENDS_H

#include <stdint.h>

enum { END_ITEMS = 250, ENDS_PLACES = 2 * END_ITEMS };

static inline int ends_place(int64_t index) {
    return (int)(index < END_ITEMS ? index : END_ITEMS + index % END_ITEMS);
}

/* The next item after `index` that is still there in a list of `count`. */
static inline int64_t ends_next(int64_t index, int64_t count) {
    return index + 1 == END_ITEMS && count > ENDS_PLACES ? count - END_ITEMS : index + 1;
}

#endif
