#include "output/text/number.h"
#include "support/random.h"

#include <criterion/criterion.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static int significant_digits(const char *text) {
    int count = 0, zeros = 0;
    for (; *text && *text != 'e'; text++) {
        if (*text >= '1' && *text <= '9') {
            count += zeros + 1;
            zeros = 0;
        } else if (*text == '0' && count > 0) {
            zeros++;
        }
    }
    return count;
}

/* The C library is the judge: the text reads back, and one digit fewer does not. */
static bool is_faithful(double value) {
    char text[NUMBER_SIZE], fewer[NUMBER_SIZE], nearest[NUMBER_SIZE];
    size_t length = number_format(text, value);
    int digits = significant_digits(text);
    snprintf(fewer, sizeof fewer, "%.*e", digits > 1 ? digits - 2 : 0, value);
    snprintf(nearest, sizeof nearest, "%.*e", digits - 1, value);
    bool closest = strtod(nearest, NULL) != value || strtold(nearest, NULL) == strtold(text, NULL);
    return length == strlen(text) && length <= 24 &&
           bits_of(strtod(text, NULL)) == bits_of(value) &&
           (digits == 1 || strtod(fewer, NULL) != value) && closest;
}

static void check(double value) {
    if (value != 0 && isfinite(value) && !is_faithful(value)) {
        cr_assert_fail("%a is written wrongly", value);
    }
}

Test(number, familiar_forms) {
    static const struct {
        double value;
        const char *text;
    } cases[] = {{0, "0"},
                 {-0.0, "-0"},
                 {1, "1"},
                 {-2.5, "-2.5"},
                 {0.1, "0.1"},
                 {0.1 + 0.2, "0.30000000000000004"},
                 {1500, "1500"},
                 {1e15, "1000000000000000"},
                 {1e16, "1e+16"},
                 {1e23, "1e+23"},
                 {0.0001, "0.0001"},
                 {1.25e-5, "1.25e-05"},
                 {DBL_MAX, "1.7976931348623157e+308"},
                 {-DBL_MIN, "-2.2250738585072014e-308"},
                 {DBL_TRUE_MIN, "5e-324"},
                 {INFINITY, "inf"},
                 {-INFINITY, "-inf"},
                 {-NAN, "nan"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char text[NUMBER_SIZE];
        number_format(text, cases[i].value);
        cr_expect_str_eq(text, cases[i].text);
    }
}

Test(number, random_bit_patterns) {
    uint64_t seed = 1;
    for (int i = 0; i < 50000; i++) {
        uint64_t bits = random_bits(&seed);
        double value;
        memcpy(&value, &bits, sizeof value);
        check(value);
    }
}

Test(number, everyday_values) {
    uint64_t seed = 2;
    for (int i = 0; i < 30000; i++) {
        double scale = pow(10, random_below(&seed, 24) - 6);
        check(random_between(&seed, -1, 1) * scale);
        check(random_below(&seed, 100000) / scale);
    }
}

Test(number, around_every_power_of_two_and_ten) {
    for (int exponent = -1074; exponent <= 1023; exponent++) {
        char text[16];
        snprintf(text, sizeof text, "1e%d", exponent);
        double powers[] = {ldexp(1, exponent), strtod(text, NULL)};
        for (int i = 0; i < 2; i++) {
            check(powers[i]);
            check(nextafter(powers[i], 0));
            check(nextafter(powers[i], INFINITY));
        }
    }
}

Test(number, integers) {
    uint64_t seed = 3;
    for (int i = 0; i < 650; i++) {
        uint64_t value = i == 0 ? 0 : i == 1 ? UINT64_MAX : random_bits(&seed) >> i % 64;
        char text[NUMBER_SIZE], expected[NUMBER_SIZE];
        int length = snprintf(expected, sizeof expected, "%" PRIu64, value);
        cr_assert_eq(number_format_integer(text, value), (size_t)length);
        cr_assert_str_eq(text, expected);
    }
}
