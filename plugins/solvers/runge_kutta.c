/* The solvers that are a Runge-Kutta table on ARKODE. */
#include "solvers/arkode.h"
#include "solvers/solvers.h"
#include "solvers/sundials/table.h"
#include "solvers/tables.h"

enum {
    VARIABLE = SALTUS_SOLVER_ROOTS,
    FIXED = SALTUS_SOLVER_ROOTS | SALTUS_SOLVER_FIXED_STEP,
    IMPLICIT = SALTUS_SOLVER_ROOTS | SALTUS_SOLVER_STIFF | SALTUS_SOLVER_JACOBIAN
};

static void *create_named(const saltus_problem *problem, Scheme scheme, unsigned traits) {
    if (traits & SALTUS_SOLVER_FIXED_STEP) {
        scheme.table.embedded = NULL;
    }
    return arkode_create(problem, &scheme);
}

#define NAMED_SOLVER(name, scheme, traits, summary)                                                \
    static void *create_##name(const saltus_problem *problem, const double *options,               \
                               const char **refusal) {                                             \
        (void)options, (void)refusal;                                                              \
        return create_named(problem, scheme, traits);                                              \
    }                                                                                              \
    const saltus_solver name##_solver = DRIVEN_SOLVER(#name, summary, NULL, traits, create_##name)

NAMED_SOLVER(ode1, scheme_euler, FIXED, "Euler's method, order 1");
NAMED_SOLVER(ode2, scheme_heun, FIXED, "Heun's method, order 2");
NAMED_SOLVER(ode3, scheme_bogacki_shampine, FIXED, "Bogacki-Shampine, order 3");
NAMED_SOLVER(ode4, scheme_classical, FIXED, "classical Runge-Kutta, order 4");
NAMED_SOLVER(ode5, scheme_dormand_prince, FIXED, "Dormand-Prince, order 5");
NAMED_SOLVER(ode8, scheme_prince_dormand, FIXED, "Prince-Dormand, order 8");
NAMED_SOLVER(ode23, scheme_bogacki_shampine, VARIABLE,
             "Bogacki-Shampine 3(2), with ARKODE's step control in place of MATLAB's");
NAMED_SOLVER(ode45, scheme_dormand_prince, VARIABLE,
             "Dormand-Prince 5(4), with ARKODE's step control in place of MATLAB's");
NAMED_SOLVER(ode23t, scheme_trapezoid, IMPLICIT,
             "the trapezoidal rule; unlike MATLAB's, in pairs of half steps, and for ODEs only");
NAMED_SOLVER(ode23tb, scheme_tr_bdf2, IMPLICIT,
             "TR-BDF2; unlike MATLAB's, its error estimate is not damped for stiff components");

static const char *tableau_refusal(const saltus_problem *problem) {
    const saltus_tableau *table = problem->tableau;
    if (!table) {
        return "the scenario has no tableau";
    }
    if (!table->embedded && !(problem->step > 0)) {
        return "a table without embedded weights takes fixed steps, so it needs `step`";
    }
    if (table_is_implicit(table) && !problem->jacobian) {
        return "an implicit table needs the Jacobian, which is too large to store";
    }
    return table_fault(table);
}

static void *create_tableau(const saltus_problem *problem, const double *options,
                            const char **refusal) {
    (void)options;
    const char *reason = tableau_refusal(problem);
    if (reason) {
        *refusal = reason;
        return NULL;
    }
    return arkode_create(problem, &(Scheme){.table = *problem->tableau});
}

const saltus_solver tableau_solver = DRIVEN_SOLVER(
    "tableau", "the scenario's own table: explicit or diagonally implicit, fixed or embedded", NULL,
    SALTUS_SOLVER_ROOTS | SALTUS_SOLVER_TABLEAU, create_tableau);
