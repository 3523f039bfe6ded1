/* Constraints that the pattern of the equations hides. The two nodes of a capacitor each have an
 * equation in der(a) - der(b), and only their sum shows that neither derivative is determined.
 *
 * Each equation of a block is read as a weighted sum of atoms and a rest. An atom is an unknown of
 * the block or a nonlinear term in those. Gaussian elimination on generic values finds the rows
 * that vanish. Only if there is one does it run again, now also writing the expressions. */
#include "scenario/structure/system.h"

#include <stdlib.h>

/* A block that is left for lack of this is still refused by a run, should it be singular. */
enum { MOST_WORK = 4000000 };

typedef struct {
    Node atom;
    Modular value;
    Node weight; /* NO_NODE unless expressions are written */
} Share;

typedef LIST(Share) Shares;

/* The first share of a finished row is its pivot. */
typedef struct {
    Shares shares;
    Node rest;
    Modular inverse;
    int origin;
} Row;

typedef struct {
    System *system;
    Node block;
    bool writes;
    long work;
    LIST(Row) rows;
    NodeMap *pivots; /* from an atom to the row that eliminates it */
    NodeMap *places; /* from a node to its place in `sum` */
    Shares sum;
    NodeList nodes;
} Elimination;

static bool in_block(const Elimination *own, Node node) {
    return node_map_get(&own->system->loader->marks[MARK_BLOCKS], node) == own->block;
}

static bool is_linear(const Elimination *own, const Term *term) {
    return term->op == OP_NEG || term->op == OP_ADD || term->op == OP_SUB ||
           (term->op == OP_MUL &&
            !(in_block(own, term->args[0]) && in_block(own, term->args[1]))) ||
           (term->op == OP_DIV && !in_block(own, term->args[1]));
}

static Node written(const Elimination *own, Op op, Node a, Node b) {
    return own->writes ? graph_binary(own->system->graph, op, a, b) : NO_NODE;
}

static Node number(const Elimination *own, double value) {
    return own->writes ? graph_constant(own->system->graph, value) : NO_NODE;
}

static Share *share_of(Elimination *own, Node atom) {
    own->work++;
    if (node_map_get(own->places, atom) == NO_NODE) {
        node_map_put(own->places, atom, own->sum.count);
        LIST_PUSH(own->system->arena, own->sum, (Share){atom, 0, number(own, 0)});
    }
    return &own->sum.items[node_map_get(own->places, atom)];
}

static void add_share(Elimination *own, Share added, bool subtract) {
    Share *share = share_of(own, added.atom);
    share->value =
        modular_sum(share->value, subtract ? modular_negative(added.value) : added.value);
    share->weight = written(own, subtract ? OP_SUB : OP_ADD, share->weight, added.weight);
}

/* Hands the share of a linear operation on to its arguments. */
static void distribute(Elimination *own, Share share, Term term) {
    if (term.op == OP_MUL || term.op == OP_DIV) {
        bool first = in_block(own, term.args[0]);
        Modular factor = generic_value(own->system->loader, term.args[first]);
        factor = term.op == OP_DIV ? modular_inverse(factor) : factor;
        add_share(own,
                  (Share){term.args[!first], modular_product(share.value, factor),
                          written(own, term.op, share.weight, term.args[first])},
                  false);
        return;
    }
    for (int i = 0; i < op_arity(term.op); i++) {
        add_share(own, (Share){term.args[i], share.value, share.weight},
                  term.op == OP_NEG || (term.op == OP_SUB && i == 1));
    }
}

static int descending(const void *a, const void *b) {
    return *(const Node *)b - *(const Node *)a;
}

/* Lists the linear operations at the top of a residual, users before their arguments. */
static void list_linear_nodes(Elimination *own, Node residual) {
    own->nodes.count = own->sum.count = 0;
    node_map_clear(own->places);
    add_share(own, (Share){residual, 1, number(own, 1)}, false);
    for (int i = 0; i < own->sum.count; i++) {
        Node node = own->sum.items[i].atom;
        Term term = *graph_term(own->system->graph, node);
        if (in_block(own, node) && is_linear(own, &term)) {
            LIST_PUSH(own->system->arena, own->nodes, node);
            for (int k = 0; k < op_arity(term.op); k++) {
                share_of(own, term.args[k]);
            }
        }
    }
    if (own->nodes.count > 1) {
        qsort(own->nodes.items, (size_t)own->nodes.count, sizeof(Node), descending);
    }
}

/* Leaves the atoms' shares in `sum`, and returns the rest. */
static Node expand(Elimination *own, Node residual) {
    list_linear_nodes(own, residual);
    for (int i = 0; i < own->nodes.count; i++) {
        Node node = own->nodes.items[i];
        distribute(own, *share_of(own, node), *graph_term(own->system->graph, node));
        share_of(own, node)->value = 0;
    }
    Node rest = number(own, 0);
    for (int i = 0; i < own->sum.count; i++) {
        Share *share = &own->sum.items[i];
        if (share->value && !in_block(own, share->atom)) {
            rest = written(own, OP_ADD, rest, written(own, OP_MUL, share->weight, share->atom));
            share->value = 0;
        }
    }
    return rest;
}

/* The earliest row whose pivot is still in the sum, or NULL. */
static const Row *next_row(Elimination *own) {
    int first = own->rows.count;
    for (int i = 0; i < own->sum.count; i++) {
        int row = node_map_get(own->pivots, own->sum.items[i].atom);
        first = own->sum.items[i].value && row >= 0 && row < first ? row : first;
    }
    own->work += own->sum.count / 4;
    return first < own->rows.count ? &own->rows.items[first] : NULL;
}

static Row reduce(Elimination *own, const Equation *equation) {
    Row reduced = {.rest = expand(own, equation->residual), .origin = equation->origin};
    for (const Row *row = next_row(own); row; row = next_row(own)) {
        Share lead = *share_of(own, row->shares.items[0].atom);
        Modular value = modular_product(lead.value, row->inverse);
        Node factor = written(own, OP_DIV, lead.weight, row->shares.items[0].weight);
        for (int i = 0; i < row->shares.count; i++) {
            Share share = row->shares.items[i];
            share.value = modular_product(value, share.value);
            share.weight = written(own, OP_MUL, factor, share.weight);
            add_share(own, share, true);
        }
        reduced.rest = written(own, OP_SUB, reduced.rest, written(own, OP_MUL, factor, row->rest));
        if (own->writes) {
            LIST_PUSH(own->system->arena, own->system->combinations,
                      (Combination){reduced.origin, row->origin});
        }
    }
    for (int i = 0; i < own->sum.count; i++) {
        if (own->sum.items[i].value) {
            LIST_PUSH(own->system->arena, reduced.shares, own->sum.items[i]);
        }
    }
    return reduced;
}

/* Returns whether a row vanishes. */
static bool eliminate(Elimination *own, const int *members, int count, bool writes) {
    bool found = false;
    own->writes = writes;
    own->rows.count = 0;
    node_map_clear(own->pivots);
    for (int i = 0; i < count && (writes || own->work < MOST_WORK); i++) {
        Equation *equation = &own->system->equations.items[members[i]];
        Row row = reduce(own, equation);
        if (row.shares.count == 0) {
            equation->residual = writes ? row.rest : equation->residual;
            found = true;
            own->system->cancelled = true;
        } else if (i + 1 < count) {
            row.inverse = modular_inverse(row.shares.items[0].value);
            node_map_put(own->pivots, row.shares.items[0].atom, own->rows.count);
            LIST_PUSH(own->system->arena, own->rows, row);
        }
    }
    return found && (writes || own->work < MOST_WORK);
}

bool cancel_dependent_equations(System *system) {
    const int *sorted = sort_into_blocks(system, false);
    Elimination own = {.system = system,
                       .pivots = &system->loader->marks[MARK_VISITED],
                       .places = &system->loader->marks[MARK_WORK]};
    bool any = false;
    for (int first = 0, end = 0; first < system->unknowns.count; first = end) {
        const Equation *equations = system->equations.items;
        own.block =
            node_map_get(&system->loader->marks[MARK_BLOCKS], equations[sorted[first]].residual);
        while (end < system->unknowns.count && in_block(&own, equations[sorted[end]].residual)) {
            end++;
        }
        any |= eliminate(&own, sorted + first, end - first, false) &&
               eliminate(&own, sorted + first, end - first, true);
    }
    return any;
}
