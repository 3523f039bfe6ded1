#include "rig.h"

#include <criterion/criterion.h>
#include <math.h>

/* An explicit method would need ten million steps. */
Test(stiff, solvers_follow_a_slow_solution_in_few_steps) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_STIFF, 0) {
        Rig rig = {
            .solver = solver, .equations = &stiff_cubic, .p = 1e6, .tolerance = 1e-5, .step = 0.01};
        rig_open(&rig);
        rig_run(&rig, 3);
        cr_expect_lt(rig.steps, 5000, "%s: %d steps", rig.name, rig.steps);
        cr_expect_lt(fmax(rig.end_error, rig.dense_error), 2e-4, "%s: %g, %g between steps",
                     rig.name, rig.end_error, rig.dense_error);
        rig_close(&rig);
    }
}

/* A swing beyond the two ends would show the engine crossings that are not there. */
static void expect_no_swing(Rig rig) {
    rig_open(&rig);
    while (rig.t < 1) {
        cr_assert_eq(rig_step(&rig, 1), SALTUS_DONE, "%s", rig.name);
        for (int part = 0; part < 8; part++) {
            double y = 0;
            rig_dense(&rig, rig.last.start + (rig.t - rig.last.start) * part / 8, &y);
            if (y < -1e-3 || y > 1.001) {
                cr_assert_fail("%s: %g near t = %g", rig.name, y, rig.t);
            }
        }
    }
    rig_close(&rig);
}

Test(stiff, dense_output_does_not_swing_over_a_transient) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_STIFF, 0) {
        expect_no_swing(
            (Rig){.solver = solver, .equations = &decay, .p = 1e7, .tolerance = 1e-5, .step = 0.1});
    }
    double g = 1 - sqrt(0.5);
    saltus_tableau alexander = {.stages = 2,
                                .order = 2,
                                .a = (const double[]){g, 0, 1 - g, g},
                                .b = (const double[]){1 - g, g},
                                .c = (const double[]){g, 1}};
    expect_no_swing((Rig){.solver = rig_solver("tableau"),
                          .equations = &decay,
                          .p = 1e7,
                          .step = 0.1,
                          .tableau = &alexander});
}

Test(stiff, bdf_does_without_a_jacobian) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_STIFF, SALTUS_SOLVER_JACOBIAN) {
        Rig rig = {.solver = solver, .equations = &stiff_cubic, .p = 1e6, .without_jacobian = true};
        rig_open(&rig);
        rig_run(&rig, 3);
        cr_expect_lt(rig.steps, 2000, "%s", rig.name);
        cr_expect_lt(rig.dense_error, 1e-6, "%s", rig.name);
        rig_close(&rig);
    }
}

Test(stiff, algebraic_unknowns_are_accurate_between_steps) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_DAE, 0) {
        for (int digits = 5; digits <= 15; digits += 5) {
            Rig rig = {
                .solver = solver, .equations = &implicit_square, .tolerance = pow(10, -digits)};
            rig_open(&rig);
            rig_run(&rig, 1);
            rig_restart(&rig, false);
            rig_run(&rig, 10);
            cr_expect_lt(rig.dense_error, 30 * rig.tolerance + 1e-12, "%s: %g at %g", rig.name,
                         rig.dense_error, rig.tolerance);
            rig_close(&rig);
        }
    }
}

Test(stiff, unknowns_can_be_left_out_of_error_control) {
    Rig rig = {.solver = rig_solver("ida"), .equations = &implicit_square, .tolerance = 1e-9};
    rig_open(&rig);
    rig_run(&rig, 10);
    int controlled = rig.steps;
    rig.atol[1] = 1e30;
    rig_rewind(&rig);
    rig_run(&rig, 10);
    cr_expect_lt(rig.steps, controlled);
    cr_expect_float_eq(rig.y[0], 1.0 / 11, 1e-7);
    rig_close(&rig);
}

enum { ROD_CELLS = 1000 };

static saltus_outcome conduct_heat(void *host, double t, const double *u, double *f) {
    (void)host, (void)t;
    for (int i = 0; i < ROD_CELLS; i++) {
        double neighbours = (i > 0 ? u[i - 1] : 0) + (i + 1 < ROD_CELLS ? u[i + 1] : 0);
        f[i] = (ROD_CELLS + 1) * (ROD_CELLS + 1) * (neighbours - 2 * u[i]);
    }
    return SALTUS_DONE;
}

/* The sum of the rod's two slowest modes. */
static double rod_temperature(int cell, double t) {
    double sum = 0;
    for (int mode = 1; mode <= 2; mode++) {
        double angle = mode * M_PI / (ROD_CELLS + 1);
        double rate = pow(2 * (ROD_CELLS + 1) * sin(angle / 2), 2);
        sum += sin((cell + 1) * angle) * exp(-rate * t) / mode;
    }
    return sum;
}

/* On a long step, GMRES runs out of iterations far from the solution. */
Test(stiff, bdf_takes_no_unfinished_krylov_solution) {
    double u[ROD_CELLS], rates[ROD_CELLS], atol[ROD_CELLS];
    for (int i = 0; i < ROD_CELLS; i++) {
        u[i] = rod_temperature(i, 0);
        atol[i] = 1e-3;
    }
    conduct_heat(NULL, 0, u, rates);
    saltus_problem problem = {.size = ROD_CELLS,
                              .differential = ROD_CELLS,
                              .rtol = 1e-3,
                              .atol = atol,
                              .flow = conduct_heat};
    const saltus_solver *solver = rig_solver("cvode-bdf");
    const char *refusal = NULL;
    void *instance = solver->create(&problem, (const double[]){5}, &refusal);
    cr_assert_eq(solver->restart(instance, &(saltus_start){0, u, rates, true}), SALTUS_DONE);
    saltus_step step = {0};
    while (step.end < 0.1) {
        cr_assert_eq(solver->step(instance, 0.1, &step), SALTUS_DONE);
    }
    double worst = 0;
    for (int i = 0; i < ROD_CELLS; i++) {
        worst = fmax(worst, fabs(step.y_end[i] - rod_temperature(i, 0.1)));
    }
    cr_expect_lt(worst, 5e-3, "%g", worst);
    solver->destroy(instance);
}
