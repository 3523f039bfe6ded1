/* Surfaces that are reached at a rate of zero, and dampers whose slope is infinite there. */
#include "sim/harness.h"

#include <stdio.h>

/* Each half swing takes sqrt(2) + sqrt(2)/3 times the root of its amplitude, and leaves a third. */
Test(higher_order, twisting_holds_from_its_limit_until_it_is_overcome) {
    const char *text = "states: {x: 1, v: 0}\n"
                       "define: {u: -2*sign(x) - sign(v)}\n"
                       "flow: {x: v, v: 'u + max(t - 5, 0)'}\n"
                       "run: {until: 9}\n";
    double limit = 4 * sqrt(2) / 3 / (1 - sqrt(1.0 / 3));
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-5, limit, limit);
        EXPECT_TIMES(run, "slide.end", 1e-7, 8, 8);
        expect_final(run, "x", 1.0 / 6, 1e-6);
    }
}

/* With the larger gain it arrives without ever crossing. */
Test(higher_order, super_twisting_finds_the_disturbance) {
    for (int gain = 2; gain <= 6; gain += 4) {
        char text[256];
        snprintf(text, sizeof text,
                 "states: {s: 1, w: 0}\n"
                 "flow: {s: w + cos(t)/2 - %d*sqrt(abs(s))*sign(s), w: -1.2*sign(s)}\n"
                 "run: {until: 8}\n",
                 gain);
        FOR_EACH_RUN(run, text) {
            expect_status(run, SALTUS_FINISHED);
            expect_order(run, "slide.begin");
            expect_final(run, "w", -cos(8) / 2, 1e-7);
            cr_expect_lt(run->result->steps, 5000);
        }
    }
}

Test(higher_order, levants_recursive_differentiator_is_exact) {
    const char *text = "parameters: {L: 2}\n"
                       "states: {z0: 1, z1: 0, z2: 0}\n"
                       "define:\n"
                       "  v0: z1 - 2*L^(1/3)*abs(z0 - sin(t))^(2/3)*sign(z0 - sin(t))\n"
                       "  v1: z2 - 1.5*sqrt(L)*sqrt(abs(z1 - v0))*sign(z1 - v0)\n"
                       "flow: {z0: v0, z1: v1, z2: -1.1*L*sign(z2 - v1)}\n"
                       "run: {until: 6}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "slide.begin");
        expect_final(run, "z1", cos(6), 1e-7);
        expect_final(run, "z2", -sin(6), 1e-7);
    }
}

/* From the switching curve, each arc shrinks the speed by r = sqrt((1 - 2c)/(1 + 2c)). */
Test(higher_order, fullers_problem_rests_after_its_limit) {
    const char *text = "states: {x: -0.3, v: 1}\n"
                       "flow: {x: v, v: -sign(x + 0.3*v*abs(v))}\n"
                       "run: {until: 5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-5, 3, 3);
        expect_final(run, "x", 0, 1e-12);
    }
}

/* It starts on the surface, where x' = -x^0.6. */
Test(higher_order, a_terminal_surface_is_followed_to_the_origin_and_held) {
    const char *text = "states: {x: 1, v: -1}\n"
                       "define: {u: -3*sign(v + sign(x)*abs(x)^0.6)}\n"
                       "flow: {x: v, v: u + sin(t)/2}\n"
                       "run: {until: 4}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-3, 0, 2.5);
        expect_final(run, "x", 0, 1e-12);
        expect_final(run, "u", -sin(4) / 2, 1e-9);
    }
}

Test(higher_order, so_is_a_nonsingular_one) {
    const char *text = "states: {x: 1, v: -1}\n"
                       "define: {u: -2*sign(x + sign(v)*abs(v)^1.5)}\n"
                       "flow: {x: v, v: u - sign(v)*sqrt(abs(v))/1.5 + sin(t)/2}\n"
                       "run: {until: 4}\n";
    Outcome *run = simulate(text, PAIRINGS[0]);
    expect_status(run, SALTUS_FINISHED);
    EXPECT_TIMES(run, "slide.begin", 1e-3, 0, 3);
    expect_final(run, "u", -sin(4) / 2, 1e-9);
    outcome_free(run);
}

/* The force is made so that v = sin(t)^5, which creeps through zero twice. */
Test(higher_order, a_steep_damper_however_it_is_written) {
    static const char *const LAWS[] = {"sign(v)*abs(v)^0.2", "sign(v)*abs(v)^a", "v/abs(v)^0.8",
                                       "if(v > 0, v^0.2, -(-v)^0.2)"};
    static const Pairing STIFF[] = {{"auto", "auto"}, {"cvode-bdf", "bisection"}};
    for (int i = 0; i < 8; i++) {
        char text[256];
        snprintf(text, sizeof text,
                 "parameters: {a: 0.2}\n"
                 "states: {x: 0, v: 0}\n"
                 "flow: {x: v, v: '5*sin(t)^4*cos(t) + 4*sin(t) - 4*%s'}\n"
                 "events: {turn: {crossing: v}}\n"
                 "run: {until: 2.5*pi}\n",
                 LAWS[i / 2]);
        Outcome *run = simulate(text, STIFF[i % 2]);
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "turn", 1e-5, M_PI, 2 * M_PI);
        expect_final(run, "x", 8.0 / 15, 1e-6);
        cr_expect_lt(run->result->steps, 5000);
        outcome_free(run);
    }
}

Test(higher_order, a_steep_damper_alone_stops_in_finite_time) {
    const char *text = "states: {v: 1}\n"
                       "flow: {v: -sign(v)*abs(v)^0.2}\n"
                       "events: {stop: {when: v <= 0}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "stop", 1e-5, 1.25);
    }
}
