#include "enclose/truth.h"

#include <criterion/criterion.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <mpfr.h>

/* The formulas lose far fewer bits than the slack allows, and no bound is nearly as narrow. */
enum { BITS = 1200, SLACK_BITS = 1100 };

static void sum(mpfr_t value, const char **text);

static bool take(const char **text, const char *word) {
    *text += strspn(*text, " ");
    bool there = strncmp(*text, word, strlen(word)) == 0;
    *text += there ? strlen(word) : 0;
    return there;
}

static void primary(mpfr_t value, const char **text) {
    static const struct {
        const char *opening;
        int (*apply)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);
    } functions[] = {{"(", mpfr_set},      {"sin(", mpfr_sin},    {"cos(", mpfr_cos},
                     {"tan(", mpfr_tan},   {"asin(", mpfr_asin},  {"acos(", mpfr_acos},
                     {"atan(", mpfr_atan}, {"sinh(", mpfr_sinh},  {"cosh(", mpfr_cosh},
                     {"tanh(", mpfr_tanh}, {"exp(", mpfr_exp},    {"log(", mpfr_log},
                     {"sqrt(", mpfr_sqrt}, {"log10(", mpfr_log10}};
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++) {
        if (take(text, functions[i].opening)) {
            sum(value, text);
            cr_assert(take(text, ")"));
            functions[i].apply(value, value, MPFR_RNDN);
            return;
        }
    }
    if (take(text, "pi")) {
        mpfr_const_pi(value, MPFR_RNDN);
        return;
    }
    char *end = NULL;
    mpfr_strtofr(value, *text, &end, 10, MPFR_RNDN);
    cr_assert(end != *text, "no number at '%s'", *text);
    *text = end;
}

static void factor(mpfr_t value, const char **text) {
    if (take(text, "-")) {
        factor(value, text);
        mpfr_neg(value, value, MPFR_RNDN);
        return;
    }
    primary(value, text);
    if (take(text, "^")) {
        MPFR_DECL_INIT(exponent, BITS);
        factor(exponent, text);
        mpfr_pow(value, value, exponent, MPFR_RNDN);
    }
}

static void product(mpfr_t value, const char **text) {
    MPFR_DECL_INIT(other, BITS);
    factor(value, text);
    for (bool times; (times = take(text, "*")) || take(text, "/");) {
        factor(other, text);
        (times ? mpfr_mul : mpfr_div)(value, value, other, MPFR_RNDN);
    }
}

static void sum(mpfr_t value, const char **text) {
    MPFR_DECL_INIT(other, BITS);
    product(value, text);
    for (bool plus; (plus = take(text, "+")) || take(text, "-");) {
        product(other, text);
        (plus ? mpfr_add : mpfr_sub)(value, value, other, MPFR_RNDN);
    }
}

/* Whether a <= b, but for the slack. */
static bool in_order(mpfr_srcptr a, mpfr_srcptr b) {
    MPFR_DECL_INIT(gap, BITS);
    mpfr_sub(gap, a, b, MPFR_RNDN);
    return !mpfr_nan_p(gap) && mpfr_cmp_ui_2exp(gap, 1, -SLACK_BITS) <= 0;
}

bool holds(saltus_bound bound, const char *format, ...) {
    char formula[1000];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(formula, sizeof formula, format, arguments);
    va_end(arguments);
    MPFR_DECL_INIT(value, BITS);
    MPFR_DECL_INIT(low, BITS);
    MPFR_DECL_INIT(high, BITS);
    const char *text = formula;
    sum(value, &text);
    mpfr_free_cache();
    cr_assert(*text == '\0', "'%s' is left over", text);
    if (!bound.low_text || mpfr_set_str(low, bound.low_text, 10, MPFR_RNDN) ||
        mpfr_set_str(high, bound.high_text, 10, MPFR_RNDN)) {
        return false;
    }
    bool texts_hold = in_order(low, value) && in_order(value, high);
    mpfr_set_d(low, bound.low, MPFR_RNDN);
    mpfr_set_d(high, bound.high, MPFR_RNDN);
    return texts_hold && in_order(low, value) && in_order(value, high);
}

static bool texts_in_order(const char *first, const char *second) {
    MPFR_DECL_INIT(a, BITS);
    MPFR_DECL_INIT(b, BITS);
    return first && second && !mpfr_set_str(a, first, 10, MPFR_RNDN) &&
           !mpfr_set_str(b, second, 10, MPFR_RNDN) && mpfr_lessequal_p(a, b);
}

bool overlap(saltus_bound a, saltus_bound b) {
    return texts_in_order(a.low_text, b.high_text) && texts_in_order(b.low_text, a.high_text);
}
