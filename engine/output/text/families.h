/* The variables and events of arrays and parts, as outputs name and choose them. */
#ifndef SALTUS_OUTPUT_TEXT_FAMILIES_H
#define SALTUS_OUTPUT_TEXT_FAMILIES_H

#include "saltus/saltus.h"

/* NULL unless the variable is a part, and the value is one of its modes. */
static inline const char *part_mode_name(const saltus_variable_info *part, double value) {
    bool known = value >= 0 && value < part->mode_count && value == (int)value;
    return known ? part->modes[(int)value] : NULL;
}

#endif
