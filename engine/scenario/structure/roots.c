/* Newton's method leaps to and fro over the zero of sign(p)*sqrt(abs(p)), however near it starts.
 * It does not with the inverse law, so each such root becomes an unknown w with w*abs(w) = p. */
#include "expr/powers.h"
#include "scenario/structure/system.h"

typedef struct {
    System *system;
    NodeMap *unknowns; /* from base^exponent */
} Roots;

static Node add_root(System *system, Node base, double exponent) {
    Graph *graph = system->graph;
    int variable = add_hidden(system, VARIABLE_CONTINUOUS, "root", system->unknowns.count);
    Node root = system_node(system, variable);
    Node magnitude = graph_binary(graph, OP_POW, graph_unary(graph, OP_ABS, root),
                                  graph_constant(graph, 1 / exponent - 1));
    Node residual = graph_binary(graph, OP_SUB, graph_binary(graph, OP_MUL, root, magnitude), base);
    LIST_PUSH(system->arena, system->unknowns, (Assignment){variable, graph_constant(graph, 0)});
    LIST_PUSH(system->arena, system->equations, (Equation){residual, -1, 0});
    return root;
}

/* The inverse must be a power that model/cusps.h rounds off. */
static Node root_rule(void *context, Node base, Node exponent) {
    Roots *roots = context;
    Graph *graph = roots->system->graph;
    double power =
        graph_term(graph, exponent)->reads ? 0 : start_value(roots->system->loader, exponent);
    if (!(power >= 0.5 && power < 1)) {
        return NO_NODE;
    }
    Node law = graph_binary(graph, OP_POW, base, graph_constant(graph, power));
    if (node_map_get(roots->unknowns, law) == NO_NODE) {
        node_map_put(roots->unknowns, law, add_root(roots->system, base, power));
    }
    return node_map_get(roots->unknowns, law);
}

bool invert_roots(System *system) {
    Loader *loader = system->loader;
    int count = system->equations.count;
    Roots roots = {system, system_fresh_marks(system, MARK_WORK)};
    if (!loader->powers) {
        loader->powers = powers_create(loader->scratch, system->graph, root_rule, NULL);
    }
    loader->powers->context = &roots;
    rewriter_reset(loader->powers->rewriter);
    for (int i = 0; i < count; i++) {
        Node residual = powers_replace(loader->powers, system->equations.items[i].residual);
        system->equations.items[i].residual = residual;
    }
    if (system->equations.count > count) {
        substitute_everywhere(system, loader->powers->rewriter);
    }
    return system->equations.count > count;
}
