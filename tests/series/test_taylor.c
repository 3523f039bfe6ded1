/* What only the Taylor solver has to get right; it also runs the suite that all solvers share. */
#include "solvers/taylor.h"
#include "support/postfix.h"

static Arena *arena;

static void set_up(void) {
    arena = arena_create();
}

static void tear_down(void) {
    arena_destroy(arena);
}

TestSuite(taylor, .init = set_up, .fini = tear_down, .timeout = 60);

typedef struct {
    const char *flows, *guard;
    double y[TEST_UNKNOWNS];
    double from, until;
    double rtol, atol; /* 1e-10 and 1e-12 if 0 */
    bool may_yield;
} Task;

typedef struct {
    saltus_outcome outcome;
    double t, y[TEST_UNKNOWNS];
    int steps, degree;
    double guard_error; /* the worst of its series, in the middle of a step */
} TaylorResult;

static const saltus_series *open_series(void *host) {
    return ((TestMode *)host)->series;
}

static double column_at(const saltus_step *step, const double *column, double t) {
    double sum = 0;
    for (int k = step->degree; k >= 0; k--) {
        sum = sum * (t - step->origin) / step->scale + column[k * step->stride];
    }
    return sum;
}

static double guard_error(const TestMode *mode, const saltus_step *step) {
    double at[TEST_LEAVES] = {0.4 * step->start + 0.6 * step->end};
    for (int i = 0; i < mode->size; i++) {
        at[i + 1] = column_at(step, step->coefficients + i, at[0]);
    }
    double value = walk_evaluate(walk_create(arena, mode->graph), mode->roots[mode->size], at);
    return fabs(value - column_at(step, step->guard_coefficients, at[0]));
}

static TaylorResult solve(Task task) {
    TestMode *mode = written_mode(arena, task.flows, task.guard);
    double atol = task.atol != 0 ? task.atol : 1e-12;
    saltus_problem problem = {.host = mode,
                              .size = mode->size,
                              .differential = mode->size,
                              .rtol = task.rtol != 0 ? task.rtol : 1e-10,
                              .atol = (double[]){atol, atol, atol},
                              .may_yield = task.may_yield,
                              .open_series = open_series};
    const char *refusal = NULL;
    void *solver = taylor_solver.create(&problem, (double[]){0}, &refusal);
    cr_assert_not_null(solver);
    TaylorResult result = {.t = task.from};
    result.outcome =
        taylor_solver.restart(solver, &(saltus_start){.t = task.from, .y = task.y, .fresh = true});
    saltus_step step;
    while (result.t < task.until && result.steps < 1000000 &&
           (result.outcome = taylor_solver.step(solver, task.until, &step)) == SALTUS_DONE) {
        result.t = step.end;
        result.steps++;
        result.degree = step.degree;
        memcpy(result.y, step.y_end, (size_t)mode->size * sizeof(double));
        result.guard_error = fmax(result.guard_error, task.guard ? guard_error(mode, &step) : 0);
    }
    taylor_solver.destroy(solver);
    return result;
}

static TaylorResult expect_value(Task task, double expected, double tolerance) {
    TaylorResult result = solve(task);
    cr_expect_eq(result.t, task.until, "%s ended at %g as %d", task.flows, result.t,
                 result.outcome);
    cr_expect_leq(fabs(result.y[0] - expected), tolerance * fabs(expected), "%s: %.17g, not %.17g",
                  task.flows, result.y[0], expected);
    return result;
}

Test(taylor, the_error_follows_the_tolerance) {
    for (int digits = 3; digits <= 14; digits++) {
        double tolerance = pow(10, -digits);
        Task task = {"y, x neg", .y = {1}, .until = 19, .rtol = tolerance, .atol = tolerance};
        cr_expect_lt(expect_value(task, cos(19), tolerance).steps, 40);
    }
}

Test(taylor, coefficients_may_vanish) {
    expect_value((Task){"1 x x * +", .until = 1.5}, tan(1.5), 1e-9);
    expect_value((Task){"t t * x *", .y = {1}, .until = 3}, exp(9), 1e-9);
    expect_value((Task){"t 20 ^", .until = 2}, pow(2, 21) / 21, 1e-9);
    expect_value((Task){"t 60 ^", .until = 2}, pow(2, 61) / 61, 1e-9);
    expect_value((Task){"t 60 ^", .from = -1e-3, .until = 100}, pow(100, 61) / 61, 1e-9);
    expect_value((Task){"y 30 ^, 1", .until = 64}, pow(64, 31) / 31, 1e-9);
}

Test(taylor, polynomial_solutions_have_their_own_degree) {
    cr_expect_eq(expect_value((Task){"y, -2", .y = {1}, .until = 1e3}, 1 - 1e6, 1e-15).degree, 2);
    cr_expect_eq(expect_value((Task){"1 y x * +, 0", .until = 1e3}, 1e3, 1e-15).degree, 1);
}

Test(taylor, any_scale_of_time_will_do) {
    expect_value((Task){"1e13 y *, -1e13 x *", .y = {1}, .until = 2e-12}, cos(20), 1e-9);
    expect_value((Task){"1e-9 y *, -1e-9 x *", .y = {1}, .until = 2e10}, cos(20), 1e-9);
    expect_value((Task){"-1e13 x x * *", .y = {1}, .until = 1e9, .atol = 1e-40}, 1e-22, 1e-8);
    expect_value((Task){"y, x neg", .y = {1}, .from = 1e9, .until = 1e9 + 20}, cos(20), 1e-9);
}

Test(taylor, a_narrow_pulse_is_not_stepped_over) {
    double area = 0.01 * sqrt(M_PI);
    expect_value((Task){"t 5 - 0.01 / 2 ^ neg exp", .until = 1000}, area, 1e-8);
    expect_value((Task){"y 5 - 0.01 / 2 ^ neg exp, 1", .until = 10}, area, 1e-8);
    expect_value((Task){"t 5 - 1000 * tanh t 5.01 - 1000 * tanh -", .until = 99}, 0.02, 1e-8);
    expect_value((Task){"1e-8 t 5 - 2 ^ 1e-16 + /", .until = 10}, 2 * atan(5e8), 1e-6);
    double wallis = exp(lgamma(401) - 2 * lgamma(201) - 400 * M_LN2);
    expect_value((Task){"t sin 400 ^", .until = 100 * M_PI}, 100 * M_PI * wallis, 1e-8);
}

Test(taylor, it_stops_short_of_a_branch_point) {
    const Task tasks[] = {{"x sqrt neg", .y = {1}, .until = 5},
                          {"y y * sqrt, -1", .y = {0, 2}, .until = 5},
                          {"y y * 1.5 ^, -1", .y = {0, 2}, .until = 5},
                          {"y 1e6 - 2 ^ sqrt, -1", .y = {0, 1e6 + 2}, .until = 5},
                          {"t 0.7853981633974483 * sin asin", .until = 5}};
    for (size_t i = 0; i < sizeof tasks / sizeof *tasks; i++) {
        TaylorResult result = solve(tasks[i]);
        cr_expect(result.outcome == SALTUS_SINGULAR && fabs(result.t - 2) < 1e-4,
                  "%s ended at %.17g as %d", tasks[i].flows, result.t, result.outcome);
        cr_expect_lt(result.steps, 1000, "%s", tasks[i].flows);
    }
    cr_expect_eq(solve((Task){"x sqrt 1 +", .until = 1}).outcome, SALTUS_SINGULAR);
}

Test(taylor, an_angle_jumps_at_its_cut) {
    double integral = 3 * atan(3) - 2 * atan(2) - 0.5 * M_LN2 - M_PI;
    expect_value((Task){"2 t - -1 atan2", .until = 5}, integral, 1e-8);
}

Test(taylor, a_blow_up_is_a_dead_end) {
    TaylorResult result = solve((Task){"x x *", .y = {1}, .until = 2});
    cr_assert_eq(result.outcome, SALTUS_STUCK);
    cr_assert_float_eq(result.t, 1, 1e-9);
}

Test(taylor, a_guard_of_any_size_limits_the_step) {
    cr_expect_lt(solve((Task){"0", "50 t * sin", .until = 10}).guard_error, 1e-10);
    cr_expect_lt(solve((Task){"0", "50 t * sin 1e-30 *", .until = 10}).guard_error, 1e-40);
    cr_expect_lt(solve((Task){"0", "t 40 ^ 0.5 -", .until = 1}).guard_error, 1e-10);
}

Test(taylor, a_guard_that_is_only_noise_does_not) {
    TaylorResult result = solve((Task){"y, x neg", "x x * y y * + 1 -", .y = {1}, .until = 100});
    cr_assert_eq(result.t, 100);
    cr_assert_lt(result.steps, 300);
}

Test(taylor, stiff_modes_are_given_up_soon) {
    Task tasks[] = {{"y 0.4 + x - 2.7e6 *, 5.5 y - 3.5651205 *", .y = {4.2, 0.3}, .until = 5},
                    {"y, 1 x x * - y * 1000 * x -", .y = {2}, .until = 3000},
                    {"1e4 y z * * 0.04 x * -, 0.04 x * 1e4 y z * * - 3e7 y y * * -, 3e7 y y * *",
                     .y = {1}, .until = 40},
                    {"y, t sin 1e-3 * x - 1e8 * 1e4 y * -", .y = {1}, .until = 10},
                    {"x neg", .y = {1}, .until = 1e6}};
    for (size_t i = 0; i < sizeof tasks / sizeof *tasks; i++) {
        for (int digits = 4; digits <= 13; digits += 3) {
            tasks[i].may_yield = true;
            tasks[i].rtol = pow(10, -digits);
            tasks[i].atol = tasks[i].rtol / 100;
            TaylorResult result = solve(tasks[i]);
            cr_expect(result.outcome == SALTUS_STIFF && result.steps < 200,
                      "%s at 1e-%d: %d after %d", tasks[i].flows, digits, result.outcome,
                      result.steps);
        }
    }
}

Test(taylor, fast_and_chaotic_modes_are_not_stiff) {
    Task tasks[] = {{"y x - 10 *, 28 z - x * y -, x y * 8 3 / z * -", .y = {1, 1, 1}, .until = 200},
                    {"y, -1e8 x *", .y = {1}, .until = 0.5},
                    {"y, 1 x x * - y * 2 * x -", .y = {2}, .until = 500},
                    {"1e4 t * sin 1e-9 * 1 +", .until = 1}};
    for (size_t i = 0; i < sizeof tasks / sizeof *tasks; i++) {
        for (int digits = 4; digits <= 13; digits += 3) {
            tasks[i].may_yield = true;
            tasks[i].rtol = tasks[i].atol = pow(10, -digits);
            cr_expect_eq(solve(tasks[i]).t, tasks[i].until, "%s at 1e-%d", tasks[i].flows, digits);
        }
    }
}
