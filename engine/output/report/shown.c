#include "output/report/shown.h"

#include <string.h>

static bool sets_parameter(const char *classes) {
    return classes && strstr(classes, "SE-P");
}

static bool parameters_change(const saltus_model *model) {
    for (int m = 0; m < saltus_model_describe(model)->mode_count; m++) {
        for (int e = 0; e < saltus_model_mode(model, m)->event_count; e++) {
            const saltus_event_info *event = saltus_model_event(model, m, e);
            if (sets_parameter(event->classes) || sets_parameter(event->zeno_classes)) {
                return true;
            }
        }
    }
    return false;
}

static void add_kind(ShownVariables *shown, const saltus_model *model, saltus_variable_kind kind) {
    int count = saltus_model_describe(model)->variable_count;
    for (int v = 0; v < count && shown->count < REPORT_MAX_SHOWN; v++) {
        if (saltus_model_variable(model, v)->kind == kind) {
            shown->variables[shown->count++] = v;
        }
    }
}

ShownVariables shown_by_default(const saltus_model *model) {
    ShownVariables shown = {0};
    add_kind(&shown, model, SALTUS_STATE);
    add_kind(&shown, model, SALTUS_ALGEBRAIC);
    add_kind(&shown, model, SALTUS_DEFINE);
    add_kind(&shown, model, SALTUS_INPUT);
    add_kind(&shown, model, SALTUS_OUTPUT);
    if (parameters_change(model)) {
        add_kind(&shown, model, SALTUS_PARAMETER);
    }
    return shown;
}
