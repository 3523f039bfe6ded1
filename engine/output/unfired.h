/* The `when` and `crossing` events that have not fired. Events of one name count as one. */
#ifndef SALTUS_OUTPUT_UNFIRED_H
#define SALTUS_OUTPUT_UNFIRED_H

#include "saltus/saltus.h"

#include <stdio.h>

typedef struct {
    const saltus_event_info *event;
    bool fired;
} GuardedEvent;

/* Starts as all zeros. */
typedef struct {
    GuardedEvent *events; /* by name */
    size_t count;
    int *slots; /* a hash table of one more than their indices, with twice as many places */
} UnfiredEvents;

/* False if memory ran out. */
bool unfired_init(UnfiredEvents *list, const saltus_model *model);
void unfired_free(UnfiredEvents *list);
void unfired_strike(UnfiredEvents *list, const char *name);

/* Writes nothing if all have fired. */
void unfired_write(const UnfiredEvents *list, FILE *file);

#endif
