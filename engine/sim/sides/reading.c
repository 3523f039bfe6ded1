#include "sim/sides/reading.h"

#include "sim/algebraic/algebraic.h"
#include "sim/integrate/accuracy.h"
#include "sim/sides/departure.h"

#include <string.h>

void reading_find_errors(const Run *run) {
    const Stage *stage = run->stage;
    double *restrict errors = stage->y + PART_TOLERANCES * stage->problem.size;
    for (int i = 0; i < stage->problem.size; i++) {
        errors[i] = accuracy_error(stage, i);
    }
}

bool reading_is_exact(const Run *run, int guard) {
    const Stage *stage = run->stage;
    const Guard *own = &stage->mode->guards[guard];
    for (int k = 0; k < guard_input_count(own); k++) {
        int unknown = guard_input(own, k);
        if (unknown >= stage->problem.differential ||
            (unknown >= 0 && stage->scales[unknown].inexact)) {
            return false;
        }
    }
    return true;
}

/* The doubt in an algebraic unknown comes through the equations, which no program knows of. */
static void read_through_equations(const Run *run) {
    Stage *stage = run->stage;
    run_program(run, stage->mode->guard_values, run->t, stage->y, stage->out);
    departure_expand(run, 1);
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Interval *terms = departure_jet(stage, i)->terms;
        stage->readings[i] = (Reading){stage->out[i], interval_middle(terms[1]),
                                       interval_radius(terms[0]), interval_radius(terms[1])};
    }
}

/* Next to a pole, or the zero of a square root, the slope makes a band huge although the guard may
 * be nowhere near zero. */
static double true_band(const Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    departure_expand(run, 0);
    const Jet *jet = departure_jet(run->stage, guard);
    if (jet->trouble & INTERVAL_BROKEN) {
        return 0;
    }
    return jet->trouble ? smaller(2 * interval_radius(jet->terms[0]), reading->band)
                        : reading->band;
}

static void read_guards(Run *run) {
    Stage *stage = run->stage;
    run->result.guard_evals++;
    stage->jet_order = -1;
    stage->marched = false;
    reading_find_errors(run);
    if (stage->algebraic) {
        read_through_equations(run);
    } else {
        run_program(run, stage->mode->readings, run->t, stage->y, (double *)stage->readings);
    }
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Guard *guard = &stage->mode->guards[i];
        Reading *reading = &stage->readings[i];
        reading->band = isfinite(reading->band) ? reading->band : 0;
        if (guard->shape == GUARD_CURVED && !guard->low_degree &&
            fabs(reading->value) <= reading->band) {
            reading->band = true_band(run, i);
        }
    }
}

void reading_take_as_solved(Run *run) {
    if (run->stage->mode->guard_count > 0) {
        read_guards(run);
    }
}

bool reading_take(Run *run) {
    if (run->stage->algebraic && !algebraic_make_consistent(run)) {
        return false;
    }
    reading_take_as_solved(run);
    return true;
}

const Reading *reading_at_tolerances(Run *run, bool solve) {
    Stage *stage = run->stage;
    int size = stage->problem.size;
    memcpy(stage->trial, stage->y, (size_t)(PART_COUNT * size) * sizeof *stage->y);
    if (solve && stage->algebraic) {
        algebraic_solve(stage, run->t, stage->trial);
    }
    for (int i = 0; i < size; i++) {
        stage->trial[PART_TOLERANCES * size + i] =
            stage->user_atol[i] + accuracy_rtol(run) * stage->scales[i].peak;
    }
    run_program(run, stage->mode->readings, run->t, stage->trial, stage->out);
    return (const Reading *)stage->out;
}

void reading_refresh(Run *run) {
    Stage *stage = run->stage;
    if (stage->mode->guard_count > 0 &&
        (!stage->algebraic || algebraic_linearise(stage, run->t, stage->y) == SALTUS_DONE)) {
        read_guards(run);
    }
}
