#include "enclose/arithmetic/ball.h"

#include <float.h>

enum { WIDE_BITS = 16, NEGLIGIBLE_EXPONENT = -(1 << 24) };

typedef struct {
    slong count;
    arb_struct items[];
} BallVector;

static void clear_vector(void *resource) {
    BallVector *vector = resource;
    for (slong i = 0; i < vector->count; i++) {
        arb_clear(vector->items + i);
    }
}

arb_ptr balls(Arena *arena, slong count) {
    BallVector *vector = arena_alloc(arena, (size_t)count + 1, sizeof(arb_struct));
    vector->count = count;
    for (slong i = 0; i < count; i++) {
        arb_init(vector->items + i);
    }
    arena_defer(arena, clear_vector, vector);
    return vector->items;
}

arb_ptr balls_copy(Arena *arena, arb_srcptr source, slong count) {
    arb_ptr copy = balls(arena, count);
    _arb_vec_set(copy, source, count);
    return copy;
}

bool balls_finite(arb_srcptr values, slong count) {
    for (slong i = 0; i < count; i++) {
        if (!arb_is_finite(values + i)) {
            return false;
        }
    }
    return true;
}

int ball_sign(const arb_t x) {
    return arb_is_finite(x) ? arb_is_positive(x) - arb_is_negative(x) : 0;
}

void ball_open(arb_t x) {
    arb_add_error_2exp_si(x, 2 * NEGLIGIBLE_EXPONENT);
}

double ball_middle(const arb_t x) {
    return arf_get_d(arb_midref(x), ARF_RND_NEAR);
}

static double log_of(const mag_t size) {
    if (mag_is_special(size)) {
        return mag_is_zero(size) ? -INFINITY : INFINITY;
    }
    double exponent = fmpz_get_d(MAG_EXPREF(size));
    return exponent < NEGLIGIBLE_EXPONENT ? -INFINITY
                                          : exponent + log2((double)MAG_MAN(size)) - MAG_BITS;
}

double ball_log_size(const arb_t x) {
    mag_t size;
    mag_init(size);
    arb_get_mag(size, x);
    double result = log_of(size);
    mag_clear(size);
    return result;
}

double ball_log_radius(const arb_t x) {
    return log_of(arb_radref(x));
}

void ball_from_ends(arb_t x, double low, double high, slong bits) {
    arb_t other;
    arb_init(other);
    arb_set_d(x, low);
    arb_set_d(other, high);
    ball_join(x, other, bits);
    arb_clear(other);
}

void ball_ends(arb_t low, arb_t high, const arb_t x, slong bits) {
    if (arb_is_finite(x)) {
        arb_get_lbound_arf(arb_midref(low), x, bits + MAG_BITS);
        arb_get_ubound_arf(arb_midref(high), x, bits + MAG_BITS);
    } else {
        arf_neg_inf(arb_midref(low));
        arf_pos_inf(arb_midref(high));
    }
    mag_zero(arb_radref(low));
    mag_zero(arb_radref(high));
}

double ball_bound(const arb_t x, int side) {
    arf_t end;
    arf_init(end);
    (side > 0 ? arb_get_ubound_arf : arb_get_lbound_arf)(end, x, DBL_MANT_DIG);
    double bound = arf_get_d(end, side > 0 ? ARF_RND_CEIL : ARF_RND_FLOOR);
    arf_clear(end);
    return arb_is_finite(x) ? bound : side * INFINITY;
}

void ball_join(arb_t x, const arb_t other, slong bits) {
    if (!arb_is_finite(x) || !arb_is_finite(other)) {
        arb_indeterminate(x);
    } else if (arb_contains(other, x)) {
        arb_set(x, other);
    } else if (!arb_contains(x, other)) {
        arb_union(x, x, other, bits);
    }
}

void ball_meet(arb_t x, const arb_t other, slong bits) {
    if (!arb_is_finite(other)) {
        return;
    }
    if (!arb_is_finite(x) || arb_contains(x, other)) {
        arb_set(x, other);
        return;
    }
    arb_t both;
    arb_init(both);
    if (arb_intersection(both, x, other, bits) && mag_cmp(arb_radref(both), arb_radref(x)) < 0) {
        arb_swap(x, both);
    }
    arb_clear(both);
}

#define ENCLOSE(op, name, derivative, low, high, curve, margin, ball)                              \
    case op:                                                                                       \
        (ball);                                                                                    \
        break;

static void apply_plainly(arb_t y, Op op, const arb_t x, const arb_t b, slong bits) {
    static void (*const operators[OP_COUNT])(arb_t, const arb_t, const arb_t, slong) = {
        [OP_ADD] = arb_add, [OP_SUB] = arb_sub, [OP_MUL] = arb_mul,
        [OP_DIV] = arb_div, [OP_POW] = arb_pow, [OP_ATAN2] = arb_atan2};
    if (operators[op]) {
        operators[op](y, x, b, bits);
        return;
    }
    switch (op) {
        SMOOTH_FUNCTIONS(ENCLOSE)
    case OP_NEG:
        arb_neg(y, x);
        break;
    case OP_SQUARE:
        arb_mul(y, x, x, bits);
        break;
    default:
        arb_indeterminate(y);
    }
}

static bool is_even(Op op) {
    return op == OP_SQUARE || op_curve(op) == CURVE_EVEN;
}

static bool is_wide(const arb_t x) {
    return !arb_is_exact(x) && arb_rel_accuracy_bits(x) < WIDE_BITS;
}

/* Whether the operation is worth evaluating at the ends of its arguments, and has its extremes
 * there or, for the even functions, at zero. */
static bool ends_suffice(Op op, const arb_t a, const arb_t b) {
    switch (op) {
    case OP_MUL:
        return is_wide(a) && is_wide(b);
    case OP_DIV:
        return is_wide(b) && ball_sign(b) != 0;
    case OP_POW:
        return is_wide(a) && ball_sign(a) > 0;
    default:
        return (op_curve(op) == CURVE_MONOTONE || op_curve(op) == CURVE_SATURATING ||
                is_even(op)) &&
               is_wide(a);
    }
}

static void apply_at_ends(arb_t result, Op op, const arb_t a, const arb_t b, slong bits) {
    enum { A_LOW, A_HIGH, B_LOW, B_HIGH, ZERO, VALUE, HULL, COUNT };
    arb_struct x[COUNT];
    for (int i = 0; i < COUNT; i++) {
        arb_init(x + i);
    }
    ball_ends(x + A_LOW, x + A_HIGH, a, bits);
    ball_ends(x + B_LOW, x + B_HIGH, b, bits);
    apply_plainly(x + HULL, op, x + A_LOW, x + B_LOW, bits);
    for (int corner = 1; corner < 2 * op_arity(op); corner++) {
        apply_plainly(x + VALUE, op, x + A_LOW + corner % 2, x + B_LOW + corner / 2, bits);
        ball_join(x + HULL, x + VALUE, bits);
    }
    if (is_even(op) && ball_sign(a) == 0) {
        apply_plainly(x + VALUE, op, x + ZERO, x + ZERO, bits);
        ball_join(x + HULL, x + VALUE, bits);
    }
    arb_swap(result, x + HULL);
    for (int i = 0; i < COUNT; i++) {
        arb_clear(x + i);
    }
}

void ball_apply(arb_t result, Op op, const arb_t a, const arb_t b, slong bits) {
    b = op_arity(op) > 1 ? b : a;
    if (!arb_is_finite(a) || !arb_is_finite(b)) {
        /* Arb would answer [-1, 1] for the sine of an unbounded ball, and 1 for its 0th power. */
        arb_indeterminate(result);
    } else if (ends_suffice(op, a, b)) {
        apply_at_ends(result, op, a, b, bits);
    } else {
        apply_plainly(result, op, a, b, bits);
    }
}

bool ball_may_jump(Op op, const arb_t a, const arb_t b) {
    return op == OP_ATAN2 && ball_sign(a) == 0 && ball_sign(b) <= 0;
}
