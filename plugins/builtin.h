/* The methods that ship with Saltus, in the order in which they are listed. NULL ends each. */
#ifndef SALTUS_PLUGINS_BUILTIN_H
#define SALTUS_PLUGINS_BUILTIN_H

#include "saltus/plugin.h"

extern const saltus_solver *const builtin_solvers[];
extern const saltus_locator *const builtin_locators[];

#endif
