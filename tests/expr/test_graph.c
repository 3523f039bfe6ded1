#include "expr/derive.h"

#include <criterion/criterion.h>

static Arena *arena;

static void set_up(void) {
    arena = arena_create();
}

static void tear_down(void) {
    arena_destroy(arena);
}

TestSuite(graph, .init = set_up, .fini = tear_down);

Test(graph, equal_subexpressions_are_one_node) {
    Graph *graph = graph_create(arena, false);
    Node x = graph_variable(graph, 0, READS_STATE);
    Node tenth = graph_literal(graph, "0.1", 3, 0.1);
    cr_assert_eq(graph_binary(graph, OP_ADD, x, tenth),
                 graph_binary(graph, OP_ADD, graph_literal(graph, "0.1", 3, 0.1), x));
    cr_assert_neq(tenth, graph_literal(graph, "0.10000000000000001", 19, 0.1));
}

/* The suite `functions` does the same for the smooth functions, each in its own domain. */
Test(graph, derivatives_match_central_differences) {
    Graph *graph = graph_create(arena, true);
    Walk *walk = walk_create(arena, graph);
    const Node xs[3] = {graph_variable(graph, 0, READS_STATE),
                        graph_variable(graph, 1, READS_STATE),
                        graph_variable(graph, 2, READS_STATE)};
    for (Op op = OP_NEG; op < OP_COUNT; op++) {
        for (int which = 0;
             which < op_arity(op) && !op_reads_table(op) && !op_is_smooth_function(op); which++) {
            Node node = graph_rebuild(graph, (Term){.op = op}, xs);
            double at[3] = {0.7, 0.3, 1.9};
            double exact = walk_evaluate(walk, derive_partial(graph, node, which), at);
            at[which] += 1e-6;
            double above = walk_evaluate(walk, node, at);
            at[which] -= 2e-6;
            double below = walk_evaluate(walk, node, at);
            cr_assert_float_eq(exact, (above - below) / 2e-6, 1e-8, "operation %d", op);
        }
    }
}
