#include "enclose/arithmetic/decimal.h"

#include <stdlib.h>
#include <string.h>

enum {
    EXPONENT_LIMIT = 5000,         /* of ten, in a literal that is read as a fraction */
    PRINTED_EXPONENT_LIMIT = 30000 /* of two */
};

static void read_literal(fmpz_t mantissa, fmpz_t exponent, const char *text) {
    slong decimals = 0;
    for (bool fraction = false; *text && *text != 'e' && *text != 'E'; text++) {
        if (*text == '.') {
            fraction = true;
        } else {
            fmpz_mul_ui(mantissa, mantissa, 10);
            fmpz_add_ui(mantissa, mantissa, (ulong)(*text - '0'));
            decimals += fraction;
        }
    }
    if (*text) {
        fmpz_set_str(exponent, text + 1 + (text[1] == '+'), 10);
    }
    fmpz_sub_ui(exponent, exponent, (ulong)decimals);
    if (fmpz_is_zero(mantissa)) { /* only then may the exponent be of any size */
        fmpz_zero(exponent);
    }
}

static bool literal_rational(fmpq_t value, const char *text) {
    fmpz_t exponent;
    fmpz_t scale;
    fmpz_init(exponent);
    fmpz_init_set_ui(scale, 10);
    fmpq_zero(value);
    read_literal(fmpq_numref(value), exponent, text);
    bool down = fmpz_sgn(exponent) < 0;
    fmpz_abs(exponent, exponent);
    bool fits = fmpz_cmp_ui(exponent, EXPONENT_LIMIT) <= 0;
    if (fits) {
        fmpz_pow_ui(scale, scale, fmpz_get_ui(exponent));
        (down ? fmpq_div_fmpz : fmpq_mul_fmpz)(value, value, scale);
    }
    fmpz_clear(exponent);
    fmpz_clear(scale);
    return fits;
}

bool decimal_rational(fmpq_t value, const Graph *graph, Node node) {
    const Term *term = graph_term(graph, node);
    if (term->op == OP_LITERAL) {
        return literal_rational(value, graph->literals.items[term->index]);
    }
    if (term->op != OP_CONSTANT || !isfinite(term->value)) {
        return false;
    }
    arf_t exact;
    arf_init(exact);
    arf_set_d(exact, term->value);
    arf_get_fmpq(value, exact);
    arf_clear(exact);
    return true;
}

static void enclose_literal(arb_t value, const char *text, slong bits) {
    fmpz_t mantissa;
    fmpz_t exponent;
    arb_t scale;
    fmpz_init(mantissa);
    fmpz_init(exponent);
    arb_init(scale);
    read_literal(mantissa, exponent, text);
    bool down = fmpz_sgn(exponent) < 0;
    fmpz_abs(exponent, exponent);
    arb_set_ui(scale, 10);
    arb_pow_fmpz(scale, scale, exponent, 2 * bits);
    arb_set_fmpz(value, mantissa);
    (down ? arb_div : arb_mul)(value, value, scale, bits);
    fmpz_clear(mantissa);
    fmpz_clear(exponent);
    arb_clear(scale);
}

void decimal_enclose(arb_t value, const Graph *graph, Node node, slong bits) {
    const Term *term = graph_term(graph, node);
    if (term->op == OP_LITERAL) {
        enclose_literal(value, graph->literals.items[term->index], bits);
    } else if (term->op == OP_PI) {
        arb_const_pi(value, bits);
    } else {
        arb_set_d(value, term->value);
    }
}

static Node integer_node(Graph *graph, const fmpz_t value) {
    if (fmpz_bits(value) <= 53) {
        return graph_constant(graph, fmpz_get_d(value));
    }
    Arena *scratch = arena_child(graph->arena);
    char *text = arena_alloc(scratch, fmpz_sizeinbase(value, 10) + 2, 1);
    fmpz_get_str(text, 10, value);
    bool negative = *text == '-';
    Node size = graph_literal(graph, text + negative, strlen(text + negative), 0);
    arena_destroy(scratch);
    return negative ? graph_unary(graph, OP_NEG, size) : size;
}

Node decimal_node(Graph *graph, const fmpq_t value) {
    Node numerator = integer_node(graph, fmpq_numref(value));
    return graph_binary(graph, OP_DIV, numerator, integer_node(graph, fmpq_denref(value)));
}

/* The number 0.DIGITS times 10^point, where `digits` may start with a minus sign. */
static char *lay_out(Arena *arena, const char *digits, long point) {
    static const char zeros[] = "000000000000000000000";
    const char *sign = *digits == '-' ? "-" : "";
    digits += strlen(sign);
    int length = (int)strlen(digits);
    while (length > 1 && digits[length - 1] == '0') {
        length--;
    }
    if (point < -4 || point >= (long)sizeof zeros) {
        return arena_format(arena, "%s%c%s%.*se%ld", sign, *digits, length > 1 ? "." : "",
                            length - 1, digits + 1, point - 1);
    }
    int whole = (int)point;
    if (whole <= 0) {
        return arena_format(arena, "%s0.%.*s%.*s", sign, -whole, zeros, length, digits);
    }
    if (whole >= length) {
        return arena_format(arena, "%s%.*s%.*s", sign, length, digits, whole - length, zeros);
    }
    return arena_format(arena, "%s%.*s.%.*s", sign, whole, digits, length - whole, digits + whole);
}

/* MPFR's exponents are bounded and Arb's are not: extreme values move outward first. */
static void to_mpfr(mpfr_t result, const arf_t value, mpfr_rnd_t rounding) {
    bool tiny = arf_cmpabs_2exp_si(value, -PRINTED_EXPONENT_LIMIT) < 0;
    if (!tiny && arf_cmpabs_2exp_si(value, PRINTED_EXPONENT_LIMIT) < 0) {
        arf_get_mpfr(result, value, rounding);
        return;
    }
    int sign = arf_sgn(value);
    bool away_from_zero = (sign > 0) == (rounding == MPFR_RNDU);
    if (tiny) {
        mpfr_set_si_2exp(result, away_from_zero ? sign : 0, -PRINTED_EXPONENT_LIMIT, rounding);
    } else if (away_from_zero) {
        mpfr_set_inf(result, sign);
    } else {
        mpfr_set_si_2exp(result, sign, PRINTED_EXPONENT_LIMIT, rounding);
    }
}

char *decimal_rounded(Arena *arena, const arf_t value, int digits, bool up) {
    char *text = arena_alloc(arena, (size_t)digits + 8, 1);
    mpfr_rnd_t rounding = up ? MPFR_RNDU : MPFR_RNDD;
    mpfr_t number;
    mpfr_init2(number, FLINT_MAX(arf_bits(value), MPFR_PREC_MIN));
    to_mpfr(number, value, rounding);
    mpfr_exp_t point = 0;
    const char *special = mpfr_zero_p(number) ? "0" : NULL;
    if (!mpfr_number_p(number)) {
        special = up ? "inf" : "-inf";
    }
    mpfr_get_str(text, &point, 10, (size_t)digits, number, rounding);
    mpfr_clear(number);
    return special ? arena_format(arena, "%s", special) : lay_out(arena, text, point);
}

char *decimal_exact(Arena *arena, const fmpq_t value, int digits) {
    if (fmpq_is_zero(value)) {
        return arena_format(arena, "0");
    }
    /* A fraction that ends at all does so within as many places as its denominator has bits. */
    ulong places = fmpz_bits(fmpq_denref(value));
    char *text = arena_alloc(arena, fmpz_sizeinbase(fmpq_numref(value), 10) + places + 3, 1);
    fmpz_t scaled;
    fmpz_init_set_ui(scaled, 10);
    fmpz_pow_ui(scaled, scaled, places);
    fmpz_mul(scaled, scaled, fmpq_numref(value));
    bool ends = fmpz_divisible(scaled, fmpq_denref(value));
    fmpz_tdiv_q(scaled, scaled, fmpq_denref(value));
    fmpz_get_str(text, 10, scaled);
    fmpz_clear(scaled);

    const char *first = text + (*text == '-');
    size_t length = strlen(first);
    if (!ends || (length > (size_t)digits && strspn(first + digits, "0") < length - digits)) {
        return NULL;
    }
    return lay_out(arena, text, (long)length - (long)places);
}
