#include "expr/op.h"

#include <stddef.h>

REQUIRE_EVERY_OP

#define NO_MARGIN false
#define BRANCH(u) false
#define TAIL(u) true
#define SHAPE(op, name, derivative, low, high, curve, margin, ball)                                \
    [op] = {(curve), (low) > -INFINITY || (high) < INFINITY, (margin)},

const OpShape OP_SHAPES[OP_COUNT] = {[OP_POW] = {.partial = true}, SMOOTH_FUNCTIONS(SHAPE)};

#define BUILT_IN(op, name, ...) {#name, op},

const BuiltIn BUILT_INS[] = {{"abs", OP_ABS},     {"sign", OP_SIGN},
                             {"atan2", OP_ATAN2}, {"min", OP_MIN},
                             {"max", OP_MAX},     {"mod", OP_MOD},
                             {"if", OP_IF},       {"floor", OP_FLOOR},
                             {"ceil", OP_CEIL},   SMOOTH_FUNCTIONS(BUILT_IN){NULL, OP_COUNT}};

const char *op_name(Op op) {
    const BuiltIn *function = BUILT_INS;
    while (function->name && function->op != op) {
        function++;
    }
    return function->name;
}

static double unless_nan(double a, double b, double value) {
    return isnan(a) || isnan(b) ? NAN : value;
}

static bool is_true(double truth) {
    return truth < 0 || truth > 0;
}

#define VALUE(op, name, ...)                                                                       \
    case op:                                                                                       \
        return name(a);

double op_apply(Op op, double a, double b, double c) {
    switch (op) {
        SMOOTH_FUNCTIONS(VALUE)
    case OP_FLOOR:
        return floor(a);
    case OP_CEIL:
        return ceil(a);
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
    case OP_CONSTANT:
    case OP_LITERAL:
    case OP_PI:
    case OP_VARIABLE:
    case OP_TABLE:
    case OP_KNOT:
    case OP_LEVEL:
    case OP_SLOPE:
    case OP_COUNT:
        break;
    }
    return NAN;
}
