/* One round of Pantelides's method: the equations that hold too few unknowns between them give way
 * to their derivatives, and those unknowns to theirs. */
#include "expr/derive.h"
#include "expr/rewrite.h"
#include "scenario/structure/system.h"

#include <string.h>

static void promote(System *system, Assignment *unknown) {
    Loader *loader = system->loader;
    const char *name =
        arena_format(loader->arena, "der(%s)", system_name(system, unknown->variable));
    int rate = add_variable(loader, name, VARIABLE_DERIVATIVE,
                            loader->variables.items[unknown->variable].where);
    LIST_PUSH(system->arena, system->promoted, *unknown);
    LIST_PUSH(system->arena, system->states,
              (Assignment){unknown->variable, system_node(system, rate)});
    *unknown = (Assignment){rate, graph_constant(system->graph, 0)};
}

/* A table that holds the number of the other's segment. */
static int segment_table(Graph *graph, int index) {
    Table table = graph->tables.items[index];
    const char *name = arena_format(graph->arena, "segment of table %d", index + 1);
    for (int i = index; i < graph->tables.count; i++) {
        if (!graph->tables.items[i].y && strcmp(graph->tables.items[i].name, name) == 0) {
            return i;
        }
    }
    LIST_PUSH(graph->arena, graph->tables,
              (Table){name, table.count, table.x, .hold = true, .period = table.period});
    return graph->tables.count - 1;
}

/* The floor changes no value, but has the derivative 0 where a table has none. */
static Node by_segments(Graph *graph, int table, Node x) {
    Node k =
        graph_unary(graph, OP_FLOOR, graph_lookup(graph, OP_TABLE, segment_table(graph, table), x));
    return graph_table_piece(graph, table, k, x);
}

/* With the exponent as a number, the third derivative of x^2 is 0 and not 0/x. */
static Node make_differentiable(void *context, Node node, const Node args[3]) {
    Graph *graph = context;
    Term term = *graph_term(graph, node);
    if (term.op == OP_TABLE && graph_moves(graph, node) && graph->tables.items[term.index].y) {
        return by_segments(graph, term.index, args[0]);
    }
    return term.op == OP_LITERAL ? graph_constant(graph, term.value)
                                 : rewrite_plainly(graph, node, args);
}

Rewriter *differentiable_form(Arena *arena, Graph *graph) {
    return rewriter_create(arena, graph, make_differentiable, graph);
}

static NodeMap *rates_of_states(const System *system) {
    NodeMap *rates = system_fresh_marks(system, MARK_WORK);
    node_map_put(rates, system_node(system, 0), graph_constant(system->graph, 1));
    for (int i = 0; i < system->states.count; i++) {
        const Assignment *state = &system->states.items[i];
        node_map_put(rates, system_node(system, state->variable), state->value);
    }
    return rates;
}

void differentiate_competitors(System *system) {
    const bool *competes = match_competitors(system);
    for (int i = 0; i < system->unknowns.count; i++) {
        if (match_is_contested(system, i)) {
            promote(system, &system->unknowns.items[i]);
        }
    }
    NodeMap *rates = rates_of_states(system);
    Rewriter *preparer = differentiable_form(system->arena, system->graph);
    Walk *walk = walk_create(system->arena, system->graph);
    for (int i = 0; i < system->equations.count; i++) {
        Equation *equation = &system->equations.items[i];
        if (!competes[i]) {
            continue;
        }
        equation->residual = rewrite(preparer, equation->residual);
        walk_reset(walk);
        walk_visit(walk, equation->residual, READS_MOVING);
        derive_along(system->graph, walk, rates);
        LIST_PUSH(system->arena, system->constraints, *equation);
        equation->residual = node_map_get(rates, equation->residual);
        equation->order++;
    }
}
