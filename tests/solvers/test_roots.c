/* The solvers' own root finding. */
#include "rig.h"

#include <criterion/criterion.h>
#include <math.h>

enum { MOST_FOUND = 16 };

typedef struct Found {
    int count;
    double t[MOST_FOUND];
    int which[MOST_FOUND], way[MOST_FOUND];
} Found;

static Found collect(Rig *rig, double until, bool restart) {
    Found found = {0};
    while (rig->t < until) {
        if (rig_step(rig, until) != SALTUS_DONE) {
            cr_assert_fail("%s failed at %.17g", rig->name, rig->t);
        }
        for (int i = 0; rig->last.roots && i < rig->root_count; i++) {
            if (rig->last.roots[i]) {
                cr_assert_lt(found.count, MOST_FOUND, "%s", rig->name);
                found.t[found.count] = rig->t;
                found.which[found.count] = i;
                found.way[found.count++] = rig->last.roots[i];
            }
        }
        if (restart && rig->last.roots) {
            rig_restart(rig, false);
        }
    }
    return found;
}

/* The spiral's y[1] starts at zero, and crosses it at t = pi, 2 pi, ... */
static void axis(double t, const double *y, double *g) {
    (void)t;
    g[0] = g[1] = y[0];
    g[2] = y[1];
}

Test(roots, are_found_in_their_directions) {
    const double first = 0.8317111935797359; /* t + sin t = pi/2 */
    FOR_SOLVERS(solver, SALTUS_SOLVER_ROOTS, 0) {
        for (int restart = 0; restart < 2; restart++) {
            Rig rig = {.solver = solver,
                       .equations = &spiral,
                       .step = 0.001,
                       .root_count = 3,
                       .roots = axis,
                       .directions = {-1, 1, 1}};
            rig_open(&rig);
            Found found = collect(&rig, 6.5, restart);
            const double times[] = {first, 2 * M_PI - first, 2 * M_PI};
            cr_assert_eq(found.count, 3, "%s: %d", rig.name, found.count);
            for (int i = 0; i < 3; i++) {
                double margin = solver->info.traits & SALTUS_SOLVER_FIXED_STEP ? 5e-3 : 5e-5;
                cr_expect_float_eq(found.t[i], times[i], margin, "%s", rig.name);
                cr_expect(found.which[i] == i && found.way[i] == rig.directions[i], "%s", rig.name);
            }
            rig_close(&rig);
        }
    }
}

static void close_times(double t, const double *y, double *g) {
    (void)y;
    g[0] = t - 1.2345;
    g[1] = t - 1.23450001;
    g[2] = 1.23450002 - t;
}

Test(roots, in_one_step_come_one_by_one_and_leave_the_steps_alone) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_ROOTS, 0) {
        Rig plain = {.solver = solver, .equations = &spiral, .step = 0.01};
        Rig rig = {.solver = solver,
                   .equations = &spiral,
                   .step = 0.01,
                   .root_count = 3,
                   .roots = close_times};
        rig_open(&plain);
        rig_open(&rig);
        rig_run(&plain, 2);
        Found found = collect(&rig, 2, false);
        cr_assert_eq(found.count, 3, "%s", rig.name);
        for (int i = 0; i < 3; i++) {
            cr_expect_float_eq(found.t[i], 1.2345 + i * 1e-8, 1e-13, "%s", rig.name);
        }
        cr_expect_eq(rig.steps, plain.steps + 3, "%s", rig.name);
        cr_expect_eq(rig.y[0], plain.y[0], "%s", rig.name);
        rig_close(&plain);
        rig_close(&rig);
    }
}

Test(roots, leave_a_rest_that_obeys_a_nearer_limit) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_ROOTS, 0) {
        Rig rig = {.solver = solver,
                   .equations = &spiral,
                   .step = 0.01,
                   .root_count = 3,
                   .roots = close_times};
        rig_open(&rig);
        do {
            cr_assert_eq(rig_step(&rig, 2), SALTUS_DONE);
        } while (!rig.last.roots);
        cr_expect_eq(collect(&rig, 1.234500005, false).count, 0, "%s", rig.name);
        cr_expect_eq(collect(&rig, 2, false).count, 2, "%s", rig.name);
        rig_close(&rig);
    }
}

static void resting(double t, const double *y, double *g) {
    (void)y;
    g[0] = fmin(t - 0.5, 0);
    g[1] = fmax(0.25 - t, 0);
    g[2] = 0;
}

Test(roots, that_stay_zero_do_not_end_the_run) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_ROOTS, 0) {
        for (int restart = 0; restart < 2; restart++) {
            Rig rig = {.solver = solver,
                       .equations = &spiral,
                       .step = 0.01,
                       .root_count = 3,
                       .roots = resting,
                       .directions = {0, 1, 0}};
            rig_open(&rig);
            Found found = collect(&rig, 2, restart);
            cr_expect(found.count == 1 && found.which[0] == 0, "%s: %d", rig.name, found.count);
            rig_close(&rig);
        }
    }
}

static void undefined_later(double t, const double *y, double *g) {
    (void)y;
    g[0] = 1 + sqrt(1 - t);
}

Test(roots, without_a_value_are_reported) {
    FOR_SOLVERS(solver, SALTUS_SOLVER_ROOTS, 0) {
        Rig rig = {.solver = solver,
                   .equations = &spiral,
                   .step = 0.01,
                   .root_count = 1,
                   .roots = undefined_later};
        rig_open(&rig);
        saltus_outcome outcome = SALTUS_DONE;
        while (outcome == SALTUS_DONE) {
            outcome = rig_step(&rig, 2);
        }
        cr_expect(outcome == SALTUS_UNDEFINED && rig.t <= 1, "%s", rig.name);
        rig_close(&rig);
    }
}

static void triple_clock(double t, const double *y, double *g) {
    (void)y;
    for (int i = 0; i < 3; i++) {
        g[i] = sin(10 * t + 0.5 + 0.002 * i);
    }
}

/* The state at a root is CVodeGetDky's or IDAGetSolution's own. Between two roots of one step the
 * polynomial is handed out as it was read, and the rig requires it to pass through both. */
Test(roots, show_that_the_polynomial_is_the_one_in_sundials) {
    const char *const names[] = {"cvode-adams", "cvode-bdf", "ida"};
    for (int k = 0; k < 3; k++) {
        Rig rig = {.solver = rig_solver(names[k]),
                   .equations = &spiral,
                   .tolerance = 1e-11,
                   .root_count = 3,
                   .roots = triple_clock};
        rig_open(&rig);
        int compared = 0;
        int highest = 0;
        while (rig.t < 10) {
            bool from_root = rig.last.roots != NULL;
            double origin = rig.last.origin;
            cr_assert_eq(rig_step(&rig, 10), SALTUS_DONE);
            if (from_root && rig.last.roots && rig.last.origin == origin) {
                compared++;
                highest = rig.last.degree > highest ? rig.last.degree : highest;
            }
        }
        cr_expect(compared > 40 && highest >= 5, "%s: %d, degree %d", rig.name, compared, highest);
        rig_close(&rig);
    }
}
