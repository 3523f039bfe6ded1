/* The JSON of a run. The events come first, as they happen, so that none is kept in memory. */
#ifndef SALTUS_OUTPUT_RUN_JSON_H
#define SALTUS_OUTPUT_RUN_JSON_H

#include "output/ending.h"
#include "output/text/json.h"
#include "output/text/selection.h"

typedef struct {
    JsonWriter json;
    const saltus_model *model;
    const Selection *shown;
    bool with_events;
    int by_count; /* as in saltus_result */
    const char *const *by;
} RunJson;

void run_json_begin(RunJson *record, FILE *file, const Selection *shown, const saltus_result *start,
                    bool with_events);
void run_json_event(RunJson *record, const saltus_event *event);
void run_json_end(RunJson *record, const RunEnding *ending);

/* A study's warnings, laid out as a run's are. */
void json_warnings(JsonWriter *json, const saltus_warning *const *warnings, int count);

#endif
