/* SUNDIALS' own root finding. The work is in the solvers: see saltus_problem.roots. */
#include "locators/locators.h"

const saltus_locator sundials_locator = {
    .info = LOCATOR_INFO("sundials",
                         "the root finding of CVODE, IDA or ARKODE; sees only the ends of a step",
                         NULL, SALTUS_LOCATOR_IN_SOLVER),
};
