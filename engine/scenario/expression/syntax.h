/* Expressions and keys as they are written, before their indices have values. */
#ifndef SALTUS_SCENARIO_EXPRESSION_SYNTAX_H
#define SALTUS_SCENARIO_EXPRESSION_SYNTAX_H

#include "scenario/read/document.h"
#include "scenario/read/token.h"

typedef enum {
    SYNTAX_NUMBER,
    SYNTAX_PATH,
    SYNTAX_DERIVATIVE, /* of a path */
    SYNTAX_CALL,       /* of `if`, or of a name that the user may have given a meaning */
    SYNTAX_REDUCTION,  /* a call with `for`, whose terms `op` joins */
    SYNTAX_OPERATION,
    SYNTAX_CHAIN /* a comparison that leaves its right side for the next one */
} SyntaxKind;

typedef struct {
    uint8_t kind; /* a SyntaxKind */
    uint8_t op;
    bool swapped; /* > and >= */
    int offset;   /* in the text */
    union {
        const struct Path *path;
        const struct Call *call;
    };
} SyntaxStep;

/* In postfix order. Without steps it was left out. */
typedef struct {
    const SyntaxStep *steps;
    int count;
} Syntax;

/* `LOW`, or the range `[INDEX in] LOW..HIGH [if FILTER]`. */
typedef struct Subscript {
    const char *index; /* NULL without one */
    Syntax low, high, filter;
    int offset;
    bool closes; /* it is the last before a ']' */
    const struct Subscript *next;
} Subscript;

/* A name such as office[i].T, word by word. The subscripts of all its words make one list. */
typedef struct Path {
    const char *word;
    int length;
    const Subscript *subscripts; /* NULL if this word has none */
    const struct Path *next;
} Path;

typedef struct Call {
    const char *name;
    int length, count;
    int tight_comma; /* where one stands between two digits; else 0 */
    const Syntax *arguments;
    const Subscript *ranges; /* of a reduction */
} Call;

typedef enum {
    FORM_EXPRESSION,
    FORM_EQUATION, /* becomes its left side minus its right side */
    FORM_KEY,      /* one path, which may hold ranges */
    FORM_FOR,      /* "for i in 1..N", as a reduction without arguments */
    FORM_COUNT
} SyntaxForm;

#define DECIMAL_COMMA                                                                              \
    "this looks like a decimal comma; write a point, or put a space after the comma"

/* The item's text; no steps after a fault, which it reports. */
Syntax parse_syntax(Reader *reader, const Item *item, SyntaxForm form);

/* OP_TABLE for any name that is not built in. */
Op find_function(const char *name, size_t length);

bool is_function_name(const char *name);
bool is_reserved_function(const char *name); /* no table or function may be called so */

#endif
