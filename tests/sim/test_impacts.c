/* A long chain of impacts may end, and one that does not has a limit. */
#include "sim/harness.h"

#include <stdio.h>

static const char *beads(double restitution) {
    static char text[512];
    snprintf(text, sizeof text,
             "parameters: {k: (1 + %g)/2}\n"
             "states: {a: -1, u: 4, b: 0, v: 0, c: 2, w: -1}\n"
             "flow: {a: u, u: 0, b: v, v: 0, c: w, w: 0}\n"
             "events:\n"
             "  ab: {when: a >= b, set: {u: u - k*(u - v), v: v + k*(u - v)}}\n"
             "  bc: {when: b >= c, set: {v: v - k*(v - w), w: w + k*(v - w)}}\n"
             "run: {until: 5}\n",
             restitution);
    return text;
}

/* Galperin's billiard: with masses as 1 to 100^n, the impacts count n + 1 digits of pi. */
Test(impacts, a_heavy_block_counts_the_digits_of_pi) {
    const char *text = "parameters: {m: 1e6}\n"
                       "states: {x: 1, v: 0, y: 2, w: -1}\n"
                       "flow: {x: v, v: 0, y: w, w: 0}\n"
                       "events:\n"
                       "  wall: {when: x <= 0, set: {v: -v}}\n"
                       "  block:\n"
                       "    when: x >= y\n"
                       "    set: {v: v + 2*m*(w - v)/(m + 1), w: w - 2*(w - v)/(m + 1)}\n"
                       "run: {until: 1e4}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "block", 1571);
        expect_count(run, "wall", 1570);
    }
}

/* Three beads collapse only below a restitution of 7 - 4*sqrt(3) = 0.0718. Their impacts alternate,
 * so the speeds follow without the positions. */
Test(impacts, beads_just_short_of_collapse_part_again) {
    double speeds[] = {4, 0, -1};
    int count = 0;
    for (int i = 0; speeds[i] > speeds[i + 1]; i = ++count % 2) {
        double passed = (1 + 0.08) / 2 * (speeds[i] - speeds[i + 1]);
        speeds[i] -= passed;
        speeds[i + 1] += passed;
    }
    const char *text = beads(0.08);
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_near(run, "the number of impacts", run->count, count, 0);
        expect_final(run, "u", speeds[0], 1e-12);
        expect_final(run, "w", speeds[2], 1e-12);
    }
}

Test(impacts, collapsed_beads_move_with_their_centre_of_mass) {
    const char *text = beads(0.03);
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_ZENO);
        expect_final(run, "u", 1, 1e-6);
        expect_final(run, "v", 1, 1e-6);
        expect_final(run, "w", 1, 1e-6);
        expect_final(run, "b", 1.0 / 3 + run->result->t, 1e-6);
    }
}

/* The flights last 1, 1, 1/2, 1/4 and so on, at speeds of 1, 0.9, 0.81 and so on. */
Test(impacts, a_value_that_each_bounce_scales_has_its_own_limit) {
    const char *text =
        "states: {h: 5, v: 0, x: 0, u: 1}\n"
        "flow: {h: v, v: -10, x: u, u: 0}\n"
        "events: {bounce: {when: h <= 0, set: {v: -v/2, u: 0.9*u}, zeno: {stop: true}}}\n"
        "run: {until: 20}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_STOPPED);
        EXPECT_TIMES(run, "bounce.zeno", 1e-5, 3);
        expect_final(run, "u", 0, 1e-6);
        expect_final(run, "x", 1 + 0.9 / 0.55, 1e-5);
    }
}
