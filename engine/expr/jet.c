#include "expr/jet.h"

#include "expr/derive.h"

#include <float.h>

static bool has_own_recurrence(Op op) {
    return op == OP_VARIABLE || op == OP_NEG || op == OP_SQUARE || op == OP_IF ||
           (op >= OP_ADD && op <= OP_DIV);
}

static bool is_small_whole(const Graph *graph, Node node) {
    const Term *term = graph_term(graph, node);
    return term->op == OP_CONSTANT && term->value >= 1 && term->value <= 100 &&
           term->value == floor(term->value);
}

/* The derivative that the recurrence of a function needs, or NO_NODE. */
static Node needed_partial(Graph *graph, Node node, int which) {
    Term term = *graph_term(graph, node);
    if (!graph_moves(graph, node) || has_own_recurrence(term.op) || which >= op_arity(term.op) ||
        !graph_moves(graph, term.args[which])) {
        return NO_NODE;
    }
    if (term.op == OP_POW && which == 0 && !is_small_whole(graph, term.args[1])) {
        /* b*a^(b - 1) would call for ever lower powers. */
        Node ratio = graph_binary(graph, OP_DIV, node, term.args[0]);
        return derive_product(graph, term.args[1], ratio);
    }
    return derive_partial(graph, node, which);
}

static JetStep step_for(const Walk *walk, Graph *graph, Node node) {
    JetStep step = {OP_CONSTANT, node, {0}, {-1, -1}};
    if (!graph_moves(graph, node)) {
        return step;
    }
    Term term = *graph_term(graph, node);
    step.op = term.op;
    for (int i = 0; i < op_arity(term.op); i++) {
        step.args[i] = node_map_get(&walk->seen, term.args[i]);
    }
    for (int i = 0; i < 2; i++) {
        Node partial = needed_partial(graph, node, i);
        step.partials[i] = partial == NO_NODE ? -1 : node_map_get(&walk->seen, partial);
    }
    return step;
}

static int visit_partials(Walk *walk, Graph *graph) {
    int variables = 0;
    for (int i = 0; i < walk->order.count; i++) {
        Node node = walk->order.items[i];
        variables += graph_term(graph, node)->op == OP_VARIABLE;
        for (int which = 0; which < 2; which++) {
            Node partial = needed_partial(graph, node, which);
            if (partial != NO_NODE) {
                walk_visit(walk, partial, READS_MOVING);
            }
        }
    }
    return variables;
}

const JetTape *jet_build(ProgramBuilder *builder, Graph *graph, const Node *outputs, int count) {
    Walk *walk = builder->walk;
    JetTape *tape = ARENA_NEW(builder->arena, JetTape, 1);
    int *places = ARENA_NEW(builder->arena, int, count);
    walk_reset(walk);
    for (int i = 0; i < count; i++) {
        walk_visit(walk, outputs[i], READS_MOVING);
        places[i] = node_map_get(&walk->seen, outputs[i]);
    }
    tape->value_length = walk->order.count;
    JetInput *inputs = ARENA_NEW(builder->arena, JetInput, visit_partials(walk, graph));
    JetStep *steps = ARENA_NEW(builder->arena, JetStep, walk->order.count);
    for (int i = 0; i < walk->order.count; i++) {
        Node node = walk->order.items[i];
        steps[i] = step_for(walk, graph, node);
        if (steps[i].op == OP_VARIABLE) {
            inputs[tape->input_count++] = (JetInput){i, node_map_get(builder->unknowns, node)};
        } else if (steps[i].op == OP_CONSTANT) {
            walk_visit(builder->held, node, 0);
        }
    }
    tape->length = walk->order.count;
    tape->steps = steps;
    tape->inputs = inputs;
    tape->outputs = places;
    return tape;
}

/* The sum of a[j]*b[k - j] from j = first to k. */
static Interval convolve(const Jet *a, const Jet *b, int first, int k) {
    Interval sum = {0, 0};
    for (int j = first; j <= k; j++) {
        sum = interval_add(sum, interval_multiply(a->terms[j], b->terms[k - j]));
    }
    return sum;
}

/* The middle product is a square, and so not negative. */
static Interval square_term(const Jet *a, int k) {
    unsigned ignored = 0;
    Interval middle = k % 2 ? (Interval){0, 0} : a->terms[k / 2];
    Interval sum = interval_apply(OP_SQUARE, middle, middle, &ignored);
    for (int j = 0; 2 * j < k; j++) {
        sum = interval_add(sum, interval_scale(interval_multiply(a->terms[j], a->terms[k - j]), 2));
    }
    return sum;
}

/* Term k of u, where u' is the sum of each partial times its argument's derivative. */
static Interval chain(const JetStep *step, const Jet *jets, int k) {
    Interval sum = {0, 0};
    for (int i = 0; i < 2; i++) {
        for (int j = 1; j <= k && step->partials[i] >= 0; j++) {
            Interval product = interval_multiply(jets[step->args[i]].terms[j],
                                                 jets[step->partials[i]].terms[k - j]);
            sum = interval_add(sum, interval_scale(product, (double)j / k));
        }
    }
    return sum;
}

static Interval higher_term(const JetStep *steps, int place, const Jet *jets, int k) {
    const JetStep *step = &steps[place];
    const Jet *own = &jets[place];
    const Jet *a = &jets[step->args[0]];
    const Jet *b = &jets[step->args[1]];
    unsigned ignored = 0;
    switch (step->op) {
    case OP_NEG:
    case OP_ADD:
    case OP_SUB:
        return interval_apply(step->op, a->terms[k], b->terms[k], &ignored);
    case OP_SQUARE:
        return square_term(a, k);
    case OP_MUL:
        if (steps[step->args[0]].op == OP_CONSTANT) {
            return interval_multiply(a->terms[0], b->terms[k]);
        }
        if (steps[step->args[1]].op == OP_CONSTANT) {
            return interval_multiply(b->terms[0], a->terms[k]);
        }
        return convolve(a, b, 0, k);
    case OP_DIV: {
        Interval rest = interval_apply(OP_SUB, a->terms[k], convolve(b, own, 1, k), &ignored);
        return interval_apply(OP_DIV, rest, b->terms[0], &ignored);
    }
    default:
        return chain(step, jets, k);
    }
}

/* Trouble travels with the values, so that an idle branch keeps its own to itself. */
static void first_term(const JetStep *step, const Jet *jets, Jet *own) {
    const Jet *a = &jets[step->args[0]];
    const Jet *b = op_arity(step->op) > 1 ? &jets[step->args[1]] : a;
    /* A limit that is not reached has no say. */
    bool above_limit = step->op == OP_AT_LEAST && a->terms[0].low >= b->terms[0].high;
    own->trouble = a->trouble | (above_limit ? 0 : b->trouble);
    own->terms[0] = interval_apply(step->op, a->terms[0], b->terms[0], &own->trouble);
    if (step->op == OP_ADD || step->op == OP_SUB) {
        /* Cancellation is where rounding shows, so that is where it is accounted for. */
        double rounding =
            DBL_EPSILON * fmin(interval_size(a->terms[0]), interval_size(b->terms[0]));
        own->terms[0] = interval_add(own->terms[0], interval_around(0, rounding));
    }
}

void jet_advance(const JetTape *tape, int length, const double *frame, Jet *jets, int k) {
    for (int i = 0; i < length; i++) {
        const JetStep *step = &tape->steps[i];
        Jet *own = &jets[i];
        if (step->op == OP_VARIABLE) {
            own->trouble = 0;
        } else if (step->op == OP_CONSTANT) {
            own->terms[k] = interval_around(k ? 0 : frame[step->node], 0);
            own->trouble = isnan(frame[step->node]) ? INTERVAL_OUTSIDE_DOMAIN : 0;
        } else if (step->op == OP_IF) {
            const Jet *condition = &jets[step->args[0]];
            const Jet *chosen = &jets[step->args[condition->terms[0].low != 0 ? 1 : 2]];
            own->terms[k] = chosen->terms[k];
            own->trouble = chosen->trouble | condition->trouble;
        } else if (k == 0) {
            first_term(step, jets, own);
        } else {
            own->terms[k] = higher_term(tape->steps, i, jets, k);
        }
    }
}
