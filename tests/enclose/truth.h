/* Closed forms in MPFR, which shares no code with the ball arithmetic under test. */
#ifndef SALTUS_TESTS_TRUTH_H
#define SALTUS_TESTS_TRUTH_H

#include "saltus/enclose.h"

/* Whether the bound's texts and its doubles both contain the value of a formula of decimals,
 * + - * / ^, pi and common functions. */
__attribute__((format(printf, 2, 3))) bool holds(saltus_bound bound, const char *format, ...);

/* Whether two bounds have a point in common. */
bool overlap(saltus_bound a, saltus_bound b);

#define EXPECT_HOLDS(bound, greatest_width, ...)                                                   \
    cr_expect(holds(bound, __VA_ARGS__) && (bound).width <= (greatest_width), "%s is [%s, %s]",    \
              #bound, (bound).low_text, (bound).high_text)

#endif
