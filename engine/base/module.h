/* Parts of the library that are loaded on first use, because what they link is slow to start. */
#ifndef SALTUS_BASE_MODULE_H
#define SALTUS_BASE_MODULE_H

#include "saltus/saltus.h"

/* The address of `symbol`, a struct whose first member is the module's version. `purpose` names in
 * messages what needs it. A module is never closed. */
const void *module_open(const char *file, const char *symbol, const char *purpose,
                        saltus_error **error);

#endif
