/* Runge-Kutta tables as ARKODE needs them. */
#ifndef SALTUS_SOLVERS_SUNDIALS_TABLE_H
#define SALTUS_SOLVERS_SUNDIALS_TABLE_H

#include "saltus/plugin.h"

#include <stdio.h> /* arkode_butcher.h uses FILE without it */

#include <arkode/arkode_butcher.h>

bool table_is_implicit(const saltus_tableau *tableau);

/* Why ARKODE cannot run it, or NULL. */
const char *table_fault(const saltus_tableau *tableau);

/* NULL when out of memory. The last stage of an explicit table is the flow at the step's result. */
ARKodeButcherTable table_convert(const saltus_tableau *tableau);

#endif
