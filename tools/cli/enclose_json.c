/* enclose --json: as run --json, with each number a pair of decimal strings. */
#include "cli/enclose.h"
#include "output/text/part_modes.h"

#include <math.h>

static void put_bound(JsonWriter *json, const char *key, saltus_bound bound) {
    if (bound.low_text) {
        json_begin_array(json, key);
        json_string(json, NULL, bound.low_text);
        json_string(json, NULL, bound.high_text);
        json_end_array(json);
    }
}

static void put_values(JsonWriter *json, const char *key, const Selection *shown,
                       const saltus_bound *values) {
    json_begin_object(json, key);
    for (int i = 0; i < shown->count; i++) {
        put_bound(json, selection_name(shown, i), values[selection_at(shown, i)]);
    }
    json_end_object(json);
}

static void put_mode(JsonWriter *json, const char *key, const Selection *shown, int mode) {
    json_string(json, key, mode < 0 ? NULL : saltus_model_mode(shown->model, mode)->name);
}

/* NaN unless it is proved. */
static double part_value(const void *values, int variable) {
    saltus_bound bound = ((const saltus_bound *)values)[variable];
    return bound.low_text && bound.low == bound.high ? bound.low : NAN;
}

static void put_events(JsonWriter *json, const char *key, const Selection *shown,
                       const saltus_proved_event *const *events, int count) {
    json_begin_array(json, key);
    for (int k = 0; k < count; k++) {
        const saltus_proved_event *event = events[k];
        json_begin_object(json, NULL);
        put_bound(json, "t", event->t);
        json_string(json, "name", event->name);
        if (event->ordinal) {
            json_integer(json, "ordinal", event->ordinal);
        }
        json_string(json, "class", event->classes);
        put_mode(json, "from", shown, event->from);
        put_mode(json, "to", shown, event->to);
        json_string(json, "located_by", "interval-newton");
        put_values(json, "before", shown, event->before);
        put_values(json, "after", shown, event->after);
        json_end_object(json);
    }
    json_end_array(json);
}

static void put_sensitivity(JsonWriter *json, const Selection *shown, const saltus_proof *proof) {
    json_begin_object(json, "sensitivity");
    for (int place = 0; place < shown->count; place++) {
        int i = selection_at(shown, place);
        if (!proof->values[i].low_text) {
            continue;
        }
        json_begin_object(json, saltus_model_variable(shown->model, i)->name);
        for (int j = 0; j < proof->source_count; j++) {
            put_bound(json, saltus_model_variable(shown->model, proof->sources[j])->name,
                      proof->sensitivities[i * proof->source_count + j]);
        }
        json_end_object(json);
    }
    json_end_object(json);
}

static void put_always(JsonWriter *json, const Selection *shown, const saltus_proof *proof) {
    json_begin_object(json, "always");
    json_string(json, "verdict", always_verdict(proof));
    put_bound(json, "t", proof->always_t);
    if (proof->witness) {
        Selection all = selection_of_all(shown->model);
        put_values(json, "witness", &all, proof->witness);
    }
    json_end_object(json);
}

void enclose_write_json(FILE *file, const Selection *shown, const saltus_proof *proof,
                        bool with_events) {
    JsonWriter json = {.file = file};
    json_begin_object(&json, NULL);
    json_string(&json, "status", saltus_proof_status_name(proof->status));
    if (proof->status != SALTUS_PROVED) {
        json_string(&json, "reason", proof->reason);
        json_string(&json, "message", proof->message);
        json_string(&json, "advice", proof->advice);
    }
    json_bool(&json, "stopped", proof->stopped);
    put_bound(&json, "t", proof->t);
    put_mode(&json, "mode", shown, proof->mode);
    json_part_modes(&json, shown->model, part_value, proof->values);
    put_values(&json, "final", shown, proof->values);
    if (proof->period.low_text) {
        put_bound(&json, "period", proof->period);
        json_integer(&json, "returns", proof->returns);
    }
    if (proof->sensitivities) {
        put_sensitivity(&json, shown, proof);
    }
    if (with_events) {
        put_events(&json, "events", shown, proof->events, proof->event_count);
        put_events(&json, "possible_events", shown, proof->possible, proof->possible_count);
    }
    if (proof->always) {
        put_always(&json, shown, proof);
    }
    json_begin_object(&json, "stats");
    json_integer(&json, "events", proof->event_count);
    json_integer(&json, "possible_events", proof->possible_count);
    json_integer(&json, "steps", proof->steps);
    json_integer(&json, "precision", proof->precision);
    json_integer(&json, "pieces", proof->pieces);
    json_number(&json, "seconds", proof->seconds);
    json_end_object(&json);
    json_end_object(&json);
}
