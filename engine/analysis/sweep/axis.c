#include "analysis/sweep/axis.h"

#include "analysis/sweep/hash.h"

#include <math.h>
#include <stdbool.h>

enum { MOST_DECIMALS = 15 };

SweepAxis axis_list(const double *cells, size_t stride, uint64_t count) {
    return (SweepAxis){
        .kind = AXIS_LIST, .count = count, .period = 1, .cells = cells, .stride = stride};
}

static bool is_whole_at(double value, double scale, uint64_t count) {
    double whole = round(value * scale);
    return whole / scale == value && fmax(fabs(whole), scale) * (double)count < 0x1p53;
}

/* Ends that are short decimals are scaled to integers. Each point then takes one rounding, and
 * 0.1:0.9:9 holds 0.3, not 0.30000000000000004. */
SweepAxis axis_grid(double from, double to, uint64_t count) {
    SweepAxis axis = {.kind = AXIS_GRID, .count = count, .period = 1, .low = from, .high = to};
    double scale = 1;
    for (int decimals = 0; decimals <= MOST_DECIMALS && axis.scale == 0; decimals++) {
        if (is_whole_at(from, scale, count) && is_whole_at(to, scale, count)) {
            axis.low = round(from * scale);
            axis.high = round(to * scale);
            axis.scale = scale;
        }
        scale *= 10;
    }
    return axis;
}

SweepAxis axis_random(double low, double high, uint64_t count, uint64_t seed, const char *name) {
    return (SweepAxis){.kind = AXIS_RANDOM,
                       .count = count,
                       .period = 1,
                       .low = low,
                       .high = high,
                       .seed = hash_text(hash_word(0, seed), name)};
}

/* Exact at both ends, never outside them, and free of overflow. */
static double between(double a, double b, double share) {
    return fmin(fmax(a * (1 - share) + b * share, fmin(a, b)), fmax(a, b));
}

static double grid_value(const SweepAxis *axis, double index) {
    double last = axis->count > 1 ? (double)(axis->count - 1) : 1;
    if (axis->scale == 0) {
        return between(axis->low, axis->high, index / last);
    }
    return (axis->low * (last - index) + axis->high * index) / (last * axis->scale);
}

double axis_value(const SweepAxis *axis, uint64_t run) {
    uint64_t index = run / axis->period % axis->count;
    switch (axis->kind) {
    case AXIS_LIST:
        return axis->cells[index * axis->stride];
    case AXIS_GRID:
        return grid_value(axis, (double)index);
    default:
        return between(axis->low, axis->high,
                       (double)(hash_word(axis->seed, index) >> 11) * 0x1p-53);
    }
}

uint64_t axis_hash(uint64_t hash, const SweepAxis *axis) {
    hash = hash_word(hash_text(hash, axis->name), axis->kind);
    hash = hash_word(hash_word(hash_word(hash, axis->count), axis->period), axis->seed);
    hash = hash_number(hash_number(hash_number(hash, axis->low), axis->high), axis->scale);
    for (uint64_t i = 0; axis->kind == AXIS_LIST && i < axis->count; i++) {
        hash = hash_number(hash, axis->cells[i * axis->stride]);
    }
    return hash;
}
