/* Cheap bounds on a guard over a whole short step. On most of those it is far from zero, and
 * showing that must cost less than evaluating it once, so the common path is inline.
 *
 * An affine guard is bounded from the sizes of the step's terms. So is a curved one, through a
 * tangent that serves for many steps and a bound on its curvature that serves for more. */
#ifndef SALTUS_SIM_DETECT_SCAN_FAR_H
#define SALTUS_SIM_DETECT_SCAN_FAR_H

#include "sim/integrate/driver.h"
#include "sim/sides/doubt.h"

GuardBox *far_create_boxes(Arena *arena, const CompiledMode *mode);

/* For a new pass over the run, which must not depend on the last. */
void far_reset(Stage *stage);

/* For when a held value or the tolerances may have changed. */
static inline void far_drop_boxes(Stage *stage) {
    for (int i = 0; i < stage->mode->curved_count; i++) {
        stage->boxes[i].value = NAN;
    }
}

/* Takes a new tangent of a curved guard, and tries far_is_clear again. Failing that, it may set
 * `trend` to the sign that the guard's slope has throughout the step. */
bool far_is_clear_afresh(Run *run, int guard, double middle, int *trend);

/* The step lies between s = 0 and twice this, +1 or -1. It is 0 for any other step, and for those
 * of a series, which are too long for these bounds. */
static inline double far_middle(const Run *run) {
    const saltus_step *step = &run->step;
    if (driver_on_series(run->stage) || step->degree == 0) {
        return 0;
    }
    if (step->origin >= step->end) {
        return step->origin - step->start <= step->scale ? -0.5 : 0;
    }
    return step->origin <= step->start && step->end - step->origin <= step->scale ? 0.5 : 0;
}

typedef struct {
    double middle, radius;
} Ball;

/* An unknown, or with -1 the time, on the step. Two sums, as each addition waits for the last. */
static inline Ball far_input(const saltus_step *step, double middle, int unknown) {
    if (unknown < 0) {
        return (Ball){step->origin + middle * step->scale, 0.5 * step->scale};
    }
    const double *column = step->coefficients + unknown;
    ptrdiff_t stride = step->stride;
    ptrdiff_t k = step->degree * stride;
    double shift = middle * column[stride];
    double sum = fabs(shift);
    double other = 0;
    for (; k > 2 * stride; k -= 2 * stride) {
        sum += fabs(column[k]);
        other += fabs(column[k - stride]);
    }
    return (Ball){column[0] + shift, sum + (k > stride ? other + fabs(column[k]) : other)};
}

static inline Ball far_affine(const Run *run, const Guard *guard, double middle) {
    Ball sum = {run->frame[guard->offset], 0};
    for (int i = run->frame[guard->time_weight] != 0 ? -1 : 0; i < guard->weight_count; i++) {
        Weight term = i < 0 ? (Weight){-1, guard->time_weight} : guard->weights[i];
        Ball input = far_input(&run->step, middle, term.unknown);
        sum.middle += run->frame[term.weight] * input.middle;
        sum.radius += fabs(run->frame[term.weight]) * input.radius;
    }
    return sum;
}

/* The tangent on the step, and its greatest `distance` in radii. NaN if it is not in the box. */
static inline Ball far_tangent(const Run *run, const GuardBox *box, double middle,
                               double *distance) {
    Ball sum = {box->value, 0};
    for (const BoxEdge *edge = box->edges; edge < box->end; edge++) {
        Ball input = far_input(&run->step, middle, edge->unknown);
        double radius = input.radius + edge->blur;
        double away = input.middle - edge->known;
        if (!(fabs(input.middle - edge->middle) + radius <= edge->radius)) {
            return (Ball){NAN, 0};
        }
        sum.middle += edge->slope * away;
        sum.radius += fabs(edge->slope) * radius;
        *distance = larger(*distance, (fabs(away) + radius) * edge->per_radius);
    }
    return sum;
}

/* Whether a guard stays beyond its margin throughout the step. The bound also serves as its peak,
 * so the curvature must not hide much of that. */
__attribute__((always_inline)) static inline bool far_is_clear(Run *run, const Guard *guard,
                                                               int index, double middle) {
    double loss = 0;
    Ball range;
    if (guard->shape == GUARD_CURVED) {
        const GuardBox *box = &run->stage->boxes[guard->series_index];
        double distance = 0;
        range = far_tangent(run, box, middle, &distance);
        loss = box->bend * distance * distance;
    } else {
        range = far_affine(run, guard, middle);
    }
    GuardState *state = &run->guard_states[guard->surface];
    double least = run->frame[guard->side] * range.middle - (range.radius + loss);
    if (!(least > (guard->decisive ? doubt_margin(run, index, state) : 0)) ||
        (state->slack > 0 && run->t < state->clear_at)) {
        return false;
    }
    guard_note_peak(state, least, run->t);
    return 2 * loss <= state->peak;
}

#endif
