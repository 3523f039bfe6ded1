#include "sim/detect/scan_far.h"

#include "sim/detect/dense.h"
#include "sim/integrate/accuracy.h"

GuardBox *far_create_boxes(Arena *arena, const CompiledMode *mode) {
    GuardBox *boxes = ARENA_NEW(arena, GuardBox, mode->curved_count);
    for (const Guard *guard = mode->guards; guard < mode->guards + mode->guard_count; guard++) {
        if (guard->shape == GUARD_CURVED) {
            GuardBox *box = &boxes[guard->series_index];
            box->end = box->edges = ARENA_NEW(arena, BoxEdge, guard->tape->input_count);
            for (int i = 0; i < guard->tape->input_count; i++) {
                box->end++->unknown = guard_input(guard, i);
            }
        }
    }
    return boxes;
}

void far_reset(Stage *stage) {
    for (int i = 0; i < stage->mode->curved_count; i++) {
        stage->boxes[i].value = stage->boxes[i].span = NAN;
    }
}

static Interval *input_terms(const Run *run, const JetTape *tape, int input) {
    return run->stage->jets[tape->inputs[input].place].terms;
}

/* How far an input may move in some time. It is only a guess. */
static double reach_in(const saltus_step *step, int unknown, double time) {
    if (unknown < 0) {
        return time;
    }
    const double *column = step->coefficients + unknown;
    double steps = time / step->scale;
    double bend = step->degree > 1 ? fabs(column[2 * step->stride]) : 0;
    return steps * (fabs(column[step->stride]) + steps * bend);
}

/* The band of a guard such as log(x) can grow fast between two readings, so its inputs are widened
 * by their errors. */
static void place_edge(const Run *run, const Guard *guard, BoxEdge *edge, double middle,
                       double span) {
    Ball now = far_input(&run->step, middle, edge->unknown);
    double reach = 2 * now.radius + reach_in(&run->step, edge->unknown, span);
    double error =
        edge->unknown >= 0 && guard->decisive && !guard->low_degree
            ? accuracy_error(run->stage, edge->unknown) + run->stage->problem.rtol * reach
            : 0;
    edge->blur = RESOLUTION * error;
    edge->middle = now.middle;
    edge->radius = reach + edge->blur + ROUNDINGS * DBL_EPSILON * fabs(now.middle) + DBL_MIN;
    edge->per_radius = 1 / edge->radius;
}

/* Term 2 along every line through the box at once. False if the guard is not smooth there. */
static bool make_box(Run *run, const Guard *guard, GuardBox *box, double middle) {
    const JetTape *tape = guard->tape;
    for (int i = 0; i < tape->input_count; i++) {
        BoxEdge *edge = &box->edges[i];
        Interval *terms = input_terms(run, tape, i);
        place_edge(run, guard, edge, middle, box->span);
        terms[0] = interval_around(edge->middle, edge->radius);
        terms[1] = interval_around(0, edge->radius);
        terms[2] = interval_around(0, 0);
    }
    run->result.guard_evals++;
    for (int k = 0; k <= 2; k++) {
        jet_advance(tape, k < 2 ? tape->length : tape->value_length, run->frame, run->stage->jets,
                    k);
    }
    const Jet *output = &run->stage->jets[tape->outputs[0]];
    box->bend = interval_size(output->terms[2]);
    box->tangents = 0;
    return !output->trouble && isfinite(box->bend);
}

static void take_tangent(Run *run, const JetTape *tape, GuardBox *box) {
    for (int i = 0; i < tape->input_count; i++) {
        BoxEdge *edge = &box->edges[i];
        edge->known = edge->unknown < 0 ? run->step.origin : run->step.coefficients[edge->unknown];
        input_terms(run, tape, i)[0].low = edge->known;
    }
    run->result.guard_evals++;
    box->value = dense_term(run, tape, tape->length, 0);
    for (int i = 0; i < tape->input_count; i++) {
        for (int k = 0; k < tape->input_count; k++) {
            input_terms(run, tape, k)[1].low = k == i;
        }
        box->edges[i].slope = dense_term(run, tape, tape->value_length, 1);
    }
    bool soon = run->result.steps - box->last_step <= SIGNIFICANCE;
    box->tangents = soon ? box->tangents + 1 : 0;
    box->last_step = run->result.steps;
}

/* An input's rate by s. */
static Ball rate_on_step(const saltus_step *step, int unknown) {
    Ball rate = {unknown < 0 ? step->scale : step->coefficients[step->stride + unknown], 0};
    for (int k = 2; unknown >= 0 && k <= step->degree; k++) {
        rate.radius += k * fabs(step->coefficients[k * step->stride + unknown]);
    }
    return rate;
}

/* The tangent is taken on this step, so no point of it is further than `speed` radii from there. By
 * polarisation the curvature then changes the slope by at most 4*bend*speed^2. */
static int trend_on_step(const saltus_step *step, const GuardBox *box) {
    Ball slope = {0, 0};
    double speed = 0;
    for (const BoxEdge *edge = box->edges; edge < box->end; edge++) {
        Ball rate = rate_on_step(step, edge->unknown);
        slope.middle += edge->slope * rate.middle;
        slope.radius += fabs(edge->slope) * rate.radius;
        speed = larger(speed, (fabs(rate.middle) + rate.radius) * edge->per_radius);
    }
    return interval_sign(
        interval_around(slope.middle, slope.radius + 4 * box->bend * speed * speed));
}

/* A tangent takes a pass over the guard for each input, so a box must last for more steps. */
static double shortest_span(const Run *run, const Guard *guard) {
    return (guard->tape->input_count + 1) * run->step.scale;
}

/* A box that is left was too small. One in which tangents do not last is too large. */
static bool renew_box(Run *run, const Guard *guard, GuardBox *box, double middle, bool holds) {
    double shortest = shortest_span(run, guard);
    box->span = isnan(box->span)    ? shortest
                : holds             ? box->span / 2
                : isnan(box->value) ? box->span + shortest / REVIEW_STEPS
                                    : 2 * larger(box->span, shortest);
    box->value = NAN;
    if (box->span < shortest || make_box(run, guard, box, middle)) {
        return box->span >= shortest;
    }
    box->span /= 2;
    return false;
}

bool far_is_clear_afresh(Run *run, int guard, double middle, int *trend) {
    const Guard *own = &run->stage->mode->guards[guard];
    GuardBox *box = &run->stage->boxes[own->series_index];
    double distance = 0;
    bool holds = !isnan(box->value) && !isnan(far_tangent(run, box, middle, &distance).middle);
    if ((!holds || box->tangents > RETRIES) && !renew_box(run, own, box, middle, holds)) {
        return false;
    }
    take_tangent(run, own->tape, box);
    if (far_is_clear(run, own, guard, middle)) {
        return true;
    }
    *trend = isnan(box->value) ? 0 : trend_on_step(&run->step, box);
    if (*trend == 0) {
        box->span /= 2;
        box->value = NAN;
    }
    return false;
}
