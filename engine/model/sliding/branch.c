/* An expression under one branch of one switch. */
#include "expr/derive.h"
#include "model/sliding/blend.h"

typedef struct {
    Blend *blend;
    int which, branch;
} Branching;

static Node visit(const Branching *own, Node node);

/* The far mode has guesses of its own. */
static Node guess_for(const Branching *own, const Unknown *origin) {
    const ModePlan *far = own->blend->plans[FAR];
    bool is_far = own->branch == FAR && switch_joins_modes(&own->blend->switches[own->which]);
    for (int i = far->differential; is_far && i < far->size; i++) {
        if (far->unknowns[i] == origin->variable) {
            return far->guesses[i - far->differential];
        }
    }
    return origin->variable;
}

static Node twin_of(const Branching *own, Unknown origin) {
    Blend *blend = own->blend;
    Node label = graph_constant(blend->graph, 1 + own->branch + (FREE + 1) * own->which);
    Node twin =
        slot_for(blend->graph, SLOT_TWIN, graph_binary(blend->graph, OP_MOD, origin.node, label));
    if (!blend_unknown(blend, twin)) {
        blend_add_unknown(blend, (Unknown){.node = twin,
                                           .guess = guess_for(own, &origin),
                                           .variable = origin.variable,
                                           .origin = origin.node,
                                           .which = own->which,
                                           .branch = own->branch,
                                           .residual = NO_NODE});
    }
    return twin;
}

/* A switch that reads this one is another switch under each branch. */
static Node visit_variable(const Branching *own, Node node) {
    Blend *blend = own->blend;
    Automaton *automaton = &blend->automaton;
    int member = node_map_get(&blend->member_places, node);
    if (member >= 0) {
        return own->branch == FREE ? branch_free_slot(blend, node)
                                   : blend->members.items[member].values[own->branch];
    }
    if (blend_unknown(blend, node)) {
        return twin_of(own, *blend_unknown(blend, node));
    }
    int stair = automaton->surfaces.items[node_map_get(&automaton->slot_owners, node)].stair;
    Node argument = visit(own, blend_argument(blend, node));
    return stair < 0 ? freeze_surface(automaton, argument)
                     : freeze_stair(automaton, argument, automaton->stairs.items[stair].table);
}

/* What vanishes must do so by its form, or no switch could be seen to be of higher order. */
static Node visit_operation(const Branching *own, Node node) {
    Graph *graph = own->blend->graph;
    Term term = *graph_term(graph, node);
    Node args[3] = {visit(own, term.args[0]), NO_NODE, NO_NODE};
    if (term.op == OP_IF && graph_term(graph, args[0])->op == OP_CONSTANT) {
        return visit(own, term.args[graph_is_constant(graph, args[0], 0) ? 2 : 1]);
    }
    for (int i = 1; i < op_arity(term.op); i++) {
        args[i] = visit(own, term.args[i]);
    }
    if ((term.op == OP_SUB && args[0] == args[1]) ||
        (term.op == OP_DIV && graph_is_constant(graph, args[0], 0) &&
         !graph_is_constant(graph, args[1], 0))) {
        return graph_constant(graph, 0);
    }
    return term.op == OP_MUL ? derive_product(graph, args[0], args[1])
                             : graph_rebuild(graph, term, args);
}

static Node visit(const Branching *own, Node node) {
    Blend *blend = own->blend;
    if (own->branch != FREE && node_map_get(&blend->vanishing, node) == own->which &&
        !(blend_unknown(blend, node) && reach_of(blend, node).count > 0)) {
        return graph_constant(blend->graph, 0);
    }
    Node done = node_map_get(&blend->branches, node);
    bool is_variable = graph_term(blend->graph, node)->op == OP_VARIABLE;
    bool may_vanish = own->branch != FREE && !is_variable && graph_moves(blend->graph, node);
    if (done != NO_NODE || !(may_vanish || reach_has(reach_of(blend, node), own->which)) ||
        !blend_descend(blend)) {
        return done != NO_NODE ? done : node;
    }
    done = is_variable ? visit_variable(own, node) : visit_operation(own, node);
    node_map_put(&blend->branches, node, done);
    blend->depth--;
    return done;
}

Node branch_of(Blend *blend, Node node, int which, int branch) {
    node_map_clear(&blend->branches);
    return visit(&(Branching){blend, which, branch}, node);
}
