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

/* A negative kind stands for all. */
static void add_kind(ShownVariables *shown, const Selection *selection, const HeatMaps *heat,
                     int kind) {
    bool crowded = heat && selection->count > REPORT_MAX_SHOWN;
    for (int i = 0; i < selection->count && shown->count < REPORT_MAX_SHOWN; i++) {
        int v = selection_at(selection, i);
        if ((kind < 0 || (int)saltus_model_variable(selection->model, v)->kind == kind) &&
            !(crowded && heat_covers(heat, v))) {
            shown->variables[shown->count++] = v;
        }
    }
}

ShownVariables shown_among(const Selection *selection, const HeatMaps *heat) {
    static const int KINDS[] = {SALTUS_STATE, SALTUS_ALGEBRAIC, SALTUS_DEFINE, SALTUS_INPUT,
                                SALTUS_OUTPUT};
    ShownVariables shown = {.by_user = selection->variables};
    if (shown.by_user) {
        add_kind(&shown, selection, heat, -1);
        return shown;
    }
    for (size_t i = 0; i < sizeof KINDS / sizeof *KINDS; i++) {
        add_kind(&shown, selection, heat, KINDS[i]);
    }
    if (parameters_change(selection->model)) {
        add_kind(&shown, selection, heat, SALTUS_PARAMETER);
    }
    return shown;
}
