#include "expr/print.h"
#include "saltus/saltus.h"
#include "support/postfix.h"

#include <locale.h>

static Arena *arena;

static void set_up(void) {
    arena = arena_create();
}

static void tear_down(void) {
    arena_destroy(arena);
}

TestSuite(print, .init = set_up, .fini = tear_down);

static const char *name_of(void *context, Node variable) {
    static const char *const NAMES[] = {"t", "x", "y", "z", "p", "q"};
    return context ? context : NAMES[variable];
}

static const char *text_of(const Graph *graph, Node node) {
    return expression_text(arena, graph, node, name_of, NULL);
}

Test(print, brackets_stand_only_where_needed) {
    static const char *const CASES[][2] = {
        {"x y + z +", "x + y + z"}, {"x y z - -", "x - (y - z)"},
        {"x y - z -", "x - y - z"}, {"x y + 2 *", "2*(x + y)"},
        {"x y z * /", "x/(y*z)"},   {"x y / z *", "x/y*z"},
        {"x x * neg", "-x^2"},      {"x neg x neg *", "(-x)^2"},
        {"x y z ^ ^", "x^y^z"},     {"x y ^ z ^", "(x^y)^z"},
        {"-2 x neg ^", "(-2)^-x"},  {"x y * neg", "-(x*y)"},
        {"x 1 0 / /", "x/(1/0)"},   {"x y + sin p atan2", "atan2(sin(x + y), p)"}};
    Graph *graph = test_graph(arena);
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        cr_expect_str_eq(text_of(graph, postfix(graph, CASES[i][0])), CASES[i][1]);
    }
}

static const char *value_as_name(void *values, Node variable) {
    return arena_format(arena, "%g", ((const double *)values)[variable]);
}

Test(print, random_expressions_read_back_with_their_values) {
    double at[TEST_LEAVES] = {0.3, 0.7, 1.1, 0.2, 0.75, 2};
    Graph *graph = test_graph(arena);
    Walk *walk = walk_create(arena, graph);
    uint64_t seed = 1;
    int compared = 0;
    for (int trial = 0; trial < 3000; trial++) {
        Node node = random_expression(graph, &seed, 4, true);
        const char *text = expression_text(arena, graph, node, value_as_name, at);
        double expected = walk_evaluate(walk, node, at);
        if (isfinite(expected) && !strstr(text, "...")) {
            double found = NAN;
            cr_assert(saltus_evaluate(text, &found, NULL), "%s", text);
            cr_assert_float_eq(found, expected, 1e-12 * fabs(expected), "%s", text);
            compared++;
        }
    }
    cr_assert_gt(compared, 1500);
}

Test(print, conditions_begin_with_what_moves) {
    Graph *graph = test_graph(arena);
    Node hot = graph_binary(graph, OP_LESS_EQUAL, graph_constant(graph, 449), 1);
    Node either = graph_binary(graph, OP_OR, hot, graph_binary(graph, OP_LESS, 2, TEST_P));
    Node both = graph_binary(graph, OP_AND, graph_unary(graph, OP_NOT, hot), either);
    cr_expect_str_eq(text_of(graph, graph_if(graph, both, 1, 2)),
                     "if(not x >= 449 and (x >= 449 or y < p), x, y)");
}

Test(print, every_operation_shows_its_arguments) {
    Graph *graph = test_graph(arena);
    LIST_PUSH(arena, graph->tables, (Table){.name = "drag"});
    for (Op op = OP_NEG; op < OP_COUNT; op++) {
        const char *text =
            text_of(graph, graph_rebuild(graph, (Term){.op = op}, (Node[]){2, 3, 5}));
        for (int i = 0; i < op_arity(op); i++) {
            cr_expect(strchr(text, "yzq"[i]), "%s", text);
        }
        cr_expect_eq(strstr(text, "drag") != NULL, op_reads_table(op), "%s", text);
    }
}

Test(print, numbers_are_shortest_and_literals_as_written) {
    static const char *const NUMBERS[] = {"0",      "0.1",
                                          "-12.5",  "1200",
                                          "1e6",    "0.0001",
                                          "1.5e-5", "0.30000000000000004",
                                          "5e-324", "1.7976931348623157e308"};
    Graph *graph = graph_create(arena, false);
    for (size_t i = 0; i < sizeof NUMBERS / sizeof *NUMBERS; i++) {
        setlocale(LC_NUMERIC, "C");
        Node number = graph_constant(graph, strtod(NUMBERS[i], NULL));
        setlocale(LC_NUMERIC, "de_DE.UTF-8"); /* a decimal comma, where it is installed */
        cr_expect_str_eq(text_of(graph, number), NUMBERS[i]);
    }
    Node product =
        graph_binary(graph, OP_MUL, graph_literal(graph, "2.50", 4, 2.5), graph_pi(graph));
    cr_expect_str_eq(text_of(graph, product), "2.50*pi");
}

Test(print, deep_and_shared_expressions_are_cut) {
    Graph *graph = test_graph(arena);
    Node deep = 1;
    Node shared = 1;
    for (int i = 0; i < 300000; i++) {
        deep = graph_binary(graph, OP_SUB, deep, 2);
        shared = graph_binary(graph, OP_DIV, shared, shared);
    }
    const char *text = text_of(graph, deep);
    for (int i = 0; i < EXPRESSION_TEXT_BYTES; i += 4) {
        cr_assert(strncmp(text + i, i ? "y - " : "x - ", 4) == 0, "%s", text);
    }
    cr_expect_str_eq(text + EXPRESSION_TEXT_BYTES, "...");
    cr_expect(strncmp(text_of(graph, shared), "x/x/(x/x)/(x/x/(x/x))/", 22) == 0);

    /* The limit falls inside a letter. */
    text = expression_text(arena, graph, deep, name_of, "xθθθx");
    cr_expect_str_eq(text + 198, "x...");
}
