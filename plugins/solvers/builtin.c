#include "builtin.h"

const saltus_solver *const builtin_solvers[] = {NULL};
