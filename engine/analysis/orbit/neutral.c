/* A shift in a neutral direction stays the same shift all along the lap, and leaves the period as
 * it is. That holds to rounding at any tolerance, which tells it from a multiplier that is merely
 * near
 * 1. A direction that moves nothing but neutral ones, as a heading does, is neutral too. */
#include "analysis/orbit/neutral.h"

#include <string.h>

static const double ROUNDING = 1e-11;

/* Takes a unit vector out of the values that a matrix gives. */
static void project_values(double *matrix, int rows, int columns, const double *unit) {
    for (int k = 0; k < columns; k++) {
        double part = 0;
        for (int i = 0; i < rows; i++) {
            part += unit[i] * matrix[i * columns + k];
        }
        for (int i = 0; part != 0 && i < rows; i++) {
            matrix[i * columns + k] -= part * unit[i];
        }
    }
}

/* The rows of `conditions`: the end's slopes and the mean ones less the identity, the period's, and
 * then the directions that have been found. Time is never one. */
typedef struct {
    Shot *shot;
    int count, width;
    double *conditions;
} Reduced;

static void remove_direction(const Reduced *self, const double *unit) {
    Shot *shot = self->shot;
    int count = self->count, width = self->width;
    project_values(self->conditions, count, width, unit);
    project_values(self->conditions + count * width, count, width, unit);
    memcpy(self->conditions + (2 * count + 3 + shot->neutral_count++) * width, unit,
           (size_t)width * sizeof *unit);
    project_values(shot->matrix, count, width, unit);
    project_values(shot->gap, count, 1, unit);
    for (int i = 0; i < count; i++) {
        project_values(shot->matrix + i * width, count, 1, unit);
    }
}

/* It may have a say, but nothing changes it: it is a parameter of this orbit. */
static bool is_constant(const Reduced *self, int i) {
    return self->shot->gap[i] == 0 &&
           vector_largest(self->conditions + i * self->width, self->width) == 0 &&
           vector_largest(self->conditions + (self->count + i) * self->width, self->width) <
               ROUNDING;
}

static void fill(const Reduced *self) {
    Shot *shot = self->shot;
    const Lap *lap = &shot->lap;
    int count = self->count, width = self->width;
    for (int i = 0; i < count; i++) {
        shot->gap[i] = lap->gap[i] / shot->sizes[i];
        for (int k = 0; k < width; k++) {
            int at = i * width + k;
            double scale = shot->sizes[k] / shot->sizes[i];
            shot->matrix[at] = lap->slopes[at] * scale;
            self->conditions[at] = shot->matrix[at] - (i == k);
            self->conditions[count * width + at] = lap->mean_slopes[at] * scale - (i == k);
        }
        self->conditions[2 * count * width + i] =
            lap->time_slopes[i] * shot->sizes[i] / lap->period;
    }
    self->conditions[(2 * count + 1) * width] = 1;
    self->conditions[(2 * count + 2) * width + count] = 1;
}

void neutral_reduce(const Shooter *shooter, Shot *shot) {
    int count = shooter->count, width = count + 1;
    Reduced self = {shot, count, width, ARENA_NEW(shooter->scratch, double, 3 * width * width)};
    shot->neutral_count = 0;
    fill(&self);
    double least = ROUNDING * larger(1, vector_largest(self.conditions, (2 * count + 1) * width));
    for (int i = 1; i < count; i++) {
        if (is_constant(&self, i)) {
            double *unit = ARENA_NEW(shooter->scratch, double, width);
            unit[i] = 1;
            remove_direction(&self, unit);
        }
    }
    for (int known = -1; known < shot->neutral_count && isfinite(least);) {
        known = shot->neutral_count;
        Svd svd = spectra_svd(shooter->lapack, shooter->scratch, self.conditions,
                              2 * count + 3 + known, width);
        for (int k = count; svd.values[k] < least && shot->neutral_count < count - 1; k--) {
            remove_direction(&self, svd.right + k * width);
        }
    }
}
