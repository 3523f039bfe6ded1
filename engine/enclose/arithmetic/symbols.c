#include "enclose/arithmetic/symbols.h"

#include "expr/derive.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

Node symbol_fresh(Prover *prover) {
    return graph_variable(prover->graph, prover->next_symbol++, READS_HELD);
}

static Node rewrite(Prover *prover, Node node, const Node *values) {
    Node known = node_map_get(&prover->rewritten, node);
    Term term = *graph_term(prover->graph, node);
    if (known != NO_NODE || term.reads == 0) {
        return known != NO_NODE ? known : node;
    }
    if (term.op == OP_VARIABLE) {
        bool replaced = values && term.index < prover->slot_count && values[term.index] != NO_NODE;
        return replaced ? values[term.index] : node;
    }
    Node args[3] = {NO_NODE, NO_NODE, NO_NODE};
    for (int i = 0; i < op_arity(term.op); i++) {
        args[i] = rewrite(prover, term.args[i], values);
    }
    Node result = graph_rebuild(prover->graph, term, args);
    node_map_put(&prover->rewritten, node, result);
    return result;
}

Node symbols_substitute(Prover *prover, Node node, const Node *values) {
    node_map_clear(&prover->rewritten);
    return rewrite(prover, node, values);
}

Node symbols_replace(Prover *prover, Node node, Node variable, Node value) {
    node_map_clear(&prover->rewritten);
    node_map_put(&prover->rewritten, variable, value);
    return rewrite(prover, node, NULL);
}

int symbols_size(Prover *prover, Node node) {
    walk_reset(prover->walk);
    walk_visit(prover->walk, node, 0);
    return prover->walk->order.count;
}

NodeList symbols_parts(Arena *arena, Prover *prover, Node node) {
    int count = symbols_size(prover, node);
    Node *parts = arena_copy(arena, prover->walk->order.items, (size_t)count, sizeof(Node));
    return (NodeList){parts, count, count};
}

bool symbols_mention(Prover *prover, Node node, int first, int last) {
    int count = symbols_size(prover, node);
    for (int i = 0; i < count; i++) {
        const Term *term = graph_term(prover->graph, prover->walk->order.items[i]);
        if (term->op == OP_VARIABLE && term->index >= first && term->index <= last) {
            return true;
        }
    }
    return false;
}

bool symbols_have_kink(Prover *prover, Node node) {
    bool found = false;
    for (int i = prover->keeps_kinks ? symbols_size(prover, node) - 1 : -1; i >= 0; i--) {
        Op op = graph_term(prover->graph, prover->walk->order.items[i])->op;
        found = found || op == OP_ABS || op == OP_TABLE;
    }
    return found;
}

Node symbols_rate(Prover *prover, Node node, const Node *rates) {
    node_map_clear(&prover->rewritten);
    for (int slot = 0; slot < prover->scenario->variable_count; slot++) {
        if (rates[slot] != NO_NODE) {
            node_map_put(&prover->rewritten, prover->slots[slot], rates[slot]);
        }
    }
    walk_reset(prover->walk);
    walk_visit(prover->walk, node, 0);
    derive_along(prover->graph, prover->walk, &prover->rewritten);
    return node_map_get(&prover->rewritten, node);
}

/* A number that has no text had at most DBL_DIG digits. The locale's decimal mark is left out. */
static Node from_double(Prover *prover, double value) {
    char printed[64], digits[64] = "";
    snprintf(printed, sizeof printed, "%.*e", DBL_DIG - 1, value);
    const char *exponent = strchr(printed, 'e');
    snprintf(digits, sizeof digits, "%.*s.%s", 1 + (printed[0] == '-'), printed,
             exponent - (DBL_DIG - 1));
    return prover->request->parse_constant(prover->graph, digits);
}

static Node parsed(Prover *prover, Node **cache, int count, const char *const *texts,
                   const double *values, int k) {
    if (!*cache) {
        *cache = ARENA_NEW(prover->arena, Node, count);
        memset(*cache, 0xff, (size_t)count * sizeof(Node));
    }
    if ((*cache)[k] == NO_NODE) {
        (*cache)[k] = texts && texts[k] ? prover->request->parse_constant(prover->graph, texts[k])
                                        : from_double(prover, values[k]);
    }
    return (*cache)[k];
}

Node table_knot(Prover *prover, int table, int k) {
    Graph *graph = prover->graph;
    const Table *source = &graph->tables.items[table];
    Knots *knots = &prover->knots[table];
    int place = table_place(source, k), periods = (k - place) / source->count;
    Node knot = parsed(prover, &knots->x, source->count, source->x_text, source->x, place);
    if (source->period == 0 || periods == 0) {
        return knot;
    }
    Node period = parsed(prover, &knots->period, 1, &source->period_text, &source->period, 0);
    return graph_binary(graph, OP_ADD, knot,
                        graph_binary(graph, OP_MUL, graph_constant(graph, periods), period));
}

static Node value_at(Prover *prover, int table, int k, bool before) {
    const Table *source = &prover->graph->tables.items[table];
    Knots *knots = &prover->knots[table];
    int place = table_place(source, k);
    return before && source->before
               ? parsed(prover, &knots->before, source->count, source->before_text, source->before,
                        place)
               : parsed(prover, &knots->y, source->count, source->y_text, source->y, place);
}

Node table_level(Prover *prover, int table, int k) {
    return value_at(prover, table, k,
                    !table_has_knot(&prover->graph->tables.items[table], k) && k < 0);
}

Node table_arrival(Prover *prover, int table, int k) {
    return value_at(prover, table, k, table_has_knot(&prover->graph->tables.items[table], k));
}

Node table_piece(Prover *prover, int table, int k, Node argument) {
    Graph *graph = prover->graph;
    const Table *source = &graph->tables.items[table];
    Node level = table_level(prover, table, k);
    if (source->hold || !table_has_knot(source, k) || !table_has_knot(source, k + 1)) {
        return level;
    }
    Node knot = table_knot(prover, table, k);
    Node rise = graph_binary(graph, OP_SUB, table_arrival(prover, table, k + 1), level);
    Node run = graph_binary(graph, OP_SUB, table_knot(prover, table, k + 1), knot);
    Node slope = graph_binary(graph, OP_DIV, rise, run);
    Node offset = graph_binary(graph, OP_SUB, argument, knot);
    return graph_binary(graph, OP_ADD, level, graph_binary(graph, OP_MUL, slope, offset));
}
