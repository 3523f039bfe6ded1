#include "sim/sides/departure.h"

#include "sim/algebraic/algebraic.h"
#include "sim/sides/reading.h"

#include <string.h>

/* Term k of an input; for an algebraic unknown, before the equations have had their say. */
static Interval input_term(const Run *run, int unknown, int k) {
    const Stage *stage = run->stage;
    if (unknown < 0) {
        return k ? interval_around(k == 1, 0)
                 : interval_around(run->t, ROUNDINGS * DBL_EPSILON * fabs(run->t));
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
    if (k == 0) {
        algebraic_invert_errors(run);
    } else {
        algebraic_invert_terms(stage->algebraic);
    }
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

/* The Taylor series of the solution through the box of errors around the present point. */
void departure_expand(const Run *run, int order) {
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

/* Scales the errors; with 0, leaves only rounding. Undo it with use_true_errors. */
static void assume_errors(Run *run, double factor) {
    Stage *stage = run->stage;
    double *errors = stage->y + PART_TOLERANCES * stage->problem.size;
    reading_find_errors(run);
    for (int i = 0; i < stage->problem.size; i++) {
        errors[i] = factor * errors[i] + VALUE_ROUNDINGS * DBL_EPSILON * fabs(stage->y[i]);
    }
    stage->jet_order = -1;
}

static void use_true_errors(Run *run) {
    reading_find_errors(run);
    run->stage->jet_order = -1;
}

static void bound_values(Run *run) {
    Stage *stage = run->stage;
    const JetTape *tape = stage->mode->jets;
    for (int i = 0; i < tape->input_count; i++) {
        int unknown = tape->inputs[i].unknown;
        stage->jets[tape->inputs[i].place].terms[0] =
            unknown < 0
                ? input_term(run, unknown, 0)
                : interval_around(stage->y[unknown],
                                  stage->y[PART_TOLERANCES * stage->problem.size + unknown]);
    }
    jet_advance(tape, tape->value_length, run->frame, stage->jets, 0);
    use_true_errors(run);
}

void departure_bound_values(Run *run, double errors) {
    assume_errors(run, errors);
    bound_values(run);
}

double departure_spread(Run *run, int guard, double errors) {
    Stage *stage = run->stage;
    double *error = stage->y + PART_TOLERANCES * stage->problem.size;
    assume_errors(run, errors);
    for (int i = 0; i < stage->problem.size; i++) {
        error[i] += errors * stage->problem.rtol * stage->scales[i].peak;
    }
    bound_values(run);
    const Jet *jet = departure_jet(stage, guard);
    return jet->trouble ? INFINITY : interval_radius(jet->terms[0]);
}

bool departure_turns_short(const Run *run, int guard) {
    departure_expand(run, 2);
    const Reading *reading = &run->stage->readings[guard];
    double bend = interval_middle(departure_jet(run->stage, guard)->terms[2]);
    return 2 * 4 * bend * reading->value > reading->rate * reading->rate;
}

static bool flow_meets_domain_edge(const Stage *stage, int unknown) {
    return stage->jets[stage->mode->jets->outputs[unknown]].trouble &
           (INTERVAL_OUTSIDE_DOMAIN | INTERVAL_LIMITED);
}

bool departure_meets_domain_edge(Run *run, int index) {
    const Stage *stage = run->stage;
    const Guard *guard = &stage->mode->guards[index];
    bool meets = false;
    if (!run->automaton->partial) {
        return false;
    }
    departure_bound_values(run, NOISE);
    for (int k = 0; k < guard_input_count(guard); k++) {
        int unknown = guard_input(guard, k);
        meets |= unknown >= 0 && flow_meets_domain_edge(stage, unknown);
    }
    /* Any equation may be the one that determines an unknown. */
    for (int i = stage->problem.differential; i < stage->problem.size; i++) {
        meets |= flow_meets_domain_edge(stage, i);
    }
    return meets;
}

static bool is_significant(Interval term, double doubt) {
    return fabs(interval_middle(term)) > SIGNIFICANCE * interval_radius(term) + doubt;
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
            if (is_significant(term, 0)) {
                stage->trial[input.unknown] += interval_middle(term) * pow(moment, k);
            }
        }
    }
    run_program(run, stage->mode->guard_values, run->t + moment, stage->trial, stage->out);
    return stage->out[guard];
}

/* At the zero of a root a guard has no derivatives, although what it reads has. */
static Departure probe_ahead(const Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    double farthest = LAST_STRETCH * (run->settings.until - run->settings.from);
    for (int i = RETRIES; i >= 0; i--) {
        double moment = farthest / pow(RETRIES, i);
        double change = value_after(run, guard, moment) - reading->value;
        if (fabs(change) > reading->band) {
            return (Departure){change > 0 ? 1 : -1, 1, fabs(change) / moment};
        }
    }
    return (Departure){0};
}

static bool is_singular(const Run *run, int guard) {
    const Jet *jet = departure_jet(run->stage, guard);
    return run->automaton->partial && run->stage->mode->guards[guard].shape == GUARD_CURVED &&
           !(jet->trouble & INTERVAL_BROKEN) && !isfinite(interval_radius(jet->terms[JET_ORDER]));
}

/* One Euler step of Stage.trial. Returns whether it has set a further state in motion. */
static bool march_step(const Run *run, double t, double length) {
    const Stage *stage = run->stage;
    bool spreads = false;
    run_program(run, stage->mode->flow, t, stage->trial, stage->out);
    for (int i = 0; i < stage->problem.size; i++) {
        double next = stage->trial[i] + length * stage->out[i];
        spreads |= stage->trial[i] == stage->y[i] && fabs(next - stage->y[i]) > 0;
        stage->trial[i] = next;
    }
    return spreads;
}

/* At the end of a long chain of states at zero, all the terms that a series holds vanish. Each
 * Euler step carries the first term one link further, with its sign, whatever the step's length. */
static void march(Run *run) {
    Stage *stage = run->stage;
    int guards = stage->mode->guard_count;
    double length = (run->due > run->t ? run->due - run->t : run->settings.until - run->t) /
                    (RESOLUTION + stage->problem.size);
    memcpy(stage->trial, stage->y, (size_t)stage->problem.size * sizeof *stage->y);
    memset(stage->departures, 0, (size_t)guards * sizeof *stage->departures);
    stage->marched = true;
    for (int k = 0; k < PATIENCE && (march_step(run, run->t + k * length, length) || k == 0); k++) {
        run_program(run, stage->mode->guard_values, run->t + (k + 1) * length, stage->trial,
                    stage->out);
        for (int i = 0; i < guards; i++) {
            if (stage->departures[i] == 0) {
                stage->departures[i] = sign_of(stage->out[i] - stage->readings[i].value);
            }
        }
    }
}

static bool is_flat(const Jet *jet) {
    for (int k = 1; k <= JET_ORDER; k++) {
        if (interval_size(jet->terms[k]) != 0) {
            return false;
        }
    }
    return true;
}

Departure departure_of(Run *run, int guard) {
    return departure_from(run, guard, 1);
}

Departure departure_from(Run *run, int guard, int order) {
    Stage *stage = run->stage;
    for (int k = order; k <= JET_ORDER; k++) {
        departure_expand(run, k);
        Interval term = departure_jet(stage, guard)->terms[k];
        if (is_significant(term, k == 1 ? run->settling.rate_doubt : 0)) {
            return (Departure){interval_sign(term), k, fabs(interval_middle(term))};
        }
    }
    if (is_singular(run, guard)) {
        return probe_ahead(run, guard);
    }
    if (stage->algebraic || !is_flat(departure_jet(stage, guard))) {
        return (Departure){0};
    }
    if (!stage->marched) {
        march(run);
    }
    return (Departure){(stage->departures[guard] > 0) - (stage->departures[guard] < 0),
                       JET_ORDER + 1, 0};
}

/* The sign of the guard's change in a time, if that is beyond `noise` and the series' own doubt. */
static int change_within(const Jet *jet, double time, double noise) {
    Interval change = {0, 0};
    for (int k = JET_ORDER; k >= 1; k--) {
        change = interval_scale(interval_add(change, jet->terms[k]), time);
    }
    return is_significant(change, noise) ? interval_sign(change) : 0;
}

int departure_emerges(Run *run, int guard) {
    const Jet *jet = departure_jet(run->stage, guard);
    double noise = NOISE * run->stage->readings[guard].band;
    double time = INFINITY;
    departure_expand(run, JET_ORDER);
    for (int k = 1; k <= JET_ORDER; k++) {
        if (is_significant(jet->terms[k], 0)) {
            time = smaller(time, pow(noise / fabs(interval_middle(jet->terms[k])), 1.0 / k));
        }
    }
    if (!(time > 0 && time < INFINITY) || is_singular(run, guard)) {
        return departure_of(run, guard).side;
    }
    int side = change_within(jet, 2 * time, noise);
    return side ? side : change_within(jet, 2 * 2 * time, noise);
}

int departure_beyond_turn(Run *run, int guard) {
    const Jet *jet = departure_jet(run->stage, guard);
    double noise = NOISE * run->stage->readings[guard].band;
    departure_expand(run, JET_ORDER);
    double bend = fabs(interval_middle(jet->terms[2]));
    return change_within(
        jet, 2 * (fabs(interval_middle(jet->terms[1])) / bend + sqrt(noise / bend)), noise);
}

double departure_hidden_rate(Run *run, int guard) {
    const Jet *jet = departure_jet(run->stage, guard);
    assume_errors(run, 0);
    bool rests = departure_of(run, guard).side == 0 && !jet->trouble;
    double rate = interval_size(jet->terms[1]);
    use_true_errors(run);
    return rests && !departure_meets_domain_edge(run, guard) ? rate : INFINITY;
}
