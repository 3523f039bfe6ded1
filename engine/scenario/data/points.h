/* The points of a table, as they are read. */
#ifndef SALTUS_SCENARIO_DATA_POINTS_H
#define SALTUS_SCENARIO_DATA_POINTS_H

#include "base/arena.h"
#include "expr/table.h"

typedef struct Points Points;

/* `text` is NULL if the value, rounded to DBL_DIG digits, is exact. It must outlive the table. */
typedef struct {
    double value;
    const char *text;
} Exact;

/* The table will live in the arena. */
Points *points_create(Arena *arena);

/* Keeps the text of a decimal such as -0.5e3 only if its double cannot tell it. */
Exact exact_decimal(Arena *arena, double value, const char *plain);

/* `x` is not below the last. If it is the same, the table jumps there. */
void points_add(Points *points, Exact x, Exact y);
int points_count(const Points *points);

/* Fills in the table, which has its period. False if the points span more than that. */
bool points_finish(Points *points, Table *table);

#endif
