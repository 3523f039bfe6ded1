/* Visiting the nodes that some roots depend on, without recursion and in time proportional to
 * their number. The marks live here and not in the graph, so threads can share a graph. */
#ifndef SALTUS_EXPR_WALK_H
#define SALTUS_EXPR_WALK_H

#include "expr/graph.h"

/* Nodes to nodes, with constant-time clearing. Start with (NodeMap){.arena = arena}. */
typedef struct {
    Arena *arena;
    struct NodeMapEntry {
        int generation;
        Node value;
    } * entries;
    int capacity, generation;
} NodeMap;

static inline void node_map_clear(NodeMap *map) {
    map->generation++;
}

/* NO_NODE if absent. */
static inline Node node_map_get(const NodeMap *map, Node key) {
    bool present = (unsigned)key < (unsigned)map->capacity &&
                   map->entries[key].generation == map->generation + 1;
    return present ? map->entries[key].value : NO_NODE;
}

void node_map_put(NodeMap *map, Node key, Node value);

typedef struct {
    const Graph *graph;
    NodeMap seen;   /* to each node's place in `order` */
    NodeList order; /* what has been visited, arguments before their users */
    NodeList stack;
    double *values;
    int value_capacity;
} Walk;

Walk *walk_create(Arena *arena, const Graph *graph);
void walk_reset(Walk *walk);

/* Appends to walk->order the root and all that it depends on, unless visited since the reset.
 * With a `mask` of READS_* bits, a node that reads none of them is listed but not entered. */
void walk_visit(Walk *walk, Node root, unsigned mask);

/* The value of a node, given those of the variables by their index. For use outside the stepping
 * loop; resets the walk. */
double walk_evaluate(Walk *walk, Node root, const double *variables);

/* The same without the reset: nodes evaluated since the last one keep their values. */
double walk_evaluate_further(Walk *walk, Node root, const double *variables);

#endif
