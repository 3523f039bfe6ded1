#include "rig.h"

#include <criterion/criterion.h>
#include <math.h>

/* The limit sets the steps: the tolerance rejects none, and on a linear flow the iteration is done
 * whatever the tolerance. */
static Rig with_steps_of(double h, double span, double order) {
    Rig rig = {.solver = rig_solver("radau"), .equations = &spring, .options = &order};
    rig_open(&rig);
    rig.atol[0] = rig.atol[1] = 1;
    rig_rewind(&rig);
    while (rig.t < span) {
        cr_assert_eq(rig_step(&rig, rig.t + h), SALTUS_DONE);
    }
    rig_close(&rig);
    return rig;
}

Test(radau, has_the_orders_5_9_and_13) {
    const double orders[] = {5, 9, 13}, steps[] = {0.1, 1.5, 3};
    for (int i = 0; i < 3; i++) {
        Rig coarse = with_steps_of(steps[i], 35 * steps[i], orders[i]);
        Rig fine = with_steps_of(steps[i] / 1.5, 35 * steps[i], orders[i]);
        double at_ends = log(coarse.end_error / fine.end_error) / log(1.5);
        double between = log(coarse.dense_error / fine.dense_error) / log(1.5);
        cr_expect_float_eq(at_ends, orders[i], 0.4, "%.2f, not %g", at_ends, orders[i]);
        cr_expect_float_eq(between, (orders[i] + 3) / 2, 0.4, "%.2f at %g", between, orders[i]);
    }
}

Test(radau, refuses_other_orders) {
    Rig rig = {.solver = rig_solver("radau"), .equations = &decay, .options = (double[]){7}};
    cr_expect_not(rig_create(&rig));
    cr_expect_str_eq(rig.refusal, "its order is 5, 9 or 13");
    rig_close(&rig);
}

/* The ends of these steps would be right at any length. */
Test(radau, holds_stiff_and_algebraic_unknowns_to_the_tolerance_between_steps) {
    const Equations *problems[] = {&stiff_cubic, &implicit_square};
    for (int i = 0; i < 8; i++) {
        double order = (const double[]){0, 5, 9, 13}[i / 2];
        Rig rig = {.solver = rig_solver("radau"),
                   .equations = problems[i % 2],
                   .p = 1e9,
                   .options = &order};
        rig_open(&rig);
        rig_run(&rig, 30);
        cr_expect_lt(rig.dense_error, 5 * rig.tolerance, "case %d: %g", i, rig.dense_error);
        rig_close(&rig);
    }
}

static void charge(double p, double t, const double *y, double *f) {
    f[0] = 1e6 * y[1];
    f[1] = p * (sin(t) - y[0]) + 1e-6 * cos(t) - y[1];
}

static void charge_solution(double p, double t, double *y) {
    (void)p;
    y[0] = sin(t);
    y[1] = 1e-6 * cos(t);
}

/* The state's own tolerance would allow 100 times the residual. */
Test(radau, satisfies_the_equations_between_steps) {
    const Equations capacitor = {2, 1, charge, charge_solution, NULL};
    Rig rig = {.solver = rig_solver("radau"), .equations = &capacitor, .p = 100};
    rig_open(&rig);
    double worst = 0, y[2], f[2];
    while (rig.t < 30) {
        cr_assert_eq(rig_step(&rig, 30), SALTUS_DONE);
        double t = (rig.last.start + 2 * rig.t) / 3;
        rig_dense(&rig, t, y);
        charge(rig.p, t, y, f);
        worst = fmax(worst, fabs(f[1]));
    }
    cr_expect_lt(worst, 3 * rig.tolerance, "%g", worst);
    rig_close(&rig);
}

static void cool(double p, double t, const double *y, double *f) {
    (void)p, (void)t;
    f[0] = -0.5 * pow(y[0], 4);
    f[1] = 1e5 * (y[0] - y[1]) + f[0];
}

static void cool_solution(double p, double t, double *y) {
    y[0] = 1 / cbrt(1.5 * t + 1 / p);
    y[1] = y[0] - 1e-5 * exp(-1e5 * t);
}

/* The short steps through the sensor's transient converge at once, unlike the long ones after. */
Test(radau, finishes_its_iteration_while_the_steps_grow) {
    const Equations cooling = {2, 2, cool, cool_solution, NULL};
    for (int i = 0; i < 20; i++) {
        Rig rig = {.solver = rig_solver("radau"), .equations = &cooling, .p = 1 + 0.2 * i};
        rig_open(&rig);
        rig_run(&rig, 2);
        cr_expect_lt(rig.end_error, rig.tolerance, "%g at %g", rig.end_error, rig.p);
        rig_close(&rig);
    }
}

/* The spring swings 100,000 times meanwhile. */
Test(radau, steps_over_a_lightly_damped_mode) {
    Rig rig = {.solver = rig_solver("radau"), .equations = &spring, .p = 3e4, .tolerance = 1e-7};
    rig_open(&rig);
    rig_run(&rig, 20);
    cr_expect_lt(rig.steps, 200);
    cr_expect_lt(rig.dense_error, 5e-7);
    rig_close(&rig);
}

Test(radau, is_not_held_still_by_a_stiffness_that_has_gone) {
    for (int i = 0; i < 40; i++) {
        Rig rig = {.solver = rig_solver("radau"), .equations = &release, .p = 1e16};
        rig_open(&rig);
        rig_run(&rig, 1.02 + 0.05 * i);
        cr_expect_lt(rig.end_error, 1e-6, "%g at %g", rig.end_error, rig.t);
        rig_close(&rig);
    }
}

Test(radau, restarts_at_its_full_order) {
    Rig rig = {.solver = rig_solver("radau"), .equations = &spiral, .tolerance = 1e-10};
    rig_open(&rig);
    rig_run(&rig, 10);
    int unbroken = rig.steps;
    rig_rewind(&rig);
    for (int t = 1; t <= 10; t++) {
        rig_run(&rig, t);
        rig_restart(&rig, false);
    }
    cr_expect_leq(rig.steps, unbroken + 2 * 10, "%d against %d", rig.steps, unbroken);
    rig_close(&rig);
}
