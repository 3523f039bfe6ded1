#include "expr/eliminate.h"

#include <criterion/criterion.h>

enum { SIZE = 7 };

static double entry(int row, int column) {
    return row == column ? SIZE : (row + 2 * column) % 3 ? sin(row * SIZE + column) : 0;
}

Test(eliminate, solves_a_sparse_system_and_declines_a_product) {
    Arena *arena = arena_create();
    Graph *graph = graph_create(arena, true);
    Node unknowns[SIZE];
    Node rows[SIZE];
    for (int i = 0; i < SIZE; i++) {
        unknowns[i] = graph_variable(graph, i, READS_STATE);
    }
    /* Unknown k is to be k times the variable `scale`. */
    Node scale = graph_variable(graph, SIZE, READS_STATE);
    for (int i = 0; i < SIZE; i++) {
        rows[i] = graph_constant(graph, 0);
        for (int k = 0; k < SIZE; k++) {
            Node goal = graph_binary(graph, OP_MUL, scale, graph_constant(graph, k));
            Node term = graph_binary(graph, OP_MUL, graph_constant(graph, entry(i, k)),
                                     graph_binary(graph, OP_SUB, unknowns[k], goal));
            rows[i] = entry(i, k) == 0 ? rows[i] : graph_binary(graph, OP_ADD, rows[i], term);
        }
    }
    Elimination found = eliminate(arena, graph, rows, unknowns, SIZE);
    cr_assert(found.solutions);
    for (int k = 0; k < SIZE; k++) {
        double value = walk_evaluate(walk_create(arena, graph), found.solutions[k],
                                     (double[SIZE + 1]){[SIZE] = 3});
        cr_expect(fabs(value - 3 * k) < 1e-13, "unknown %d is %.17g", k, value);
        cr_expect(graph_is_constant(graph, found.diagonal[k], SIZE));
    }
    rows[2] = graph_binary(graph, OP_MUL, rows[2], unknowns[0]);
    cr_expect(!eliminate(arena, graph, rows, unknowns, SIZE).solutions);
    arena_destroy(arena);
}
