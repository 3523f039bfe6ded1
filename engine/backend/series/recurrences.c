/* The recurrence of each operation. Products, quotients and square roots have their own. Every
 * other function w(u) follows from w' = g*u', where g is its derivative as the graph gives it:
 *     w[k] = g[0]*u[k] + sum over 0 < j < k of (j/k)*u[j]*g[k - j]. */
#include "backend/series/draft.h"

#include "expr/derive.h"

typedef struct {
    Draft *draft;
    Graph *graph;
    NodeList waiting;
} Recurrences;

static void cover_all_nodes(Draft *draft) {
    int count = draft->graph->terms.count;
    draft->recurrences.items =
        arena_reserve(draft->scratch, draft->recurrences.items, &draft->recurrences.capacity, count,
                      sizeof(SeriesRecurrence));
    draft->recurrences.count = count;
}

static void need(Recurrences *work, Node node) {
    Draft *draft = work->draft;
    cover_all_nodes(draft);
    if (graph_moves(work->graph, node) && draft->recurrences.items[node].users++ == 0) {
        LIST_PUSH(draft->scratch, work->waiting, node);
    }
}

static void add_part(Recurrences *work, Node factor, Node node) {
    need(work, node);
    LIST_PUSH(work->draft->scratch, work->draft->parts, (Part){factor, node, -1});
}

static void add_convolution(Recurrences *work, Node factor, Convolution convolution) {
    Draft *draft = work->draft;
    if (!graph_moves(work->graph, convolution.left) ||
        !graph_moves(work->graph, convolution.right)) {
        return;
    }
    need(work, convolution.left);
    need(work, convolution.right);
    LIST_PUSH(draft->scratch, draft->parts, (Part){factor, NO_NODE, draft->convolutions.count});
    LIST_PUSH(draft->scratch, draft->convolutions, convolution);
}

/* As derive_partial, but closed: differentiating again brings no new powers. */
static Node partial(Graph *graph, Node node, int which) {
    Term term = *graph_term(graph, node);
    if (term.op == OP_POW && which == 0) {
        return derive_product(graph, term.args[1], graph_binary(graph, OP_DIV, node, term.args[0]));
    }
    if (term.op == OP_DIV && which == 1) {
        Node inverse = derive_partial(graph, node, 0);
        return graph_unary(graph, OP_NEG, graph_binary(graph, OP_MUL, node, inverse));
    }
    return derive_partial(graph, node, which);
}

static Node negated_partial(Graph *graph, Node node) {
    return graph_unary(graph, OP_NEG, derive_partial(graph, node, 0));
}

static void add_convolutions(Recurrences *work, Node node, Term term) {
    Graph *graph = work->graph;
    Node one = graph_constant(graph, 1);
    Node a = term.args[0];
    switch (term.op) {
    case OP_MUL:
    case OP_SQUARE:
        add_convolution(work, one, (Convolution){a, term.args[term.op == OP_MUL], false});
        break;
    case OP_DIV:
        add_convolution(work, negated_partial(graph, node),
                        (Convolution){term.args[1], node, false});
        break;
    case OP_SQRT:
        add_convolution(work, negated_partial(graph, node), (Convolution){node, node, false});
        break;
    default:
        for (int i = 0; i < series_arity(term.op); i++) {
            if (graph_moves(graph, term.args[i])) {
                Node slope = partial(graph, node, i);
                add_convolution(work, one, (Convolution){term.args[i], slope, true});
            }
        }
    }
}

static void add_recurrence(Recurrences *work, Node node) {
    Term term = *graph_term(work->graph, node);
    if (term.op == OP_IF) {
        add_part(work, graph_constant(work->graph, 1), term.args[1]);
        add_part(work, graph_constant(work->graph, 1), term.args[2]);
        return;
    }
    if (term.op == OP_VARIABLE) {
        return;
    }
    /* The convolutions come first in the sum because they are ready first. */
    add_convolutions(work, node, term);
    for (int i = 0; i < series_arity(term.op); i++) {
        if (graph_moves(work->graph, term.args[i])) {
            add_part(work, partial(work->graph, node, i), term.args[i]);
        }
    }
}

void draft_add_recurrences(Draft *draft) {
    Recurrences work = {.draft = draft, .graph = draft->graph};
    for (int i = 0; i < draft->columns.count; i++) {
        need(&work, draft->columns.items[i].node);
    }
    for (int next = 0; next < work.waiting.count; next++) {
        Node node = work.waiting.items[next];
        int first = draft->parts.count;
        add_recurrence(&work, node);
        draft->recurrences.items[node].first_part = first;
        draft->recurrences.items[node].part_count = draft->parts.count - first;
    }
    cover_all_nodes(draft);
}
