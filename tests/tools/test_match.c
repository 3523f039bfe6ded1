#include "analysis/referee/match.h"
#include "support/random.h"

#include <criterion/criterion.h>
#include <math.h>

static FiringLog truth, found;

static void free_logs(void) {
    log_free(&truth);
    log_free(&found);
}

TestSuite(match, .fini = free_logs);

static void add_all(FiringLog *log, const char *name, const double *times, int count) {
    for (int i = 0; i < count; i++) {
        log_add(log, name, times[i]);
    }
}

static Score expect_counts(double horizon, int matched, int missed, int spurious) {
    log_sort(&truth);
    log_sort(&found);
    Score score = match_logs(&truth, &found, horizon, NULL);
    cr_expect_eq(score.matched, matched, "%d matched", (int)score.matched);
    cr_expect_eq(score.missed, missed, "%d missed", (int)score.missed);
    cr_expect_eq(score.spurious, spurious, "%d spurious", (int)score.spurious);
    return score;
}

Test(match, nothing_against_nothing_has_no_error) {
    cr_expect(isnan(expect_counts(INFINITY, 0, 0, 0).max_error));
}

Test(match, only_equal_names_pair_up) {
    add_all(&truth, "on", (double[]){1, 2}, 2);
    add_all(&found, "off", (double[]){1, 2, 3}, 3);
    expect_counts(INFINITY, 0, 2, 3);
}

Test(match, a_missed_close_pair_leaves_the_rest_matched) {
    add_all(&truth, "x", (double[]){1, 2, 2.0001, 3, 4}, 5);
    add_all(&found, "x", (double[]){1, 3.001, 4}, 3);
    Score score = expect_counts(INFINITY, 3, 2, 0);
    cr_expect_float_eq(score.max_error, 0.001, 1e-12);
    cr_expect(isinf(score.drift_time));
}

Test(match, a_close_pair_found_late_is_not_missed) {
    add_all(&truth, "x", (double[]){1, 2, 2.00001, 3}, 4);
    add_all(&found, "x", (double[]){1, 2.0001, 2.00011, 3}, 4);
    expect_counts(INFINITY, 4, 0, 0);
}

Test(match, a_double_firing_is_spurious) {
    add_all(&truth, "x", (double[]){1, 2, 3}, 3);
    add_all(&found, "x", (double[]){1, 2, 2 + 1e-14, 3}, 4);
    expect_counts(INFINITY, 3, 0, 1);
}

Test(match, a_growing_lag_is_an_error_in_time) {
    for (int i = 0; i <= 1000; i++) {
        log_add(&truth, "x", i);
        log_add(&found, "x", i + 3e-6 * i * i);
    }
    cr_expect_float_eq(expect_counts(INFINITY, 1001, 0, 0).max_error, 3, 1e-9);
}

Test(match, a_mismatch_after_drift_is_marked) {
    add_all(&truth, "x", (double[]){1, 2, 3, 4}, 4);
    add_all(&found, "x", (double[]){1.1, 2.2, 3.3}, 3);
    cr_expect_eq(expect_counts(INFINITY, 3, 1, 0).drift_time, 4);
}

Test(match, nothing_counts_past_the_horizon) {
    add_all(&truth, "x", (double[]){1, 2, 3, 4}, 4);
    add_all(&found, "x", (double[]){1, 2.001, 3.4, 3.5, 9}, 5);
    expect_counts(2, 2, 0, 0);
}

static void add_halving(FiringLog *log, int count) {
    for (int i = 1; i <= count; i++) {
        log_add(log, "x", 1 - ldexp(1, -i));
    }
}

Test(match, the_depth_of_a_zeno_tail_is_excused) {
    add_halving(&truth, 30);
    log_add_accumulation(&truth, 1);
    add_halving(&found, 20);
    log_add_accumulation(&found, 1);
    cr_expect_eq(expect_counts(INFINITY, 20, 0, 0).in_tails, 10);
}

Test(match, falling_through_a_zeno_tail_is_not) {
    add_halving(&truth, 30);
    log_add_accumulation(&truth, 1);
    add_halving(&found, 20);
    expect_counts(INFINITY, 20, 10, 0);
}

Test(match, random_losses_and_additions_are_counted_exactly) {
    uint64_t seed = 5;
    int matched = 0, missed = 0, spurious = 0;
    double t = 0;
    for (int i = 0; i < 5000; i++) {
        t += random_between(&seed, 0.5, 2);
        const char *name = i % 2 ? "a" : "b";
        int fate = i % 6 == 0 ? random_below(&seed, 3) : 2;
        if (fate != 0) {
            log_add(&truth, name, t);
        }
        if (fate != 1) {
            log_add(&found, name, t + random_between(&seed, -0.01, 0.01));
        }
        spurious += fate == 0;
        missed += fate == 1;
        matched += fate == 2;
    }
    cr_expect_leq(expect_counts(INFINITY, matched, missed, spurious).max_error, 0.01);
}
