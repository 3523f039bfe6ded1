/* The root functions as SUNDIALS sees them, for the locator `sundials`. */
#ifndef SALTUS_SOLVERS_SUNDIALS_ROOTS_H
#define SALTUS_SOLVERS_SUNDIALS_ROOTS_H

#include "solvers/common/driver.h"

typedef struct Side {
    int start, end; /* the function's signs on the latest step; 0 until it first leaves zero */
    bool at_root;   /* it has been zero ever since its root */
} Side;

typedef struct Roots {
    int count;
    int *directions; /* as last given to SUNDIALS */
    int *found;      /* at the last root */
    Side *sides;
    double latest; /* the local time of that step's end */
    bool stale;    /* SUNDIALS needs a new RootInit: it has had none, or has put one to sleep */
    bool failed;   /* a function had no value */
} Roots;

/* False when out of memory; release it either way. */
bool roots_init(Roots *roots, int count);
void roots_release(Roots *roots);

/* At a restart. True if RootInit must be called, first with 0 and then with the count: a function
 * that was put to sleep on a zero otherwise sleeps through the restart. */
bool roots_restart(Roots *roots);

/* True if `directions` has changed and must be given to SUNDIALS. */
bool roots_redirect(Roots *roots, const saltus_problem *problem);

/* The body of the root callback; returns what SUNDIALS expects. */
int roots_evaluate(Roots *roots, StepDriver *driver, double local, const double *y, double *g);

/* Due as soon as SUNDIALS returns, so that nothing else is timed as its root finding. */
static inline void roots_done(const Roots *roots, const saltus_problem *problem) {
    if (roots->count && problem->roots_done) {
        problem->roots_done(problem->host);
    }
}

/* Reports `found`, which the caller has just filled, to the driver. */
void roots_report(Roots *roots, StepDriver *driver);

#endif
