/* Arrays, functions and parts are written out while loading, so that later stages see only plain
 * names such as v[3] and hall.T. An element shares its text with its family, and the Origin in its
 * position says what the indices are and whose names it reads. */
#ifndef SALTUS_SCENARIO_EXPAND_EXPAND_H
#define SALTUS_SCENARIO_EXPAND_EXPAND_H

#include "scenario/expression/scope.h"

/* The least box around the elements of an array. */
typedef struct Shape {
    int rank;
    int low[MAX_RANK], high[MAX_RANK];
} Shape;

typedef struct Function {
    int count;
    const char *const *arguments;
    const Item *body;
} Function;

/* ---- unroll.c ---- */

/* Where a text is being written out. */
typedef struct {
    Scope *scope;
    const Item *item;
    const Origin *origin;
    const struct Invocation *invocation; /* NULL outside a function */
} Unroller;

enum {
    HOLDS_FIXED = 1, /* an index or a size */
    HOLDS_OTHER = 2, /* any other name */
    HOLDS_FAULT = 4
};

/* Some of Scope.steps that give one value. */
typedef struct Operand {
    int start, end;
    unsigned holds;
} Operand;

/* Appends to Scope.steps. */
Operand unroll(const Unroller *unroller, Syntax syntax);
Operand emit_step(const Unroller *unroller, ExpressionStep step);
Operand emit_whole(const Unroller *unroller, int offset, int value);
Operand emit_fault(const Unroller *unroller, int offset, const char *format, ...) FORMAT_AT(3);
Operand emit_again(const Unroller *unroller, Operand operand);

/* Moves the last operand down to `start`, over what is no longer needed. */
Operand keep_only(Scope *scope, Operand operand, int start);

/* As parse_syntax, but a family's text is parsed only once. */
Syntax syntax_of(Scope *scope, const Item *item, SyntaxForm form);

/* Appends the steps of the item's text. False after a fault of syntax, which it reports. */
bool unroll_item(Scope *scope, const Item *item, const char *what, SyntaxForm form);

/* Counts a level of recursion in Scope.depth, up to a limit. */
void enter_deeper(Scope *scope, const Item *item);

/* Makes an expression of the steps from `start` on, and takes them away. */
Expression *finish_expression(Scope *scope, const Item *item, int start);

/* ---- paths.c ---- */

enum { PATH_BYTES = 2 * MAX_NAME_BYTES + 16 * MAX_RANK };

typedef struct {
    int length;
    char text[PATH_BYTES];
} FlatName;

/* Puts the part's name and the indices' values into a path, as far as `end`. With `indices` NULL
 * it computes them. False with a fault in Scope.fault. */
bool flatten(const Unroller *unroller, const Path *path, const Path *end, const int *indices,
             FlatName *name);

/* Why there is no such element, or NULL if no index is to blame. */
const char *explain_missing(Scope *scope, const char *name);

Operand unroll_path(const Unroller *unroller, const SyntaxStep *step);

/* ---- functions.c ---- */

typedef struct Invocation {
    const Function *function;
    const struct Invocation *caller;
    int first; /* its arguments among Scope.operands */
} Invocation;

void declare_functions(Scope *scope, const Item *map, const Origin *origin);
Operand unroll_call(const Unroller *unroller, const SyntaxStep *step);

/* ---- sizes.c ----
 * The parameters that these read become sizes. After a fault they return false, and it is in
 * Scope.fault. */

bool evaluate_condition(Scope *scope, Operand operand, bool *truth);
bool evaluate_index(const Unroller *unroller, Syntax syntax, int *value);
bool set_fault(const Unroller *unroller, int offset, const char *format, ...) FORMAT_AT(3);
_Noreturn void refuse_fault(Scope *scope);
void count_work(Scope *scope, const Item *item);

/* A visit to each combination of the subscripts' values. */
typedef struct Sweeper {
    bool (*visit)(struct Sweeper *sweeper, const Unroller *inner);
    void *context;
    int limit; /* of the visits, with those of the other elements of the enclosing families */
    const char *noun;
    double extra; /* what each visit counts for, beyond itself */

    /* For the visit: every subscript's value, and each range's place and length. */
    int values[MAX_INDICES], places[MAX_INDICES], lengths[MAX_INDICES];
    int count, range_count;
} Sweeper;

bool for_each(const Unroller *unroller, const Subscript *subscripts, Sweeper *sweeper);

/* ---- entries.c ---- */

typedef LIST(ItemEntry) Entries;

typedef enum {
    NAMES_DECLARED, /* a list under a range holds the elements' values */
    NAMES_OF_DATA,  /* and so does {file: NAME} */
    NAMES_OF_PARTS,
    NAMES_USED,  /* declared elsewhere, as in `set` */
    NAMES_GIVEN, /* likewise, with files */
    NAMES_OF_EVENTS
} Naming;

/* Appends an entry for each element of each key. */
void expand_map(Scope *scope, const Item *map, const Origin *origin, Naming naming, Entries *out);
void expand_entry(Scope *scope, const ItemEntry *entry, const Origin *origin, Naming naming,
                  Entries *out);
void expand_part_entry(Scope *scope, const ItemEntry *entry, const Origin *origin, double weight,
                       Entries *out); /* each part counts as `weight` elements */
void expand_equations(Scope *scope, const Item *list, const Origin *origin, Entries *out);

/* For the entries from `first` on. */
void refuse_overlaps(Scope *scope, const Entries *entries, int first);

void count_element(Scope *scope, Position where);

/* Those without a range. Accepts any item, and NULL. */
int count_plain_keys(const Item *map);

/* A key after the name of its part. The second is for a new name, which it checks. */
const Item *prefixed(Scope *scope, const Item *key, const Origin *origin);
const Item *flat_key(Scope *scope, const Item *key, const Origin *origin);

/* A copy whose texts are read at `origin`, and whose `set`s are written out. */
const Item *place_item(Scope *scope, const Item *item, const Origin *origin);

/* A map or a list. */
const Item *make_collection(Scope *scope, ItemKind kind, Position where, Entries entries);

/* A value, or a key that has been written out. */
Item *make_text(Scope *scope, const char *text, Position where);

/* ---- sections.c ---- */

/* The item is a map unless it holds equations. Accepts NULL. */
void expand_section(Scope *scope, const Item *item, TopKey key, const Origin *origin, Entries *out);

/* ---- data.c ---- */

/* The element's part of a value that is a list or {file: NAME}; any other value is for all. */
const Item *pick_element(Scope *scope, const Item *value, int rank, const int *places,
                         const int *lengths, bool files);

/* ---- given.c: values from overrides and from `with`, in place of the declared ones ---- */

typedef struct Given {
    const Item *key, *value;
    int depth; /* 0 for an override; the least wins */
    bool used;
} Given;

void give(Scope *scope, ItemEntry entry, int depth);

/* NULL if there is none for the name, or for an array that it belongs to. */
const Item *given_value(Scope *scope, const Symbol *symbol, int *depth);

#endif
