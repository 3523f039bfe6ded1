/* Every solver under the real engine, through the public interface. */
#include "rig.h"
#include "saltus/saltus.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { CELLS = 70 };

static saltus_model *load(const char *text) {
    saltus_error *error = NULL;
    saltus_model *model = saltus_load_string(text, strlen(text), "test.yaml", NULL, 0, &error);
    cr_assert_not_null(model, "%s", error ? saltus_error_message(error) : "");
    return model;
}

static void expect_final(const saltus_model *model, const char *solver, const char *locator,
                         const char *name, double value, double margin) {
    saltus_run *run = saltus_run_create(model, NULL);
    cr_assert(saltus_run_choose(run, "solver", solver, NULL));
    cr_assert(saltus_run_choose(run, "locator", locator, NULL));
    saltus_status status = saltus_run_to_end(run);
    const saltus_result *result = saltus_run_result(run);
    cr_assert_eq(status, SALTUS_FINISHED, "%s, %s: %s", solver, locator, result->message);
    double found = result->values[saltus_model_find(model, name)];
    cr_expect_float_eq(found, value, margin, "%s, %s: %.12g", solver, locator, found);
    saltus_run_free(run);
}

#define HEUN_EULER                                                                                 \
    "tableau: {a: [[], [1]], b: [1/2, 1/2], order: 2, embedded: [1, 0], embedded_order: 1}\n"

static double margin_for(const saltus_solver *solver) {
    return strcmp(solver->info.name, "ode1") == 0 ? 5e-3 : 2e-5;
}

/* x = 1/(1 + t) is put back to 1 whenever it has halved, which takes one unit of time. */
Test(engine, every_solver_runs_a_model_with_events) {
    saltus_model *model = load(HEUN_EULER "states: {x: 1}\n"
                                          "flow: {x: -x^2}\n"
                                          "events: {refill: {when: x <= 0.5, set: {x: 1}}}\n"
                                          "run: {until: 3.5, step: 0.0013, native: off}\n");
    FOR_SOLVERS(solver, 0, 0) {
        expect_final(model, solver->info.name, "henon", "x", 1 / 1.5, margin_for(solver));
        if (solver->info.traits & SALTUS_SOLVER_ROOTS) {
            expect_final(model, solver->info.name, "sundials", "x", 1 / 1.5, margin_for(solver));
        }
    }
    saltus_model_free(model);
}

/* Heat in a rod with cold ends, from its slowest mode: long vectors, and a matrix for KLU. */
Test(engine, every_solver_runs_a_sparse_model) {
    char text[8192];
    FILE *stream = fmemopen(text, sizeof text, "w");
    fprintf(stream, HEUN_EULER "parameters: {u0: 0, u%d: 0}\nstates:\n", CELLS + 1);
    for (int i = 1; i <= CELLS; i++) {
        fprintf(stream, "  u%d: sin(%d*pi/%d)\n", i, i, CELLS + 1);
    }
    fprintf(stream, "flow:\n");
    for (int i = 1; i <= CELLS; i++) {
        fprintf(stream, "  u%d: 50*(u%d - 2*u%d + u%d)\n", i, i - 1, i, i + 1);
    }
    fprintf(stream, "run: {until: 1, step: 0.005, native: off}\n");
    fclose(stream);
    saltus_model *model = load(text);
    double angle = M_PI / (CELLS + 1);
    double exact = sin(20 * angle) * exp(-100 * (1 - cos(angle)));
    FOR_SOLVERS(solver, 0, 0) {
        expect_final(model, solver->info.name, "henon", "u20", exact, margin_for(solver));
    }
    saltus_model_free(model);
}

/* While y3 is small, 1 - y1 - y2 cannot give it to within 1e-20. */
Test(engine, a_tolerance_below_an_equations_rounding_does_not_stall) {
    saltus_model *model =
        load("states: {y1: 1, y2: 0}\n"
             "algebraic: {y3: 0}\n"
             "flow: {y1: -0.04*y1 + 1e4*y2*y3, y2: 0.04*y1 - 1e4*y2*y3 - 3e7*y2^2}\n"
             "equations: [y1 + y2 + y3 = 1]\n"
             "run: {until: 0.26401907818766, rtol: 1e-11, atol: 1e-20, native: off}\n");
    expect_final(model, "ida", "henon", "y3", 0.01, 1e-11);
    saltus_model_free(model);
}

Test(engine, the_scale_of_the_values_does_not_matter) {
    const char *const texts[] = {
        "states: {x: 1e150, v: 0}\nflow: {x: v, v: -x}\nrun: {until: 1, native: off}\n",
        "states: {x: 1e-200, v: 0}\nflow: {x: v, v: -x}\nrun: {until: 1, atol: 1e-210, native: "
        "off}\n"};
    for (int tiny = 0; tiny < 2; tiny++) {
        saltus_model *model = load(texts[tiny]);
        double unit = tiny ? 1e-200 : 1e150;
        FOR_SOLVERS(solver, 0, SALTUS_SOLVER_FIXED_STEP | SALTUS_SOLVER_TABLEAU) {
            expect_final(model, solver->info.name, "henon", "x", unit * cos(1), unit * 2e-5);
        }
        saltus_model_free(model);
    }
}

static void expect_hit_at(const char *trigger, double t) {
    char text[512];
    snprintf(text, sizeof text,
             HEUN_EULER "states: {x: 0, hit: -1}\nflow: {x: 1, hit: 0}\n"
                        "events: {e: {when: '%s', set: {hit: t}}}\n"
                        "run: {until: 99, step: 33, native: off}\n",
             trigger);
    saltus_model *model = load(text);
    FOR_SOLVERS(solver, SALTUS_SOLVER_ROOTS, 0) {
        expect_final(model, solver->info.name, "sundials", "hit", t, 1e-10);
    }
    saltus_model_free(model);
}

Test(engine, the_scale_of_a_guard_does_not_matter_to_sundials, .timeout = 60) {
    expect_hit_at("1e-170*(x - 5) >= 0", 5);
    expect_hit_at("exp(100*(x - 5)) >= 1", 5);
    expect_hit_at("exp(1000*(5 - x)) <= 1", 5);
    expect_hit_at("1e306*(x - 5) >= 0", 5);
}

/* The guard has no value between 4.99 and 5.01, where the first secant lands. */
Test(engine, sundials_searches_across_a_gap_in_a_guard, .timeout = 60) {
    expect_hit_at("x - 5 + 1e-6*sqrt((x - 5)^2 - 1e-4) >= 0", 5.01);
}

static void expect_of_newton_solvers(const char *text, double x, double margin) {
    const char *const solvers[] = {"auto", "cvode-bdf", "ida", "ode23tb", "ode23s"};
    saltus_model *model = load(text);
    for (size_t i = 0; i < sizeof solvers / sizeof *solvers; i++) {
        expect_final(model, solvers[i], "henon", "x", x, margin);
    }
    saltus_model_free(model);
}

/* For x' = 1 - K exp(-a t) x from 0, x tends to t - (log(K/a) + Euler's constant)/a. */
Test(engine, a_state_moves_once_its_stiffness_has_faded) {
    expect_of_newton_solvers("states: {x: 0}\nflow: {x: 1 - 1e12*exp(-5*t)*x}\n"
                             "run: {until: 20, native: off}\n",
                             20 - (log(1e12 / 5) + 0.5772156649015329) / 5, 1e-5);
    expect_of_newton_solvers("states: {x: 1}\n"
                             "flow: {x: -1e12*exp(-50*t)*(x - cos(t)) - sin(t)}\n"
                             "run: {until: 10, native: off}\n",
                             cos(10), 1e-5);
}

/* The exchange keeps every entry of the Jacobian large, and steps of one size keep the matrix.
 * The hold is gone before the push, a smooth step at 5.6, sets in. */
Test(engine, stiffness_may_fade_behind_a_faster_exchange) {
    expect_of_newton_solvers(
        "states: {x: 1, y: 1}\n"
        "define: {hold: 1e9/(1 + exp(50*(t - 5))), push: 1/(1 + exp(50*(5.6 - t)))}\n"
        "flow: {x: 1e10*(y - x) - hold*(x - 1) + push, y: 1e10*(x - y) - hold*(y - 1) + push}\n"
        "run: {until: 10, max_step: 0.05, native: off}\n",
        5.4, 1e-5);
}

/* Nothing at the start warns against a step over the whole run. */
Test(engine, stiffness_may_fade_within_one_step) {
    expect_of_newton_solvers(
        "states: {x: 1}\n"
        "flow: {x: 1e9*(1 - x)/(1 + exp(50*(t - 5))) + 1/(1 + exp(50*(7 - t)))}\n"
        "run: {until: 10, native: off}\n",
        4, 1e-5);
}

/* The Jacobian starts at -5e149. With r = sqrt(x), t = -2 (r + log(1 - r)). */
Test(engine, a_state_leaves_a_point_where_the_jacobian_is_huge) {
    expect_of_newton_solvers("states: {x: 1e-300}\nflow: {x: 1 - sqrt(x)}\n"
                             "run: {until: 2*log(2) - 1, native: off}\n",
                             0.25, 1e-5);
}
