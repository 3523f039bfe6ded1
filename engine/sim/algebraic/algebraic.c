#include "numeric/linear.h"
#include "sim/algebraic/state.h"

#include <string.h>

enum { SPREAD_PROBES = 8 };

Algebraic *algebraic_create(Arena *arena, Stage *stage) {
    const CompiledMode *mode = stage->mode;
    Algebraic *own = ARENA_NEW(arena, Algebraic, 1);
    tangent_init(&own->tangent, arena, stage, mode->plan.differential);
    branches_init(&own->branches, arena, stage);
    own->first_y = ARENA_NEW(arena, double, mode->plan.size);
    own->good_y = ARENA_NEW(arena, double, mode->plan.size);
    own->first_branches = ARENA_NEW(arena, Branch, mode->guard_count);
    own->good_branches = ARENA_NEW(arena, Branch, mode->guard_count);
    own->directions = ARENA_NEW(arena, int, mode->guard_count);
    own->terms = ARENA_NEW(arena, Interval, own->tangent.count);
    own->radii = ARENA_NEW(arena, double, own->tangent.count);
    own->point = ARENA_NEW(arena, double, PART_COUNT * mode->plan.size);
    own->bases = ARENA_NEW(arena, double, mode->cusp_count);
    stage->may_strand = own->branches.any;
    return own;
}

void algebraic_reset(Algebraic *algebraic) {
    algebraic->checked = algebraic->fitted = algebraic->stranded = false;
    algebraic->crossings = algebraic->branches.changes.count = 0;
    algebraic->crossed_at_step = 0;
    algebraic->headway_at = INFINITY;
    tangent_forget(&algebraic->tangent);
}

saltus_outcome algebraic_linearise(Stage *stage, double t, const double *y) {
    return tangent_linearise(&stage->algebraic->tangent, t, y) ? SALTUS_DONE : SALTUS_SINGULAR;
}

saltus_outcome algebraic_solve(Stage *stage, double t, double *y) {
    Algebraic *own = stage->algebraic;
    own->branches.turning = TURN_NONE;
    PathEnd end = path_follow(&own->tangent, &own->branches, t, y, GAIT_DAMPED);
    return end == PATH_SOLVED      ? SALTUS_DONE
           : end == PATH_UNDEFINED ? SALTUS_UNDEFINED
                                   : SALTUS_STUCK;
}

bool algebraic_is_regular(const Algebraic *algebraic) {
    return !algebraic->tangent.singular;
}

void algebraic_invert(const Algebraic *algebraic, double *right_side) {
    linear_algebra.solve(algebraic->tangent.lu, right_side);
}

saltus_outcome algebraic_rates(Stage *stage, double t, const double *y, double *rates) {
    Tangent *own = &stage->algebraic->tangent;
    const saltus_pattern *whole = &stage->mode->pattern;
    saltus_outcome outcome = algebraic_linearise(stage, t, y);
    if (outcome != SALTUS_DONE) {
        return outcome;
    }
    stage->problem.jacobian(stage, t, y, NULL, own->flow);
    for (int j = 0; j < own->first; j++) {
        for (int k = whole->starts[j]; k < whole->starts[j + 1]; k++) {
            own->flow[whole->rows[k]] += own->jacobian[k] * rates[j];
        }
    }
    for (int i = own->first; i < whole->size; i++) {
        rates[i] = -own->flow[i];
    }
    linear_algebra.solve(own->lu, rates + own->first);
    return SALTUS_DONE;
}

double algebraic_direct_band(Run *run, int guard, int first) {
    const Stage *stage = run->stage;
    double *point = stage->algebraic->point;
    int size = stage->problem.size;
    for (int i = 0; i < size; i++) {
        point[i] = stage->y[i];
        point[PART_TOLERANCES * size + i] =
            i < first ? 0 : stage->user_atol[i] + stage->problem.rtol * fabs(stage->y[i]);
    }
    run_program(run, stage->mode->readings, run->t, point, stage->out);
    double band = ((const Reading *)stage->out)[guard].band;
    return isfinite(band) ? band : 0;
}

Interval *algebraic_terms(Algebraic *algebraic) {
    return algebraic->terms;
}

/* Solves into `probe`, with a trace of other equations' rounding from the elimination. Solving once
 * more measures that, into `image`. An equation's own rounding is added to its radius. */
static void solve_middles(Algebraic *algebraic) {
    const Tangent *own = &algebraic->tangent;
    for (int i = 0; i < own->count; i++) {
        own->image[i] = own->probe[i] = -interval_middle(algebraic->terms[i]);
    }
    linear_algebra.solve(own->lu, own->probe);
    for (int j = 0; j < own->count; j++) {
        for (int k = own->pattern.starts[j]; k < own->pattern.starts[j + 1]; k++) {
            double part = own->block[k] * own->probe[j];
            own->image[own->pattern.rows[k]] -= part;
            algebraic->radii[own->pattern.rows[k]] += DBL_EPSILON * fabs(part);
        }
    }
    linear_algebra.solve(own->lu, own->image);
}

/* The radii go through the inverse in a few groups, which is exact for that few unknowns and
 * keeps the cost linear for many. Equal radii in a group must not cancel. */
void algebraic_invert_terms(Algebraic *algebraic) {
    const Tangent *own = &algebraic->tangent;
    int count = own->count;
    int probes = count < SPREAD_PROBES ? count : SPREAD_PROBES;
    for (int i = 0; i < count; i++) {
        algebraic->radii[i] = interval_radius(algebraic->terms[i]);
    }
    solve_middles(algebraic);
    for (int i = 0; i < count; i++) {
        algebraic->terms[i] = interval_around(own->probe[i], 0);
        own->image[i] = fabs(own->image[i]);
    }
    for (int probe = 0; probe < probes; probe++) {
        for (int i = 0; i < count; i++) {
            own->probe[i] =
                i % probes == probe ? algebraic->radii[i] * (i < probes ? 1 : uneven(i)) : 0;
        }
        linear_algebra.solve(own->lu, own->probe);
        for (int i = 0; i < count; i++) {
            own->image[i] += fabs(own->probe[i]);
        }
    }
    for (int i = 0; i < count; i++) {
        algebraic->terms[i] = interval_around(algebraic->terms[i].low, own->image[i]);
    }
}
