#include "expr/print.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum { ANY, OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGN, POWER, ATOM } Precedence;

/* In a pattern, A, B and C stand for the arguments, and @ for the name of the function or table. */
typedef struct {
    const char *pattern;
    Precedence own, first, second; /* an argument of lower precedence gets brackets */
    const char *mirrored;          /* the pattern with the arguments the other way round */
} Notation;

/* Any other operation is written as a call. */
static const Notation NOTATIONS[OP_COUNT] = {
    [OP_NEG] = {"-A", SIGN, SIGN},
    [OP_SQUARE] = {"A^2", POWER, ATOM},
    [OP_NOT] = {"not A", NOT, NOT},
    [OP_KNOT] = {"knot(@, A)", ATOM},
    [OP_LEVEL] = {"level(@, A)", ATOM},
    [OP_SLOPE] = {"slope(@, A)", ATOM},
    [OP_ADD] = {"A + B", SUM, SUM, PRODUCT, "A + B"},
    [OP_SUB] = {"A - B", SUM, SUM, PRODUCT},
    [OP_MUL] = {"A*B", PRODUCT, PRODUCT, SIGN, "A*B"},
    [OP_DIV] = {"A/B", PRODUCT, PRODUCT, SIGN},
    [OP_POW] = {"A^B", POWER, ATOM, SIGN},
    [OP_AT_LEAST] = {"max(A, B)", ATOM},
    [OP_LESS] = {"A < B", COMPARISON, SUM, SUM, "A > B"},
    [OP_LESS_EQUAL] = {"A <= B", COMPARISON, SUM, SUM, "A >= B"},
    [OP_EQUAL] = {"A == B", COMPARISON, SUM, SUM},
    [OP_NOT_EQUAL] = {"A != B", COMPARISON, SUM, SUM},
    [OP_AND] = {"A and B", AND, AND, NOT},
    [OP_OR] = {"A or B", OR, OR, AND}};

/* A node that is partly written. */
typedef struct {
    Term term;
    Notation rest; /* its pattern is what remains */
    bool bracketed;
} OpenNode;

/* Each pending node has a byte yet to write, so the text is full before it needs those that a ring
 * of this size has lost. */
enum { RING = 2 * EXPRESSION_TEXT_BYTES };

typedef struct {
    const Graph *graph;
    const char *(*name)(void *context, Node variable);
    void *context;
    char text[EXPRESSION_TEXT_BYTES + sizeof "..."];
    int length, depth;
    OpenNode pending[RING];
} Printer;

static void put(Printer *printer, const char *text, size_t length) {
    for (size_t i = 0; i < length && printer->length <= EXPRESSION_TEXT_BYTES; i++) {
        printer->text[printer->length++] = text[i];
    }
}

static void put_text(Printer *printer, const char *text) {
    put(printer, text, strlen(text));
}

/* The fewest digits that read back as the size. Returns the power of ten of the first. */
static int shortest_digits(double size, char digits[18]) {
    char text[48];
    int count = 0;
    do {
        snprintf(text, sizeof text, "%.*e", count++, size);
    } while (count < 17 && strtod(text, NULL) != size);
    const char *exponent = strrchr(text, 'e');
    snprintf(digits, 18, "%c%.*s", text[0], count - 1, exponent - (count - 1));
    return (int)strtol(exponent + 1, NULL, 10);
}

static void put_size(Printer *printer, double size) {
    char digits[18];
    char text[48];
    int power = shortest_digits(size, digits);
    int count = (int)strlen(digits);
    if (power < -4 || power > 5) {
        snprintf(text, sizeof text, "%c%s%se%d", *digits, count > 1 ? "." : "", digits + 1, power);
    } else if (power < 0) {
        snprintf(text, sizeof text, "0.%.*s%s", -power - 1, "000", digits);
    } else if (count > power + 1) {
        snprintf(text, sizeof text, "%.*s.%s", power + 1, digits, digits + power + 1);
    } else {
        snprintf(text, sizeof text, "%s%.*s", digits, power + 1 - count, "00000");
    }
    put_text(printer, text);
}

static void put_leaf(Printer *printer, Node node) {
    const Term *term = graph_term(printer->graph, node);
    double size = fabs(term->value);
    put_text(printer, term->value < 0 ? "-" : "");
    if (term->op == OP_VARIABLE) {
        put_text(printer, printer->name(printer->context, node));
    } else if (term->op == OP_LITERAL) {
        put_text(printer, printer->graph->literals.items[term->index]);
    } else if (!isfinite(size)) {
        put_text(printer, isnan(size) ? "0/0" : "1/0");
    } else if (size == M_PI) {
        put_text(printer, "pi");
    } else {
        put_size(printer, size);
    }
}

static Notation notation_of(const Term *term) {
    static const char *const CALLS[] = {"", "@(A)", "@(A, B)", "@(A, B, C)"};
    if (term->op == OP_CONSTANT) {
        return (Notation){.own = !isfinite(term->value) ? PRODUCT : term->value < 0 ? SIGN : ATOM};
    }
    return NOTATIONS[term->op].pattern
               ? NOTATIONS[term->op]
               : (Notation){.pattern = CALLS[op_arity(term->op)], .own = ATOM};
}

/* 0 for a number, 1 for pi and what is held, 2 for what moves. */
static int liveliness(const Term *term) {
    return (term->reads || term->value == M_PI) + ((term->reads & READS_MOVING) != 0);
}

/* The graph forgets the order that the user wrote. This one saves brackets, and otherwise follows
 * custom: 2*x, x + 1, x > 0. */
static bool reads_better_mirrored(const Graph *graph, const Term *term, Notation notation) {
    const Term *a = graph_term(graph, term->args[0]);
    const Term *b = graph_term(graph, term->args[1]);
    bool a_chains = notation_of(a).own == notation.own;
    bool b_chains = notation_of(b).own == notation.own;
    if (a_chains != b_chains) {
        return b_chains;
    }
    return term->op == OP_MUL ? liveliness(a) > liveliness(b) : liveliness(a) < liveliness(b);
}

/* sqrt(u^2 + a variable without a name) is a rounded abs(u). */
static Term as_written(const Printer *printer, Node node) {
    const Graph *graph = printer->graph;
    Term term = *graph_term(graph, node);
    const Term *sum = term.op == OP_SQRT ? graph_term(graph, term.args[0]) : &term;
    for (int i = 0; term.op == OP_SQRT && sum->op == OP_ADD && i < 2; i++) {
        if (graph_term(graph, sum->args[i])->op == OP_VARIABLE &&
            !printer->name(printer->context, sum->args[i])) {
            term.op = OP_ABS;
            term.args[0] = graph_term(graph, sum->args[!i])->args[0];
        }
    }
    return term;
}

static void begin(Printer *printer, Node node, Precedence lowest) {
    Term written = as_written(printer, node);
    const Term *term = &written;
    Notation notation = notation_of(term);
    OpenNode pending = {*term, notation, notation.own < lowest};
    put_text(printer, pending.bracketed ? "(" : "");
    if (op_arity(term->op) == 0) {
        put_leaf(printer, node);
        put_text(printer, pending.bracketed ? ")" : "");
        return;
    }
    if (notation.mirrored && reads_better_mirrored(printer->graph, term, notation)) {
        pending.rest.pattern = notation.mirrored;
        pending.term.args[0] = term->args[1];
        pending.term.args[1] = term->args[0];
    }
    printer->pending[printer->depth++ % RING] = pending;
}

/* Writes the next character of the innermost pattern. */
static void proceed(Printer *printer) {
    OpenNode *top = &printer->pending[(printer->depth - 1) % RING];
    const Term *term = &top->term;
    char next = *top->rest.pattern++;
    printer->depth -= !next || (!*top->rest.pattern && !top->bracketed);
    if (next >= 'A' && next <= 'C') {
        begin(printer, term->args[next - 'A'], next == 'A' ? top->rest.first : top->rest.second);
    } else if (next == '@') {
        put_text(printer, op_reads_table(term->op) ? printer->graph->tables.items[term->index].name
                                                   : op_name(term->op));
    } else {
        put(printer, next ? &next : ")", 1);
    }
}

char *expression_text(Arena *arena, const Graph *graph, Node node,
                      const char *(*name)(void *context, Node variable), void *context) {
    Printer printer = {.graph = graph, .name = name, .context = context};
    begin(&printer, node, ANY);
    while (printer.depth > 0 && printer.length <= EXPRESSION_TEXT_BYTES) {
        proceed(&printer);
    }
    if (printer.length > EXPRESSION_TEXT_BYTES) {
        int end = EXPRESSION_TEXT_BYTES;
        while (end > 0 && (printer.text[end] & 0xC0) == 0x80) { /* inside a UTF-8 character */
            end--;
        }
        memcpy(printer.text + end, "...", sizeof "...");
    }
    return arena_string(arena, printer.text, strlen(printer.text));
}
