/* Flows that are undefined somewhere, or that blow up. The rig fails a run that goes on and on. */
#include "rig.h"

#include <criterion/criterion.h>
#include <math.h>

static saltus_outcome run_until_failure(Rig *rig, double limit) {
    saltus_outcome outcome = SALTUS_DONE;
    while (outcome == SALTUS_DONE && rig->t < limit) {
        outcome = rig_step(rig, limit);
    }
    return outcome;
}

Test(failures, shorter_steps_come_close_to_where_the_flow_ends) {
    FOR_SOLVERS(solver, 0, 0) {
        bool fixed = solver->info.traits & SALTUS_SOLVER_FIXED_STEP;
        Rig rig = {.solver = solver, .equations = &tank, .step = 0.03};
        rig_open(&rig);
        while (rig.y[0] > 1e-6) {
            cr_assert_eq(rig_step(&rig, 5), SALTUS_DONE, "%s at %g", rig.name, rig.y[0]);
        }
        cr_expect_float_eq(rig.t, 2, fixed ? 0.15 : 0.01, "%s: %g", rig.name, rig.t);
        rig_close(&rig);
    }
}

/* With a large value, steps too short to change it would succeed for ever. */
Test(failures, the_edge_of_the_domain_ends_the_run_there) {
    FOR_SOLVERS(solver, 0, 0) {
        for (int power = 0; power <= 6; power += 6) {
            Rig rig = {.solver = solver, .equations = &cliff, .p = pow(10, power), .step = 0.03};
            rig_open(&rig);
            saltus_outcome expected = rig.series_mode ? SALTUS_SINGULAR : SALTUS_UNDEFINED;
            cr_expect_eq(run_until_failure(&rig, 5), expected, "%s", rig.name);
            cr_expect_float_eq(rig.t, 1, 1e-6, "%s: %.17g", rig.name, rig.t);
            cr_expect_lt(rig.evaluations, 100000, "%s", rig.name);
            rig_rewind(&rig);
            rig_run(&rig, 0.5);
            cr_expect_lt(rig.end_error, 1e-8, "%s after a failure", rig.name);
            rig_close(&rig);
        }
    }
}

Test(failures, a_blow_up_ends_the_run_at_its_time) {
    FOR_SOLVERS(solver, 0, 0) {
        bool fixed = solver->info.traits & SALTUS_SOLVER_FIXED_STEP;
        Rig rig = {.solver = solver, .equations = &blow_up, .tolerance = 1e-6, .step = 0.001};
        rig_open(&rig);
        cr_expect_neq(run_until_failure(&rig, 2), SALTUS_DONE, "%s", rig.name);
        cr_expect_float_eq(rig.t, 1, fixed ? 0.03 : 1e-3, "%s: %g", rig.name, rig.t);
        rig_close(&rig);
    }
}

Test(failures, an_unstable_fixed_step_fails_instead_of_finishing) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_FIXED_STEP, SALTUS_SOLVER_STIFF) {
        Rig rig = {.solver = solver, .equations = &decay, .p = 1e5, .step = 0.01};
        rig_open(&rig);
        cr_expect_neq(run_until_failure(&rig, 10), SALTUS_DONE, "%s", rig.name);
        rig_close(&rig);
    }
}

/* Here each ulp of the time takes hundreds of steps, and there are millions of ulps to go. */
Test(failures, steps_far_below_the_rounding_of_the_time_are_given_up) {
    FOR_SOLVERS(solver, 0, SALTUS_SOLVER_FIXED_STEP | SALTUS_SOLVER_STIFF) {
        Rig rig = {.solver = solver, .equations = &decay, .p = 1e10, .from = 1e9};
        rig_open(&rig);
        cr_expect_neq(run_until_failure(&rig, 1e9 + 1), SALTUS_DONE, "%s", rig.name);
        cr_expect_lt(rig.evaluations, 200000, "%s", rig.name);
        rig_close(&rig);
    }
}
