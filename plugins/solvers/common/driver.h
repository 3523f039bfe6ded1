/* Turns a method that can take one step into a saltus_solver.
 *
 * A method counts time from the last restart ("local time"), so that a fast transient late in a
 * run is resolved as well as one at its start. The driver converts, keeps to limits and to the
 * grid of fixed steps, retries where the flow is undefined, and sees to it that every step it hands
 * out advances the time. */
#ifndef SALTUS_SOLVERS_DRIVER_H
#define SALTUS_SOLVERS_DRIVER_H

#include "saltus/plugin.h"
#include "solvers/common/polynomial.h"

typedef struct StepDriver StepDriver;

typedef struct StepMethod {
    /* Starts at local time 0 from driver->y and driver->rates, with a step of size h. */
    saltus_outcome (*begin)(StepDriver *driver, double h);

    /* Takes a step that ends at or before the local time `stop` (a fixed step ends there), and sets
     * reached, reported, y_reported, roots and dense. While reported < reached it only goes on
     * to the next root in the last step, or to its end. */
    saltus_outcome (*advance)(StepDriver *driver, double stop);

    /* Frees what the method holds, even if only part of it was made. */
    void (*release)(StepDriver *driver);

    bool multistep; /* its polynomial has s = 0 at the step's end and may miss the step's start */
    bool retries;   /* after a failure, advance may be called again with an earlier stop */
} StepMethod;

/* The first member of each solver's own struct. */
struct StepDriver {
    const saltus_problem *problem;
    const StepMethod *method;
    int size;

    /* Set by the method when it is created. */
    bool fixed_step;
    int first_order;   /* the order of its first step */
    double least_rtol; /* the best that rounding lets it do */

    /* Set by the method as it advances. */
    double reached;        /* local time at the end of its last step */
    double reported;       /* the same, or an earlier root in that step */
    double *y_reported;    /* the state then */
    const int *roots;      /* NULL unless that is a root */
    DensePolynomial dense; /* over the whole step; the driver sets origin and scale */

    /* The last restart. */
    double epoch;
    double *rates;
    bool fresh, begun;
    double last_span; /* the length of the stretch before it; 0 when fresh */
    double rtol, weight_scale;

    /* What the engine has been given, in its own time. */
    double now, limit;
    double *y;
    double step_end; /* `reached` */
    double ready;    /* `reported` */
    bool bridging;   /* `bridge` stands in for `dense` */
    DensePolynomial bridge;

    /* What the flow has seen. */
    bool evaluated, met_undefined, overflowed;
    double undefined_at; /* local time */
    int shortened;       /* fixed steps since the last one that was not cut short by a failure */

    int idle; /* steps that did not change the engine's time, since it last moved at the first try
               */

    double *scratch; /* three vectors, for the driver's own probes */
};

/* A zeroed struct of `bytes` that starts with a StepDriver, or NULL. `degree` is the highest that
 * the dense output will have. */
void *driver_create(size_t bytes, const saltus_problem *problem, const StepMethod *method,
                    int degree);

/* The members of saltus_solver. */
saltus_outcome driver_restart(void *self, const saltus_start *start);
saltus_outcome driver_step(void *self, double limit, saltus_step *step);
void driver_destroy(void *self);

/* A saltus_solver that is run by the driver. */
#define DRIVEN_SOLVER(name, summary, options, traits, create)                                      \
    {                                                                                              \
        {SALTUS_PLUGIN_VERSION, sizeof(saltus_solver), name, summary, options, traits}, create,    \
            driver_restart, driver_step, driver_destroy                                            \
    }

/* The engine's time at a local time; rounding never takes it past the limit. */
static inline double driver_time(const StepDriver *driver, double local) {
    double t = driver->epoch + local;
    return t < driver->limit ? t : driver->limit;
}

void driver_note_undefined(StepDriver *driver, double local, const double *y);

/* The flow at a local time. False where it is undefined. */
static inline bool driver_flow(StepDriver *driver, double local, const double *y, double *f) {
    const saltus_problem *problem = driver->problem;
    driver->evaluated = true;
    if (problem->flow(problem->host, driver_time(driver, local), y, f) == SALTUS_DONE) {
        return true;
    }
    driver_note_undefined(driver, local, y);
    return false;
}

#endif
