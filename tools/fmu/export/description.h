/* modelDescription.xml, for FMI 2 or FMI 3. */
#ifndef SALTUS_FMU_EXPORT_DESCRIPTION_H
#define SALTUS_FMU_EXPORT_DESCRIPTION_H

#include "fmu/ports.h"

#include <stdio.h>

typedef struct {
    int version;
    const char *identifier; /* the name of the binary */
    Ports ports;
    const saltus_result *start; /* of a prepared run */
} Description;

void description_write(const Description *self, FILE *file);

#endif
