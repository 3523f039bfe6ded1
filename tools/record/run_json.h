/* The JSON of a run. The events come first, as they happen, so that none is kept in memory. */
#ifndef SALTUS_RECORD_RUN_JSON_H
#define SALTUS_RECORD_RUN_JSON_H

#include "record/json.h"
#include "saltus/saltus.h"

typedef struct {
    JsonWriter json;
    const saltus_model *model;
    bool with_events;
} RunJson;

void run_json_begin(RunJson *record, FILE *file, const saltus_model *model, bool with_events);
void run_json_event(RunJson *record, const saltus_event *event);
void run_json_end(RunJson *record, const saltus_result *result);

#endif
