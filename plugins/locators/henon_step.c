/* The checked step is Euler's method, explicit or linearly implicit, extrapolated: row k of the
 * table crosses dg in k substeps and gives order k. The table holds changes, not values, so its
 * rounding errors are as small as the step is short. */
#include "locators/henon_step.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* In units of the tolerance: how much the last order may have changed the result, and how much
 * the next is expected to. The second is the error that the step adds. */
#define LAST_CHANGE 0.5
#define NEXT_CHANGE 1e-4

/* A step this small needs no second order to vouch for it. */
#define NEGLIGIBLE 1e-2

/* An explicit table that converges more slowly than this is near a turning point, or unstable. */
#define SLOWEST_CONVERGENCE 0.25

/* A step of BDF spans about a hundredth of the time scale that its tolerance is relative to. */
#define STIFF_TIME_SCALE 100

/* The relative size of a central difference: about the cube root of DBL_EPSILON. */
#define DIFFERENCE 1e-5

/* That of BDF at its highest. */
enum { PLAIN_STABLE_ORDER = 5 };

bool henon_stepper_init(HenonStepper *stepper, const saltus_problem *problem) {
    *stepper = (HenonStepper){.problem = problem};
    double **vectors[] = {&stepper->point,     &stepper->rates,       &stepper->stage,
                          &stepper->direction, &stepper->stage_rates, &stepper->change,
                          &stepper->weights,   &stepper->probe,       &stepper->table};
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
    int size = stepper->problem->size;
    saltus_outcome outcome = field(stepper, stepper->point, stepper->rates, stepper->g);
    if (outcome == SALTUS_DONE && stepper->stable) {
        implicit_linearise(&stepper->implicit, stepper->point[size], stepper->point);
    }
    return outcome;
}

/* out = from + factor*along */
static void move(int size, const double *from, double factor, const double *along, double *out) {
    for (int i = 0; i <= size; i++) {
        out[i] = from[i] + factor * along[i];
    }
}

static double guard_beside(HenonStepper *stepper, const double *at, const double *rates,
                           double distance) {
    const saltus_bracket *bracket = stepper->bracket;
    int size = stepper->problem->size;
    for (int i = 0; i < size; i++) {
        stepper->probe[i] = at[i] + distance * (stepper->direction[i] - rates[i]);
    }
    return bracket->guard(bracket->host, at[size], stepper->probe);
}

/* How much the guard's rate along `direction` exceeds its rate along the flow. The latter alone
 * will not do on a stiff mode, where it magnifies the smallest error in the state. */
static double rate_correction(HenonStepper *stepper, const double *at, const double *rates) {
    double width = stepper->bracket->right - stepper->bracket->left;
    double fastest = 0;
    for (int i = 0; i < stepper->problem->size; i++) {
        double scale =
            fabs(at[i]) + width * fabs(stepper->direction[i]) + stepper->problem->atol[i];
        fastest = fmax(fastest, fabs(stepper->direction[i] - rates[i]) / scale);
    }
    double distance = DIFFERENCE / fastest;
    if (!isfinite(distance)) {
        return 0;
    }
    double ahead = guard_beside(stepper, at, rates, distance);
    return (ahead - guard_beside(stepper, at, rates, -distance)) / (2 * distance);
}

/* Adds one Euler substep from `at` to `change`. False if it needs time to run the wrong way. */
static bool add_substep(HenonStepper *stepper, const double *at, const double *rates, double rate,
                        double dg) {
    int size = stepper->problem->size;
    if (stepper->stable) {
        implicit_direction(&stepper->implicit, rates, stepper->direction);
        stepper->direction[size] = 1;
        rate += rate_correction(stepper, at, rates);
        rates = stepper->direction;
    }
    move(size, stepper->change, dg / rate, rates, stepper->change);
    bool rising = stepper->bracket->g_right > stepper->bracket->g_left;
    return isfinite(rate) && (rising ? rate > 0 : rate < 0);
}

/* Crosses dg in `count` Euler substeps, into `change`. */
static saltus_outcome cross(HenonStepper *stepper, double dg, int count, bool check_rate) {
    int size = stepper->problem->size;
    double part = dg / count;
    if (stepper->stable) {
        saltus_outcome outcome = implicit_factor(&stepper->implicit, part / stepper->dense_rate);
        if (outcome != SALTUS_DONE) {
            return outcome;
        }
    }
    for (int i = 0; i <= size; i++) {
        stepper->change[i] = 0;
    }
    bool monotone = add_substep(stepper, stepper->point, stepper->rates, stepper->g[1], part);
    for (int k = 1; k < count && (monotone || !check_rate); k++) {
        double g[2];
        move(size, stepper->point, 1, stepper->change, stepper->stage);
        saltus_outcome outcome = field(stepper, stepper->stage, stepper->stage_rates, g);
        if (outcome != SALTUS_DONE) {
            return outcome;
        }
        monotone = add_substep(stepper, stepper->stage, stepper->stage_rates, g[1], part);
    }
    return monotone || !check_rate ? SALTUS_DONE : SALTUS_STUCK;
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
            value += (value - older) * ((order - k) * inverse[k]);
        }
        stepper->change[i] = row[order - 1] = value;
        double distance = fabs(value - older) * stepper->weights[i];
        error = distance > error || isnan(distance) ? distance : error;
    }
    return error;
}

double henon_time_tolerance(const HenonStepper *stepper) {
    const saltus_bracket *bracket = stepper->bracket;
    double scale = (bracket->right - bracket->left) * (stepper->stable ? STIFF_TIME_SCALE : 1);
    return stepper->problem->rtol * scale + 4 * DBL_EPSILON * fabs(bracket->right);
}

static void weigh(HenonStepper *stepper) {
    const saltus_problem *problem = stepper->problem;
    double rtol = problem->rtol + DBL_EPSILON;
    for (int i = 0; i < problem->size; i++) {
        stepper->weights[i] = 1 / (problem->atol[i] + rtol * fabs(stepper->point[i]) + DBL_MIN);
    }
    stepper->weights[problem->size] = 1 / (henon_time_tolerance(stepper) + DBL_MIN);
}

static bool is_accurate(int order, double error, double last_error) {
    if (order == 1) {
        return error <= NEGLIGIBLE;
    }
    /* Two orders within the tolerance also pass: rounding may keep the table from going lower. */
    return error <= LAST_CHANGE &&
           (error * error <= NEXT_CHANGE * last_error || last_error <= LAST_CHANGE);
}

saltus_outcome henon_step_checked(HenonStepper *stepper, double dg) {
    weigh(stepper);
    double last_error = INFINITY;
    for (int order = 1; order <= HENON_MAX_ORDER; order++) {
        saltus_outcome outcome = cross(stepper, dg, order, true);
        if (outcome != SALTUS_DONE) {
            return outcome;
        }
        double error = extrapolate(stepper, order);
        if (is_accurate(order, error, last_error)) {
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
        saltus_outcome outcome = cross(stepper, dg, order, false);
        if (outcome != SALTUS_DONE) {
            return outcome;
        }
        extrapolate(stepper, order);
    }
    return SALTUS_DONE;
}

saltus_outcome henon_step_plain(HenonStepper *stepper, double dg) {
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
