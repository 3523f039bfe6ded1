#include "support.h"

TestSuite(tableau, .fini = clean_up);

#define TABLEAU(body) DECAY UNTIL "tableau: {" body "}\n"
#define RK4 "a: [[], [1/2], [0, 1/2], [0, 0, 1]], b: [1/6, 1/3, 1/3, 1/6]"
#define HEUN "a: [[0, 0], [1, 0]], b: [1/2, 1/2], order: 2"

/* The three-stage Gauss method, of order 6. */
#define GAUSS                                                                                      \
    "b: [5/18, 4/9, 5/18], a: [[5/36, 2/9 - sqrt(15)/15, 5/36 - sqrt(15)/30], "                    \
    "[5/36 + sqrt(15)/24, 2/9, 5/36 - sqrt(15)/24], [5/36 + sqrt(15)/30, 2/9 + sqrt(15)/15, "      \
    "5/36]]"

Test(tableau, short_rows_are_filled_and_the_nodes_are_row_sums) {
    const saltus_tableau *rk4 = load(TABLEAU(RK4 ", order: 4"))->tableau;
    cr_assert(rk4->stages == 4 && rk4->order == 4 && !rk4->embedded && !rk4->embedded_order);
    cr_expect(rk4->a[2 * 4 + 1] == 0.5 && rk4->a[2 * 4 + 2] == 0 && rk4->b[0] == 1.0 / 6);
    cr_expect(rk4->c[0] == 0 && rk4->c[2] == 0.5 && rk4->c[3] == 1);
    cr_expect_eq(load(TABLEAU(HEUN ", embedded: [1, 0], embedded_order: 1"))->tableau->embedded[0],
                 1);
    cr_expect_eq(load(TABLEAU(GAUSS ", order: 6"))->tableau->order, 6);
}

Test(tableau, that_is_inconsistent_is_refused) {
    const char *const cases[][2] = {
        {TABLEAU(RK4), "needs the keys a, b and order"},
        {TABLEAU(RK4 ", order: 5"), "has order 4, not 5"},
        {TABLEAU(RK4 ", order: 2.5"), "whole number"},
        {TABLEAU("a: [[], [1/2], [1/2, 0], [0, 0, 1]], b: [1/6, 1/3, 1/3, 1/6], order: 4"),
         "has order 2, not 4"},
        {TABLEAU("a: [[1]], b: [1/2, 1/2], order: 1"), "'a' has 1 rows"},
        {TABLEAU("a: [[0, 0]], b: [1], order: 1"), "this row has 2 entries"},
        {TABLEAU("a: [[], [1]], b: [0.3333, 0.6666], order: 1"), "sum to 0.9999"},
        {TABLEAU("a: [[]], b: [x], order: 1"), "constant"},
        {TABLEAU(HEUN ", c: [0, 1/2]"), "entry 2 of 'c' is 0.5"},
        {TABLEAU(HEUN ", embedded: [1, 0]"), "go together"},
        {TABLEAU(HEUN ", embedded: [1, 0], embedded_order: 2"), "has order 1, not 2"},
        {TABLEAU(HEUN ", embedded: [1/2, 1/2], embedded_order: 1"), "equal 'b'"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        expect_says(refusal(cases[i][0]), cases[i][1]);
    }
}
