#include "sim/sides/reading.h"

#include "sim/integrate/algebraic.h"

#include <string.h>

/* For a variable that is small throughout, atol counts as at most this part of its size. Else a
 * model in small units would be on all of its boundaries all the time. */
static const double PEAK_SHARE = 1e-3;

/* Looking ahead goes 16 times as far each time, and at last this part of the run. */
enum { LOOKS = 9 };
static const double FARTHEST_LOOK = 1e-4;

enum { FORESEEN_ORDER = 3, LONGEST_FORESEEN = 100000 };

void reading_find_tolerances(const Run *run) {
    const Stage *stage = run->stage;
    int size = stage->problem.size;
    double rtol = larger(run->settings.rtol, 4 * DBL_EPSILON);
    double *tolerances = stage->y + PART_TOLERANCES * size;
    for (int i = 0; i < size; i++) {
        double atol = stage->user_atol[i];
        if (stage->peaks[i] > 0) {
            atol = smaller(atol, PEAK_SHARE * stage->peaks[i]);
        }
        tolerances[i] = rtol * fabs(stage->y[i]) + atol;
    }
}

/* Term k of an input; for an algebraic unknown, before the equations have had their say. */
static Interval input_term(const Run *run, int unknown, int k) {
    const Stage *stage = run->stage;
    if (unknown < 0) {
        return k ? interval_around(k == 1, 0)
                 : interval_around(run->t, 64 * DBL_EPSILON * fabs(run->t));
    }
    bool is_state = unknown < stage->problem.differential;
    if (k == 0) {
        double tolerance = stage->y[PART_TOLERANCES * stage->problem.size + unknown];
        return interval_around(stage->y[unknown], is_state ? tolerance : 0);
    }
    if (!is_state) {
        return (Interval){0, 0};
    }
    return interval_scale(stage->jets[stage->mode->jets->outputs[unknown]].terms[k - 1], 1.0 / k);
}

static void solve_algebraic_terms(const Run *run, int k) {
    const Stage *stage = run->stage;
    const JetTape *tape = stage->mode->jets;
    int states = stage->problem.differential;
    Interval *terms = algebraic_terms(stage->algebraic);
    for (int i = states; i < stage->problem.size; i++) {
        terms[i - states] = stage->jets[tape->outputs[i]].terms[k];
    }
    algebraic_invert_terms(stage->algebraic);
    for (int i = 0; i < tape->input_count; i++) {
        JetInput input = tape->inputs[i];
        if (input.unknown < states) {
            continue;
        }
        Interval term = terms[input.unknown - states];
        if (k == 0) {
            double own = stage->y[PART_TOLERANCES * stage->problem.size + input.unknown];
            double inherited = interval_radius(term);
            term = interval_around(stage->y[input.unknown],
                                   own + (isfinite(inherited) ? inherited : 0));
        }
        stage->jets[input.place].terms[k] = term;
    }
    jet_advance(tape, tape->length, run->frame, stage->jets, k);
}

/* The Taylor series of the solution through the box of tolerances around the present point. */
static void expand_to(const Run *run, int order) {
    Stage *stage = run->stage;
    const JetTape *tape = stage->mode->jets;
    while (stage->jet_order < order) {
        int k = ++stage->jet_order;
        for (int i = 0; i < tape->input_count; i++) {
            stage->jets[tape->inputs[i].place].terms[k] =
                input_term(run, tape->inputs[i].unknown, k);
        }
        jet_advance(tape, tape->length, run->frame, stage->jets, k);
        if (stage->algebraic) {
            solve_algebraic_terms(run, k);
        }
    }
}

static const Jet *guard_jet(const Stage *stage, int guard) {
    return &stage->jets[stage->mode->jets->outputs[stage->problem.size + guard]];
}

/* The doubt in an algebraic unknown comes through the equations, which no program knows of. */
static void read_through_equations(const Run *run) {
    Stage *stage = run->stage;
    run_program(run, stage->mode->guard_values, run->t, stage->y, stage->out);
    expand_to(run, 1);
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Interval *terms = guard_jet(stage, i)->terms;
        stage->readings[i] = (Reading){stage->out[i], interval_middle(terms[1]),
                                       interval_radius(terms[0]), interval_radius(terms[1])};
    }
}

/* Next to a pole, or the zero of a square root, the slope makes a band huge although the guard may
 * be nowhere near zero. */
static double true_band(const Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    expand_to(run, 0);
    const Jet *jet = guard_jet(run->stage, guard);
    if (jet->trouble & INTERVAL_BROKEN) {
        return 0;
    }
    return jet->trouble ? smaller(2 * interval_radius(jet->terms[0]), reading->band)
                        : reading->band;
}

bool reading_take(Run *run) {
    Stage *stage = run->stage;
    if (stage->algebraic && !algebraic_make_consistent(run)) {
        return false;
    }
    if (stage->mode->guard_count == 0) {
        return true;
    }
    run->result.guard_evals++;
    stage->jet_order = -1;
    reading_find_tolerances(run);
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
    return true;
}

bool reading_meets_domain_edge(Run *run) {
    Stage *stage = run->stage;
    expand_to(run, 0);
    for (int i = 0; i < stage->problem.size; i++) {
        if (stage->jets[stage->mode->jets->outputs[i]].trouble &
            (INTERVAL_OUTSIDE_DOMAIN | INTERVAL_LIMITED)) {
            return true;
        }
    }
    return false;
}

bool reading_inputs_move(Run *run, int guard) {
    const JetTape *tape = run->stage->mode->guards[guard].tape;
    expand_to(run, 0);
    for (int i = 0; i < tape->input_count; i++) {
        if (interval_sign(input_term(run, tape->inputs[i].unknown, 1))) {
            return true;
        }
    }
    return false;
}

/* The guard a moment later, on the significant terms of the unknowns' series. */
static double value_after(const Run *run, int guard, double moment) {
    const Stage *stage = run->stage;
    const JetTape *tape = stage->mode->jets;
    memcpy(stage->trial, stage->y, (size_t)stage->problem.size * sizeof *stage->y);
    for (int i = 0; i < tape->input_count; i++) {
        JetInput input = tape->inputs[i];
        for (int k = 1; k <= JET_ORDER && input.unknown >= 0; k++) {
            Interval term = stage->jets[input.place].terms[k];
            if (fabs(interval_middle(term)) > SIGNIFICANCE * interval_radius(term)) {
                stage->trial[input.unknown] += interval_middle(term) * pow(moment, k);
            }
        }
    }
    run_program(run, stage->mode->guard_values, run->t + moment, stage->trial, stage->out);
    return stage->out[guard];
}

/* At the zero of a root a guard has no derivatives, although what it reads has. */
static Departure look_ahead(const Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    double span = run->settings.until - run->settings.from;
    for (int i = LOOKS; i > 0; i--) {
        double moment = ldexp(FARTHEST_LOOK * span, -4 * (i - 1));
        double change = value_after(run, guard, moment) - reading->value;
        if (fabs(change) > reading->band) {
            return (Departure){change > 0 ? 1 : -1, 1, fabs(change) / moment};
        }
    }
    return (Departure){0};
}

static bool is_singular(const Run *run, int guard) {
    const Jet *jet = guard_jet(run->stage, guard);
    return run->automaton->partial && run->stage->mode->guards[guard].shape == GUARD_CURVED &&
           !(jet->trouble & INTERVAL_BROKEN) && !isfinite(interval_radius(jet->terms[JET_ORDER]));
}

Departure reading_departure(Run *run, int guard) {
    for (int k = 1; k <= JET_ORDER; k++) {
        expand_to(run, k);
        Interval term = guard_jet(run->stage, guard)->terms[k];
        double doubt = k == 1 ? run->settling.rate_doubt : 0;
        if (fabs(interval_middle(term)) > SIGNIFICANCE * interval_radius(term) + doubt) {
            return (Departure){interval_sign(term), k, fabs(interval_middle(term))};
        }
    }
    return is_singular(run, guard) ? look_ahead(run, guard) : (Departure){0};
}

void reading_foresee_peaks(Run *run) {
    Stage *stage = run->stage;
    const JetTape *tape = stage->mode->jets;
    double span = run->settings.until - run->settings.from;
    if (tape->length > LONGEST_FORESEEN || (stage->algebraic && !algebraic_make_consistent(run))) {
        return;
    }
    reading_find_tolerances(run);
    stage->jet_order = -1;
    expand_to(run, FORESEEN_ORDER - 1);
    for (int i = 0; i < stage->problem.differential; i++) {
        for (int k = 1; k <= FORESEEN_ORDER; k++) {
            Interval term = input_term(run, i, k);
            if (interval_sign(term)) {
                stage->peaks[i] = fmax(stage->peaks[i], fabs(interval_middle(term)) * pow(span, k));
            }
        }
    }
}
