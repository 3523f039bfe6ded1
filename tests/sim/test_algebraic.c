/* DAE modes are consistent at the start and after every action. */
#include "sim/harness.h"

Test(algebraic, a_guard_on_an_algebraic_unknown) {
    const char *text = "states: {x: 0}\n"
                       "algebraic: {z: 5}\n"
                       "flow: {x: 1}\n"
                       "equations: [exp(z) = 1 + x]\n"
                       "events: {half: {crossing: z - 0.5, set: {x: 0}}}\n"
                       "run: {until: 1.5, rtol: 1e-10, atol: 1e-12}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "half", 1e-8, expm1(0.5), 2 * expm1(0.5));
        expect_near(run, "fallbacks", (double)run->result->fallbacks, 0, 0);
    }
}

Test(algebraic, a_guess_far_up_an_exponential) {
    const char *text = "states: {q: 0}\n"
                       "algebraic: {u: 5}\n"
                       "flow: {q: u}\n"
                       "equations: [1e-8*(exp(u/0.026) - 1) = 1e-3]\n"
                       "run: {until: 1}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "q", 0.026 * log(1e5 + 1), 1e-7);
    }
}

Test(algebraic, a_guess_on_a_singular_point) {
    const char *text = "states: {x: 8}\n"
                       "algebraic: {z: 0}\n"
                       "flow: {x: 0}\n"
                       "equations: [z^3 = x]\n"
                       "run: {until: 1}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "z", 2, 1e-9);
    }
}

Test(algebraic, a_switch_on_the_unknown_itself) {
    const char *text = "states: {x: 0}\n"
                       "algebraic: {z: 0}\n"
                       "flow: {x: z}\n"
                       "equations: ['z + max(z, 0) = sin(t)']\n"
                       "run: {until: 2*pi, rtol: 1e-10, atol: 1e-12}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", -1, 1e-7);
    }
}

Test(algebraic, implicit_derivatives_on_a_fast_scale) {
    const char *text =
        "states: {a: 1, b: 0}\n"
        "equations: [1e-9*der(a) + 1e-9*der(b) = -a - b, 1e-9*der(a) - 1e-9*der(b) = 2*b - 2*a]\n"
        "events: {half: {crossing: a + b - 0.5}}\n"
        "run: {until: 1e-8}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "half", 1e-15, 1e-9 * log(2));
    }
}

Test(algebraic, a_system_singular_only_by_its_numbers) {
    const char *text = "states: {x: 0}\n"
                       "algebraic: {a: 0, b: 0}\n"
                       "flow: {x: a}\n"
                       "equations: [0.1*a + 0.7*b = 0, 0.3*a + 2.1*b = 0]\n"
                       "run: {until: 1}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_REFUSED);
        expect_message(run, "test.yaml:4:");
        expect_message(run, "'a', 'b'");
    }
}

Test(algebraic, an_action_that_leaves_no_solution) {
    const char *text = "parameters: {p: 1}\n"
                       "states: {x: 0}\n"
                       "algebraic: {z: 1}\n"
                       "flow: {x: z}\n"
                       "equations: [z^2 = p]\n"
                       "events: {bad: {at: 1, set: {p: -1}}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FAILED);
        expect_message(run, "'z'");
        expect_order(run, "bad");
    }
}
