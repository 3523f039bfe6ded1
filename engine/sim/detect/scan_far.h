/* Cheap bounds on a guard over a whole short step. On most of those it is far from zero, and
 * showing that must cost less than evaluating it once, so the common path is inline.
 *
 * The sizes of the step's terms bound the guard's inputs, and these its tangent. An affine guard is
 * its own tangent. That of a curved one serves for many steps, with a bound on the curvature that
 * serves for more. */
#ifndef SALTUS_SIM_DETECT_SCAN_FAR_H
#define SALTUS_SIM_DETECT_SCAN_FAR_H

#include "sim/integrate/driver.h"
#include "sim/sides/doubt.h"

void far_create(Stage *stage, Arena *arena);

/* For a new pass over the run, which must not depend on the last. */
void far_reset(Stage *stage);

/* For when a held value or the tolerances may have changed. */
static inline void far_forget(Stage *stage) {
    for (GuardTangent *tangent = stage->tangents; tangent < stage->tangents_end; tangent++) {
        tangent->value = NAN;
    }
}

/* Takes a new tangent and tries far_is_clear again. Failing that, it may set `trend` to the sign
 * that a curved guard's slope has throughout the step. */
bool far_is_clear_afresh(Run *run, GuardTangent *tangent, double middle, int *trend);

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

static inline Pair pair_size(Pair x) {
    typedef int64_t Bits __attribute__((vector_size(sizeof(Pair))));
    return (Pair)((Bits)x & INT64_MAX);
}

/* Returns the middle of the inputs' ranges on the step, and their radii with the blur. */
static inline Pair far_inputs(const saltus_step *step, const InputPair *pair, double middle,
                              Pair *radius) {
    ptrdiff_t stride = step->stride;
    const double *first = step->coefficients + pair->unknown;
    const double *second = first + pair->gap;
    Pair shift = middle * (Pair){first[stride], second[stride]};
    Pair centre = (Pair){*first, *second} + shift;
    Pair sum = pair->blur;
    Pair other = pair_size(shift);
    ptrdiff_t k = step->degree * stride;
    for (; k > 2 * stride; k -= 2 * stride) {
        sum += pair_size((Pair){first[k], second[k]});
        other += pair_size((Pair){first[k - stride], second[k - stride]});
    }
    sum += k > stride ? other + pair_size((Pair){first[k], second[k]}) : other;
    if (pair->time_lane >= 0) {
        double time = step->origin + middle * step->scale;
        centre = pair->time_lane ? (Pair){centre[0], time} : (Pair){time, centre[1]};
        sum = pair->time_lane ? (Pair){sum[0], step->scale / 2} : (Pair){step->scale / 2, sum[1]};
    }
    *radius = sum;
    return centre;
}

/* Whether a guard stays beyond its margin throughout the step. The bound also serves as its peak,
 * so the curvature must not hide much of that. */
__attribute__((always_inline)) static inline bool
far_is_clear(Run *run, const GuardTangent *tangent, double middle) {
    if (isnan(tangent->value)) {
        return false;
    }
    double side = run->frame[tangent->side];
    Pair least = {side * tangent->value, 0};
    double distance = 0;
    for (const InputPair *pair = tangent->pairs; pair < tangent->end; pair++) {
        Pair radius;
        Pair away = far_inputs(&run->step, pair, middle, &radius) - pair->known;
        Pair radii = (pair_size(away) + radius) * pair->per_radius;
        least += side * pair->slope * away - pair_size(pair->slope) * radius;
        distance = larger(larger(radii[0], radii[1]), distance);
    }
    GuardState *state = &run->guard_states[tangent->surface];
    double straight = least[0] + least[1];
    double bound = straight - tangent->sag[side > 0] * (distance * distance);
    if (!(bound > (tangent->decisive ? doubt_margin(run, tangent->guard, state) : 0)) ||
        distance > tangent->room || (state->slack > 0 && run->t < state->clear_at)) {
        return false;
    }
    guard_note_peak(state, bound, run->t);
    return straight + tangent->bend * (distance * distance) <= SIGNIFICANCE * state->peak;
}

#endif
