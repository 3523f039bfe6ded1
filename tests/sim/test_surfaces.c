/* Filippov motion on several surfaces at once, and the values of the switched terms. */
#include "sim/harness.h"

Test(surfaces, join_and_leave_one_by_one) {
    const char *text = "states: {x: 1, y: 3}\n"
                       "define: {u: -sign(x), w: -2*sign(y)}\n"
                       "flow: {x: 'u + max(t - 3, 0)', y: w + u/2}\n"
                       "run: {until: 5, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-9, 1, 1.25);
        EXPECT_TIMES(run, "slide.end", 1e-9, 4);
        expect_final(run, "x", 0.5, 1e-9);
        expect_final(run, "y", 0, 0);
        expect_final(run, "w", 0.5, 1e-9);
    }
}

Test(surfaces, locked_clutches_carry_the_torque_that_holds_them) {
    const char *text = "states: {a: 9, b: 0, c: 0}\n"
                       "define: {first: 4*sign(a - b), second: sign(b - c)}\n"
                       "flow: {a: 1.2 - first, b: first - second, c: second}\n"
                       "run: {until: 20}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-7, 9 / 5.8, 5);
        expect_final(run, "c", 11, 1e-7);
        expect_final(run, "first", 0.8, 1e-9);
        expect_final(run, "second", 0.4, 1e-9);
    }
}

Test(surfaces, a_small_pull_moves_no_block_of_a_row) {
    const char *text = "states: {a: 0, b: 0, c: 0}\n"
                       "flow: {a: t/4 - sign(a), b: a - b - sign(b), c: b - sign(c)}\n"
                       "run: {until: 3.9}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "slide.end", 0);
        expect_final(run, "a", 0, 0);
        expect_final(run, "c", 0, 0);
    }
}

Test(surfaces, through_algebraic_unknowns) {
    const char *text = "states: {v: 2, w: 1}\n"
                       "algebraic: {slip: 0, F: 0, G: 0}\n"
                       "flow: {v: 0.5 - F, w: F - G}\n"
                       "equations: [slip^3 + slip = v - w, F = sign(slip), G = 2*sign(w)]\n"
                       "run: {until: 5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-6, 1, 4);
        expect_final(run, "F", 0.5, 1e-7);
        expect_final(run, "G", 0.5, 1e-7);
    }
}

/* It stops where the friction has taken the energy: cos(end) - cos(start) = mu*(start - end). */
Test(surfaces, on_a_constrained_state) {
    const char *text = "states: {x: sin(0.5), y: -cos(0.5), u: 0, v: 0}\n"
                       "algebraic: {T: 0}\n"
                       "define: {F: (cos(0.1) - cos(0.5))/0.4*sign(x*v - y*u)}\n"
                       "flow: {x: u, y: v, u: F*y - T*x, v: -1 - F*x - T*y}\n"
                       "equations: [x^2 + y^2 = 1]\n"
                       "run: {until: 6}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", sin(0.1), 1e-5);
        expect_final(run, "F", -sin(0.1), 1e-5);
    }
}

Test(surfaces, switches_that_multiply_each_other) {
    const char *text = "states: {x: 0.8, y: 0.5, z: 0}\n"
                       "flow: {x: 0.2 - sign(x), y: 0.5 - sign(y), z: sign(x)*sign(y)}\n"
                       "run: {until: 5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "z", 1 + 4 * 0.2 * 0.5, 1e-7);
    }
}

/* Two of the three clutches would do to lock the ring. The first shaft tears loose from both. */
Test(surfaces, more_surfaces_than_freedoms) {
    const char *text = "states: {a: 0, b: 0, c: 0}\n"
                       "define: {ab: sign(a - b)}\n"
                       "flow:\n"
                       "  a: t/5 - ab + sign(c - a)\n"
                       "  b: ab - sign(b - c)\n"
                       "  c: sign(b - c) - sign(c - a)\n"
                       "run: {until: 20}\n";
    FOR_EACH_RUN(run, text) {
        cr_expect_eq(run->result->status, SALTUS_FINISHED);
        expect_warning(run, "indeterminate", "'ab' is only one of many values");
        EXPECT_TIMES(run, "slide.end", 1e-6, 15, 15);
        expect_final(run, "a", 15, 1e-6);
        expect_final(run, "b", 12.5, 1e-6);
    }
}

Test(surfaces, a_motion_that_is_not_unique_is_chatter) {
    const char *saddle = "states: {x: 3, y: 3}\n"
                         "flow: {x: -sign(x) - 2*sign(y), y: -2*sign(x) - sign(y)}\n"
                         "run: {until: 5}\n";
    const char *shared = "states: {x: 0, y: 0, wear: 0}\n"
                         "flow:\n"
                         "  x: t/4 - sign(x) - sign(x - y)\n"
                         "  y: t/8 + sign(x - y) - sign(y)\n"
                         "  wear: sign(x - y)\n"
                         "run: {until: 5}\n";
    FOR_EACH_RUN(run, saddle) {
        expect_status(run, SALTUS_CHATTER);
        expect_message(run, "can leave it to either side");
        expect_near(run, "t", run->result->t, 1, 1e-9);
    }
    FOR_EACH_RUN(run, shared) {
        expect_status(run, SALTUS_CHATTER);
        expect_message(run, "The flow of 'wear' depends on which");
    }
}

Test(surfaces, two_relays_of_parameters) {
    const char *text = "parameters: {u: 1, p: 1}\n"
                       "states: {a: 0.5, b: 0}\n"
                       "flow: {a: 2*u - 1, b: 4*p - 3}\n"
                       "events:\n"
                       "  a_off: {when: a > 1, set: {u: 0}}\n"
                       "  a_on: {when: a < 1, set: {u: 1}}\n"
                       "  b_off: {when: b > 1, set: {p: 0}}\n"
                       "  b_on: {when: b < 1, set: {p: 1}}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-8, 0.5, 1);
        expect_final(run, "b", 1, 1e-8);
    }
}

/* It rests against the wall until the pull, t - 2, exceeds the friction. */
Test(surfaces, beside_a_contact) {
    const char *text = "states: {x: 0.1, v: 0}\n"
                       "flow: {x: v, v: t - 2 - sign(v)/2 + N}\n"
                       "contacts: {wall: {gap: x, force: N}}\n"
                       "run: {until: 3.5}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "v", 0.5, 1e-6);
        expect_final(run, "x", 1.0 / 6, 1e-6);
    }
}

Test(surfaces, friction_in_a_plane_fails_where_it_would_stick) {
    const char *text = "states: {u: 3, v: 4}\n"
                       "flow: {u: -u/sqrt(u^2 + v^2), v: -v/sqrt(u^2 + v^2)}\n"
                       "run: {until: 6}\n";
    Outcome *run = simulate(text, PAIRINGS[0]);
    expect_status(run, SALTUS_FAILED);
    expect_message(run, "divides by zero");
    expect_near(run, "t", run->result->t, 5, 1e-5);
    outcome_free(run);
}
