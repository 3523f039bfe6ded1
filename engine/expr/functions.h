/* The smooth functions of one argument. Every reading of the graph takes its rule from these rows.
 *
 * X(op, name, derivative,
 *   low, high, curve, margin, ball)
 *
 * name        in scenarios and in libm
 * derivative  a formula (expr/formula.h) in the argument x and the value y
 * low, high   the ends of the domain
 * curve       a FunctionCurve, which gives the range over an interval or a ball
 * margin      what a Taylor series at one point cannot see coming:
 *               BRANCH(u)  branch points, real or complex, where the formula u is zero
 *               TAIL(u)    a term like exp(u) or exp(-u), which is flat until u is near zero
 *               NO_MARGIN
 * ball        the call to Arb that sets y from x, with a precision of `bits`
 *
 * Add rows at the end: a user's name hides any function after sqrt, so no scenario breaks. */
#ifndef SALTUS_EXPR_FUNCTIONS_H
#define SALTUS_EXPR_FUNCTIONS_H

/* clang-format off */
#define SMOOTH_FUNCTIONS(X)                                                                        \
    X(OP_SIN, sin, OF(COS, x),                                                                     \
      -INFINITY, INFINITY, CURVE_SINE, NO_MARGIN, arb_sin(y, x, bits))                             \
    X(OP_COS, cos, OF(NEG, OF(SIN, x)),                                                            \
      -INFINITY, INFINITY, CURVE_COSINE, NO_MARGIN, arb_cos(y, x, bits))                           \
    X(OP_TAN, tan, PLUS(1, OF(SQUARE, y)),                                                         \
      -INFINITY, INFINITY, CURVE_TANGENT, NO_MARGIN, arb_tan(y, x, bits))                          \
    X(OP_ASIN, asin, OVER(1, OF(SQRT, MINUS(1, OF(SQUARE, x)))),                                   \
      -1, 1, CURVE_MONOTONE, BRANCH(MINUS(1, OF(SQUARE, x))), arb_asin(y, x, bits))                \
    X(OP_ACOS, acos, OVER(-1, OF(SQRT, MINUS(1, OF(SQUARE, x)))),                                  \
      -1, 1, CURVE_MONOTONE, BRANCH(MINUS(1, OF(SQUARE, x))), arb_acos(y, x, bits))                \
    X(OP_ATAN, atan, OVER(1, PLUS(1, OF(SQUARE, x))),                                              \
      -INFINITY, INFINITY, CURVE_SATURATING, BRANCH(PLUS(1, OF(SQUARE, x))), arb_atan(y, x, bits)) \
    X(OP_SINH, sinh, OF(COSH, x),                                                                  \
      -INFINITY, INFINITY, CURVE_MONOTONE, TAIL(x), arb_sinh(y, x, bits))                          \
    X(OP_COSH, cosh, OF(SINH, x),                                                                  \
      -INFINITY, INFINITY, CURVE_EVEN, TAIL(x), arb_cosh(y, x, bits))                              \
    X(OP_TANH, tanh, MINUS(1, OF(SQUARE, y)),                                                      \
      -INFINITY, INFINITY, CURVE_SATURATING, TAIL(x), arb_tanh(y, x, bits))                        \
    X(OP_EXP, exp, y,                                                                              \
      -INFINITY, INFINITY, CURVE_SATURATING, TAIL(x), arb_exp(y, x, bits))                         \
    X(OP_LOG, log, OVER(1, x),                                                                     \
      0, INFINITY, CURVE_MONOTONE, BRANCH(x), arb_log(y, x, bits))                                 \
    X(OP_LOG10, log10, OVER(1, TIMES(x, OF(LOG, NUMBER(10)))),                                     \
      0, INFINITY, CURVE_MONOTONE, BRANCH(x), arb_log_base_ui(y, x, 10, bits))                     \
    X(OP_SQRT, sqrt, OVER(0.5, y),                                                                 \
      0, INFINITY, CURVE_MONOTONE, BRANCH(x), arb_sqrt(y, x, bits))                                \
    X(OP_ASINH, asinh, OVER(1, OF(SQRT, PLUS(1, OF(SQUARE, x)))),                                  \
      -INFINITY, INFINITY, CURVE_MONOTONE, BRANCH(PLUS(1, OF(SQUARE, x))), arb_asinh(y, x, bits))  \
    X(OP_ACOSH, acosh, OVER(1, OF(SQRT, PLUS(-1, OF(SQUARE, x)))),                                 \
      1, INFINITY, CURVE_MONOTONE, BRANCH(PLUS(-1, x)), arb_acosh(y, x, bits))                     \
    X(OP_ATANH, atanh, OVER(1, MINUS(1, OF(SQUARE, x))),                                           \
      -1, 1, CURVE_MONOTONE, BRANCH(MINUS(1, OF(SQUARE, x))), arb_atanh(y, x, bits))               \
    X(OP_ERF, erf, TIMES(OVER(2, OF(SQRT, PI)), OF(EXP, OF(NEG, OF(SQUARE, x)))),                  \
      -INFINITY, INFINITY, CURVE_SATURATING, TAIL(OF(SQUARE, x)), arb_hypgeom_erf(y, x, bits))     \
    X(OP_EXPM1, expm1, OF(EXP, x),                                                                 \
      -INFINITY, INFINITY, CURVE_SATURATING, TAIL(x), arb_expm1(y, x, bits))                       \
    X(OP_LOG1P, log1p, OVER(1, PLUS(1, x)),                                                        \
      -1, INFINITY, CURVE_MONOTONE, BRANCH(PLUS(1, x)), arb_log1p(y, x, bits))                     \
    X(OP_LOG2, log2, OVER(1, TIMES(x, OF(LOG, NUMBER(2)))),                                        \
      0, INFINITY, CURVE_MONOTONE, BRANCH(x), arb_log_base_ui(y, x, 2, bits))
/* clang-format on */

#endif
