/* Modes for tests of series and native code, written in postfix such as "x y * 2 +", or random.
 * The unknowns are x, y and z, time is t, and p and q are parameters. */
#ifndef SALTUS_TESTS_POSTFIX_H
#define SALTUS_TESTS_POSTFIX_H

#include "backend/series/series.h"
#include "support/random.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

enum { TEST_UNKNOWNS = 3, TEST_LEAVES = 6, TEST_P = 4, TEST_Q = 5 };

/* Its first nodes are t, x, y, z, p and q. */
static inline Graph *test_graph(Arena *arena) {
    Graph *graph = graph_create(arena, true);
    for (int i = 0; i < TEST_LEAVES; i++) {
        unsigned reads = i <= TEST_UNKNOWNS ? READS_STATE : READS_PARAMETER;
        graph_variable(graph, i, i == 0 ? READS_TIME : reads);
    }
    return graph;
}

static inline Op postfix_operation(const char *word) {
    static const char *const NAMES[OP_COUNT] = {[OP_NEG] = "neg",
                                                [OP_ADD] = "+",
                                                [OP_SUB] = "-",
                                                [OP_MUL] = "*",
                                                [OP_DIV] = "/",
                                                [OP_POW] = "^",
                                                [OP_AT_LEAST] = "at_least"};
    for (Op op = 0; op < OP_COUNT; op++) {
        const char *name = NAMES[op] ? NAMES[op] : op_name(op);
        if (name && strcmp(word, name) == 0) {
            return op;
        }
    }
    return OP_CONSTANT;
}

static inline Node postfix(Graph *graph, const char *text) {
    static const char LEAVES[] = "txyzpq";
    Node stack[32] = {0};
    int depth = 0;
    char *rest = arena_string(graph->arena, text, strlen(text));
    for (const char *word; (word = strsep(&rest, " "));) {
        Op op = postfix_operation(word);
        const char *leaf = word[1] ? NULL : strchr(LEAVES, word[0]);
        depth -= op_arity(op);
        if (op != OP_CONSTANT) {
            stack[depth] = graph_rebuild(graph, (Term){.op = op}, &stack[depth]);
        } else {
            stack[depth] = leaf ? (Node)(leaf - LEAVES) : graph_constant(graph, strtod(word, NULL));
        }
        depth++;
    }
    cr_assert_eq(depth, 1, "%s", text);
    return stack[0];
}

static inline bool is_smooth(Op op) {
    return (op >= OP_NEG && op < OP_FLOOR) || (op >= OP_ADD && op <= OP_ATAN2) || op == OP_IF;
}

/* Half of the operations are arithmetic. A smooth one is as the engine leaves a flow. */
static inline Node random_expression(Graph *graph, uint64_t *seed, int depth, bool smooth) {
    if (depth == 0 || random_below(seed, 8) == 0) {
        int leaf = random_below(seed, TEST_LEAVES + 1);
        return leaf < TEST_LEAVES ? leaf
                                  : graph_constant(graph, (random_below(seed, 13) - 4) / 2.0);
    }
    Op op = OP_ADD + random_below(seed, 3);
    for (bool found = random_below(seed, 2); !found;) {
        op = OP_NEG + random_below(seed, OP_COUNT - OP_NEG);
        found = smooth ? is_smooth(op) : !op_reads_table(op);
    }
    Node args[3] = {0};
    for (int i = 0; i < op_arity(op); i++) {
        args[i] = random_expression(graph, seed, depth - 1, smooth);
    }
    if (op == OP_IF && smooth) {
        args[0] = graph_binary(graph, OP_LESS, TEST_P, TEST_Q);
    }
    return graph_rebuild(graph, (Term){.op = op}, args);
}

/* Gives every node that does not move its value. */
static inline void fill_test_frame(const Graph *graph, double *frame, double p, double q) {
    frame_fill(graph, frame, 0);
    frame[TEST_P] = p;
    frame[TEST_Q] = q;
    for (Node node = TEST_LEAVES; node < graph->terms.count; node++) {
        const Term *term = graph_term(graph, node);
        double x[3] = {0};
        for (int i = 0; i < op_arity(term->op); i++) {
            x[i] = frame[term->args[i]];
        }
        frame[node] = op_arity(term->op) > 0 ? graph_apply(graph, term, x) : frame[node];
    }
}

typedef struct {
    Graph *graph;
    Node roots[8]; /* the flows, then the guards */
    int size, guard_count;

    SeriesPlan *plan;
    double *frame;
    bool allow_native;
    int64_t evaluations;
    const saltus_series *series;
} TestMode;

/* With p = 0.75 and q = 2. */
static inline void open_test_mode(TestMode *mode) {
    static const Node UNKNOWNS[TEST_UNKNOWNS] = {1, 2, 3};
    Arena *arena = mode->graph->arena;
    mode->plan = series_plan(arena, &(SeriesSource){mode->graph, mode->size, UNKNOWNS, mode->roots,
                                                    mode->guard_count, mode->roots + mode->size});
    mode->frame = ARENA_NEW(arena, double, mode->graph->terms.count);
    fill_test_frame(mode->graph, mode->frame, 0.75, 2);
    SeriesUser user = {&mode->frame, &mode->allow_native, &mode->evaluations};
    mode->series = series_open(arena, mode->plan, user);
}

/* The flows are separated by commas; `guard` may be NULL. */
static inline TestMode *written_mode(Arena *arena, const char *flows, const char *guard) {
    TestMode *mode = ARENA_NEW(arena, TestMode, 1);
    mode->graph = test_graph(arena);
    char *rest = arena_string(arena, flows, strlen(flows));
    for (const char *flow; (flow = strsep(&rest, ","));) {
        mode->roots[mode->size++] = postfix(mode->graph, flow + (flow[0] == ' '));
    }
    if (guard) {
        mode->roots[mode->size + mode->guard_count++] = postfix(mode->graph, guard);
    }
    open_test_mode(mode);
    return mode;
}

static inline TestMode *random_mode(Arena *arena, uint64_t *seed, int depth) {
    TestMode *mode = ARENA_NEW(arena, TestMode, 1);
    mode->graph = test_graph(arena);
    mode->size = TEST_UNKNOWNS;
    mode->guard_count = random_below(seed, 3);
    for (int i = 0; i < mode->size + mode->guard_count; i++) {
        mode->roots[i] = random_expression(mode->graph, seed, depth, true);
    }
    open_test_mode(mode);
    return mode;
}

/* The caller's arena owns the rows. */
static inline double *expansion_of(const TestMode *mode, double t, const double *y, double scale,
                                   int order) {
    const saltus_series *series = mode->series;
    double *rows = ARENA_NEW(mode->graph->arena, double, (order + 1) * series->stride);
    series->expand(series->host, t, y, scale, order, rows);
    return rows;
}

#endif
