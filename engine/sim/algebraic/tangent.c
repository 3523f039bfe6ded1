#include "sim/algebraic/tangent.h"

#include "numeric/linear.h"
#include "sim/algebraic/limits.h"
#include "sim/integrate/accuracy.h"

#include <string.h>

static int entry_count(const Tangent *tangent) {
    return tangent->pattern.starts[tangent->count];
}

static void extract_pattern(Tangent *tangent, Arena *arena, const saltus_pattern *whole) {
    int first = tangent->first;
    int most = whole->starts[whole->size] - whole->starts[first];
    int *starts = ARENA_NEW(arena, int, tangent->count + 1);
    int *rows = ARENA_NEW(arena, int, most);
    int used = 0;
    tangent->sources = ARENA_NEW(arena, int, most);
    for (int j = first; j < whole->size; j++) {
        for (int k = whole->starts[j]; k < whole->starts[j + 1]; k++) {
            if (whole->rows[k] >= first) {
                tangent->sources[used] = k;
                rows[used++] = whole->rows[k] - first;
            }
        }
        starts[j - first + 1] = used;
    }
    tangent->pattern = (saltus_pattern){tangent->count, starts, rows};
}

static void release(void *resource) {
    linear_algebra.destroy(((Tangent *)resource)->lu);
}

void tangent_init(Tangent *tangent, Arena *arena, Stage *stage, int first) {
    const CompiledMode *mode = stage->mode;
    int size = mode->plan.size;
    *tangent = (Tangent){.stage = stage, .first = first, .count = size - first};
    extract_pattern(tangent, arena, &mode->pattern);
    tangent->jacobian = ARENA_NEW(arena, double, mode->jacobian->output_count);
    tangent->flow = ARENA_NEW(arena, double, size);
    tangent->block = ARENA_NEW(arena, double, entry_count(tangent));
    tangent->other = ARENA_NEW(arena, double, entry_count(tangent));
    tangent->regular = ARENA_NEW(arena, double, entry_count(tangent));
    tangent->start = ARENA_NEW(arena, double, tangent->count);
    tangent->tolerance = ARENA_NEW(arena, double, tangent->count);
    tangent->correction = ARENA_NEW(arena, double, tangent->count);
    tangent->next = ARENA_NEW(arena, double, tangent->count);
    tangent->probe = ARENA_NEW(arena, double, size);
    tangent->image = ARENA_NEW(arena, double, size);
    arena_defer(arena, release, tangent);
    tangent->lu = linear_algebra.create(&tangent->pattern);
    if (!tangent->lu) {
        arena_exhausted(arena);
    }
    tangent_forget(tangent);
}

void tangent_forget(Tangent *tangent) {
    for (int k = 0; k < entry_count(tangent); k++) {
        tangent->regular[k] = uneven(k);
    }
}

static void read_block(Tangent *tangent, double t, const double *y, double *block) {
    Stage *stage = tangent->stage;
    int states = stage->problem.differential;
    stage->problem.jacobian(stage, t, y, tangent->jacobian, NULL);
    for (int k = 0; k < entry_count(tangent); k++) {
        block[k] = tangent->jacobian[tangent->sources[k]];
    }
    for (int j = 0; tangent->first < states && j < tangent->count; j++) {
        for (int k = tangent->pattern.starts[j]; k < tangent->pattern.starts[j + 1]; k++) {
            int row = tangent->pattern.rows[k];
            block[k] = row < states ? tangent->length * block[k] - (row == j) : block[k];
        }
    }
}

static bool factor(Tangent *tangent, const double *block) {
    saltus_outcome outcome = linear_algebra.factor(tangent->lu, block);
    if (outcome == SALTUS_NO_MEMORY) {
        arena_exhausted(tangent->stage->run->arena);
    }
    return outcome == SALTUS_DONE;
}

/* A trace of the last regular Jacobian makes a path keep its direction over a flat stretch. */
bool tangent_linearise(Tangent *tangent, double t, const double *y) {
    read_block(tangent, t, y, tangent->block);
    tangent->singular = !factor(tangent, tangent->block);
    if (!tangent->singular) {
        memcpy(tangent->regular, tangent->block, (size_t)entry_count(tangent) * sizeof(double));
        return true;
    }
    for (int attempt = 0; attempt < 2; attempt++) {
        for (int k = 0; k < entry_count(tangent); k++) {
            double trace =
                attempt ? uneven(k) * (1 + fabs(tangent->block[k])) : tangent->regular[k];
            tangent->other[k] = tangent->block[k] + LEAST_PART * trace;
        }
        if (factor(tangent, tangent->other)) {
            return true;
        }
    }
    return false;
}

static void evaluate(Tangent *tangent, double t, const double *y) {
    const Stage *stage = tangent->stage;
    stage->run->result.flow_evals++;
    run_program(stage->run, stage->mode->flow, t, y, tangent->flow);
}

static double residual(const Tangent *tangent, const double *y, int row) {
    return row < tangent->stage->problem.differential
               ? tangent->length * tangent->flow[row] - (y[row] - tangent->past[row])
               : tangent->flow[row];
}

static double correct(Tangent *tangent, double t, const double *y, double *correction) {
    evaluate(tangent, t, y);
    for (int i = 0; i < tangent->count; i++) {
        correction[i] = residual(tangent, y, tangent->first + i);
    }
    linear_algebra.solve(tangent->lu, correction);
    double size = 0;
    for (int i = 0; i < tangent->count; i++) {
        if (!isfinite(correction[i])) {
            return NAN;
        }
        size = larger(size, fabs(correction[i]) / tangent->tolerance[i]);
    }
    return smaller(size, DBL_MAX);
}

double tangent_aim(Tangent *tangent, double t, const double *y) {
    const Stage *stage = tangent->stage;
    /* At a loose tolerance, a short step past a fold would count as solved. */
    double rtol = smaller(stage->run->settings.rtol, tangent->past ? DEFAULT_RTOL : 1);
    for (int i = 0; i < tangent->count; i++) {
        tangent->start[i] = y[tangent->first + i];
        tangent->tolerance[i] =
            rtol * fabs(tangent->start[i]) + stage->user_atol[tangent->first + i];
    }
    return tangent_linearise(tangent, t, y) ? correct(tangent, t, y, tangent->correction) : NAN;
}

void tangent_move(const Tangent *tangent, double *y, double part) {
    for (int i = 0; i < tangent->count; i++) {
        y[tangent->first + i] = tangent->start[i] - part * tangent->correction[i];
    }
}

double tangent_try(Tangent *tangent, double t, const double *y) {
    return correct(tangent, t, y, tangent->next);
}

/* Applies the factors' inverse times `entries` to `probe`, and returns the result's size. */
static double apply(Tangent *tangent, const double *entries) {
    double size = 0;
    memset(tangent->image, 0, (size_t)tangent->count * sizeof(double));
    for (int j = 0; j < tangent->count; j++) {
        for (int k = tangent->pattern.starts[j]; k < tangent->pattern.starts[j + 1]; k++) {
            tangent->image[tangent->pattern.rows[k]] += entries[k] * tangent->probe[j];
        }
    }
    linear_algebra.solve(tangent->lu, tangent->image);
    for (int i = 0; i < tangent->count; i++) {
        size = larger(size, fabs(tangent->image[i]) / tangent->tolerance[i]);
    }
    return size;
}

/* The spectral radius of J^-1 (J' - J). The first rounds only find its direction. */
double tangent_bend(Tangent *tangent, double t, const double *y) {
    bool changed = false;
    read_block(tangent, t, y, tangent->other);
    for (int k = 0; k < entry_count(tangent); k++) {
        tangent->other[k] -= tangent->block[k];
        changed |= tangent->other[k] != 0;
    }
    if (!changed) {
        return 0;
    }
    tangent->curved = true;
    for (int i = 0; i < tangent->count; i++) {
        tangent->probe[i] = uneven(i) * tangent->tolerance[i];
    }
    double growth = 1;
    double before = 1;
    for (int round = 0; round < POWER_ROUNDS && growth > 0 && growth < INFINITY; round++) {
        before = growth;
        growth = apply(tangent, tangent->other);
        for (int i = 0; i < tangent->count; i++) {
            tangent->probe[i] = tangent->image[i] / growth;
        }
    }
    return sqrt(before * growth) + DBL_MIN;
}

/* The factors are of a matrix nearby, so each round removes all but a trace of the other parts. */
void tangent_find_null_vector(Tangent *tangent) {
    for (int i = 0; i < tangent->count; i++) {
        tangent->probe[i] = uneven(i) * tangent->tolerance[i];
    }
    for (int round = 0; round < POWER_ROUNDS; round++) {
        double size = DBL_MIN;
        apply(tangent, tangent->block);
        for (int i = 0; i < tangent->count; i++) {
            tangent->probe[i] -= tangent->image[i];
            size = larger(size, fabs(tangent->probe[i]) / tangent->tolerance[i]);
        }
        for (int i = 0; i < tangent->count; i++) {
            tangent->probe[i] /= size;
        }
    }
}

/* Power iteration on |J^-1| |J|. */
bool tangent_is_nearly_singular(Tangent *tangent) {
    double gain = 0;
    for (int i = 0; i < tangent->count; i++) {
        tangent->probe[i] = 1;
    }
    for (int round = 1; round < POWER_ROUNDS; round++) {
        for (int k = 0; k < entry_count(tangent); k++) {
            tangent->other[k] = fabs(tangent->block[k]) * uneven(tangent->pattern.rows[k] + round);
        }
        apply(tangent, tangent->other);
        gain = 0;
        for (int i = 0; i < tangent->count; i++) {
            gain = fmax(gain, fabs(tangent->image[i]) / tangent->probe[i]);
            tangent->probe[i] = fmax(tangent->probe[i], fabs(tangent->image[i]));
        }
    }
    return gain > SINGULAR_GAIN;
}

void tangent_add_terms(Tangent *tangent, double t, const double *y, double margin, double *terms) {
    Stage *stage = tangent->stage;
    const saltus_pattern *whole = &stage->mode->pattern;
    stage->problem.jacobian(stage, t, y, tangent->jacobian, NULL);
    for (int j = 0; j < whole->size; j++) {
        double size = fabs(y[j]) + margin * stage->user_atol[j];
        for (int k = whole->starts[j]; k < whole->starts[j + 1]; k++) {
            terms[whole->rows[k]] += fabs(tangent->jacobian[k]) * size;
        }
    }
    evaluate(tangent, t, y);
}

bool tangent_at_rounding_level(Tangent *tangent, double t, const double *y) {
    const saltus_problem *problem = &tangent->stage->problem;
    double *terms = tangent->image;
    memset(terms, 0, (size_t)problem->size * sizeof *terms);
    tangent_add_terms(tangent, t, y, 0, terms);
    for (int i = tangent->first; i < problem->size; i++) {
        double size =
            i < problem->differential ? tangent->length * terms[i] + fabs(y[i]) : terms[i];
        if (!(fabs(residual(tangent, y, i)) <= ROUNDINGS * DBL_EPSILON * size)) {
            return false;
        }
    }
    return true;
}
