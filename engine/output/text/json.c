#include "output/text/json.h"

#include "output/text/number.h"

#include <inttypes.h>
#include <math.h>

/* The length of the well-formed UTF-8 sequence of several bytes at `text`, or 0. */
static int sequence_length(const unsigned char *text) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0xc0 || text[0] > 0xf4) {
        return 0;
    }
    int length = text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : 4;
    uint32_t code = text[0] & (0x7fU >> length);
    for (int i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (text[i] & 0x3fU);
    }
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code >= least[length] && code <= 0x10ffff && !surrogate ? length : 0;
}

/* Writes one character that is not plain ASCII, and returns how many bytes it took. */
static int put_special(FILE *file, const unsigned char *at) {
    int length = sequence_length(at);
    if (length > 0) {
        fwrite_unlocked(at, 1, (size_t)length, file);
        return length;
    }
    if (*at == '"' || *at == '\\' || *at == '\n') {
        fprintf(file, "\\%c", *at == '\n' ? 'n' : *at);
    } else {
        fprintf(file, "\\u%04x", *at < 0x80 ? *at : 0xfffdU);
    }
    return 1;
}

static void put_string(FILE *file, const char *text) {
    putc_unlocked('"', file);
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        if (*at >= ' ' && *at < 0x7f && *at != '"' && *at != '\\') {
            putc_unlocked(*at++, file);
        } else {
            at += put_special(file, at);
        }
    }
    putc_unlocked('"', file);
}

/* Each member of the outermost object gets a line, and so does each item of an array in it. */
static void begin_value(JsonWriter *json, const char *key) {
    FILE *file = json->file;
    bool own_line = json->depth == 1 || (json->depth == 2 && !key);
    if (json->needs_comma) {
        putc_unlocked(',', file);
    }
    if (own_line) {
        fputs_unlocked(json->depth == 1 ? "\n  " : "\n    ", file);
    } else if (json->needs_comma) {
        putc_unlocked(' ', file);
    }
    if (key) {
        put_string(file, key);
        putc_unlocked(':', file);
        putc_unlocked(' ', file);
    }
    json->needs_comma = true;
}

static void begin_group(JsonWriter *json, const char *key, char bracket) {
    begin_value(json, key);
    putc_unlocked(bracket, json->file);
    json->depth++;
    json->needs_comma = false;
}

static void end_group(JsonWriter *json, char bracket) {
    json->needs_comma = true;
    if (--json->depth == 0) {
        fprintf(json->file, "\n%c\n", bracket);
    } else {
        putc_unlocked(bracket, json->file);
    }
}

void json_begin_object(JsonWriter *json, const char *key) {
    begin_group(json, key, '{');
}

void json_end_object(JsonWriter *json) {
    end_group(json, '}');
}

void json_begin_array(JsonWriter *json, const char *key) {
    begin_group(json, key, '[');
}

void json_end_array(JsonWriter *json) {
    end_group(json, ']');
}

void json_string(JsonWriter *json, const char *key, const char *text) {
    begin_value(json, key);
    if (text) {
        put_string(json->file, text);
    } else {
        fputs_unlocked("null", json->file);
    }
}

void json_number(JsonWriter *json, const char *key, double value) {
    begin_value(json, key);
    if (!isfinite(value)) {
        fputs_unlocked("null", json->file);
    } else if (value == 0 && signbit(value)) {
        fputs_unlocked("-0.0", json->file); /* many readers take -0 for an integer */
    } else {
        number_write(json->file, value);
    }
}

void json_integer(JsonWriter *json, const char *key, int64_t value) {
    begin_value(json, key);
    fprintf(json->file, "%" PRId64, value);
}

void json_bool(JsonWriter *json, const char *key, bool value) {
    begin_value(json, key);
    fputs_unlocked(value ? "true" : "false", json->file);
}
