/* The operations of the expression graph and their values in double precision. */
#ifndef SALTUS_EXPR_OP_H
#define SALTUS_EXPR_OP_H

#include <math.h>

/* Functions of one argument that libm computes: X(operation, name in scenarios and in C). */
#define OP_LIBM_FUNCTIONS(X)                                                                       \
    X(OP_SIN, sin)                                                                                 \
    X(OP_COS, cos)                                                                                 \
    X(OP_TAN, tan)                                                                                 \
    X(OP_ASIN, asin)                                                                               \
    X(OP_ACOS, acos)                                                                               \
    X(OP_ATAN, atan)                                                                               \
    X(OP_SINH, sinh)                                                                               \
    X(OP_COSH, cosh)                                                                               \
    X(OP_TANH, tanh)                                                                               \
    X(OP_EXP, exp)                                                                                 \
    X(OP_LOG, log)                                                                                 \
    X(OP_LOG10, log10)                                                                             \
    X(OP_SQRT, sqrt)                                                                               \
    X(OP_FLOOR, floor)                                                                             \
    X(OP_CEIL, ceil)

#define OP_ENUMERATOR(op, name) op,

/* Ordered by the number of arguments. Truth is 1 or 0, and NaN where an argument is NaN. */
typedef enum {
    OP_CONSTANT, /* exactly its double value */
    OP_LITERAL,  /* a decimal number; `index` picks its text, and the value is its nearest double */
    OP_PI,
    OP_VARIABLE, /* `index` is its number */

    OP_NEG,
    OP_SQUARE,
    OP_LIBM_FUNCTIONS(OP_ENUMERATOR) /* each ends in a comma */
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
    OP_AT_LEAST, /* max(a, b) where a falls below a held b only by error, so with a's derivatives */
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

/* Whether it has no value for some first arguments. */
static inline int op_is_partial(Op op) {
    return op == OP_SQRT || op == OP_POW || op == OP_LOG || op == OP_LOG10 || op == OP_ASIN ||
           op == OP_ACOS;
}

static inline int op_reads_table(Op op) {
    return op >= OP_TABLE && op <= OP_SLOPE;
}

/* The value of any operation with arguments, tables apart. Unused arguments are ignored. */
double op_apply(Op op, double a, double b, double c);

#endif
