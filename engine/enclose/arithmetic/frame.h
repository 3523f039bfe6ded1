/* Choosing the axes along which a set keeps its errors. Any invertible choice is sound. */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_FRAME_H
#define SALTUS_ENCLOSE_ARITHMETIC_FRAME_H

#include "enclose/arithmetic/ball.h"

/* The errors carried*old + fresh. */
typedef struct {
    int size, old_size;
    arb_srcptr carried; /* size x old_size */
    arb_srcptr old, fresh;
} Errors;

/* An exact, nearly orthogonal matrix whose first columns point along the largest errors, and an
 * enclosure of its inverse. */
void frame_choose(Arena *scratch, arb_ptr frame, arb_ptr inverse, Errors errors, slong bits);

#endif
