#include "scenario/data/points.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* These grow in place, since a logger's file may fill much of the memory. */
typedef struct {
    double *values;
    const char **texts; /* NULL until one is needed */
    int room;
} Series;

struct Points {
    Arena *arena;
    Series x, y, before; /* the last is empty until there is a jump */
    int count;
};

static void release(void *resource) {
    Points *points = resource;
    Series all[] = {points->x, points->y, points->before};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
        free(all[i].values);
        free(all[i].texts);
    }
}

Points *points_create(Arena *arena) {
    Points *points = ARENA_NEW(arena, Points, 1);
    points->arena = arena;
    arena_defer(arena, release, points);
    return points;
}

Exact exact_decimal(Arena *arena, double value, const char *plain) {
    int digits = 0, significant = 0;
    for (const char *c = plain; *c && *c != 'e'; c++) {
        bool nonzero = *c >= '1' && *c <= '9';
        digits += nonzero || (*c == '0' && digits > 0);
        significant = nonzero ? digits : significant;
    }
    bool told = significant <= DBL_DIG && (value == 0 || isnormal(value));
    return (Exact){value, told ? NULL : arena_string(arena, plain, strlen(plain))};
}

static void *granted(const Points *points, void *memory) {
    if (!memory) {
        arena_exhausted(points->arena);
    }
    return memory;
}

static void put(const Points *points, Series *series, int k, Exact number) {
    if (!series->values || k >= series->room) {
        size_t room = (size_t)k + (size_t)k / 2 + 4;
        series->values = granted(points, realloc(series->values, room * sizeof(double)));
        if (series->texts) {
            series->texts = granted(points, realloc(series->texts, room * sizeof(char *)));
        }
        series->room = (int)room;
    }
    if (number.text && !series->texts) {
        series->texts = granted(points, calloc((size_t)series->room, sizeof(char *)));
    }
    series->values[k] = number.value;
    if (series->texts) {
        series->texts[k] = number.text;
    }
}

static Exact get(const Series *series, int k) {
    return (Exact){series->values[k], series->texts ? series->texts[k] : NULL};
}

static void allow_jumps(Points *points) {
    for (int k = points->before.values ? points->count : 0; k < points->count; k++) {
        put(points, &points->before, k, get(&points->y, k));
    }
}

void points_add(Points *points, Exact x, Exact y) {
    int k = points->count;
    if (k > 0 && x.value == points->x.values[k - 1]) {
        if (y.value != points->y.values[k - 1]) {
            allow_jumps(points);
            put(points, &points->y, k - 1, y);
        }
        return;
    }
    put(points, &points->x, k, x);
    put(points, &points->y, k, y);
    if (points->before.values) {
        put(points, &points->before, k, y);
    }
    points->count++;
}

int points_count(const Points *points) {
    return points->count;
}

/* A point a whole period after the first is the value with which the next period is reached. */
static bool close_period(Points *points, double period) {
    int last = points->count - 1;
    double start = points->x.values[0], excess = points->x.values[last] - (start + period);
    double rounding = 4 * DBL_EPSILON * (fabs(start) + period);
    if (last > 0 && fabs(excess) <= rounding) {
        Exact arrival = get(points->before.values ? &points->before : &points->y, last);
        if (points->before.values || arrival.value != points->y.values[0]) {
            allow_jumps(points);
            put(points, &points->before, 0, arrival);
        }
        points->count--;
    }
    return excess <= rounding;
}

bool points_finish(Points *points, Table *table) {
    bool fits = table->period == 0 || close_period(points, table->period);
    table->count = points->count;
    table->x = points->x.values;
    table->y = points->y.values;
    table->before = points->before.values;
    table->x_text = points->x.texts;
    table->y_text = points->y.texts;
    table->before_text = points->before.texts;
    return fits;
}
