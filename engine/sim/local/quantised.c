/* Quantised state systems. Flows read each state through a polynomial of one degree less, which is
 * only replaced when the state has left it by a quantum. So a step touches one state and those
 * that read it. QSS3 shows the state's own first terms. LIQSS2 shows the line that the state will
 * touch, given how its flow depends on itself, which keeps a stiff state from swinging. */
#include "backend/native/native.h"
#include "expr/derive.h"
#include "sim/local/state.h"

/* A flow's series is trusted for at most this many times as long as the one before was. */
static const double GROWTH = 4;

/* The time of a step is found to this part of itself. */
static const double PRECISION = 1e-3;

/* The program takes `order` terms of each state that the flow reads. It gives the flow's
 * derivatives in time up to that order, then its slope by its own state. */
typedef struct {
    int order;
    bool affine; /* so the terms that are left out are zero */
    const Program *prelude, *flow;
    double *inputs;
} Stepper;

static Node term_variable(const Shape *shape, int state, int k) {
    int index = k == 0 ? 1 + state : shape->input_count + k * shape->read_count + 1 + state;
    return graph_variable(shape->graph, index, READS_STATE);
}

/* `seeds` has the rates of the variables. */
static Node derivative(Walk *walk, const Shape *shape, Node node, NodeMap *seeds) {
    walk_reset(walk);
    walk_visit(walk, node, 0);
    derive_along(shape->graph, walk, seeds);
    return node_map_get(seeds, node);
}

static void prepare(Local *local, Shape *shape, int order) {
    Graph *graph = shape->graph;
    Arena *scratch = arena_child(local->arena);
    Walk *walk = walk_create(scratch, graph);
    NodeMap rates = {.arena = scratch};
    NodeMap own = {.arena = scratch};
    NodeMap places = {.arena = scratch};
    node_map_put(&rates, TIME_NODE, graph_constant(graph, 1));
    node_map_put(&own, term_variable(shape, 0, 0), graph_constant(graph, 1));
    for (int i = 0; i < shape->read_count * order; i++) {
        int k = i % order;
        Node term = term_variable(shape, i / order, k);
        node_map_put(&places, term, i);
        if (k + 1 < order) {
            node_map_put(&rates, term, term_variable(shape, i / order, k + 1));
        }
    }
    Node outputs[QUANTISED_ORDER + 2] = {shape->flows[0]};
    for (int k = 1; k <= order; k++) {
        outputs[k] = derivative(walk, shape, outputs[k - 1], &rates);
    }
    outputs[order + 1] = order < QUANTISED_ORDER ? derivative(walk, shape, outputs[0], &own)
                                                 : graph_constant(graph, 0);
    ProgramBuilder builder = {local->arena, walk, &places, walk_create(scratch, graph)};
    Stepper *stepper = shape->stepper = ARENA_NEW(local->arena, Stepper, 1);
    stepper->order = order;
    stepper->affine = graph_is_constant(graph, outputs[order], 0);
    stepper->flow = program_build(&builder, outputs, order + 2);
    stepper->prelude = program_build_prelude(&builder);
    if (shape_gets_machine_code(local)) {
        native_compile_programs(local->arena, &stepper->flow, 1);
    }
    stepper->inputs = ARENA_NEW(local->arena, double, (size_t)(order * shape->read_count));
    shape->frame = ARENA_NEW(local->arena, double, graph->terms.count);
    frame_fill(graph, shape->frame, 0);
    arena_destroy(scratch);
}

/* The value and the derivatives of the polynomial that flows read. */
static void shown_at(const Track *track, double t, int order, double *out) {
    const double *q = track->shown;
    double h = t - track->shown_at;
    out[0] = q[0] + h * (q[1] + h * q[2]);
    out[1] = q[1] + 2 * h * q[2];
    if (order > 2) {
        out[2] = 2 * q[2];
    }
}

static void evaluate(Local *local, const Clock *clock, double *out) {
    const Shape *shape = clock->shape;
    const Stepper *stepper = shape->stepper;
    double t = local->run->t;
    for (int i = 0; i < shape->read_count; i++) {
        shown_at(&local->tracks[clock->reads[i]], t, stepper->order,
                 stepper->inputs + i * stepper->order);
    }
    clock_load_inputs(local, clock);
    if (stepper->prelude->length > 0) {
        program_interpret(stepper->prelude, shape->frame, t, NULL, NULL);
    }
    program_run(stepper->flow, local->run->native, shape->frame, t, stepper->inputs, out);
    local->run->result.flow_evals++;
}

static double cubic(const double *p, double h) {
    return p[0] + h * (p[1] + h * (p[2] + h * p[3]));
}

/* Where a cubic that is monotone from `left` to `right` reaches a level, from below that time. */
static double time_of_level(const double *p, double level, double left, double right) {
    double h = right;
    for (int i = 0; i < ROUNDINGS; i++) {
        double excess = cubic(p, h) - level;
        double next = h - excess / (p[1] + h * (2 * p[2] + 3 * h * p[3]));
        if (fabs(next - h) <= PRECISION * h) {
            return next;
        }
        *(excess * level > 0 ? &right : &left) = h;
        h = next > left && next < right ? next : 0.5 * (left + right);
    }
    return h;
}

/* Ascending, and infinite for those that are not ahead. */
static void find_turns(const double *p, double turns[2]) {
    double root = sqrt(p[2] * p[2] - 3 * p[1] * p[3]);
    double sum = -(p[2] + copysign(root, p[2]));
    double a = p[1] / sum > 0 ? p[1] / sum : INFINITY;
    double b = sum / (3 * p[3]) > 0 ? sum / (3 * p[3]) : INFINITY;
    turns[0] = smaller(a, b);
    turns[1] = larger(a, b);
}

/* When a cubic first exceeds `bound` in size, or `most` if it does not before. */
static double time_of_escape(const double *p, double bound, double most) {
    double ends[3] = {0, 0, most};
    if (fabs(p[0]) >= bound) {
        return 0;
    }
    find_turns(p, ends);
    double left = 0;
    for (int i = 0; i < 3 && left < most; left = ends[i++]) {
        double right = smaller(ends[i], most);
        double value = cubic(p, right);
        if (fabs(value) <= bound) {
            continue;
        }
        /* Newton's method is slow from far out on a power. */
        for (double nearer; fabs(cubic(p, nearer = left + (right - left) / 4)) > bound;) {
            right = nearer;
        }
        return time_of_level(p, copysign(bound, value), left, right);
    }
    return most;
}

/* How long the first term that is left out of a flow's series stays within a quantum. */
static double validity(const Local *local, Clock *clock, Track *track, double top) {
    const Run *run = local->run;
    int order = ((const Stepper *)clock->shape->stepper)->order;
    double most = smaller(run->settings.max_step, run->settings.until - run->settings.from);
    if (((const Stepper *)clock->shape->stepper)->affine) {
        return most;
    }
    double ratio = track->quantum / fabs(top);
    double time = order == QUANTISED_ORDER ? sqrt(sqrt(24 * ratio)) : cbrt(6 * ratio);
    /* That term may pass through zero. */
    time = smaller(smaller(time, clock->reach), most);
    clock->reach = smaller(GROWTH * time, clock->reach * (run->t >= track->end ? GROWTH : 1));
    return time;
}

static bool renew(Local *local, int index) {
    Clock *clock = &local->clocks[index];
    Track *track = &local->tracks[clock->reads[0]];
    int order = ((const Stepper *)clock->shape->stepper)->order;
    double t = local->run->t;
    double f[QUANTISED_ORDER + 2];
    double q[QUANTISED_ORDER] = {0};
    track_pin(track, t);
    evaluate(local, clock, f);
    double *x = track->terms;
    track->scale = 1;
    track->degree = order;
    x[1] = f[0];
    x[2] = f[1] / 2;
    x[3] = order == QUANTISED_ORDER ? f[2] / 6 : 0;
    if (!isfinite(x[0] + x[1] + x[2] + x[3] + f[order])) {
        return false;
    }
    shown_at(track, t, order, q);
    const double gap[] = {x[0] - q[0], x[1] - q[1], x[2] - q[2] / 2, x[3]};
    double most = smaller(validity(local, clock, track, f[order]), track->shown_until - t);
    clock_publish(local, index, t + time_of_escape(gap, track->quantum, most));
    return true;
}

/* Shows a polynomial for at most so long, and renews the flows that read it. */
static bool show(Local *local, int index, const double q[QUANTISED_ORDER], double time) {
    int unknown = local->clocks[index].reads[0];
    Track *track = &local->tracks[unknown];
    for (int k = 0; k < QUANTISED_ORDER; k++) {
        track->shown[k] = q[k];
    }
    track->shown_at = local->run->t;
    track->shown_until =
        local->run->t + larger(time, PATIENCE * run_time_grain(local->run, local->run->t));
    bool sound = renew(local, index);
    FOR_READERS(local, local->mode->plan.unknowns[unknown]) {
        if (reader->kind == READER_CLOCK && (int)reader->index != index) {
            sound &= renew(local, reader->index);
        }
    }
    return sound && track->end > local->run->t;
}

static Track *quantise(Local *local, int index) {
    const Run *run = local->run;
    Track *track = &local->tracks[local->clocks[index].reads[0]];
    double *x = track->terms;
    double h = run->t - track->origin;
    track_pin(track, run->t);
    x[1] += h * (2 * x[2] + 3 * h * x[3]);
    x[2] += 3 * h * x[3];
    /* Less than it moves in a few roundings of the time would hold the steps for good. */
    double least = fabs(x[1]) * PATIENCE * run_time_grain(run, run->t);
    double size = fabs(x[0]) + track_least_size(track);
    track->quantum = larger(run->settings.rtol * size, least);
    return track;
}

static bool step_explicitly(Local *local, int index) {
    return show(local, index, quantise(local, index)->terms, INFINITY);
}

/* With x' = a*q + u and u straight, the state touches q after a time h if q starts bend*h^2/2 from
 * it. That distance is half a quantum, or less if the state can follow its equilibrium for good.
 * After 2*h it is that far again. Going on would overshoot the equilibrium, time after time. */
static bool step_implicitly(Local *local, int index) {
    Track *track = quantise(local, index);
    double x = track->terms[0];
    double f[QUANTISED_ORDER + 2];
    double q[QUANTISED_ORDER];
    evaluate(local, &local->clocks[index], f);
    shown_at(track, local->run->t, 2, q);
    double a = smaller(f[3], 0);
    double slope = f[0] + a * (x - q[0]);
    double bend = f[1] + a * (slope - q[1]); /* of the state, if it read itself */
    double room = track->quantum / 2;
    double excess = fabs(bend) / room - a * a;
    if (excess <= 0) {
        double shift = bend == 0 ? 0 : -bend / (a * a);
        return show(local, index, (double[]){x + shift, slope + a * shift, 0}, INFINITY);
    }
    double h = (sqrt(a * a + 2 * excess) - a) / excess;
    double shift = -copysign(room, bend);
    return show(local, index, (double[]){x + shift, slope + a * shift - 2 * shift / h, 0}, 2 * h);
}

/* The old polynomial says nothing of a state that has been set. */
static bool restart(Local *local, int index) {
    Track *track = quantise(local, index);
    track->shown[0] = track->terms[0];
    track->shown[1] = track->shown[2] = 0;
    track->shown_at = local->run->t;
    track->shown_until = INFINITY;
    return renew(local, index) && local->method->step(local, index);
}

static void prepare_qss3(Local *local, Shape *shape) {
    prepare(local, shape, QUANTISED_ORDER);
}

static void prepare_liqss2(Local *local, Shape *shape) {
    prepare(local, shape, 2);
}

const ClockMethod QSS3_CLOCKS = {"qss3",  true,  false,          prepare_qss3,
                                 restart, renew, step_explicitly};
const ClockMethod LIQSS2_CLOCKS = {"liqss2", true,  false,          prepare_liqss2,
                                   restart,  renew, step_implicitly};
