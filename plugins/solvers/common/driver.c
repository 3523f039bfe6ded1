#include "solvers/common/driver.h"

#include "solvers/common/accuracy.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* SUNDIALS takes local times closer than this, relatively, for the same and will not step. */
#define SAME_TIME (400 * DBL_EPSILON)

/* A state beyond this has run away; a shorter fixed step would only prolong the nonsense. */
#define RUNAWAY 1e100

enum {
    MOST_IDLE_STEPS = 10000,
    MOST_RETRIES = 200,  /* of one step */
    MOST_SHORTENED = 200 /* fixed steps in a row */
};

void *driver_create(size_t bytes, const saltus_problem *problem, const StepMethod *method,
                    int degree) {
    StepDriver *driver = calloc(1, bytes);
    size_t n = (size_t)problem->size;
    double *vectors = calloc((9 + (size_t)degree) * n + 1, sizeof *vectors);
    if (!driver || !vectors) {
        free(driver);
        free(vectors);
        return NULL;
    }
    *driver = (StepDriver){.problem = problem,
                           .method = method,
                           .size = problem->size,
                           .first_order = 1,
                           .least_rtol = 4 * DBL_EPSILON,
                           .y = vectors,
                           .rates = vectors + n,
                           .y_reported = vectors + 2 * n,
                           .scratch = vectors + 3 * n,
                           .bridge = {.size = problem->size, .rows = vectors + 6 * n},
                           .dense = {.size = problem->size, .rows = vectors + 8 * n}};
    return driver;
}

void driver_destroy(void *self) {
    StepDriver *driver = self;
    if (driver) {
        driver->method->release(driver);
        free(driver->y);
        free(driver);
    }
}

/* The method begins with the first step, when the limit is known. */
saltus_outcome driver_restart(void *self, const saltus_start *start) {
    StepDriver *driver = self;
    for (int i = 0; i < driver->size; i++) {
        driver->y[i] = start->y[i];
        driver->rates[i] = start->rates[i];
    }
    driver->fresh = start->fresh || (driver->fresh && !driver->begun);
    driver->last_span = driver->fresh ? 0 : start->t - driver->epoch;
    driver->epoch = driver->now = driver->step_end = driver->ready = start->t;
    driver->reached = driver->reported = 0;
    driver->begun = driver->met_undefined = false;
    driver->shortened = driver->idle = 0;
    accuracy_refresh(driver);
    return driver->fixed_step && !(driver->problem->step > 0) ? SALTUS_STUCK : SALTUS_DONE;
}

void driver_note_undefined(StepDriver *driver, double local, const double *y) {
    driver->met_undefined = true;
    driver->undefined_at = local;
    driver->overflowed = false;
    for (int i = 0; i < driver->size; i++) {
        driver->overflowed |= !(fabs(y[i]) < RUNAWAY);
    }
}

/* True if the least move along the flow leaves its domain. Steps too short to change the state
 * would still succeed there, and creep on for ever. */
static bool is_at_edge(StepDriver *driver) {
    const saltus_problem *problem = driver->problem;
    double *y = driver->scratch;
    double *f = y + driver->size;
    if (problem->flow(problem->host, driver->now, driver->y, f) != SALTUS_DONE) {
        return false; /* a method that does not need the flow here may yet find its way back */
    }
    for (int i = 0; i < driver->size; i++) {
        bool moves = i < problem->differential && f[i] != 0;
        y[i] = moves ? nextafter(driver->y[i], copysign(INFINITY, f[i])) : driver->y[i];
    }
    return problem->flow(problem->host, nextafter(driver->now, INFINITY), y, f) != SALTUS_DONE;
}

/* The next point of the grid, or the limit. Points that differ by rounding count as one. */
static double next_grid_time(const StepDriver *driver) {
    double origin = driver->problem->grid_origin;
    double step = driver->problem->step;
    double slack = fmin(4 * DBL_EPSILON * (fabs(origin) + fabs(driver->step_end)), step / 4);
    double index = floor((driver->step_end - origin) / step) + 1;
    double t = origin + index * step;
    if (t <= driver->step_end + slack) {
        t = origin + (index + 1) * step;
    }
    return t >= driver->limit - slack - 4 * DBL_EPSILON * step ? driver->limit : t;
}

/* Hands out a straight line to y_reported, over a gap too short for a step. */
static void bridge_to(StepDriver *driver, double t) {
    polynomial_set_line(&driver->bridge, driver->y, driver->y_reported);
    driver->bridge.origin = driver->now;
    driver->bridge.scale = t - driver->now;
    driver->bridging = true;
    driver->ready = t;
}

/* Goes on along the last step's polynomial, and leaves the method where it is. */
static void coast_to(StepDriver *driver, double t) {
    driver->roots = NULL;
    if (t - driver->step_end < driver->dense.scale) {
        polynomial_evaluate(&driver->dense, polynomial_variable(&driver->dense, t),
                            driver->y_reported);
    }
    bridge_to(driver, t);
}

/* After a failure, tries again with ever earlier stops. */
static saltus_outcome retry(StepDriver *driver, double stop, saltus_outcome outcome) {
    if (driver->fixed_step && ++driver->shortened > MOST_SHORTENED) {
        return outcome;
    }
    for (int attempt = 0; attempt < MOST_RETRIES; attempt++) {
        bool undefined = outcome == SALTUS_UNDEFINED;
        bool may_help = driver->fixed_step
                            ? (undefined ? !driver->overflowed : outcome == SALTUS_STUCK)
                            : undefined;
        double h = ((undefined ? fmin(driver->undefined_at, stop) : stop) - driver->reached) / 2;
        if (!may_help || h <= SAME_TIME * driver->reached) {
            break;
        }
        stop = driver->reached + h;
        outcome = driver->method->advance(driver, stop);
    }
    return outcome;
}

/* Lays the method's new step over the engine's time, stretched by the rounding of its ends. */
static void place_step(StepDriver *driver, double end) {
    driver->dense.origin = driver->method->multistep ? end : driver->step_end;
    driver->dense.scale = end - driver->step_end;
    driver->step_end = end;
}

static saltus_outcome take_step(StepDriver *driver) {
    double target = driver->fixed_step ? next_grid_time(driver) : driver->limit;
    double stop = target - driver->epoch;
    if (stop - driver->reached <= (driver->fixed_step ? 0 : SAME_TIME * driver->reached)) {
        if (target <= driver->now) {
            return SALTUS_STUCK; /* the grid is finer than the time can tell */
        }
        coast_to(driver, target);
        return SALTUS_DONE;
    }
    saltus_outcome outcome = driver->method->advance(driver, stop);
    if (outcome == SALTUS_DONE) {
        driver->shortened = 0;
    } else if (driver->method->retries) {
        outcome = retry(driver, stop, outcome);
    }
    if (driver->reached > stop) {
        return SALTUS_STUCK; /* SUNDIALS compares times by products, which underflow below 1e-160 */
    }
    if (outcome == SALTUS_DONE && driver->evaluated) {
        place_step(driver, driver->reached >= stop ? target : driver_time(driver, driver->reached));
    }
    return outcome;
}

/* Goes on from a root to the next one in the same step, or to its end. */
static saltus_outcome finish_step(StepDriver *driver) {
    if (driver->reached - driver->reported > SAME_TIME * driver->reached) {
        double limit = driver->limit;
        driver->limit = driver->step_end; /* the step was taken before the limit could shrink */
        saltus_outcome outcome = driver->method->advance(driver, driver->reached);
        driver->limit = limit;
        return outcome;
    }
    driver->reported = driver->reached;
    driver->roots = NULL;
    if (driver->step_end > driver->now) {
        coast_to(driver, driver->step_end);
    }
    return SALTUS_DONE;
}

/* Takes note of how far the method has come. */
static void read_progress(StepDriver *driver) {
    double t = driver->epoch + driver->reported;
    bool inside = driver->reported < driver->reached && t < driver->step_end;
    driver->ready = inside ? t : driver->step_end;
    if (driver->roots && driver->ready <= driver->now) {
        bridge_to(driver, nextafter(driver->now, INFINITY));
    }
}

static saltus_outcome begin(StepDriver *driver) {
    double h = driver->fixed_step ? driver->problem->step : accuracy_first_step(driver);
    driver->begun = true;
    return h > 0 ? driver->method->begin(driver, h) : SALTUS_STUCK;
}

/* Runs the method until it is ahead of the engine. */
static saltus_outcome get_ahead(StepDriver *driver) {
    if (driver->met_undefined && is_at_edge(driver)) {
        return SALTUS_UNDEFINED;
    }
    driver->met_undefined = driver->bridging = false;
    saltus_outcome outcome = driver->begun ? SALTUS_DONE : begin(driver);
    int calls = 0;
    while (outcome == SALTUS_DONE && driver->ready <= driver->now) {
        if (calls++ > 0 && ++driver->idle > MOST_IDLE_STEPS) {
            return driver->met_undefined ? SALTUS_UNDEFINED : SALTUS_STUCK;
        }
        driver->evaluated = false;
        outcome = driver->reported < driver->reached ? finish_step(driver) : take_step(driver);
        if (outcome == SALTUS_DONE && !driver->bridging) {
            read_progress(driver);
        }
    }
    driver->idle = calls > 1 ? driver->idle : 0;
    if (outcome == SALTUS_DONE && !driver->bridging && driver->evaluated &&
        (driver->method->multistep || calls > 1)) {
        DensePolynomial *dense = &driver->dense;
        polynomial_join(dense, polynomial_variable(dense, driver->now), driver->y,
                        polynomial_variable(dense, driver->ready));
    }
    return outcome;
}

/* False if the state is not finite. */
static bool take_reported_state(StepDriver *driver) {
    double zero_if_finite = 0;
    for (int i = 0; i < driver->size; i++) {
        driver->y[i] = driver->y_reported[i];
        zero_if_finite += driver->y[i] * 0;
    }
    return zero_if_finite == 0;
}

saltus_outcome driver_step(void *self, double limit, saltus_step *step) {
    StepDriver *driver = self;
    if (!(limit > driver->now)) {
        return SALTUS_STUCK;
    }
    driver->limit = limit;
    saltus_outcome outcome = driver->ready > driver->now ? SALTUS_DONE : get_ahead(driver);
    if (outcome != SALTUS_DONE) {
        return outcome;
    }
    const DensePolynomial *dense = driver->bridging ? &driver->bridge : &driver->dense;
    bool whole = driver->ready <= limit;
    if (!whole) {
        polynomial_evaluate(dense, polynomial_variable(dense, limit), driver->y);
    } else if (!take_reported_state(driver)) {
        return SALTUS_STUCK;
    }
    step->start = driver->now;
    step->end = driver->now = whole ? driver->ready : limit;
    step->y_end = driver->y;
    step->degree = dense->degree;
    step->stride = dense->size;
    step->origin = dense->origin;
    step->scale = dense->scale;
    step->coefficients = dense->rows;
    step->guard_coefficients = NULL;
    step->roots = whole ? driver->roots : NULL;
    return SALTUS_DONE;
}
