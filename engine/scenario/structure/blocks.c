/* The blocks of equations that must be solved together: the strong components (Tarjan) of the
 * graph itself, with an edge from each unknown to its equation. */
#include "scenario/structure/system.h"

typedef struct {
    Node node;
    int next;  /* the edge to follow */
    int low;   /* the earliest open node that it reaches */
    int order; /* the highest of the equations that it reaches */
} Visit;

typedef struct {
    System *system;
    bool through_steps;
    NodeMap *places, *blocks;
    NodeMap *entered; /* from an open node to its place there, and from any other to its order */
    LIST(Visit) path;
    NodeList open; /* entered, but in no block yet */
    int *sorted, sorted_count;
} Sorting;

static Node follow_edge(const Sorting *sorting, Visit *visit) {
    const Term *term = graph_term(sorting->system->graph, visit->node);
    int unknown = node_map_get(sorting->places, visit->node);
    int edge = visit->next++;
    if (unknown >= 0) {
        return edge == 0 ? sorting->system->equations.items[unknown].residual : NO_NODE;
    }
    bool closed =
        !(term->reads & READS_STATE) ||
        (!sorting->through_steps && is_stepwise(&sorting->system->loader->scope, visit->node));
    return !closed && edge < op_arity(term->op) ? term->args[edge] : NO_NODE;
}

static void enter(Sorting *sorting, Node node) {
    int unknown = node_map_get(sorting->places, node);
    int order = unknown < 0 ? 0 : sorting->system->equations.items[unknown].order;
    node_map_put(sorting->entered, node, sorting->open.count);
    LIST_PUSH(sorting->system->arena, sorting->path, (Visit){node, 0, sorting->open.count, order});
    LIST_PUSH(sorting->system->arena, sorting->open, node);
}

static void reach(Sorting *sorting, int place, int order) {
    Visit *top = &sorting->path.items[sorting->path.count - 1];
    top->low = place < top->low ? place : top->low;
    top->order = order > top->order ? order : top->order;
}

static void leave(Sorting *sorting) {
    Visit visit = sorting->path.items[--sorting->path.count];
    if (sorting->path.count > 0) {
        reach(sorting, visit.low, visit.order);
    }
    if (visit.low < node_map_get(sorting->entered, visit.node)) {
        return;
    }
    for (int i = visit.low; i < sorting->open.count; i++) {
        int unknown = node_map_get(sorting->places, sorting->open.items[i]);
        node_map_put(sorting->blocks, sorting->open.items[i], visit.node);
        node_map_put(sorting->entered, sorting->open.items[i], visit.order);
        if (unknown >= 0) {
            sorting->sorted[sorting->sorted_count++] = unknown;
        }
    }
    sorting->open.count = visit.low;
}

int block_order(const System *system, Node node) {
    return node_map_get(&system->loader->marks[MARK_VISITED], node);
}

int *sort_into_blocks(System *system, bool through_steps) {
    Sorting sorting = {.system = system,
                       .through_steps = through_steps,
                       .places = &system->loader->marks[MARK_PLACES],
                       .entered = system_fresh_marks(system, MARK_VISITED),
                       .blocks = system_fresh_marks(system, MARK_BLOCKS),
                       .sorted = ARENA_NEW(system->arena, int, system->unknowns.count)};
    for (int i = 0; i < system->unknowns.count; i++) {
        Node root = system_node(system, system->unknowns.items[i].variable);
        if (node_map_get(sorting.entered, root) == NO_NODE) {
            enter(&sorting, root);
        }
        while (sorting.path.count > 0) {
            Node next = follow_edge(&sorting, &sorting.path.items[sorting.path.count - 1]);
            if (next == NO_NODE) {
                leave(&sorting);
            } else if (node_map_get(sorting.entered, next) == NO_NODE) {
                enter(&sorting, next);
            } else if (node_map_get(sorting.blocks, next) == NO_NODE) {
                reach(&sorting, node_map_get(sorting.entered, next), 0);
            } else {
                reach(&sorting, INT32_MAX, block_order(system, next));
            }
        }
    }
    return sorting.sorted;
}
