/* What the plugins assume of SUNDIALS that its manuals do not promise, or that differs between its
 * versions. Other assumptions have their tests elsewhere:
 * - GetDky combines the history in one fused operation, and the history never moves: test_roots.c.
 * - ERKStep keeps each stage's slope in one place, and ARKStep shows its stages: test_order.c.
 * - A root function that stays zero, is NaN, tiny or huge: test_roots.c and test_engine.c. */
#include "rig.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <sundials/sundials_version.h>
#include <unistd.h>

#define ROW(...) ((const double[]){__VA_ARGS__})

Test(sundials, is_the_version_of_its_headers) {
    char loaded[32];
    cr_assert_eq(SUNDIALSGetVersion(loaded, sizeof loaded), 0);
    cr_expect_str_eq(loaded, SUNDIALS_VERSION);
}

/* The pool of vectors is fixed, and takes none back. */
Test(sundials, clones_no_vectors_at_a_restart) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_ROOTS, 0) {
        Rig rig = {.solver = solver, .equations = &spiral, .step = 0.01};
        rig_open(&rig);
        for (int restart = 0; restart < 200; restart++) {
            cr_assert_eq(rig_step(&rig, 1e3), SALTUS_DONE, "%s", rig.name);
            rig_restart(&rig, restart % 2);
        }
        rig_close(&rig);
    }
}

/* CVODE and IDA keep one that was not reached; ARKODE clears it in 6.4 and keeps it in 7. */
Test(sundials, keeps_no_stop_time_from_before_a_restart) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_ROOTS, SALTUS_SOLVER_FIXED_STEP) {
        Rig plain = {.solver = solver, .equations = &spiral};
        Rig rig = plain;
        rig_open(&plain);
        rig_open(&rig);
        rig_run(&rig, 0.4);
        cr_assert_eq(rig_step(&rig, 0.401), SALTUS_DONE);
        rig_rewind(&rig);
        rig_run(&plain, 2);
        rig_run(&rig, 2);
        cr_expect_eq(rig.y[0], plain.y[0], "%s", rig.name);
        rig_close(&plain);
        rig_close(&rig);
    }
}

static void height(double t, const double *y, double *g) {
    (void)t;
    g[0] = y[1];
}

/* ARKODE 6.7 to 7.1 looks past a zero at the start along the slope from before the restart. */
Test(sundials, leaves_a_zero_at_a_restart_along_the_new_slope) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_ROOTS, 0) {
        Rig rig = {
            .solver = solver, .equations = &spiral, .step = 0.01, .root_count = 1, .roots = height};
        rig_open(&rig);
        rig_run(&rig, 1.5); /* where y[1] falls; it rises from zero at the start */
        rig_rewind(&rig);
        while (rig.t < 0.5) {
            cr_assert_eq(rig_step(&rig, 0.5), SALTUS_DONE, "%s", rig.name);
            cr_assert_null(rig.last.roots, "%s: a root at %g", rig.name, rig.t);
        }
        rig_close(&rig);
    }
}

static void wave(double t, const double *y, double *g) {
    (void)y;
    g[0] = cos(7 * t);
}

/* From 6.7 on, ARKODE evaluates the flow at a step's end only when its interpolant is first used,
 * which for a table that does not end on its result is in the middle of a search. */
Test(sundials, may_call_the_flow_during_a_search_for_roots) {
    saltus_tableau midpoint = {1, 2, 0, ROW(0.5), ROW(1), ROW(0.5), NULL};
    Rig plain = {
        .solver = rig_solver("tableau"), .tableau = &midpoint, .equations = &spiral, .step = 0.01};
    Rig rig = plain;
    rig.root_count = 1;
    rig.roots = wave;
    rig_open(&plain);
    rig_open(&rig);
    rig_run(&plain, 2);
    rig_run(&rig, 2);
    cr_expect_eq(rig.steps, plain.steps + 4);
    cr_expect_float_eq(rig.y[0], plain.y[0], 1e-12);
    cr_expect_lt(rig.dense_error, 1.1 * plain.dense_error);
    rig_close(&plain);
    rig_close(&rig);
}

/* Version 7 has a logger beside its error handlers, which prints warnings on standard output. */
Test(sundials, prints_nothing_when_it_fails) {
    FILE *printed = tmpfile();
    cr_assert(printed && dup2(fileno(printed), STDOUT_FILENO) >= 0 &&
              dup2(fileno(printed), STDERR_FILENO) >= 0);
    FOR_SOLVERS(solver, SALTUS_SOLVER_ROOTS, 0) {
        Rig rig = {.solver = solver, .equations = &cliff, .p = 1, .step = 0.01};
        rig_open(&rig);
        while (rig_step(&rig, 2) == SALTUS_DONE) {
            cr_assert_lt(rig.t, 1.5, "%s", rig.name);
        }
        rig_close(&rig);
    }
    fflush(NULL);
    cr_expect_eq(lseek(fileno(printed), 0, SEEK_END), 0);
    fclose(printed);
}
