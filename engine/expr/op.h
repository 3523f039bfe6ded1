/* The operations of the expression graph and their values in double precision. */
#ifndef SALTUS_EXPR_OP_H
#define SALTUS_EXPR_OP_H

#include "expr/functions.h"

#include <math.h>
#include <stdbool.h>

/* In a file that says this, a switch over Op without a default must have a rule for each. */
#define REQUIRE_EVERY_OP _Pragma("GCC diagnostic error \"-Wswitch\"")

#define OP_ENUMERATOR(op, ...) op,

/* Ordered by the number of arguments. Truth is 1 or 0, and NaN where an argument is NaN. */
typedef enum {
    OP_CONSTANT, /* exactly its double value */
    OP_LITERAL,  /* a decimal number; `index` picks its text, and the value is its nearest double */
    OP_PI,
    OP_VARIABLE, /* `index` is its number */

    OP_NEG,
    OP_SQUARE,
    SMOOTH_FUNCTIONS(OP_ENUMERATOR) /* each ends in a comma */
    OP_FLOOR,
    OP_CEIL,
    OP_ABS,
    OP_SIGN,
    OP_NOT,
    OP_TABLE, /* the table `index` at a point */
    OP_KNOT,  /* of the table `index`: where segment k starts, */
    OP_LEVEL, /* its value at the nearest real knot, */
    OP_SLOPE, /* and its slope */

    OP_ADD,
    OP_SUB,
    OP_MUL,
    OP_DIV,
    OP_POW,
    OP_ATAN2,
    OP_MIN,
    OP_MAX,
    OP_AT_LEAST, /* max(a, b) where a falls below b only by error, so with a's derivatives */
    OP_MOD,      /* a - b*floor(a/b) */
    OP_LESS,     /* > and >= are these with their arguments swapped */
    OP_LESS_EQUAL,
    OP_EQUAL,
    OP_NOT_EQUAL,
    OP_AND, /* false if either side is, whatever the other holds; likewise OP_OR */
    OP_OR,

    OP_IF,
    OP_COUNT
} Op;

static inline int op_arity(Op op) {
    return (op >= OP_NEG) + (op >= OP_ADD) + (op >= OP_IF);
}

/* Whether it is a row of SMOOTH_FUNCTIONS. */
static inline bool op_is_smooth_function(Op op) {
    return op > OP_SQUARE && op < OP_FLOOR;
}

static inline int op_reads_table(Op op) {
    return op >= OP_TABLE && op <= OP_SLOPE;
}

typedef enum {
    CURVE_NONE, /* not a smooth function */
    CURVE_MONOTONE,
    CURVE_SATURATING, /* monotone, and levels off on one side or both */
    CURVE_EVEN,       /* monotone in the size of its argument */
    CURVE_SINE,
    CURVE_COSINE,
    CURVE_TANGENT
} FunctionCurve;

typedef struct {
    FunctionCurve curve;
    bool partial;  /* it has no value for some first arguments */
    bool exp_like; /* it has a term that is flat far from an argument of 0, and alive near it */
} OpShape;

extern const OpShape OP_SHAPES[OP_COUNT];

static inline bool op_is_partial(Op op) {
    return OP_SHAPES[op].partial;
}

static inline bool op_is_exp_like(Op op) {
    return OP_SHAPES[op].exp_like;
}

static inline FunctionCurve op_curve(Op op) {
    return OP_SHAPES[op].curve;
}

typedef struct {
    const char *name;
    Op op;
} BuiltIn;

/* The functions that scenarios can call. A NULL name ends them. */
extern const BuiltIn BUILT_INS[];

/* NULL if it is none of those. */
const char *op_name(Op op);

/* Format 1 reserves only the functions up to sqrt, and those that are not rows of the table. */
static inline bool op_can_be_hidden(Op op) {
    return op_is_smooth_function(op) && op > OP_SQRT;
}

/* The value of any operation with arguments, tables apart. Unused arguments are ignored. */
double op_apply(Op op, double a, double b, double c);

#endif
