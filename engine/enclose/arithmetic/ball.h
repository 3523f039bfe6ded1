/* Arb's balls, with what it lacks for wide ones: its product of two wide balls may be half as wide
 * again as the true range, and its square may reach below zero. A ball that is not finite stands
 * for a value that may be undefined. */
#ifndef SALTUS_ENCLOSE_ARITHMETIC_BALL_H
#define SALTUS_ENCLOSE_ARITHMETIC_BALL_H

#include "base/arena.h"
#include "enclose/arithmetic/flint_headers.h"
#include "expr/op.h"

/* Zeros, cleared when the arena dies. */
arb_ptr balls(Arena *arena, slong count);
arb_ptr balls_copy(Arena *arena, arb_srcptr source, slong count);
bool balls_finite(arb_srcptr values, slong count);

/* +1 or -1 if every point of the ball has that sign, else 0. */
int ball_sign(const arb_t x);

/* Widens x to an open neighbourhood, by so little that the estimates below do not notice. */
void ball_open(arb_t x);

/* Estimates, for choices that no proof rests on. The logarithm of zero is -infinity. */
double ball_middle(const arb_t x);
double ball_log_size(const arb_t x);
double ball_log_radius(const arb_t x);

void ball_from_ends(arb_t x, double low, double high, slong bits);

/* Exact balls at or outside the ends of x; infinite if x is not finite. */
void ball_ends(arb_t low, arb_t high, const arb_t x, slong bits);

/* A double at or beyond the upper (+1) or the lower (-1) end of x. */
double ball_bound(const arb_t x, int side);

/* Widens x to contain `other`. */
void ball_join(arb_t x, const arb_t other, slong bits);

/* Narrows x by another enclosure of the same value. */
void ball_meet(arb_t x, const arb_t other, slong bits);

/* Any operation that is not piecewise. `b` is unused by functions of one argument. */
void ball_apply(arb_t result, Op op, const arb_t a, const arb_t b, slong bits);

/* Whether the operation may jump within its arguments, although its partial derivatives are
 * finite there: atan2 across the negative axis. */
bool ball_may_jump(Op op, const arb_t a, const arb_t b);

#endif
