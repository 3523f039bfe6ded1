/* Straight-line arithmetic on memory: what the tape of a series runs, and what machine code is made
 * from. */
#ifndef SALTUS_BACKEND_LISTING_H
#define SALTUS_BACKEND_LISTING_H

#include "base/arena.h"
#include "solvers/common/vectors.h"

#include <stdint.h>

enum { VECTOR_BYTES = LANES * sizeof(double) };

/* The offset in bytes of a double, plus the number of the pointer that it counts from. Places from
 * pointer 0 are working memory: machine code writes a result there only if it is `kept`, or if the
 * registers run out. */
typedef int32_t Place;
enum { NO_PLACE = -1, PLACE_BASES = 3, BASE_MASK = sizeof(double) - 1 };

static inline Place place_at(int base, int index) {
    return index * (int)sizeof(double) + base;
}

typedef enum {
    DO_COPY,
    DO_ADD,
    DO_SUB,
    DO_MUL,
    DO_MULTIPLY_ADD, /* a + b*c */
    DO_IF,           /* as OP_IF */
    DO_LEAVE,        /* returns if the function's integer argument is `leave_at` */

    DO_GATHER, /* only on vectors: its arguments are the places of four doubles */

    /* Only on single numbers. */
    DO_DIV,
    DO_SQRT,
    DO_NEG,
    DO_ABS,
    DO_SIGN,
    DO_CALL /* the next of Listing.calls */
} OperationKind;

typedef struct {
    uint8_t kind; /* an OperationKind */
    uint8_t arity;
    bool kept;
    union {
        Place result;
        int32_t leave_at;
    };
    Place args[LANES];
} Operation;

/* The operation's arguments are the function's doubles, and it may take these two as well. */
typedef struct {
    void (*function)(void);
    const void *pointer;
    int number;
} Call;

typedef struct {
    bool vectors; /* else it works on single numbers */
    bool wide;    /* only in machine code: a vector is eight doubles, and every offset is doubled */
    LIST(Operation) operations;
    LIST(Call) calls;
} Listing;

static inline Operation operation_of(OperationKind kind, Place result, Place a, Place b, Place c) {
    int arity = (a != NO_PLACE) + (b != NO_PLACE) + (c != NO_PLACE);
    return (Operation){.kind = kind, .arity = arity, .result = result, .args = {a, b, c}};
}

#endif
