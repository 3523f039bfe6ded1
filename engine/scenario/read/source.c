#include "scenario/read/source.h"

#include "scenario/read/unicode.h"

#include <string.h>

enum { SHOWN_BEFORE = 60, SHOWN_WIDTH = 100, EXCERPT_BYTES = 60 };

int source_count(const Source *source, const char *set) {
    bool member[256] = {false};
    for (; *set; set++) {
        member[(unsigned char)*set] = true;
    }
    int count = 0;
    for (int at = 0; at < source->length; at++) {
        count += member[(unsigned char)source->text[at]];
    }
    return count;
}

Position source_position(const Source *source, int offset) {
    int low = 0;
    int high = source->lines.count;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        if (source->lines.items[middle] <= offset) {
            low = middle;
        } else {
            high = middle;
        }
    }
    Position where = {low + 1, 1, NULL};
    for (int at = source->lines.items[low]; at < offset; at++) {
        where.column += !utf8_continues(source->text[at]);
    }
    return where;
}

/* Stops at the end of the line. */
static int skip_characters(const Source *source, int at, int count) {
    for (; count > 0 && source->text[at] && source->text[at] != '\n'; count--) {
        do {
            at++;
        } while (utf8_continues(source->text[at]));
    }
    return at;
}

int source_offset(const Source *source, Position where) {
    if (where.line > source->lines.count) {
        return source->length;
    }
    return skip_characters(source, source->lines.items[where.line - 1], where.column - 1);
}

char *excerpt(Arena *arena, const char *text, size_t length) {
    char *shown = arena_alloc(arena, EXCERPT_BYTES + sizeof "1234...", 1);
    size_t at = 0;
    int used = 0;
    while (at < length && used < EXCERPT_BYTES) {
        uint32_t code;
        int bytes = utf8_decode(text + at, length - at, &code);
        at += bytes ? bytes : 1;
        code = is_control(code) ? ' ' : code;
        used += utf8_encode(bytes ? code : '?', shown + used);
    }
    if (at < length) {
        memcpy(shown + used, "...", sizeof "...");
    }
    return shown;
}

static char *override_complaint(const saltus_override *override, Arena *arena,
                                const char *message) {
    if (strcmp(override->name, TARGET_OVERRIDE) == 0) {
        return arena_format(arena, "in the target '%s': %s",
                            excerpt(arena, override->text, strlen(override->text)), message);
    }
    const char *name = override->name + (strncmp(override->name, "run.", 4) == 0 ? 4 : 0);
    return arena_format(arena, "in the setting %s=%s: %s", excerpt(arena, name, strlen(name)),
                        excerpt(arena, override->text, strlen(override->text)), message);
}

const Source *source_at(const Source *own, Position where) {
    const Site *site = origin_site(where.origin);
    return site && site->source && where.line > 0 ? site->source : own;
}

/* Adds "(in office[2], i = 3)". */
static const char *with_origin(Arena *arena, const char *message, const Origin *origin) {
    const Site *site = origin_site(origin);
    const char *list = "";
    for (; origin; origin = origin->outer) {
        if (origin->index) {
            list = arena_format(arena, ", %s = %d%s", origin->index, origin->value, list);
        }
    }
    if (site && site->part_name) {
        return arena_format(arena, "%s (in %s%s)", message, site->part_name, list);
    }
    return *list ? arena_format(arena, "%s (%s)", message, list + strlen(", ")) : message;
}

char *source_complaint(const Source *source, Arena *arena, Position where, const char *message) {
    source = source_at(source, where);
    message = with_origin(arena, message, where.origin);
    if (where.line == 0) {
        return where.column > 0
                   ? override_complaint(&source->overrides[where.column - 1], arena, message)
                   : arena_format(arena, "%s: %s", source->name, message);
    }
    int hidden = where.column > SHOWN_WIDTH ? where.column - SHOWN_BEFORE : 0;
    int start = source_offset(source, (Position){where.line, hidden + 1, NULL});
    int end = skip_characters(source, start, SHOWN_WIDTH);
    char *line = arena_string(arena, source->text + start, (size_t)(end - start));
    for (char *tab = strchr(line, '\t'); tab; tab = strchr(tab, '\t')) {
        *tab = ' ';
    }
    bool more = source->text[end] && source->text[end] != '\n';
    return arena_format(arena, "%s:%d:%d: %s\n    %s%s%s\n    %*s", source->name,
                        source->lines_before + where.line, where.column, message,
                        hidden ? "..." : "", line, more ? "..." : "",
                        where.column - hidden + (hidden ? 3 : 0), "^");
}
