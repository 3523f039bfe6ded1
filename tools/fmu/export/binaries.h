/* The files that make an FMU run on a machine without Saltus. */
#ifndef SALTUS_FMU_EXPORT_BINARIES_H
#define SALTUS_FMU_EXPORT_BINARIES_H

#include "fmu/export/archive.h"

/* Adds the FMI module as IDENTIFIER.so, libsaltus with all that it needs beyond the C library, and
 * their licences. Returns an exit code. */
int binaries_add(Archive *archive, int version, const char *identifier);

#endif
