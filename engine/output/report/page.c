#include "output/report/page.h"

#include "output/report/assets.h"
#include "output/report/text.h"

#include <stdlib.h>
#include <string.h>

enum { TEXT_BUDGET = 500000, NAME_BYTES = 200, PARAGRAPH_BYTES = 4000, TITLE_CHARACTERS = 200 };
enum { MAX_MODES = 200, MAX_TRANSITIONS = 500 };

/* ---- Base64 ---- */

typedef struct Encoder {
    FILE *out;
    unsigned bits;
    int bit_count;
} Encoder;

static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static void encode_byte(Encoder *encoder, unsigned char byte) {
    encoder->bits = encoder->bits << 8 | byte;
    for (encoder->bit_count += 8; encoder->bit_count >= 6; encoder->bit_count -= 6) {
        fputc(DIGITS[encoder->bits >> (encoder->bit_count - 6) & 63], encoder->out);
    }
}

static void encode_end(const Encoder *encoder) {
    if (encoder->bit_count > 0) {
        fputc(DIGITS[encoder->bits << (6 - encoder->bit_count) & 63], encoder->out);
        fputs(encoder->bit_count == 2 ? "==" : "=", encoder->out);
    }
}

void page_column(HtmlPage *page, const char *key, const double *first, int count, size_t stride) {
    json_begin_object(&page->json, key);
    fputs("\"float64\":\"", page->json.file);
    Encoder encoder = {.out = page->json.file};
    for (int i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, (const char *)first + (size_t)i * stride, sizeof bits);
        for (int shift = 0; shift < 64; shift += 8) {
            encode_byte(&encoder, (unsigned char)(bits >> shift));
        }
    }
    encode_end(&encoder);
    fputc('"', page->json.file);
    json_end_object(&page->json);
}

void page_curve(HtmlPage *page, const Curve *curve) {
    page_column(page, "t", &curve->points->t, curve->count, sizeof(CurvePoint));
    page_column(page, "value", &curve->points->value, curve->count, sizeof(CurvePoint));
    json_number(&page->json, "slot", curve->slot);
}

/* ---- Text ---- */

static void page_text(HtmlPage *page, const char *key, const char *text, size_t limit) {
    enum { ESCAPE_BYTES = 6 };
    static const char ellipsis[] = "…";
    char cut[PARAGRAPH_BYTES + 4 + sizeof ellipsis];
    size_t length = 0;
    while (text && text[length] && length < limit && page->text_left >= ESCAPE_BYTES) {
        size_t step = (size_t)printable_length(text + length);
        page->text_left -= step == 0 || strchr("<\"\\", text[length]) ? ESCAPE_BYTES : step;
        step += step == 0;
        memcpy(cut + length, text + length, step);
        length += step;
    }
    memcpy(cut + length, ellipsis, sizeof ellipsis);
    if (!text || !text[length]) {
        cut[length] = '\0';
    }
    json_string(&page->json, key, cut);
}

void page_name(HtmlPage *page, const char *key, const char *text) {
    page_text(page, key, text, NAME_BYTES);
}

void page_paragraph(HtmlPage *page, const char *key, const char *text) {
    page_text(page, key, text, PARAGRAPH_BYTES);
}

/* ---- The model ---- */

static void write_transition(HtmlPage *page, int mode, const saltus_event_info *event) {
    JsonWriter *json = &page->json;
    json_begin_object(json, NULL);
    page_name(page, "name", event->name);
    page_name(page, "trigger", event->trigger);
    json_string(json, "classes", event->classes);
    json_integer(json, "from", mode);
    json_integer(json, "to", event->target);
    json_bool(json, "stops", event->stops);
    json_bool(json, "topLevel", event->top_level);
    if (event->zeno_classes) {
        json_string(json, "zenoClasses", event->zeno_classes);
        json_integer(json, "zenoTo", event->zeno_target);
    }
    json_end_object(json);
}

static void write_automaton(HtmlPage *page, const saltus_model *model) {
    JsonWriter *json = &page->json;
    const saltus_model_info *info = saltus_model_describe(model);
    json_integer(json, "startMode", info->start_mode);
    json_integer(json, "modeCount", info->mode_count);
    json_begin_array(json, "modes");
    for (int m = 0; m < info->mode_count && m < MAX_MODES; m++) {
        page_name(page, NULL, saltus_model_mode(model, m)->name);
    }
    json_end_array(json);

    int64_t count = 0;
    json_begin_array(json, "transitions");
    for (int m = 0; m < info->mode_count; m++) {
        for (int e = 0; e < saltus_model_mode(model, m)->event_count; e++) {
            if (count++ < MAX_TRANSITIONS) {
                write_transition(page, m, saltus_model_event(model, m, e));
            }
        }
    }
    json_end_array(json);
    json_integer(json, "transitionCount", count);
}

bool page_begin(HtmlPage *page, const char *command, const saltus_model *model,
                const char *source) {
    *page = (HtmlPage){.title = model_title(model, source), .text_left = TEXT_BUDGET};
    JsonWriter *json = &page->json;
    json->file = open_memstream(&page->data, &page->data_size);
    if (!json->file) {
        return false;
    }
    json_begin_object(json, NULL);
    json_string(json, "command", command);
    json_string(json, "version", saltus_version());
    page_name(page, "title", page->title);
    page_name(page, "source", source);
    page_paragraph(page, "description", saltus_model_describe(model)->description);
    write_automaton(page, model);
    return true;
}

/* ---- The template ---- */

/* Without a '<', no text can end the script element that holds the data. */
static void write_data(const HtmlPage *page, FILE *out) {
    for (const char *rest = page->data; *rest;) {
        size_t length = strcspn(rest, "<");
        fwrite(rest, 1, length, out);
        rest += length;
        if (*rest) {
            fputs("\\u003c", out);
            rest++;
        }
    }
}

static void write_script_hash(FILE *out) {
    Encoder encoder = {.out = out};
    for (size_t i = 0; i < sizeof asset_script_sha256; i++) {
        encode_byte(&encoder, asset_script_sha256[i]);
    }
    encode_end(&encoder);
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static void write_field(const HtmlPage *page, const char *field, FILE *out) {
    if (starts_with(field, "{{title}}")) {
        write_markup(out, page->title, TITLE_CHARACTERS);
    } else if (starts_with(field, "{{hash}}")) {
        write_script_hash(out);
    } else if (starts_with(field, "{{style}}")) {
        fputs((const char *)asset_style, out);
    } else if (starts_with(field, "{{script}}")) {
        fputs((const char *)asset_script, out);
    } else {
        write_data(page, out);
    }
}

bool page_finish(HtmlPage *page, FILE *out) {
    json_end_object(&page->json);
    bool ok = !ferror(page->json.file);
    ok = fclose(page->json.file) == 0 && ok && page->data;
    if (ok) {
        const char *rest = (const char *)asset_page;
        for (const char *field; (field = strstr(rest, "{{")); rest = strstr(field, "}}") + 2) {
            fwrite(rest, 1, (size_t)(field - rest), out);
            write_field(page, field, out);
        }
        fputs(rest, out);
    }
    free(page->data);
    return ok && !ferror(out);
}
