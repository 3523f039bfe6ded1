/* The recurrences of Taylor series, on Taylor models. */
#ifndef SALTUS_ENCLOSE_MODELS_TAPE_H
#define SALTUS_ENCLOSE_MODELS_TAPE_H

#include "enclose/models/series.h"
#include "enclose/prover.h"

typedef enum {
    ROW_HELD,     /* what does not move; the caller gives its value */
    ROW_VARIABLE, /* the caller gives its series */
    ROW_SUM,      /* a + weight*b */
    ROW_PRODUCT,
    ROW_FUNCTION, /* OP_DIV is the reciprocal here */
    ROW_KINK      /* abs, or a table without jumps; the caller gives a chord */
} RowKind;

typedef struct {
    RowKind kind;
    Node node;
    Op op;
    int args[2], partials[2]; /* rows, or -1 */
    double weight;
} TapeRow;

/* A row's arguments come before it. Its partial derivatives need not. */
typedef LIST(TapeRow) Tape;

/* Finds each root's row. */
Tape tape_compile(Arena *arena, Graph *graph, const Node *roots, int count, int *rows);

/* While its argument is within `valid`, a kink is slope*argument plus something in `offset`. */
typedef struct {
    double slope;
    Range offset, valid;
} Chord;

typedef struct {
    Space space;
    Prover *prover;
    struct Curve *curves[OP_COUNT]; /* each function's own tape, once it is needed */
} Calculus;

/* Term k of a row, from terms up to k of the rows before it and lower terms of all. */
Model tape_term(Calculus *calculus, const TapeRow *row, const Series *rows, int k);
Model chord_term(Space *space, const Chord *chord, Model argument, int k);

/* Any operation that is not piecewise. `b` is unused by functions of one argument. */
Model model_apply(Calculus *calculus, Op op, Model a, Model b);
Model model_reciprocal(Calculus *calculus, Model a);

#endif
