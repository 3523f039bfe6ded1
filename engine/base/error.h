/* Making the errors of the public interface. */
#ifndef SALTUS_BASE_ERROR_H
#define SALTUS_BASE_ERROR_H

#include "saltus/saltus.h"

/* Both accept a NULL `error`, and return false so that a caller can return their result. */
bool error_set(saltus_error **error, saltus_error_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool error_no_memory(saltus_error **error);

#endif
