/* Dates and times of day, as loggers and spreadsheets write them. */
#ifndef SALTUS_SCENARIO_DATA_TIMESTAMP_H
#define SALTUS_SCENARIO_DATA_TIMESTAMP_H

#include <stdbool.h>
#include <stdint.h>

/* What a date such as 13/02/2024 tells of the order of its parts; 01/02/2024 may have either. */
typedef enum { ORDER_PLAIN, ORDER_EITHER, ORDER_DAY_FIRST, ORDER_MONTH_FIRST } DateOrder;

typedef struct {
    int64_t day;     /* since 1970, as it is written */
    int64_t seconds; /* since 1970 in UTC, or since midnight without a date */
    int nanoseconds;
    int offset; /* of its zone, in seconds */
    bool has_date, has_clock, has_zone;
    DateOrder order;
} Timestamp;

/* A date that may have either order is read day first unless `order` says otherwise. */
bool timestamp_parse(const char *text, int length, DateOrder order, Timestamp *stamp);

#endif
