/* A streaming JSON writer. Start with `JsonWriter json = {.file = file}`.
 *
 * Each function writes one value: `key` is its name inside an object, and NULL elsewhere. */
#ifndef SALTUS_OUTPUT_TEXT_JSON_H
#define SALTUS_OUTPUT_TEXT_JSON_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    FILE *file;
    int depth;
    bool needs_comma;
} JsonWriter;

void json_begin_object(JsonWriter *json, const char *key);
void json_end_object(JsonWriter *json);
void json_begin_array(JsonWriter *json, const char *key);
void json_end_array(JsonWriter *json);

/* NULL becomes null, and a byte that is not UTF-8 becomes U+FFFD. */
void json_string(JsonWriter *json, const char *key, const char *text);

/* NaN and the infinities become null. */
void json_number(JsonWriter *json, const char *key, double value);
void json_integer(JsonWriter *json, const char *key, int64_t value);
void json_bool(JsonWriter *json, const char *key, bool value);

#endif
