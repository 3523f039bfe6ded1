#include "sim/integrate/algebraic.h"

#include "numeric/linear.h"
#include "sim/status.h"

#include <stdio.h>
#include <string.h>

/* An exponential, such as a diode's, can take one iteration for each power of e. */
enum { MOST_ITERATIONS = 800, MOST_HALVINGS = 60, SPREAD_PROBES = 8, NAMES_SHOWN = 6 };

/* Newton's method stops at a correction of this part of the tolerance. */
static const double CONVERGED = 1e-3;

/* Equations that amplify rounding by this much, however they are scaled, are singular. */
static const double SINGULAR_GAIN = 1e13;

struct Algebraic {
    int states, count;
    saltus_pattern pattern; /* of the equations by the algebraic unknowns */
    int *sources;           /* each entry's place in the whole Jacobian */
    saltus_lu *lu;
    double *jacobian, *block, *flow;
    double *correction, *next, *start, *spread;
    Interval *terms;
    bool checked;
};

static void extract_pattern(Algebraic *own, Arena *arena, const saltus_pattern *whole) {
    int most = whole->starts[whole->size] - whole->starts[own->states];
    int *starts = ARENA_NEW(arena, int, own->count + 1);
    int *rows = ARENA_NEW(arena, int, most);
    int used = 0;
    own->sources = ARENA_NEW(arena, int, most);
    for (int j = own->states; j < whole->size; j++) {
        for (int k = whole->starts[j]; k < whole->starts[j + 1]; k++) {
            if (whole->rows[k] >= own->states) {
                own->sources[used] = k;
                rows[used++] = whole->rows[k] - own->states;
            }
        }
        starts[j - own->states + 1] = used;
    }
    own->pattern = (saltus_pattern){own->count, starts, rows};
    own->block = ARENA_NEW(arena, double, used);
}

static void release(void *resource) {
    linear_algebra.destroy(((Algebraic *)resource)->lu);
}

Algebraic *algebraic_create(Arena *arena, const CompiledMode *mode) {
    Algebraic *own = ARENA_NEW(arena, Algebraic, 1);
    own->states = mode->plan.differential;
    own->count = mode->plan.size - own->states;
    extract_pattern(own, arena, &mode->pattern);
    own->jacobian = ARENA_NEW(arena, double, mode->jacobian->output_count);
    own->flow = ARENA_NEW(arena, double, mode->plan.size);
    own->correction = ARENA_NEW(arena, double, own->count);
    own->next = ARENA_NEW(arena, double, own->count);
    own->start = ARENA_NEW(arena, double, own->count);
    own->spread = ARENA_NEW(arena, double, own->count);
    own->terms = ARENA_NEW(arena, Interval, own->count);
    arena_defer(arena, release, own);
    own->lu = linear_algebra.create(&own->pattern);
    if (!own->lu) {
        arena_exhausted(arena);
    }
    return own;
}

void algebraic_reset(Algebraic *algebraic) {
    algebraic->checked = false;
}

saltus_outcome algebraic_linearise(Stage *stage, double t, const double *y) {
    Algebraic *own = stage->algebraic;
    stage->problem.jacobian(stage, t, y, own->jacobian, NULL);
    for (int k = 0; k < own->pattern.starts[own->count]; k++) {
        own->block[k] = own->jacobian[own->sources[k]];
    }
    return linear_algebra.factor(own->lu, own->block);
}

/* The Newton correction at y with the last factors, and its size in tolerances; NaN if the
 * equations have no value there. */
static double correct(Stage *stage, double t, const double *y, double *correction) {
    Algebraic *own = stage->algebraic;
    Run *run = stage->run;
    run->result.flow_evals++;
    run_program(run, stage->mode->flow, t, y, own->flow);
    memcpy(correction, own->flow + own->states, (size_t)own->count * sizeof *correction);
    linear_algebra.solve(own->lu, correction);
    double size = 0;
    for (int i = 0; i < own->count; i++) {
        double tolerance =
            run->settings.rtol * fabs(own->start[i]) + stage->user_atol[own->states + i];
        size = isfinite(correction[i]) && !isnan(size) ? fmax(size, fabs(correction[i]) / tolerance)
                                                       : NAN;
    }
    return size;
}

static void move(const Algebraic *own, double *y, double length) {
    for (int i = 0; i < own->count; i++) {
        y[own->states + i] = own->start[i] - length * own->correction[i];
    }
}

/* Takes as much of the correction as makes the next one smaller, and returns that one's size. */
static double damped_step(Stage *stage, double t, double *y, double size) {
    Algebraic *own = stage->algebraic;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        move(own, y, ldexp(1, -halvings));
        double next_size = correct(stage, t, y, own->next);
        if (next_size < size) {
            return next_size;
        }
        if (size <= 1) {
            break;
        }
    }
    move(own, y, 0);
    return NAN;
}

/* Whether each residual is as small as the rounding of its terms allows. */
static bool at_rounding_level(Stage *stage, double t, const double *y) {
    Algebraic *own = stage->algebraic;
    const saltus_pattern *whole = &stage->mode->pattern;
    memset(own->spread, 0, (size_t)own->count * sizeof(double));
    for (int j = 0; j < whole->size; j++) {
        for (int k = whole->starts[j]; k < whole->starts[j + 1]; k++) {
            if (whole->rows[k] >= own->states) {
                own->spread[whole->rows[k] - own->states] += fabs(own->jacobian[k] * y[j]);
            }
        }
    }
    run_program(stage->run, stage->mode->flow, t, y, own->flow);
    for (int i = 0; i < own->count; i++) {
        if (!(fabs(own->flow[own->states + i]) <= 64 * DBL_EPSILON * own->spread[i])) {
            return false;
        }
    }
    return true;
}

saltus_outcome algebraic_solve(Stage *stage, double t, double *y) {
    Algebraic *own = stage->algebraic;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        saltus_outcome outcome = algebraic_linearise(stage, t, y);
        if (outcome != SALTUS_DONE) {
            return outcome;
        }
        memcpy(own->start, y + own->states, (size_t)own->count * sizeof *y);
        double size = correct(stage, t, y, own->correction);
        if (isnan(size)) {
            return SALTUS_UNDEFINED;
        }
        if (size <= CONVERGED) {
            move(own, y, 1);
            return SALTUS_DONE;
        }
        if (isnan(damped_step(stage, t, y, size))) {
            return size <= 1 || at_rounding_level(stage, t, y) ? SALTUS_DONE : SALTUS_STUCK;
        }
    }
    return SALTUS_STUCK;
}

/* Rounding can hide a zero pivot. Power iteration on |J^-1| |J| shows it whatever the scaling. */
static bool is_nearly_singular(Algebraic *own) {
    double gain = 0;
    for (int i = 0; i < own->count; i++) {
        own->spread[i] = 1;
    }
    for (int round = 0; round < 3; round++) {
        memset(own->next, 0, (size_t)own->count * sizeof(double));
        for (int j = 0; j < own->count; j++) {
            for (int k = own->pattern.starts[j]; k < own->pattern.starts[j + 1]; k++) {
                int row = own->pattern.rows[k];
                own->next[row] += fabs(own->block[k]) * own->spread[j] * (1.5 + sin(row + round));
            }
        }
        linear_algebra.solve(own->lu, own->next);
        gain = 0;
        for (int i = 0; i < own->count; i++) {
            gain = fmax(gain, fabs(own->next[i]) / own->spread[i]);
            own->spread[i] = fmax(own->spread[i], fabs(own->next[i]));
        }
    }
    return gain > SINGULAR_GAIN;
}

/* A guess can sit on a singular or undefined point of sound equations, as 0 does for z^3 = x. */
static saltus_outcome solve_from_nearby(Run *run, saltus_outcome outcome) {
    static const double SHIFTS[] = {1e-3, -1e-3, 1, -1};
    Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    for (size_t i = 0; i < sizeof SHIFTS / sizeof *SHIFTS; i++) {
        for (int k = own->states; k < stage->problem.size; k++) {
            stage->y[k] =
                stage->trial[k] + SHIFTS[i] * (1 + fabs(stage->trial[k])) * (1 + 0.5 * sin(k));
        }
        saltus_outcome next = algebraic_solve(stage, run->t, stage->y);
        if (next == SALTUS_DONE) {
            return next;
        }
        outcome = next == SALTUS_SINGULAR ? outcome : next;
    }
    memcpy(stage->y, stage->trial, (size_t)stage->problem.size * sizeof(double));
    return outcome;
}

static bool end_unsolved(Run *run, saltus_outcome outcome) {
    const Algebraic *own = run->stage->algebraic;
    const Mode *mode = &run->scenario->modes[run->stage->mode->plan.index];
    char names[NAMES_SHOWN * 70] = "";
    for (int i = 0; i < own->count && i < NAMES_SHOWN; i++) {
        size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s'%.60s'%s", i ? ", " : "",
                 status_unknown_name(run, own->states + i),
                 i == NAMES_SHOWN - 1 && own->count > NAMES_SHOWN ? ", ..." : "");
    }
    const char *cause = outcome == SALTUS_SINGULAR
                            ? "are singular, or of index above 1, and do not determine"
                            : "have no solution that can be reached from the guess for";
    if (outcome == SALTUS_NO_MEMORY) {
        arena_exhausted(run->arena);
    }
    if (!run->prepared && outcome == SALTUS_SINGULAR) {
        return status_refuse(run, mode->equation_positions, "the equations of mode '%s' %s %s",
                             mode->name, cause, names);
    }
    return status_end(run, SALTUS_FAILED, "the equations %s %s", cause, names);
}

bool algebraic_make_consistent(Run *run) {
    Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    memcpy(stage->trial, stage->y, (size_t)stage->problem.size * sizeof(double));
    saltus_outcome outcome = algebraic_solve(stage, run->t, stage->y);
    if (outcome != SALTUS_DONE) {
        outcome = solve_from_nearby(run, outcome);
    }
    if (outcome == SALTUS_DONE && !own->checked && is_nearly_singular(own)) {
        outcome = SALTUS_SINGULAR;
    }
    own->checked = true;
    return outcome == SALTUS_DONE || end_unsolved(run, outcome);
}

saltus_outcome algebraic_rates(Stage *stage, double t, const double *y, double *rates) {
    Algebraic *own = stage->algebraic;
    const saltus_pattern *whole = &stage->mode->pattern;
    saltus_outcome outcome = algebraic_linearise(stage, t, y);
    if (outcome != SALTUS_DONE) {
        return outcome;
    }
    stage->problem.jacobian(stage, t, y, NULL, own->flow);
    for (int j = 0; j < own->states; j++) {
        for (int k = whole->starts[j]; k < whole->starts[j + 1]; k++) {
            own->flow[whole->rows[k]] += own->jacobian[k] * rates[j];
        }
    }
    for (int i = own->states; i < whole->size; i++) {
        rates[i] = -own->flow[i];
    }
    linear_algebra.solve(own->lu, rates + own->states);
    return SALTUS_DONE;
}

Interval *algebraic_terms(Algebraic *algebraic) {
    return algebraic->terms;
}

/* The radii go through the inverse in a few groups, which is exact for that few unknowns and
 * keeps the cost linear for many. */
void algebraic_invert_terms(Algebraic *algebraic) {
    int count = algebraic->count;
    int probes = count < SPREAD_PROBES ? count : SPREAD_PROBES;
    memset(algebraic->spread, 0, (size_t)count * sizeof(double));
    for (int probe = 0; probe < probes; probe++) {
        for (int i = 0; i < count; i++) {
            algebraic->next[i] = i % probes == probe ? interval_radius(algebraic->terms[i]) : 0;
        }
        linear_algebra.solve(algebraic->lu, algebraic->next);
        for (int i = 0; i < count; i++) {
            algebraic->spread[i] += fabs(algebraic->next[i]);
        }
    }
    for (int i = 0; i < count; i++) {
        algebraic->next[i] = -interval_middle(algebraic->terms[i]);
    }
    linear_algebra.solve(algebraic->lu, algebraic->next);
    for (int i = 0; i < count; i++) {
        algebraic->terms[i] = interval_around(algebraic->next[i], algebraic->spread[i]);
    }
}
