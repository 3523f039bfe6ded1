#include "sim/detect/scan_far.h"

#include "sim/integrate/accuracy.h"

/* A member of input i. */
#define LANE(tangent, i, member) (tangent)->pairs[(i) / 2].member[(i) % 2]

/* An affine guard does not list the time among its inputs; here it comes last. */
static int count_inputs(const CompiledMode *mode, const Guard *guard) {
    return guard_input_count(guard) +
           (guard->shape == GUARD_AFFINE && !graph_is_constant(mode->graph, guard->time_weight, 0));
}

static GuardTangent create_tangent(Arena *arena, const CompiledMode *mode, int index) {
    const Guard *guard = &mode->guards[index];
    int count = count_inputs(mode, guard);
    InputPair *pairs = ARENA_NEW(arena, InputPair, (count + 1) / 2);
    for (int i = 0; i < count; i++) {
        int unknown = i < guard_input_count(guard) ? guard_input(guard, i) : -1;
        InputPair *pair = &pairs[i / 2];
        pair->time_lane = unknown < 0 ? i % 2 : i % 2 ? pair->time_lane : -1;
        *(i % 2 ? &pair->gap : &pair->unknown) = unknown < 0 ? 0 : unknown - pair->unknown;
    }
    return (GuardTangent){.pairs = pairs,
                          .end = pairs + (count + 1) / 2,
                          .guard = index,
                          .surface = guard->surface,
                          .side = guard->side,
                          .decisive = guard->decisive};
}

void far_create(Stage *stage, Arena *arena) {
    const CompiledMode *mode = stage->mode;
    stage->tangents_end = stage->tangents = ARENA_NEW(arena, GuardTangent, mode->guard_count);
    for (int i = 0; i < mode->guard_count; i++) {
        if (mode->guards[i].shape != GUARD_CLOCK) {
            *stage->tangents_end++ = create_tangent(arena, mode, i);
        }
    }
}

void far_reset(Stage *stage) {
    for (GuardTangent *tangent = stage->tangents; tangent < stage->tangents_end; tangent++) {
        tangent->value = tangent->span = NAN;
    }
}

static void take_weights(const Run *run, const Guard *guard, GuardTangent *tangent) {
    for (int i = count_inputs(run->stage->mode, guard) - 1; i >= 0; i--) {
        Node weight = i < guard->weight_count ? guard->weights[i].weight : guard->time_weight;
        LANE(tangent, i, slope) = run->frame[weight];
    }
    tangent->value = run->frame[guard->offset];
}

/* ---- Curved guards ---- */

static Interval *input_terms(const Run *run, const JetTape *tape, int input) {
    return run->stage->jets[tape->inputs[input].place].terms;
}

/* Term k of an unknown on the step, or with -1 of the time. */
static double term_of(const saltus_step *step, int unknown, int k) {
    if (unknown < 0) {
        return k == 0 ? step->origin : k == 1 ? step->scale : 0;
    }
    return k <= step->degree ? step->coefficients[k * step->stride + unknown] : 0;
}

/* How far an input's rate by s strays from term 1 on the step. */
static double rate_spread(const saltus_step *step, int unknown) {
    double spread = 0;
    for (int k = 2; k <= step->degree; k++) {
        spread += k * fabs(term_of(step, unknown, k));
    }
    return spread;
}

/* Returns the box's radius for one input: the step, and a guess at what follows. The band of a
 * guard such as log(x) can grow fast between two readings, so its inputs are blurred by their
 * errors. */
static double place_input(const Run *run, const Guard *guard, GuardTangent *tangent, int i) {
    const saltus_step *step = &run->step;
    int unknown = guard_input(guard, i);
    double steps = 1 + tangent->span / step->scale;
    double reach = rate_spread(step, unknown) + steps * (fabs(term_of(step, unknown, 1)) +
                                                         steps * fabs(term_of(step, unknown, 2)));
    double blur =
        unknown >= 0 && guard->decisive && !guard->low_degree
            ? RESOLUTION * (accuracy_error(run->stage, unknown) + run->stage->problem.rtol * reach)
            : 0;
    double middle = LANE(tangent, i, known);
    double radius = reach + NOISE * (blur + ROUNDINGS * DBL_EPSILON * fabs(middle)) + DBL_MIN;
    LANE(tangent, i, middle) = middle;
    LANE(tangent, i, blur) = blur;
    LANE(tangent, i, per_radius) = 1 / radius;
    return radius;
}

/* Bounds term 2 along every line in the box at once. False if the guard is not smooth there. */
static bool make_box(Run *run, const Guard *guard, GuardTangent *tangent) {
    const JetTape *tape = guard->tape;
    Jet *jets = run->stage->jets;
    for (int i = 0; i < tape->input_count; i++) {
        Interval *terms = input_terms(run, tape, i);
        double radius = place_input(run, guard, tangent, i);
        terms[0] = interval_around(LANE(tangent, i, middle), radius);
        terms[1] = interval_around(0, radius);
        terms[2] = interval_around(0, 0);
    }
    run->result.guard_evals++;
    for (int k = 0; k <= 2; k++) {
        jet_advance(tape, k < 2 ? tape->length : tape->value_length, run->frame, jets, k);
    }
    Interval bend = jets[tape->outputs[0]].terms[2];
    tangent->bend = interval_size(bend);
    tangent->sag[0] = larger(bend.high, 0);
    tangent->sag[1] = larger(-bend.low, 0);
    tangent->room = 1;
    tangent->brief = 0;
    return !jets[tape->outputs[0]].trouble && isfinite(tangent->bend);
}

/* A box that is left was too small, and one in which tangents do not last too large. None is made
 * to last fewer steps than the guard has inputs, as it would not repay its cost. */
static bool renew_box(Run *run, const Guard *guard, GuardTangent *tangent, bool is_left) {
    double shortest = (guard->tape->input_count + 1) * run->step.scale;
    double span = tangent->span;
    tangent->span = isnan(span)             ? shortest
                    : isnan(tangent->value) ? span + shortest / REVIEW_STEPS
                    : is_left               ? 2 * larger(span, shortest)
                                            : span / 2;
    tangent->value = NAN;
    if (tangent->span < shortest) {
        return false;
    }
    bool smooth = make_box(run, guard, tangent);
    tangent->span /= smooth ? 1 : 2;
    return smooth;
}

static void move_to_step(const Run *run, const JetTape *tape, GuardTangent *tangent) {
    double off_centre = 0;
    for (int i = 0; i < tape->input_count; i++) {
        double known = LANE(tangent, i, known) = term_of(&run->step, tape->inputs[i].unknown, 0);
        double off = fabs(known - LANE(tangent, i, middle)) * LANE(tangent, i, per_radius);
        off_centre = larger(off, off_centre);
    }
    bool lasted = run->result.steps - tangent->taken_at > SIGNIFICANCE;
    tangent->room = 1 - off_centre;
    tangent->brief = lasted ? 0 : tangent->brief + 1;
    tangent->taken_at = run->result.steps;
}

static void take_tangent(Run *run, const Guard *guard, GuardTangent *tangent) {
    const double *out = run->stage->out;
    run->result.guard_evals++;
    run_program(run, guard->tangent, run->step.origin, run->step.coefficients, run->stage->out);
    tangent->value = out[0];
    for (int i = 0; i < guard->tape->input_count; i++) {
        LANE(tangent, i, slope) = out[i + 1];
    }
}

/* The tangent is taken on this step, so no point of that is further from it than `speed` radii. By
 * polarisation the curvature then changes the slope by at most 4*bend*speed^2. */
static int trend_on_step(const saltus_step *step, const JetTape *tape,
                         const GuardTangent *tangent) {
    double slope = 0;
    double doubt = 0;
    double speed = 0;
    for (int i = 0; i < tape->input_count; i++) {
        double rate = term_of(step, tape->inputs[i].unknown, 1);
        double spread = rate_spread(step, tape->inputs[i].unknown);
        slope += LANE(tangent, i, slope) * rate;
        doubt += fabs(LANE(tangent, i, slope)) * spread;
        speed = larger((fabs(rate) + spread) * LANE(tangent, i, per_radius), speed);
    }
    doubt += 4 * tangent->bend * speed * speed;
    return speed <= tangent->room ? interval_sign(interval_around(slope, doubt)) : 0;
}

static bool renew_tangent(Run *run, const Guard *guard, GuardTangent *tangent) {
    move_to_step(run, guard->tape, tangent);
    bool is_left = tangent->room < 0.5;
    if ((isnan(tangent->value) || is_left || tangent->brief > RETRIES) &&
        !renew_box(run, guard, tangent, is_left)) {
        return false;
    }
    take_tangent(run, guard, tangent);
    return true;
}

bool far_is_clear_afresh(Run *run, GuardTangent *tangent, double middle, int *trend) {
    const Guard *guard = &run->stage->mode->guards[tangent->guard];
    /* An affine guard that has not left zero yet is left to the full search. */
    if (guard->shape == GUARD_AFFINE && isnan(tangent->value) &&
        run->guard_states[guard->surface].peak > 0) {
        take_weights(run, guard, tangent);
    } else if (guard->shape == GUARD_AFFINE || !renew_tangent(run, guard, tangent)) {
        return false;
    }
    bool clear = far_is_clear(run, tangent, middle);
    if (!clear && guard->shape == GUARD_CURVED) {
        *trend = isnan(tangent->value) ? 0 : trend_on_step(&run->step, guard->tape, tangent);
        if (*trend == 0) {
            tangent->span /= 2;
            tangent->value = NAN;
        }
    }
    return clear;
}
