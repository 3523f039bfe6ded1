#include "output/text/part_modes.h"

void json_part_modes(JsonWriter *json, const saltus_model *model,
                     double (*value_of)(const void *values, int variable), const void *values) {
    bool any = false;
    const saltus_variable_info *part;
    for (int i = 0; (part = saltus_model_variable(model, i)); i++) {
        if (part->mode_count == 0) {
            continue;
        }
        if (!any) {
            json_begin_object(json, "modes");
        }
        any = true;
        json_string(json, part->name, part_mode_name(part, value_of(values, i)));
    }
    if (any) {
        json_end_object(json);
    }
}
