#include "api/model.h"

#include "base/error.h"

#include <stdlib.h>

const char *saltus_version(void) {
    return SALTUS_VERSION;
}

saltus_model *model_from(Scenario *scenario, saltus_error **error) {
    if (!scenario) {
        return NULL;
    }
    saltus_model *model = malloc(sizeof *model);
    if (!model) {
        scenario_free(scenario);
        error_no_memory(error);
        return NULL;
    }
    *model = (saltus_model){scenario, shared_create(scenario, error)};
    if (!model->shared) {
        saltus_model_free(model);
        return NULL;
    }
    return model;
}

saltus_model *saltus_load_file(const char *path, const saltus_override *overrides,
                               size_t override_count, saltus_error **error) {
    return model_from(scenario_load_file(path, overrides, override_count, error), error);
}

saltus_model *saltus_load_string(const char *text, size_t length, const char *name,
                                 const saltus_override *overrides, size_t override_count,
                                 saltus_error **error) {
    return model_from(scenario_load_string(text, length, name, overrides, override_count, error),
                      error);
}

saltus_model *saltus_load_texts(const saltus_text *texts, size_t count,
                                const saltus_override *overrides, size_t override_count,
                                saltus_error **error) {
    if (count == 0) {
        error_set(error, SALTUS_ERROR_INPUT, "the first text must be the scenario");
        return NULL;
    }
    return model_from(scenario_load_texts(texts, count, overrides, override_count, error), error);
}

void saltus_model_free(saltus_model *model) {
    if (model) {
        shared_destroy(model->shared);
        scenario_free(model->scenario);
        free(model);
    }
}

static bool within(int index, int count) {
    return index >= 0 && index < count;
}

const saltus_model_info *saltus_model_describe(const saltus_model *model) {
    return &model->scenario->info;
}

const saltus_variable_info *saltus_model_variable(const saltus_model *model, int index) {
    const Scenario *scenario = model->scenario;
    return within(index, scenario->info.variable_count) ? &scenario->columns[index] : NULL;
}

const saltus_mode_info *saltus_model_mode(const saltus_model *model, int index) {
    const Scenario *scenario = model->scenario;
    return within(index, scenario->info.mode_count) ? &scenario->mode_infos[index] : NULL;
}

const saltus_event_info *saltus_model_event(const saltus_model *model, int mode, int index) {
    const saltus_mode_info *info = saltus_model_mode(model, mode);
    return info && within(index, info->event_count) ? &model->scenario->event_infos[mode][index]
                                                    : NULL;
}

const saltus_reference *saltus_model_reference(const saltus_model *model, int index) {
    const Scenario *scenario = model->scenario;
    return within(index, scenario->reference_count) ? &scenario->references[index] : NULL;
}

int saltus_model_find(const saltus_model *model, const char *name) {
    return scenario_find(model->scenario, name);
}
