#include "expr/walk.h"

void node_map_put(NodeMap *map, Node key, Node value) {
    map->entries =
        arena_reserve(map->arena, map->entries, &map->capacity, key + 1, sizeof *map->entries);
    map->entries[key] = (struct NodeMapEntry){map->generation + 1, value};
}

Walk *walk_create(Arena *arena, const Graph *graph) {
    Walk *walk = ARENA_NEW(arena, Walk, 1);
    walk->graph = graph;
    walk->seen.arena = arena;
    return walk;
}

void walk_reset(Walk *walk) {
    node_map_clear(&walk->seen);
    walk->order.count = 0;
}

static Node unvisited_argument(const Walk *walk, Node node, unsigned mask) {
    const Term *term = graph_term(walk->graph, node);
    int arity = mask && !(term->reads & mask) ? 0 : op_arity(term->op);
    for (int i = 0; i < arity; i++) {
        if (node_map_get(&walk->seen, term->args[i]) == NO_NODE) {
            return term->args[i];
        }
    }
    return NO_NODE;
}

void walk_visit(Walk *walk, Node root, unsigned mask) {
    if (node_map_get(&walk->seen, root) != NO_NODE) {
        return;
    }
    Arena *arena = walk->seen.arena;
    LIST_PUSH(arena, walk->stack, root);
    while (walk->stack.count > 0) {
        Node top = walk->stack.items[walk->stack.count - 1];
        Node next = unvisited_argument(walk, top, mask);
        if (next != NO_NODE) {
            LIST_PUSH(arena, walk->stack, next);
            continue;
        }
        walk->stack.count--;
        node_map_put(&walk->seen, top, walk->order.count);
        LIST_PUSH(arena, walk->order, top);
    }
}

static double evaluate_listed(const Walk *walk, Node node, const double *variables,
                              const double *listed) {
    const Term *term = graph_term(walk->graph, node);
    if (op_arity(term->op) == 0) {
        return term->op == OP_VARIABLE ? variables[term->index] : term->value;
    }
    double x[3] = {0};
    for (int i = 0; i < op_arity(term->op); i++) {
        x[i] = listed[node_map_get(&walk->seen, term->args[i])];
    }
    return graph_apply(walk->graph, term, x);
}

double walk_evaluate_further(Walk *walk, Node root, const double *variables) {
    int first = walk->order.count;
    walk_visit(walk, root, 0);
    walk->values = arena_reserve(walk->seen.arena, walk->values, &walk->value_capacity,
                                 walk->order.count, sizeof(double));
    for (int i = first; i < walk->order.count; i++) {
        walk->values[i] = evaluate_listed(walk, walk->order.items[i], variables, walk->values);
    }
    return walk->values[node_map_get(&walk->seen, root)];
}

double walk_evaluate(Walk *walk, Node root, const double *variables) {
    walk_reset(walk);
    return walk_evaluate_further(walk, root, variables);
}
