/* Limits, the grid of fixed steps, restarts, and scales of time. */
#include "rig.h"
#include "support/random.h"

#include <criterion/criterion.h>
#include <math.h>

/* Even Euler's method keeps to this with the steps used here. */
static double allowed_error(const Rig *rig) {
    return rig->solver->info.traits & SALTUS_SOLVER_FIXED_STEP ? 0.02 : 2e-5;
}

static void expect_accurate(const Rig *rig) {
    cr_expect_lt(fmax(rig->end_error, rig->dense_error), allowed_error(rig), "%s: %g, %g",
                 rig->name, rig->end_error, rig->dense_error);
}

/* Runs of close limits are rare enough for IDA, which at most doubles its step, to recover. */
static double random_limit(uint64_t *random, const Rig *rig) {
    bool close = rig->steps % 100 < 6;
    double gap = pow(10, close ? random_between(random, -19, -10) : random_between(random, -3, 0));
    return fmax(rig->t + gap, nextafter(rig->t, INFINITY));
}

Test(limits, may_jump_about_and_be_one_ulp_ahead) {
    FOR_SOLVERS(solver, 0, 0) {
        uint64_t random = 7;
        Rig rig = {
            .solver = solver, .equations = &spiral, .from = 1, .tolerance = 1e-9, .step = 0.004};
        rig_open(&rig);
        while (rig.t < 4) {
            saltus_outcome outcome = rig_step(&rig, random_limit(&random, &rig));
            if (outcome != SALTUS_DONE) {
                cr_assert_fail("%s: outcome %d at %.17g", rig.name, outcome, rig.t);
            }
            if (rig.steps % 700 == 0) {
                rig_restart(&rig, false);
            }
        }
        expect_accurate(&rig);
        rig_close(&rig);
    }
}

Test(limits, that_move_along_cost_few_extra_steps) {
    FOR_SOLVERS(solver, 0, SALTUS_SOLVER_FIXED_STEP) {
        Rig rig = {.solver = solver, .equations = &spiral, .tolerance = 1e-6};
        rig_open(&rig);
        rig_run(&rig, 20);
        int free_steps = rig.steps;
        double cap = 1.5 * 20 / free_steps;
        rig_rewind(&rig);
        while (rig.t < 20) {
            cr_assert_eq(rig_step(&rig, rig.t + cap), SALTUS_DONE);
        }
        cr_expect_lt(rig.steps, 1.4 * free_steps, "%s: %d against %d", rig.name, rig.steps,
                     free_steps);
        rig_close(&rig);
    }
}

Test(limits, far_away_cost_neither_steps_nor_accuracy) {
    FOR_SOLVERS(solver, 0, 0) {
        Rig rig = {.solver = solver, .equations = &spiral, .step = 0.004};
        rig_open(&rig);
        int steps[2];
        for (int far = 0; far < 2; far++) {
            rig_rewind(&rig);
            while (rig.t < 1) {
                cr_assert_eq(rig_step(&rig, far ? 1e30 : 10), SALTUS_DONE, "%s", rig.name);
            }
            steps[far] = rig.steps;
        }
        cr_expect_leq(steps[1], steps[0] + 1, "%s: %d, %d", rig.name, steps[0], steps[1]);
        expect_accurate(&rig);
        rig_close(&rig);
    }
}

Test(limits, fixed_steps_return_to_their_grid) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_FIXED_STEP, 0) {
        Rig rig = {.solver = solver, .equations = &spiral, .from = 0.5, .step = 0.1};
        rig_open(&rig);
        rig_run(&rig, 0.737);
        rig_restart(&rig, false);
        for (int k = 3; k < 7; k++) {
            cr_assert_eq(rig_step(&rig, 9), SALTUS_DONE);
            cr_assert_eq(rig.t, 0.5 + k * 0.1, "%s", rig.name);
        }
        /* 0.5 + 7*0.1 is one ulp above 1.2: no sliver of a step lies between them. */
        rig_run(&rig, 1.2);
        cr_assert_eq(rig_step(&rig, 9), SALTUS_DONE);
        cr_assert_eq(rig.t, 0.5 + 8 * 0.1, "%s", rig.name);
        cr_assert_eq(rig.steps, 9, "%s", rig.name);
        rig_close(&rig);
    }
}

Test(restarts, that_are_fresh_repeat_a_run_bit_for_bit) {
    FOR_SOLVERS(solver, 0, 0) {
        Rig rig = {.solver = solver, .equations = &spiral, .tolerance = 1e-6, .step = 0.01};
        rig_open(&rig);
        rig_run(&rig, 3);
        Rig first = rig;
        rig.p = 7;
        rig_restart(&rig, false);
        rig_run(&rig, 3.4);
        rig.p = 1;
        rig_rewind(&rig);
        rig_run(&rig, 3);
        cr_expect(rig.y[0] == first.y[0] && rig.y[1] == first.y[1], "%s", rig.name);
        cr_expect_eq(rig.evaluations, first.evaluations, "%s", rig.name);
        rig_close(&rig);
    }
}

Test(restarts, read_the_tolerances_anew) {
    FOR_SOLVERS(solver, 0, SALTUS_SOLVER_FIXED_STEP) {
        Rig rig = {.solver = solver, .equations = &spiral, .tolerance = 1e-4};
        rig_open(&rig);
        rig_run(&rig, 3);
        double loose = rig.end_error;
        rig.problem.rtol = rig.atol[0] = rig.atol[1] = 1e-9;
        rig_rewind(&rig);
        rig_run(&rig, 3);
        cr_expect_lt(rig.end_error, loose / 300, "%s", rig.name);
        rig_close(&rig);
    }
}

Test(scales, of_time_do_not_matter) {
    FOR_SOLVERS(solver, 0, 0) {
        for (int power = -13; power <= 9; power += 22) {
            double unit = pow(10, power);
            Rig rig = {.solver = solver, .equations = &spiral, .p = 1 / unit, .step = 0.004 * unit};
            rig_open(&rig);
            rig_run(&rig, 3 * unit);
            expect_accurate(&rig);
            rig_close(&rig);
        }
    }
}

/* At t = 1e9 the time moves in steps of 1e-7, and the transient is over within one of them. */
Test(scales, a_fast_transient_late_in_a_run_is_resolved) {
    FOR_SOLVERS(solver, 0, SALTUS_SOLVER_FIXED_STEP) {
        bool stiff = solver->info.traits & SALTUS_SOLVER_STIFF;
        Rig rig = {.solver = solver, .equations = &decay, .p = 1e8, .from = 1e9, .tolerance = 1e-7};
        rig_open(&rig);
        if (rig.series_mode) {
            cr_expect_eq(rig_step(&rig, 2e9), SALTUS_SINGULAR); /* it hands over */
        } else {
            rig_run(&rig, 1e9 + (stiff ? 100 : 1e-5));
            cr_expect_float_eq(rig.y[0], 0, 1e-6, "%s", rig.name);
        }
        rig_close(&rig);
    }
}

Test(scales, a_tolerance_below_rounding_gives_the_best_there_is) {
    FOR_SOLVERS(solver, 0, SALTUS_SOLVER_FIXED_STEP) {
        Rig rig = {.solver = solver, .equations = &spiral, .tolerance = 1e-17};
        rig_open(&rig);
        rig_run(&rig, 0.2);
        cr_expect_lt(rig.end_error, 1e-10, "%s: %g", rig.name, rig.end_error);
        rig_close(&rig);
    }
}
