#include "output/run_json.h"

#include "output/text/part_modes.h"

/* The chosen variables, or else those of the mode; -1 after the last. */
static int listed_variable(const RunJson *record, int mode, int place) {
    const saltus_mode_info *info = saltus_model_mode(record->model, mode);
    if (record->shown->variables) {
        return place < record->shown->count ? record->shown->variables[place] : -1;
    }
    return place < info->variable_count ? info->variables[place] : -1;
}

static void put_values(RunJson *record, const char *key, int mode, const double *values) {
    json_begin_object(&record->json, key);
    for (int i = 0, variable; (variable = listed_variable(record, mode, i)) >= 0; i++) {
        json_number(&record->json, saltus_model_variable(record->model, variable)->name,
                    values[variable]);
    }
    json_end_object(&record->json);
}

static void put_derivatives(RunJson *record, const char *key, const double *row) {
    json_begin_object(&record->json, key);
    for (int k = 0; k < record->by_count; k++) {
        json_number(&record->json, record->by[k], row[k]);
    }
    json_end_object(&record->json);
}

static void put_sensitivity(RunJson *record, const saltus_result *result) {
    json_begin_object(&record->json, "sensitivity");
    for (int i = 0, variable; (variable = listed_variable(record, result->mode, i)) >= 0; i++) {
        put_derivatives(record, saltus_model_variable(record->model, variable)->name,
                        result->sensitivity + (size_t)variable * (size_t)result->by_count);
    }
    json_end_object(&record->json);
    put_derivatives(record, "dt", result->dt);
}

static void put_lyapunov(JsonWriter *json, const saltus_result *result) {
    json_begin_array(json, "lyapunov");
    for (int k = 0; k < result->lyapunov_count; k++) {
        json_number(json, NULL, result->lyapunov[k]);
    }
    json_end_array(json);
}

static void put_mode(RunJson *record, const char *key, int mode) {
    json_string(&record->json, key, saltus_model_mode(record->model, mode)->name);
}

static double part_value(const void *values, int variable) {
    return ((const double *)values)[variable];
}

static void put_stats(JsonWriter *json, const saltus_result *result) {
    json_begin_object(json, "stats");
    json_integer(json, "events", result->events);
    json_integer(json, "steps", result->steps);
    json_integer(json, "flow_evals", result->flow_evals);
    json_integer(json, "guard_evals", result->guard_evals);
    json_integer(json, "restarts", result->restarts);
    json_integer(json, "fallbacks", result->fallbacks);
    json_number(json, "seconds", result->seconds);
    json_number(json, "compile_seconds", result->compile_seconds);
    json_end_object(json);
}

static void put_warning(JsonWriter *json, const saltus_warning *warning) {
    json_begin_object(json, NULL);
    json_number(json, "t", warning->t);
    json_string(json, "kind", warning->kind);
    json_string(json, "message", warning->message);
    json_end_object(json);
}

static void put_warnings(JsonWriter *json, const saltus_run *run) {
    json_begin_array(json, "warnings");
    for (int i = 0; saltus_run_warning(run, i); i++) {
        put_warning(json, saltus_run_warning(run, i));
    }
    json_end_array(json);
}

void json_warnings(JsonWriter *json, const saltus_warning *const *warnings, int count) {
    json_begin_array(json, "warnings");
    for (int i = 0; i < count; i++) {
        put_warning(json, warnings[i]);
    }
    json_end_array(json);
}

static void put_verification(JsonWriter *json, const saltus_verification *verification) {
    json_begin_object(json, "verify");
    json_bool(json, "agrees", verification->agrees);
    if (verification->agrees) {
        json_string(json, "first_difference", NULL);
    } else {
        json_begin_object(json, "first_difference");
        json_number(json, "t", verification->difference_time);
        json_string(json, "event", verification->difference_event);
        json_string(json, "message", verification->difference);
        json_end_object(json);
    }
    json_number(json, "time_error", verification->time_error);
    json_number(json, "final_error", verification->final_error);
    json_number(json, "horizon", verification->horizon);
    json_string(json, "solver", verification->solvers);
    json_number(json, "rtol", verification->rtol);
    json_bool(json, "independent", verification->independent);
    json_string(json, "caveats", verification->caveats);
    json_end_object(json);
}

void run_json_begin(RunJson *record, FILE *file, const Selection *shown, const saltus_result *start,
                    bool with_events) {
    *record =
        (RunJson){{.file = file}, shown->model, shown, with_events, start->by_count, start->by};
    json_begin_object(&record->json, NULL);
    if (with_events) {
        json_begin_array(&record->json, "events");
    }
}

void run_json_event(RunJson *record, const saltus_event *event) {
    JsonWriter *json = &record->json;
    json_begin_object(json, NULL);
    json_number(json, "t", event->t);
    json_string(json, "name", event->name);
    if (event->surface) {
        json_string(json, "surface", event->surface);
    }
    json_string(json, "class", event->classes);
    put_mode(record, "from", event->from);
    put_mode(record, "to", event->to);
    json_string(json, "located_by", event->located_by);
    put_values(record, "before", event->from, event->before);
    put_values(record, "after", event->to, event->after);
    if (event->dt) {
        put_derivatives(record, "dt", event->dt);
    }
    json_end_object(json);
}

void run_json_end(RunJson *record, const RunEnding *ending) {
    const saltus_result *result = ending->result;
    JsonWriter *json = &record->json;
    if (record->with_events) {
        json_end_array(json);
    }
    json_string(json, "status", saltus_status_name(result->status));
    if (*result->message) {
        json_string(json, "message", result->message);
    }
    if (*result->warning) {
        json_string(json, "warning", result->warning);
    }
    put_warnings(json, ending->run);
    json_number(json, "t", result->t);
    if (result->status == SALTUS_ZENO) {
        json_number(json, "zeno_time", result->zeno_time);
    }
    put_mode(record, "mode", result->mode);
    json_part_modes(json, record->model, part_value, result->values);
    put_values(record, "final", result->mode, result->values);
    if (result->sensitivity) {
        put_sensitivity(record, result);
    }
    if (result->lyapunov) {
        put_lyapunov(json, result);
    }
    json_string(json, "solver", result->solvers);
    json_string(json, "locator", result->locator);
    json_bool(json, "native", result->native);
    put_stats(json, result);
    if (ending->verification) {
        put_verification(json, ending->verification);
    }
    json_end_object(json);
}
