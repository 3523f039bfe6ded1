/* The modes of parts, by name. */
#ifndef SALTUS_OUTPUT_TEXT_PART_MODES_H
#define SALTUS_OUTPUT_TEXT_PART_MODES_H

#include "output/text/json.h"
#include "saltus/saltus.h"

/* NULL unless the variable is a part, and the value is one of its modes. */
static inline const char *part_mode_name(const saltus_variable_info *part, double value) {
    bool known = value >= 0 && value < part->mode_count && value == (int)value;
    return known ? part->modes[(int)value] : NULL;
}

/* The member "modes", if any part has modes. */
void json_part_modes(JsonWriter *json, const saltus_model *model,
                     double (*value_of)(const void *values, int variable), const void *values);

#endif
