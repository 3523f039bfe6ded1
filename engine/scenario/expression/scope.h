/* Expressions and the names in them: parsed once, then built into the graph for each mode. */
#ifndef SALTUS_SCENARIO_EXPRESSION_SCOPE_H
#define SALTUS_SCENARIO_EXPRESSION_SCOPE_H

#include "expr/walk.h"
#include "scenario/check/fields.h"
#include "scenario/expression/syntax.h"

typedef struct Symbol Symbol;

typedef enum {
    STEP_NUMBER,
    STEP_WHOLE, /* such as the value of an index */
    STEP_NAME,
    STEP_CALL, /* of a table, or of the function `op` unless a name hides it */
    STEP_OPERATION,
    STEP_ACTIVE, /* whether the scenario is in mode number `whole` */
    STEP_FAULT
} ExpressionStepKind;

typedef struct {
    uint8_t kind; /* an ExpressionStepKind */
    uint8_t op;
    bool swapped;     /* > and >=; of a call, that it has not one argument */
    int offset;       /* in the item's text, */
    const Item *item; /* which may be the body of a function */
    union {
        Symbol *symbol;
        int whole;
        const char *fault;
    };
} ExpressionStep;

/* In postfix order, so that nothing after the parser needs recursion. */
typedef struct Expression {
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
    MEANS_DEFINE,     /* at the top level */
    MEANS_LOCAL,      /* a state, an algebraic unknown or a define, mode by mode */
    MEANS_DERIVATIVE, /* der(x) is a name of its own */
    MEANS_ARRAY,      /* its elements are names of their own */
    MEANS_FUNCTION,
    MEANS_PART
} Meaning;

struct Symbol {
    const char *name;
    Meaning meaning;
    Position where;
    bool used;
    bool is_force; /* of a contact */

    /* What is known before the names are declared; see expand/. */
    bool exists;
    bool is_size, sizing; /* its value is fixed; that value is being computed */
    bool varies;          /* the size may differ between the elements of a family of parts */
    double size;
    const Item *written; /* the value of a parameter; NULL for any other name */
    Symbol *array;       /* that it is an element of */
    struct Shape *shape;
    const struct Function *function;
    const struct Part *part; /* that it names; as a parameter, it is that part's mode */
    struct ModalName *modal; /* if it is declared in the modes of a part */

    Symbol *derivative, *state; /* der(x) of x, and x of der(x) */
    int table;                  /* of a table, or of an input given by points; else -1 */
    int variable, column;       /* -1 if it has none */

    const ItemEntry *declaration; /* at the top level, if any */
    bool overridden;              /* by the caller, not by a part's `with` */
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
    int mode;              /* its number */
    int search;            /* numbers the searches through definitions */
    int signal;            /* while not 0, names mean their `frozen` nodes */

    /* Builds t == time. NULL where that is not allowed. */
    Node (*is_now)(void *context, Node time);
    void *now_context;

    /* For writing out arrays, functions and parts. */
    struct Part *top;
    SymbolList mode_defines;      /* each define of each mode of each part; they have no columns */
    NameIndex parsed[FORM_COUNT]; /* from a text to its place in `syntaxes` */
    LIST(Syntax) syntaxes;
    NameIndex given_index;
    LIST(struct Given) given;
    LIST(ItemEntry) data; /* each {file: NAME} that has been read, and its numbers */
    ExpressionStep fault; /* the latest */
    int varying;          /* counts the values read that may differ between elements */
    int depth, work, elements, copied, written_steps;

    LIST(ExpressionStep) steps; /* working space */
    LIST(struct Operand) operands;
    LIST(double) numbers;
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

/* A symbol that its name does not lead to. */
Symbol *scope_add_unlisted(Scope *scope, const char *name);

/* NULL if nothing has named it. */
Symbol *scope_lookup(const Scope *scope, const char *name, size_t length);

/* Whether it has a meaning, or is about to get one. Accepts NULL. */
static inline bool symbol_is_taken(const Symbol *symbol) {
    return symbol && (symbol->exists || symbol->meaning != MEANS_NOTHING);
}

/* These report why a key cannot be a new name. */
bool check_name(Reader *reader, const Item *key);
bool check_not_built_in(Reader *reader, const Item *key);
void check_name_limit(Scope *scope, Position where);
void report_second_meaning(Reader *reader, const Item *key, const Symbol *symbol);

/* Declares a name that has no value of its own, or ends the job. */
Symbol *claim_name(Scope *scope, const Item *key, Meaning meaning);

/* NULL unless the name has a meaning. */
Symbol *scope_find(const Scope *scope, const char *name);

/* A suggestion from the names whose Meaning has its bit in `meanings`. */
const char *scope_suggest(const Scope *scope, const char *name, unsigned meanings);

/* "a parameter" and so on. */
const char *symbol_noun(const Symbol *symbol);
const char *kind_noun(saltus_variable_kind kind); /* of a mode's own name */

/* Appends to `order` the root and the symbols that its definition needs, each after those that
 * it reads, unless this search has met them. Reports circles. */
void scope_order(Scope *scope, Symbol *root, SymbolList *order);

/* ---- expand/unroll.c and functions.c ---- */

/* NULL for a NULL item. An equation becomes its left side minus its right side. */
Expression *parse_expression(Scope *scope, const Item *item, const char *what);
Expression *parse_equation(Scope *scope, const Item *item);

void offer_function_names(Nearest *nearest);

/* ---- build.c ----
 * These give NO_NODE for a NULL expression, and for one with a fault, which they report. */

/* A condition counts as 1 or 0 where a number is wanted. */
Node build_number(Scope *scope, Expression *expression);
Node build_condition(Scope *scope, Expression *expression);
Node build_any(Scope *scope, Expression *expression);
Node as_number(Scope *scope, Node node);
bool is_condition(const Scope *scope, Node node);

/* The value of a STEP_NUMBER, and its digits in Scope.digits. False if it is out of range. */
bool read_literal(Scope *scope, const ExpressionStep *step, double *value);

/* Sets the symbol's node from its definition. It is no fault if the mode lacks something. */
void build_definition(Scope *scope, Symbol *symbol);

/* Whether the node is constant between the instants at which the engine switches a branch. */
bool is_stepwise(Scope *scope, Node node);

/* The value of an item that holds an expression without variables; NaN after a fault. */
double build_constant(Scope *scope, const Item *item, const char *what);

#endif
