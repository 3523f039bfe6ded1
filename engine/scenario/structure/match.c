/* Whether each equation of a mode can be given an unknown of its own, which index 1 requires.
 *
 * This is a bipartite matching by augmenting paths, with the marks of one round shared by all its
 * searches (Pothen and Fan). The searches walk the graph itself, so that a define that many
 * equations read is not written out for each. */
#include "scenario/structure/system.h"

typedef struct {
    Node node;
    int next; /* the argument to try */
} Frame;

typedef struct {
    Loader *loader;
    const Equation *equations;
    Arena *arena;
    NodeMap *unknowns, *visited; /* the first maps variables' nodes to their places */
    int *equation_of;            /* by unknown; -1 while it is free */
    LIST(Frame) path;
    int round;
} Matching;

static void enter(Matching *matching, Node node) {
    if (node_map_get(matching->visited, node) == NO_NODE &&
        !is_stepwise(&matching->loader->scope, node)) {
        node_map_put(matching->visited, node, 0);
        LIST_PUSH(matching->arena, matching->path, (Frame){node, 0});
    }
}

/* Each unknown on the path goes to the equation that the path had just left. */
static void reassign(Matching *matching, int equation) {
    for (int i = 0; i < matching->path.count; i++) {
        int unknown = node_map_get(matching->unknowns, matching->path.items[i].node);
        if (unknown >= 0) {
            int displaced = matching->equation_of[unknown];
            matching->equation_of[unknown] = equation;
            equation = displaced;
        }
    }
}

static bool augment(Matching *matching, int equation) {
    const Graph *graph = matching->loader->scope.graph;
    matching->path.count = 0;
    enter(matching, matching->equations[equation].residual);
    while (matching->path.count > 0) {
        Frame *top = &matching->path.items[matching->path.count - 1];
        const Term *term = graph_term(graph, top->node);
        int unknown = node_map_get(matching->unknowns, top->node);
        int next = top->next++;
        int arity = op_arity(term->op);
        if (unknown >= 0 && matching->equation_of[unknown] < 0) {
            reassign(matching, equation);
            return true;
        }
        if (unknown >= 0 && next == 0) {
            enter(matching, matching->equations[matching->equation_of[unknown]].residual);
        } else if (next < arity) {
            enter(matching, term->args[matching->round % 2 ? next : arity - 1 - next]);
        } else {
            matching->path.count--;
        }
    }
    return false;
}

/* False if it cannot be completed. `visited` then holds the equations that compete. */
static bool match(Matching *matching, int count) {
    int *open = ARENA_NEW(matching->arena, int, count);
    for (int i = 0; i < count; i++) {
        open[i] = i;
    }
    for (int before = -1; count > 0 && count != before; matching->round++) {
        node_map_clear(matching->visited);
        before = count;
        count = 0;
        for (int i = 0; i < before; i++) {
            if (!augment(matching, open[i])) {
                open[count++] = open[i];
            }
        }
    }
    return count == 0;
}

bool match_equations(System *system) {
    int count = system->unknowns.count;
    system->equation_of = ARENA_NEW(system->arena, int, count);
    Matching matching = {.loader = system->loader,
                         .equations = system->equations.items,
                         .arena = system->arena,
                         .unknowns = system_fresh_marks(system, MARK_PLACES),
                         .visited = system_fresh_marks(system, MARK_VISITED),
                         .equation_of = system->equation_of};
    for (int i = 0; i < count; i++) {
        node_map_put(matching.unknowns, system_node(system, system->unknowns.items[i].variable), i);
        system->equation_of[i] = -1;
    }
    if (!match(&matching, count)) {
        return false;
    }
    const Equation *unsorted =
        arena_copy(system->arena, system->equations.items, (size_t)count, sizeof(Equation));
    for (int i = 0; i < count; i++) {
        system->equations.items[i] = unsorted[system->equation_of[i]];
    }
    return true;
}

bool match_is_contested(const System *system, int unknown) {
    Node node = system_node(system, system->unknowns.items[unknown].variable);
    return node_map_get(&system->loader->marks[MARK_VISITED], node) != NO_NODE;
}

bool *match_competitors(const System *system) {
    bool *competes = ARENA_NEW(system->arena, bool, system->equations.count);
    for (int i = 0; i < system->equations.count; i++) {
        competes[i] = true;
    }
    for (int i = 0; i < system->unknowns.count; i++) {
        if (system->equation_of[i] >= 0) {
            competes[system->equation_of[i]] = match_is_contested(system, i);
        }
    }
    return competes;
}
