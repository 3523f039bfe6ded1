#include "sim/variation/blocks.h"

#include "numeric/linear.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const Blocks *blocks; /* NULL for an ordinary matrix */
    saltus_lu *lu;
    size_t parts; /* of a number: 1, or 2 if it is complex */
    double numbers[];
} BlockLu;

static _Thread_local const Blocks *announced;

void blocks_announce(const Blocks *blocks) {
    announced = blocks;
}

void blocks_make_pattern(Arena *arena, Blocks *blocks) {
    const saltus_pattern *one = blocks->one;
    int *starts = ARENA_NEW(arena, int, blocks->count * blocks->size + 1);
    int *rows = ARENA_NEW(arena, int, (size_t)blocks->count *(size_t)one->starts[one->size]);
    const int ends[] = {0, blocks->differential, blocks->size};
    int column = 0;
    for (int part = 0; part < 2; part++) {
        for (int block = 0; block < blocks->count; block++) {
            for (int j = ends[part]; j < ends[part + 1]; j++, column++) {
                starts[column + 1] = starts[column];
                for (int k = one->starts[j]; k < one->starts[j + 1]; k++) {
                    rows[starts[column + 1]++] = blocks_place(blocks, block, one->rows[k]);
                }
            }
        }
    }
    blocks->all = (saltus_pattern){column, starts, rows};
}

void blocks_repeat(const Blocks *blocks, const double *one, double *all) {
    size_t first = (size_t)blocks->one->starts[blocks->differential];
    size_t second = (size_t)blocks->one->starts[blocks->size] - first;
    size_t count = (size_t)blocks->count;
    for (size_t block = 0; block < count; block++) {
        memcpy(all + block * first, one, first * sizeof *one);
        memcpy(all + count * first + block * second, one + first, second * sizeof *one);
    }
}

static void destroy(saltus_lu *lu) {
    if (lu) {
        linear_algebra.destroy(((BlockLu *)lu)->lu);
        free(lu);
    }
}

static saltus_lu *create_with(const saltus_pattern *pattern, size_t parts) {
    const Blocks *blocks = announced && pattern == &announced->all ? announced : NULL;
    size_t room = blocks ? parts * (size_t)blocks->one->starts[blocks->size] : 0;
    BlockLu *self = malloc(sizeof *self + room * sizeof(double));
    if (!self) {
        return NULL;
    }
    pattern = blocks ? blocks->one : pattern;
    *self = (BlockLu){blocks,
                      (parts == 1 ? linear_algebra.create : linear_algebra.create_complex)(pattern),
                      parts};
    if (!self->lu) {
        free(self);
        return NULL;
    }
    return (saltus_lu *)self;
}

static saltus_lu *create(const saltus_pattern *pattern) {
    return create_with(pattern, 1);
}

static saltus_lu *create_complex(const saltus_pattern *pattern) {
    return create_with(pattern, 2);
}

static saltus_outcome factor(saltus_lu *lu, const double *values) {
    BlockLu *self = (BlockLu *)lu;
    const Blocks *blocks = self->blocks;
    if (!blocks) {
        return linear_algebra.factor(self->lu, values);
    }
    size_t first = self->parts * (size_t)blocks->one->starts[blocks->differential];
    size_t second = self->parts * (size_t)blocks->one->starts[blocks->size] - first;
    memcpy(self->numbers, values, first * sizeof *values);
    memcpy(self->numbers + first, values + (size_t)blocks->count * first, second * sizeof *values);
    return linear_algebra.factor(self->lu, self->numbers);
}

static void solve(saltus_lu *lu, double *right_side) {
    BlockLu *self = (BlockLu *)lu;
    const Blocks *blocks = self->blocks;
    if (!blocks) {
        linear_algebra.solve(self->lu, right_side);
        return;
    }
    size_t first = self->parts * (size_t)blocks->differential;
    size_t second = self->parts * (size_t)blocks->size - first;
    for (size_t block = 0; block < (size_t)blocks->count; block++) {
        double *states = right_side + block * first;
        double *others = right_side + (size_t)blocks->count * first + block * second;
        if (second == 0) {
            linear_algebra.solve(self->lu, states);
            continue;
        }
        memcpy(self->numbers, states, first * sizeof *states);
        memcpy(self->numbers + first, others, second * sizeof *states);
        linear_algebra.solve(self->lu, self->numbers);
        memcpy(states, self->numbers, first * sizeof *states);
        memcpy(others, self->numbers + first, second * sizeof *states);
    }
}

const saltus_linear blocks_linear = {create, factor, solve, destroy, create_complex};
