/* What the reader of a data file looks for, which tells the header from titles and units. */
#ifndef SALTUS_SCENARIO_DATA_WISH_H
#define SALTUS_SCENARIO_DATA_WISH_H

#include <stdbool.h>

typedef struct {
    bool (*knows)(const void *context, const char *name); /* may be NULL */
    const void *context;
    bool pairs; /* it needs two columns at least */
} CsvWish;

#endif
