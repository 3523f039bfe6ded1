/* Differentiating each surface along the blended flow, until its multiplier appears. */
#include "expr/derive.h"
#include "model/sliding/blend.h"

/* The highest order of sliding. Published controllers and differentiators go to about this. */
enum { HIGHEST_ORDER = 6 };

/* The rate of an algebraic unknown is one more, whose equation is the derivative of its own. */
static Node rate_of(Blend *blend, Node node) {
    Walk *walk = blend->rate_walk;
    int first = walk->order.count;
    walk_visit(walk, node, READS_MOVING);
    for (int i = first; i < walk->order.count; i++) {
        Node origin = walk->order.items[i];
        if (blend_unknown(blend, origin)) {
            Node rate = slot_new(blend->graph, READS_STATE);
            node_map_put(&blend->rates, origin, rate);
            blend_add_unknown(blend, (Unknown){.node = rate,
                                               .guess = graph_constant(blend->graph, 0),
                                               .origin = origin,
                                               .which = -1});
        }
    }
    Walk fresh = {.order = {walk->order.items + first, walk->order.count - first, 0}};
    derive_along(blend->graph, &fresh, &blend->rates);
    return node_map_get(&blend->rates, node);
}

Node blend_equation(Blend *blend, Node node) {
    Unknown unknown = *blend_unknown(blend, node);
    if (unknown.equation == NO_NODE) {
        unknown.equation = unknown.variable ? mean_equation(blend, unknown)
                                            : rate_of(blend, blend_equation(blend, unknown.origin));
        blend_unknown(blend, node)->equation = unknown.equation;
    }
    return unknown.equation;
}

typedef struct {
    bool own, others;
} Multipliers;

static Multipliers multipliers_read(Blend *blend, Walk *walk, Node root, int which) {
    Multipliers read = {false, false};
    walk_reset(walk);
    walk_visit(walk, root, READS_STATE);
    for (int i = 0; i < walk->order.count && !blend->fault; i++) {
        if (blend_unknown(blend, walk->order.items[i])) {
            walk_visit(walk, blend_equation(blend, walk->order.items[i]), READS_STATE);
        }
    }
    /* A switch within the surface has no effect on it where both are held. */
    Reach within =
        reach_of(blend, blend->automaton.surfaces.items[blend->switches[which].surface].value);
    for (int i = 0; i < blend->count; i++) {
        bool reads = node_map_get(&walk->seen, blend->multipliers[i]) != NO_NODE;
        read.own |= reads && i == which;
        read.others |= reads && i != which && !reach_has(within, i);
    }
    return read;
}

static Node differentiate(Blend *blend, Walk *walk, int which, NodeList *constraints) {
    Hold *hold = &blend->holds[which];
    Node surface = blend_surface(blend, which);
    if (reach_of_jumps(blend, surface).count > 0) {
        return blend_fail(blend, "the surface itself jumps with a switch that slides");
    }
    hold->constraint = constraints->count;
    Node derivative = mean_of(blend, surface);
    Node rate = rate_of(blend, derivative);
    for (int order = 1; order <= HIGHEST_ORDER && !blend->fault; order++) {
        LIST_PUSH(blend->scratch, *constraints, derivative);
        derivative = rate_of(blend, derivative);
        Multipliers read = multipliers_read(blend, walk, derivative, which);
        if (read.own && order >= blend->switches[which].least_order) {
            hold->order = order;
            hold->acts = true;
            return derivative;
        }
        /* Another multiplier has no derivative here. */
        if (read.others || !blend->switches[which].least_order) {
            break;
        }
    }
    constraints->count = hold->constraint + 1;
    hold->order = 1;
    return rate;
}

Node *blend_constraints(Blend *blend, const Node *flows, NodeList *constraints) {
    const ModePlan *plan = blend->plans[NEAR];
    Node *rates = ARENA_NEW(blend->scratch, Node, blend->count);
    Walk *walk = walk_create(blend->scratch, blend->graph);
    node_map_put(&blend->rates, TIME_NODE, graph_constant(blend->graph, 1));
    for (int i = 0; i < plan->differential; i++) {
        node_map_put(&blend->rates, plan->unknowns[i], flows[i]);
    }
    for (int i = 0; i < blend->count; i++) {
        rates[i] = differentiate(blend, walk, i, constraints);
    }
    return rates;
}
