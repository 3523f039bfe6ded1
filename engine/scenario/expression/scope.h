/* Expressions and the names in them: parsed once, then built into the graph for each mode. */
#ifndef SALTUS_SCENARIO_EXPRESSION_SCOPE_H
#define SALTUS_SCENARIO_EXPRESSION_SCOPE_H

#include "expr/walk.h"
#include "scenario/check/fields.h"
#include "scenario/read/names.h"

typedef struct Symbol Symbol;

typedef enum {
    STEP_NUMBER,
    STEP_NAME,
    STEP_CALL, /* of a table, or of the function `op` unless a name hides it */
    STEP_OPERATION,
    STEP_CHAIN /* a comparison that leaves its right side for the next one */
} ExpressionStepKind;

typedef struct {
    uint8_t kind; /* a StepKind */
    uint8_t op;
    bool swapped; /* > and >=; of a call, that it has not one argument */
    int offset;   /* in the text */
    Symbol *symbol;
} ExpressionStep;

/* In postfix order, so that nothing after the parser needs recursion. */
typedef struct {
    const Item *item;
    const ExpressionStep *steps;
    int step_count;
    bool faulty; /* a fault in it has been reported */
} Expression;

typedef enum {
    MEANS_NOTHING,
    MEANS_BUILT_IN, /* t, pi, true, false */
    MEANS_PARAMETER,
    MEANS_OUTPUT,
    MEANS_INPUT,
    MEANS_TABLE,
    MEANS_DEFINE,    /* at the top level */
    MEANS_LOCAL,     /* a state, an algebraic unknown or a define, mode by mode */
    MEANS_DERIVATIVE /* der(x) is a name of its own */
} Meaning;

struct Symbol {
    const char *name;
    Meaning meaning;
    Position where;
    bool used;
    Symbol *derivative, *state; /* der(x) of x, and x of der(x) */
    int table;                  /* of a table, or of an input given by points; else -1 */
    int variable, column;       /* -1 if it has none */

    const ItemEntry *declaration; /* at the top level, if any */
    const Item *override;         /* NULL if none */
    Expression *value, *upper;    /* from the declaration; `upper` for an interval */
    unsigned kinds;               /* a bit for each saltus_variable_kind that it has in some mode */

    /* Of an input that events set: the hidden variable that picks the signal, the number of
     * signals, and the value when the choice is not 0. */
    int selector, signal_count;
    Node signals;

    /* What it is in the present mode. Valid if `fixed`, or if `stamp` is the scope's. */
    bool fixed;
    int stamp;
    Expression *definition;
    Node node;           /* NO_NODE after a fault, or if it lacks something */
    const Symbol *lacks; /* a name that it needs and the mode does not have */

    /* Marks for the passes that use them. */
    int entered, left;
    int frozen_in;
    Node frozen;
};

typedef LIST(Symbol *) SymbolList;

typedef struct {
    Reader *reader;
    Graph *graph;
    Walk *walk;
    NameIndex index;
    SymbolList symbols;
    int step_count; /* of all expressions so far */

    int stamp;             /* changes with the mode */
    const char *mode_name; /* for messages */
    int search;            /* numbers the searches through definitions */
    int signal;            /* while not 0, names mean their `frozen` nodes */

    /* Builds t == time. NULL where that is not allowed. */
    Node (*is_now)(void *context, Node time);
    void *now_context;

    LIST(ExpressionStep) steps; /* working space */
    NodeList stack;
    LIST(char) digits;
    LIST(bool) stepwise;
} Scope;

/* ---- symbols.c ---- */

/* A scope with the built-in names, but for `t`. */
void scope_start(Scope *scope, Reader *reader, Graph *graph);

/* Makes the symbol if need be. */
Symbol *scope_symbol(Scope *scope, const char *name, size_t length);
Symbol *scope_derivative(Scope *scope, Symbol *state);

/* NULL unless the name has a meaning. */
Symbol *scope_find(const Scope *scope, const char *name);

/* A suggestion from the names whose Meaning has its bit in `meanings`. */
const char *scope_suggest(const Scope *scope, const char *name, unsigned meanings);

/* "a parameter" and so on. */
const char *symbol_noun(const Symbol *symbol);

/* Appends to `order` the root and the symbols that its definition needs, each after those that
 * it reads, unless this search has met them. Reports circles. */
void scope_order(Scope *scope, Symbol *root, SymbolList *order);

/* ---- parse.c ---- */

/* NULL for a NULL item. An equation becomes its left side minus its right side. */
Expression *parse_expression(Scope *scope, const Item *item, const char *what);
Expression *parse_equation(Scope *scope, const Item *item);

bool is_function_name(const char *name);
bool is_reserved_function(const char *name); /* no table may be called so */
void offer_function_names(Nearest *nearest);

/* ---- build.c ----
 * These give NO_NODE for a NULL expression, and for one with a fault, which they report. */

/* A condition counts as 1 or 0 where a number is wanted. */
Node build_number(Scope *scope, Expression *expression);
Node build_condition(Scope *scope, Expression *expression);
Node build_any(Scope *scope, Expression *expression);
Node as_number(Scope *scope, Node node);
bool is_condition(const Scope *scope, Node node);

/* Sets the symbol's node from its definition. It is no fault if the mode lacks something. */
void build_definition(Scope *scope, Symbol *symbol);

/* Whether the node is constant between the instants at which the engine switches a branch. */
bool is_stepwise(Scope *scope, Node node);

/* The value of an item that holds an expression without variables; NaN after a fault. */
double build_constant(Scope *scope, const Item *item, const char *what);

#endif
