/* Runs a Runge-Kutta table, explicit or diagonally implicit, on ARKODE. */
#ifndef SALTUS_SOLVERS_ARKODE_H
#define SALTUS_SOLVERS_ARKODE_H

#include "solvers/common/stages.h"

/* For driver_restart, driver_step and driver_destroy; NULL when out of memory. Of the scheme, only
 * `quartic` must outlive the call. */
void *arkode_create(const saltus_problem *problem, const Scheme *scheme);

#endif
