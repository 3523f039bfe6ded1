/* The checked step is Euler's method, explicit or linearly implicit, extrapolated: row k of the
 * table crosses dg in k or k + 1 substeps and gives order k. The table holds changes, not values,
 * so its rounding errors are as small as the step is short. */
#include "locators/henon_step.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* In units of the tolerance: how much the last order may have changed the result, and how much
 * the next is expected to. The second is the error that the step adds. */
#define LAST_CHANGE 0.5
#define NEXT_CHANGE 1e-4

/* A step this small needs no second order to check it. */
#define NEGLIGIBLE 1e-2

/* An explicit table that converges more slowly than this is near a turning point, or unstable. */
#define SLOWEST_CONVERGENCE 0.25

/* A step of BDF spans about a hundredth of the time scale that its tolerance is relative to. */
#define STIFF_TIME_SCALE 100

/* That of BDF at its highest. */
enum { PLAIN_STABLE_ORDER = 5 };

bool henon_stepper_init(HenonStepper *stepper, const saltus_problem *problem) {
    *stepper = (HenonStepper){.problem = problem};
    double **vectors[] = {&stepper->point,       &stepper->rates,  &stepper->stage,
                          &stepper->stage_rates, &stepper->change, &stepper->table};
    size_t count = sizeof vectors / sizeof *vectors;
    size_t length = (size_t)problem->size + 1;
    double *memory = calloc((count - 1 + HENON_MAX_ORDER) * length, sizeof(double));
    if (!memory) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        *vectors[i] = memory + i * length;
    }
    return !problem->jacobian || problem->size == 0 || implicit_init(&stepper->implicit, problem);
}

void henon_stepper_free(HenonStepper *stepper) {
    implicit_free(&stepper->implicit);
    free(stepper->point);
}

static saltus_outcome field(const HenonStepper *stepper, double *at, double *rates, double g[2]) {
    const saltus_bracket *bracket = stepper->bracket;
    int size = stepper->problem->size;
    rates[size] = 1;
    return bracket->field(bracket->host, at[size], at, rates, g);
}

saltus_outcome henon_look(HenonStepper *stepper) {
    return field(stepper, stepper->point, stepper->rates, stepper->g);
}

/* out = from + factor*along */
static void move(int size, const double *from, double factor, const double *along, double *out) {
    for (int i = 0; i <= size; i++) {
        out[i] = from[i] + factor * along[i];
    }
}

/* False if the guard's rate is zero or not finite or, in a checked step, runs the wrong way. */
static bool is_moving(const HenonStepper *stepper, double rate) {
    bool rising = stepper->bracket->g_right > stepper->bracket->g_left;
    return isfinite(rate) && rate != 0 && (!stepper->checked || (rate > 0) == rising);
}

/* Adds one Euler substep from `at` to `change`, and returns the guard's rate on it. */
static inline double add_substep(HenonStepper *stepper, const double *at, const double *rates,
                                 double rate, double dg) {
    if (stepper->stable) {
        return implicit_substep(&stepper->implicit, stepper->bracket, at, rates,
                                dg / stepper->dense_rate, dg, stepper->change);
    }
    move(stepper->problem->size, stepper->change, dg / rate, rates, stepper->change);
    return rate;
}

/* The fast parts make a single implicit substep err unlike several, which would spoil the table. */
static int substeps(const HenonStepper *stepper, int row) {
    return stepper->stable ? row + 1 : row;
}

/* Crosses dg in the Euler substeps of one row, into `change`. */
static saltus_outcome cross(HenonStepper *stepper, double dg, int row) {
    int size = stepper->problem->size;
    int count = substeps(stepper, row);
    double part = dg / count;
    for (int i = 0; i <= size; i++) {
        stepper->change[i] = 0;
    }
    double rate = add_substep(stepper, stepper->point, stepper->rates, stepper->g[1], part);
    for (int k = 1; k < count && is_moving(stepper, rate); k++) {
        double g[2];
        move(size, stepper->point, 1, stepper->change, stepper->stage);
        saltus_outcome outcome = field(stepper, stepper->stage, stepper->stage_rates, g);
        if (outcome != SALTUS_DONE) {
            return outcome;
        }
        rate = add_substep(stepper, stepper->stage, stepper->stage_rates, g[1], part);
    }
    return is_moving(stepper, rate) ? SALTUS_DONE : SALTUS_STUCK;
}

double henon_time_tolerance(const HenonStepper *stepper) {
    const saltus_bracket *bracket = stepper->bracket;
    double scale = (bracket->right - bracket->left) * (stepper->stable ? STIFF_TIME_SCALE : 1);
    return stepper->problem->rtol * scale + 4 * DBL_EPSILON * fabs(bracket->right);
}

static double tolerance(const HenonStepper *stepper, int i) {
    const saltus_problem *problem = stepper->problem;
    return problem->atol[i] + (problem->rtol + DBL_EPSILON) * fabs(stepper->point[i]);
}

/* Turns an error in one entry of a vector into tolerances. */
static inline double weight_of(const HenonStepper *stepper, int i) {
    bool is_time = i == stepper->problem->size;
    return 1 / ((is_time ? henon_time_tolerance(stepper) : tolerance(stepper, i)) + DBL_MIN);
}

/* Unlike fmax, it keeps a NaN. */
static inline double larger(double so_far, double next) {
    return next > so_far || isnan(next) ? next : so_far;
}

/* Enters `change` as the row of this order, by Aitken and Neville, and leaves the extrapolated
 * value there. Returns its distance from the order before, in tolerances; NaN if that is NaN. */
static double extrapolate(HenonStepper *stepper, int order) {
    static const double inverse[HENON_MAX_ORDER] = {0,       1,       1.0 / 2, 1.0 / 3,
                                                    1.0 / 4, 1.0 / 5, 1.0 / 6, 1.0 / 7};
    int length = stepper->problem->size + 1;
    double error = 0;
    for (int i = 0; i < length; i++) {
        double *row = stepper->table + i * HENON_MAX_ORDER;
        double value = stepper->change[i];
        double older = 0;
        for (int k = 1; k < order; k++) {
            older = row[k - 1];
            row[k - 1] = value;
            value += (value - older) * (substeps(stepper, order - k) * inverse[k]);
        }
        stepper->change[i] = row[order - 1] = value;
        double distance = fabs(value - older) * weight_of(stepper, i);
        error = larger(error, distance);
    }
    return error;
}

/* Whether moving at these rates for the time dt stays within the tolerances. */
static bool is_tolerable(const HenonStepper *stepper, const double *rates, double dt) {
    bool tolerable = fabs(dt) <= henon_time_tolerance(stepper);
    for (int i = 0; tolerable && i < stepper->problem->size; i++) {
        tolerable = fabs(dt * rates[i]) <= tolerance(stepper, i);
    }
    return tolerable;
}

/* Unless the mode is stiff, the rates hardly change in so small a part of the bracket. */
static bool is_negligible(const HenonStepper *stepper, double dt) {
    const saltus_bracket *bracket = stepper->bracket;
    double width = bracket->right - bracket->left;
    return bracket->stiff ? is_tolerable(stepper, stepper->rates, dt * (1 / NEGLIGIBLE))
                          : dt * dt <= DBL_EPSILON * width * width;
}

bool henon_is_on_guard(const HenonStepper *stepper) {
    const saltus_bracket *bracket = stepper->bracket;
    double t = stepper->point[stepper->problem->size];
    double residual = bracket->guard(bracket->host, t, stepper->point);
    return is_tolerable(stepper, stepper->implicit.tangent, residual / stepper->dense_rate);
}

static bool is_accurate(const HenonStepper *stepper, double error, double last_error) {
    /* Rounding may keep the table from going lower than this. */
    if (error <= LAST_CHANGE && last_error <= LAST_CHANGE) {
        return true;
    }
    /* An implicit table converges less regularly, so its trend is trusted less. */
    return error <= (stepper->stable ? NEGLIGIBLE : LAST_CHANGE) &&
           error * error <= NEXT_CHANGE * last_error;
}

/* A stiff mode may leave the dense output on a fast transient that reaches the guard at once. An
 * explicit table would follow that, and converge. */
static bool is_off_the_slow_motion(const HenonStepper *stepper) {
    return stepper->bracket->stiff &&
           !(fabs(stepper->g[1] - stepper->dense_rate) <= 0.25 * fabs(stepper->dense_rate));
}

/* This and plain_step stay out of line: the common path runs from a cold cache. */
__attribute__((noinline)) static saltus_outcome adaptive_extrapolation(HenonStepper *stepper,
                                                                       double dg) {
    double last_error = INFINITY;
    for (int order = 1; order <= HENON_MAX_ORDER; order++) {
        saltus_outcome outcome = cross(stepper, dg, order);
        if (outcome != SALTUS_DONE) {
            return outcome;
        }
        double error = extrapolate(stepper, order);
        if (order > 1 && is_accurate(stepper, error, last_error)) {
            move(stepper->problem->size, stepper->point, 1, stepper->change, stepper->point);
            return SALTUS_DONE;
        }
        if (!stepper->stable && !(error < SLOWEST_CONVERGENCE * last_error)) {
            break;
        }
        last_error = error;
    }
    return SALTUS_STUCK;
}

/* The table's second row is the midpoint rule. Most steps end there, so it is also written out,
 * without the table's overhead. dt is the time of the Euler step. */
static bool try_midpoint(HenonStepper *stepper, double dg, double dt) {
    int size = stepper->problem->size;
    double g[2];
    move(size, stepper->point, dt / 2, stepper->rates, stepper->stage);
    if (field(stepper, stepper->stage, stepper->stage_rates, g) != SALTUS_DONE ||
        !is_moving(stepper, g[1])) {
        return false;
    }
    double better_dt = dg / g[1];
    double length = 0;
    double error = 0;
    for (int i = 0; i <= size; i++) {
        double euler = dt * stepper->rates[i];
        double weight = weight_of(stepper, i);
        length = larger(length, fabs(euler) * weight);
        error = larger(error, fabs(better_dt * stepper->stage_rates[i] - euler) * weight);
    }
    if (!is_accurate(stepper, error, length)) {
        return false;
    }
    move(size, stepper->point, better_dt, stepper->stage_rates, stepper->point);
    return true;
}

static saltus_outcome checked_step(HenonStepper *stepper, double dg) {
    double dt = dg / stepper->g[1];
    bool moving = is_moving(stepper, stepper->g[1]);
    if (moving && is_negligible(stepper, dt)) {
        move(stepper->problem->size, stepper->point, dt, stepper->rates, stepper->point);
        return SALTUS_DONE;
    }
    if (!stepper->stable) {
        if (!moving || is_off_the_slow_motion(stepper)) {
            return SALTUS_STUCK;
        }
        if (try_midpoint(stepper, dg, dt)) {
            return SALTUS_DONE;
        }
    }
    return adaptive_extrapolation(stepper, dg);
}

/* The classical Runge-Kutta method, into `change`. */
static saltus_outcome runge_kutta(HenonStepper *stepper, double dg) {
    static const double nodes[] = {0.5, 0.5, 1};
    static const double weights[] = {1.0 / 3, 1.0 / 3, 1.0 / 6};
    int size = stepper->problem->size;
    const double *rates = stepper->rates;
    double dt = dg / stepper->g[1];
    for (int i = 0; i <= size; i++) {
        stepper->change[i] = dt / 6 * rates[i];
    }
    for (int k = 0; k < 3; k++) {
        double g[2];
        move(size, stepper->point, nodes[k] * dt, rates, stepper->stage);
        saltus_outcome outcome = field(stepper, stepper->stage, stepper->stage_rates, g);
        if (outcome != SALTUS_DONE) {
            return outcome;
        }
        rates = stepper->stage_rates;
        dt = dg / g[1];
        move(size, stepper->change, weights[k] * dt, rates, stepper->change);
    }
    return SALTUS_DONE;
}

static saltus_outcome fixed_extrapolation(HenonStepper *stepper, double dg) {
    for (int order = 1; order <= PLAIN_STABLE_ORDER; order++) {
        saltus_outcome outcome = cross(stepper, dg, order);
        if (outcome != SALTUS_DONE) {
            return outcome;
        }
        extrapolate(stepper, order);
    }
    return SALTUS_DONE;
}

__attribute__((noinline)) static saltus_outcome plain_step(HenonStepper *stepper, double dg) {
    saltus_outcome outcome =
        stepper->stable ? fixed_extrapolation(stepper, dg) : runge_kutta(stepper, dg);
    if (outcome != SALTUS_DONE) {
        return outcome;
    }
    for (int i = 0; i <= stepper->problem->size; i++) {
        stepper->point[i] += stepper->change[i];
        if (!isfinite(stepper->point[i])) {
            return SALTUS_STUCK;
        }
    }
    return SALTUS_DONE;
}

saltus_outcome henon_step(HenonStepper *stepper, double dg) {
    return stepper->checked ? checked_step(stepper, dg) : plain_step(stepper, dg);
}
