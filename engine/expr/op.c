#include "expr/op.h"

#include <stdbool.h>

static double unless_nan(double a, double b, double value) {
    return isnan(a) || isnan(b) ? NAN : value;
}

static bool is_true(double truth) {
    return truth < 0 || truth > 0;
}

#define APPLY_LIBM(op, name)                                                                       \
    case op:                                                                                       \
        return name(a);

double op_apply(Op op, double a, double b, double c) {
    switch (op) {
        OP_LIBM_FUNCTIONS(APPLY_LIBM)
    case OP_NEG:
        return -a;
    case OP_SQUARE:
        return a * a;
    case OP_ABS:
        return fabs(a);
    case OP_SIGN:
        return unless_nan(a, a, (a > 0) - (a < 0));
    case OP_NOT:
        return unless_nan(a, a, a == 0);
    case OP_ADD:
        return a + b;
    case OP_SUB:
        return a - b;
    case OP_MUL:
        return a * b;
    case OP_DIV:
        return a / b;
    case OP_POW:
        return unless_nan(a, b, pow(a, b));
    case OP_ATAN2:
        return atan2(a, b);
    case OP_MIN:
        return unless_nan(a, b, a < b ? a : b);
    case OP_MAX:
    case OP_AT_LEAST:
        return unless_nan(a, b, a < b ? b : a);
    case OP_MOD:
        return a - b * floor(a / b);
    case OP_LESS:
        return unless_nan(a, b, a < b);
    case OP_LESS_EQUAL:
        return unless_nan(a, b, a <= b);
    case OP_EQUAL:
        return unless_nan(a, b, a == b);
    case OP_NOT_EQUAL:
        return unless_nan(a, b, a != b);
    case OP_AND:
        return a == 0 || b == 0 ? 0 : unless_nan(a, b, 1);
    case OP_OR:
        return is_true(a) || is_true(b) ? 1 : unless_nan(a, b, 0);
    case OP_IF:
        return unless_nan(a, a, a != 0 ? b : c);
    default:
        return NAN;
    }
}
