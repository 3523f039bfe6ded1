#include "enclose/arithmetic/polynomial.h"

static int true_degree(TaylorBound p) {
    int degree = p.degree;
    while (degree >= 0 && arb_is_zero(p.coefficients + degree)) {
        degree--;
    }
    return degree;
}

void polynomial_at(arb_t value, TaylorBound p, int derivative, const arb_t s) {
    arb_zero(value);
    for (int k = true_degree(p); k >= derivative; k--) {
        ulong factor = 1;
        for (int i = 0; i < derivative; i++) {
            factor *= (ulong)(k - i);
        }
        arb_mul(value, value, s, p.bits);
        if (factor == 1) {
            arb_add(value, value, p.coefficients + k, p.bits);
        } else {
            arb_addmul_ui(value, p.coefficients + k, factor, p.bits);
        }
    }
}

void polynomial_over(arb_t value, TaylorBound p, int derivative, const arb_t s) {
    if (arb_rel_accuracy_bits(s) > p.bits * 3 / 4 || true_degree(p) <= derivative) {
        polynomial_at(value, p, derivative, s);
        return;
    }
    enum { SLOPE, LOW, HIGH, PART, COUNT };
    arb_struct x[COUNT];
    for (int i = 0; i < COUNT; i++) {
        arb_init(x + i);
    }
    polynomial_at(x + SLOPE, p, derivative + 1, s);
    if (ball_sign(x + SLOPE) != 0) {
        ball_ends(x + LOW, x + HIGH, s, p.bits);
        polynomial_at(value, p, derivative, x + LOW);
        polynomial_at(x + PART, p, derivative, x + HIGH);
        ball_join(value, x + PART, p.bits);
    } else {
        arb_get_mid_arb(x + LOW, s);
        polynomial_at(value, p, derivative, x + LOW);
        arb_sub(x + PART, s, x + LOW, p.bits);
        arb_addmul(value, x + SLOPE, x + PART, p.bits);
    }
    for (int i = 0; i < COUNT; i++) {
        arb_clear(x + i);
    }
}

/* Widens x until it reaches zero. */
static void reach_zero(arb_t x, slong bits) {
    if (ball_sign(x) != 0) {
        mag_t size;
        mag_init(size);
        arb_get_mag(size, x);
        mag_mul_2exp_si(arb_radref(x), size, -1);
        int sign = arf_sgn(arb_midref(x));
        arf_set_mag(arb_midref(x), arb_radref(x));
        arb_mul_si(x, x, sign, bits + MAG_BITS);
        mag_clear(size);
    }
}

void polynomial_from_start(arb_t value, TaylorBound p, double length) {
    arb_t s;
    arb_init(s);
    arb_set_d(s, length);
    arb_zero(value);
    for (int k = true_degree(p); k >= 0; k--) {
        arb_mul(value, value, s, p.bits);
        reach_zero(value, p.bits);
        arb_add(value, value, p.coefficients + k, p.bits);
    }
    arb_clear(s);
}
