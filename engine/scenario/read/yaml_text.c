#include "scenario/read/yaml_text.h"

#include "scenario/read/comments.h"
#include "scenario/read/unicode.h"

#include <stdlib.h>
#include <string.h>

/* A character that YAML must not see is marked by its place in HIDDEN, from 1. It then goes to
 * libyaml as U+1FFFE, U+2FFFE and so on: ordinary characters there, which no Source holds. */
static const char HIDDEN[] = ",\\[]";
static const char DISGUISES[][5] = {"\xf0\x9f\xbf\xbe", "\xf0\xaf\xbf\xbe", "\xf0\xbf\xbf\xbe",
                                    "\xf1\x8f\xbf\xbe"};
enum { MARKED_COMMA = 1, MARKED_BACKSLASH, MARKED_OPENING, MARKED_CLOSING };
enum { DISGUISE_BYTES = sizeof *DISGUISES - 1 };
enum { UNIT_BYTES = sizeof "ud83c" - 1, HIGH_SURROGATES = 0xd800, LOW_SURROGATES = 0xdc00 };

static bool ends_name(char c) {
    return is_digit(c) || c == '_' || c == ']' || (unsigned char)c >= 0x80 ||
           ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
}

/* Marks the brackets of an index, as in {K[i, j]: 1}, and the commas in it. YAML has no use for a
 * '[' right after a name. */
static size_t mark_indices(char *text) {
    size_t marked = 0;
    for (char *at = text; (at = strchr(at, '[')); at++) {
        if (at == text || !ends_name(at[-1])) {
            continue;
        }
        char *end = at;
        int depth = 0;
        do {
            depth += (*end == '[') - (*end == ']');
        } while (depth > 0 && *++end && !strchr("{}:#\"'", *end));
        for (; depth == 0 && at <= end; at++) {
            if (*at == '[' || *at == ']' || *at == ',') {
                *at = (char)(strchr(HIDDEN, *at) - HIDDEN + 1);
                marked++;
            }
        }
        at = end - !*end;
    }
    return marked;
}

/* Marks the commas between matching parentheses that have no YAML syntax between them. In a
 * comment or between quotes the mark does no harm, so there is no need to know where those are. */
static size_t mark_commas(char *text, int length) {
    size_t marked = 0;
    int opening = 0; /* parentheses to the right that are still to be opened */
    int closed = 0;  /* where the outermost of them is */
    for (int at = length - 1; at >= 0; at--) {
        if (text[at] == ')') {
            closed = opening++ ? closed : at;
        } else if (text[at] == '(' && opening > 0 && --opening == 0) {
            for (char *c = text + at; (c = memchr(c, ',', (size_t)(text + closed - c)));) {
                *c = MARKED_COMMA;
                marked++;
            }
        } else if (opening > 0 && strchr("[]{}:#\"'", text[at])) {
            opening = 0;
        }
    }
    return marked;
}

/* How far the escaped UTF-16 unit at `text` is into a block of surrogates, or -1. */
static int surrogate_at(const char *text, const char *backslash, int block) {
    size_t lead = strlen(backslash);
    if (strncmp(text, backslash, lead) != 0 || text[lead] != 'u') {
        return -1;
    }
    char digits[UNIT_BYTES] = "";
    memcpy(digits, text + lead + 1, strnlen(text + lead + 1, UNIT_BYTES - 1));
    long offset = strtol(digits, NULL, 16) - block;
    return offset >= 0 && offset < 0x400 ? (int)offset : -1;
}

/* The character that a pair of escapes at `text` stands for, or 0. */
static uint32_t pair_at(const char *text, const char *backslash) {
    int high = surrogate_at(text, backslash, HIGH_SURROGATES);
    int low = high < 0
                  ? -1
                  : surrogate_at(text + strlen(backslash) + UNIT_BYTES, backslash, LOW_SURROGATES);
    return low < 0 ? 0 : 0x10000 + (uint32_t)(high << 10 | low);
}

/* JSON escapes a character beyond U+FFFF as two surrogates, which libyaml refuses. */
static size_t mark_pairs(char *text) {
    size_t marked = 0;
    for (char *c = text; (c = strchr(c, '\\')); c++) {
        if (pair_at(c, "\\")) {
            c[0] = c[1 + UNIT_BYTES] = MARKED_BACKSLASH;
            marked += 2;
        }
    }
    return marked;
}

/* libyaml refuses a tab before a comment, or after the dash of a list, as indentation. */
static void replace_harmless_tabs(char *text, const Source *source) {
    for (int i = 0; i < source->lines.count; i++) {
        char *line = text + source->lines.items[i];
        size_t indent = strspn(line, " \t");
        if (line[indent] == '#') {
            memset(line, ' ', indent);
        } else if (line[indent] == '-') {
            memset(line + indent + 1, ' ', strspn(line + indent + 1, " \t"));
        }
    }
}

char *yaml_text_prepare(Arena *arena, const Source *source, size_t *length) {
    char *text = arena_string(arena, source->text, (size_t)source->length);
    replace_harmless_tabs(text, source);
    blank_inner_comments(text);
    size_t marked = mark_indices(text);
    marked += mark_commas(text, source->length);
    marked += mark_pairs(text);
    *length = (size_t)source->length + marked * (DISGUISE_BYTES - 1);
    if (marked == 0) {
        return text;
    }
    char *prepared = arena_alloc(arena, *length + 1, 1);
    for (char *out = prepared; *text; text++) {
        if (*text >= MARKED_COMMA && *text <= MARKED_CLOSING) {
            out = stpcpy(out, DISGUISES[*text - 1]);
        } else {
            *out++ = *text;
        }
    }
    return prepared;
}

/* The mark that the text starts with a disguise of, or 0. */
static int disguised(const char *text) {
    for (int mark = MARKED_COMMA; mark <= MARKED_CLOSING; mark++) {
        if (*text == *DISGUISES[mark - 1] &&
            strncmp(text, DISGUISES[mark - 1], DISGUISE_BYTES) == 0) {
            return mark;
        }
    }
    return 0;
}

char *yaml_text_restore(Arena *arena, const char *scalar, size_t length, bool has_escapes) {
    char *text = arena_alloc(arena, length + 1, 1);
    char *out = text;
    for (const char *at = scalar; at < scalar + length;) {
        int mark = disguised(at);
        uint32_t code =
            has_escapes && mark == MARKED_BACKSLASH ? pair_at(at, DISGUISES[mark - 1]) : 0;
        if (code) {
            out += utf8_encode(code, out);
            at += 2 * (DISGUISE_BYTES + UNIT_BYTES);
        } else if (mark) {
            *out++ = HIDDEN[mark - 1];
            at += DISGUISE_BYTES;
        } else {
            *out++ = *at++;
        }
    }
    return text;
}

/* A line such as "g:9.81" is text to YAML, which only stumbles on the line after it. */
static bool lacks_space_after_colon(const Source *source, int line, Position *where) {
    int start = source_offset(source, (Position){line, 1, NULL});
    int colon = start + (int)strcspn(source->text + start, ":#\n");
    if (source->text[colon] != ':' || !source->text[colon + 1] ||
        is_blank(source->text[colon + 1])) {
        return false;
    }
    *where = source_position(source, colon);
    return true;
}

static const char *remedy(const char *problem, const char *context) {
    static const char *const remedies[][2] = {
        {"mapping values are not allowed",
         "indent the line like its neighbours, or quote text that holds ': '"},
        {"sequence entries are not allowed",
         "write a leading minus with no space after it, or start the list on a new line"},
        {"expected key",
         "indent the line like its neighbours, and quote a value whole or not at all"},
        {"expected '-'",
         "indent the line like its neighbours, and start each list entry with '- '"},
        {"expected ':'", "write 'key: value', and indent a line that continues a value"},
        {"',' or '}'", "separate entries with commas, and close every '{' and '('"},
        {"',' or ']'", "separate entries with commas, and close every '[' and '('"},
        {"unexpected ':'", "put a space after the colon"},
        {"escape character", "use single quotes around text with backslashes"},
        {"Unicode character escape", "write the character itself"},
        {"quoted scalar", "close the quotes"},
        {"cannot start any token", "put the text in quotes"},
        {"block scalar", "put text that starts with '>' or '|' in quotes, and write |x| as abs(x)"},
    };
    for (size_t i = 0; i < sizeof remedies / sizeof *remedies; i++) {
        if (strstr(problem, remedies[i][0]) || (context && strstr(context, remedies[i][0]))) {
            return remedies[i][1];
        }
    }
    return "check the brackets, quotes and indentation";
}

const char *yaml_text_explain(Arena *arena, const Source *source, const char *problem,
                              const char *context, Position opened, Position *where) {
    if (source->text[source_offset(source, *where)] == '\t') {
        return "this line is indented with a tab, which YAML forbids; indent with spaces";
    }
    bool unfinished =
        context && (strstr(context, "simple key") || strstr(problem, "end of stream"));
    if (unfinished || (context && source_offset(source, *where) >= source->length)) {
        *where = opened;
    }
    if ((unfinished && lacks_space_after_colon(source, where->line, where)) ||
        (strstr(problem, "mapping values") && where->line > 1 &&
         lacks_space_after_colon(source, where->line - 1, where))) {
        return "put a space after the colon";
    }
    const char *place = "";
    if (context && strstr(context, "flow") && opened.line != where->line) {
        place = arena_format(arena, " for the bracket on line %d", opened.line);
    }
    return arena_format(arena, "not valid YAML: %s%s; %s", problem, place,
                        remedy(problem, context));
}
