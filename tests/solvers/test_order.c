/* Measured orders of convergence, at the ends of the steps and between them. */
#include "rig.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#define SPAN 4.0

/* Multistep methods are held to one order by their option. */
typedef struct Expected {
    const char *name;
    double order;
    double coarse; /* a step, or a tolerance */
    double options[2];
} Expected;

static const Expected expected[] = {{"ode1", 1, 0.01, {0}},
                                    {"ode2", 2, 0.02, {0}},
                                    {"ode3", 3, 0.04, {0}},
                                    {"ode4", 4, 0.04, {0}},
                                    {"ode5", 5, 0.04, {0}},
                                    {"ode8", 8, 0.25, {0}},
                                    {"ode14x", 1, 0.01, {1, 1}},
                                    {"ode14x", 2, 0.02, {2, 1}},
                                    {"ode14x", 3, 0.02, {3, 1}},
                                    {"ode14x", 4, 0.04, {4, 1}},
                                    {"ode14x", 4, 0.04, {4, 3}},
                                    {"ode23", 3, 1e-6, {0}},
                                    {"ode45", 5, 1e-8, {0}},
                                    {"ode23s", 2, 1e-5, {0}},
                                    {"ode23t", 2, 1e-5, {0}},
                                    {"ode23tb", 2, 1e-5, {0}},
                                    {"tableau", 4, 1e-7, {0}},
                                    {"cvode-adams", 3, 1e-7, {3}},
                                    {"ode113", 2, 1e-6, {2}},
                                    {"cvode-bdf", 3, 1e-7, {3}},
                                    {"ode15s", 2, 1e-6, {2}},
                                    {"ida", 3, 1e-7, {3}},
                                    {"taylor", 6, 1e-4, {6}},
                                    {"radau", 5, 1e-5, {5}},
                                    {NULL, 0, 0, {0}}};

/* As the engine does at an event: go back into the last step, and restart from its dense output. */
static void run_with_events(Rig *rig) {
    for (int event = 1; event <= 5; event++) {
        double t = 0.7371 * event;
        while (rig->t < t) {
            cr_assert_eq(rig_step(rig, SPAN), SALTUS_DONE, "%s", rig->name);
        }
        rig_dense(rig, t, rig->y);
        rig->t = t;
        rig_restart(rig, false);
    }
}

static Rig measure(Rig rig, bool events) {
    rig.equations = &spiral;
    rig_open(&rig);
    if (events) {
        run_with_events(&rig);
    }
    rig_run(&rig, SPAN);
    rig_close(&rig);
    return rig;
}

typedef struct Sums {
    double steps, end_error, dense_error;
} Sums;

/* Over a few nearby settings, since an error depends on where in a step each event falls. */
static Sums measure_around(Rig setting, bool events) {
    Sums sums = {0};
    for (int variant = 0; variant < 4; variant++) {
        Rig rig = measure(setting, events);
        sums.steps += rig.steps;
        sums.end_error += rig.end_error;
        sums.dense_error += rig.dense_error;
        setting.step *= 0.95;
        setting.tolerance *= 0.8;
    }
    return sums;
}

/* The order is the slope of the error against the step, or against the number of steps. */
static void expect_order(Rig setting, double order, bool events) {
    const char *name = setting.solver->info.name;
    Sums coarse = measure_around(setting, events);
    setting.step /= 2;
    setting.tolerance /= setting.step > 0 ? 1 : 1e4;
    Sums fine = measure_around(setting, events);
    double refined = log(setting.step > 0 ? 2 : fine.steps / coarse.steps);
    double at_ends = log(coarse.end_error / fine.end_error) / refined;
    double between = log(coarse.dense_error / fine.dense_error) / refined;
    double margin = setting.step > 0 ? 0.25 : 0.4;
    cr_expect(at_ends > order - margin && at_ends < order + 1.2, "%s: order %.2f, not %g", name,
              at_ends, order);
    /* A collocation polynomial has one order more than its stages. */
    double inside = strcmp(name, "radau") == 0 ? (order + 3) / 2 : order;
    cr_expect(between > inside - margin, "%s: dense order %.2f, not %g", name, between, inside);
}

static void expect_listed_orders(bool events) {
    for (const Expected *e = expected; e->name; e++) {
        Rig rig = {.solver = rig_solver(e->name), .options = e->options};
        bool fixed = rig.solver->info.traits & SALTUS_SOLVER_FIXED_STEP;
        *(fixed ? &rig.step : &rig.tolerance) = e->coarse;
        expect_order(rig, e->order, events);
    }
}

Test(order, every_solver_is_listed) {
    FOR_SOLVERS(solver, 0, 0) {
        const Expected *e = expected;
        while (e->name && strcmp(e->name, solver->info.name) != 0) {
            e++;
        }
        cr_expect_not_null(e->name, "%s has no expected order", solver->info.name);
    }
}

Test(order, without_events) {
    expect_listed_orders(false);
}

Test(order, with_events) {
    expect_listed_orders(true);
}

Test(order, dense_output_is_about_as_accurate_as_the_steps) {
    FOR_SOLVERS(solver, 0, 0) {
        Rig rig = measure((Rig){.solver = solver, .step = 0.125}, false);
        /* Radau's ends are of a higher order, and its polynomial is what meets the tolerance. */
        double bound = solver == rig_solver("radau") ? 2 * rig.tolerance : 20 * rig.end_error;
        cr_expect_lt(rig.dense_error, bound, "%s: %g against %g", rig.name, rig.dense_error, bound);
    }
}

#define ROW(...) ((const double[]){__VA_ARGS__})

static void expect_table_order(saltus_tableau table, double step) {
    Rig rig = {.solver = rig_solver("tableau"), .tableau = &table, .step = step};
    rig.tolerance = step > 0 ? 1e-13 : 1e-4;
    expect_order(rig, table.order, false);
    expect_order(rig, table.order, true);
}

Test(order, of_explicit_tables) {
    /* The midpoint rule ends before c = 1; Kutta's rule ends at c = 1, but not on its result. */
    expect_table_order((saltus_tableau){2, 2, 0, ROW(0, 0, 0.5, 0), ROW(0, 1), ROW(0, 0.5), 0},
                       0.02);
    expect_table_order((saltus_tableau){3, 3, 0, ROW(0, 0, 0, 0.5, 0, 0, -1, 2, 0),
                                        ROW(1.0 / 6, 2.0 / 3, 1.0 / 6), ROW(0, 0.5, 1), NULL},
                       0.04);
    /* Heun-Euler. */
    expect_table_order(
        (saltus_tableau){2, 2, 1, ROW(0, 0, 1, 0), ROW(0.5, 0.5), ROW(0, 1), ROW(1, 0)}, 0);
}

Test(order, of_implicit_tables) {
    /* Implicit Euler, the implicit midpoint rule, Crouzeix's rule, and an embedded pair. */
    expect_table_order((saltus_tableau){1, 1, 0, ROW(1), ROW(1), ROW(1), NULL}, 0.01);
    expect_table_order((saltus_tableau){1, 2, 0, ROW(0.5), ROW(1), ROW(0.5), NULL}, 0.02);
    double g = 0.5 + sqrt(3) / 6;
    expect_table_order(
        (saltus_tableau){2, 3, 0, ROW(g, 0, 1 - 2 * g, g), ROW(0.5, 0.5), ROW(g, 1 - g), NULL},
        0.01);
    expect_table_order(
        (saltus_tableau){2, 2, 1, ROW(1, 0, -1, 1), ROW(0.5, 0.5), ROW(1, 0), ROW(1, 0)}, 0);
}

Test(order, tables_that_cannot_run_are_refused) {
    const saltus_tableau tables[] = {
        {2, 2, 1, ROW(0, 0.5, 0.5, 0), ROW(0.5, 0.5), ROW(0.5, 0.5), ROW(1, 0)},
        {2, 2, 1, ROW(0, 0, 2, 0), ROW(0.75, 0.25), ROW(0, 2), ROW(1, 0)},
        {1, 1, 0, ROW(0), ROW(1), ROW(0), NULL}};
    const char *const causes[] = {"diagonally implicit", "between 0 and 1", "needs `step`"};
    for (int i = 0; i < 3; i++) {
        Rig rig = {.solver = rig_solver("tableau"), .equations = &spiral, .tableau = &tables[i]};
        cr_assert_not(rig_create(&rig));
        cr_assert_not_null(strstr(rig.refusal, causes[i]), "%s", rig.refusal);
        rig_close(&rig);
    }
}

Test(order, fixed_steps_cost_their_stages_and_no_more) {
    const char *const names[] = {"ode1", "ode2", "ode3", "ode4", "ode5", "ode8", "ode14x"};
    const int costs[] = {1, 2, 3, 4, 6, 13 + 15, 15};
    for (int i = 0; i < 7; i++) {
        Rig rig = measure((Rig){.solver = rig_solver(names[i]), .step = 0.125}, false);
        cr_expect_eq(rig.evaluations, costs[i] * rig.steps, "%s: %d", rig.name, rig.evaluations);
    }
}
