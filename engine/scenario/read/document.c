/* The tree is built from libyaml's events, because its own loader has no limits, keeps duplicate
 * keys and does not merge. */
#include "scenario/read/document.h"

#include "scenario/read/names.h"
#include "scenario/read/unicode.h"
#include "scenario/read/yaml_text.h"

#include <string.h>
#include <yaml.h>

enum { ITEM_OVERHEAD = 4 }; /* the weight of an item without its text */

typedef struct {
    Reader *reader;
    Arena *arena; /* for what the tree does not keep */
    const Source *source;
    const Position *fixed; /* the position of everything, or NULL */
    const Origin *origin;  /* of every position otherwise */
    yaml_parser_t parser;
    yaml_event_t event;
    size_t previous_end; /* of the event before, in characters */

    NameIndex anchor_index;
    LIST(const Item *) anchors; /* NULL while the anchored item is still open */
    LIST(ItemEntry) open;       /* the entries of all unfinished collections */
    int alias_weight;
} Builder;

static void release_parser(void *resource) {
    Builder *builder = resource;
    yaml_event_delete(&builder->event);
    yaml_parser_delete(&builder->parser);
}

static Position mark_position(yaml_mark_t mark) {
    return (Position){(int)mark.line + 1, (int)mark.column + 1, NULL};
}

static Position placed(const Builder *builder, Position where) {
    where.origin = builder->origin;
    return builder->fixed ? *builder->fixed : where;
}

static Position here(const Builder *builder) {
    return placed(builder, mark_position(builder->event.start_mark));
}

static _Noreturn void refuse_syntax(Builder *builder) {
    const yaml_parser_t *parser = &builder->parser;
    /* Some of libyaml's failed allocations leave no error code. */
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem) {
        arena_exhausted(builder->arena);
    }
    Position where = mark_position(parser->problem_mark);
    const char *message =
        yaml_text_explain(builder->arena, builder->source, parser->problem, parser->context,
                          mark_position(parser->context_mark), &where);
    refuse(builder->reader, placed(builder, where), "%s", message);
}

static yaml_event_type_t advance(Builder *builder) {
    builder->previous_end = builder->event.end_mark.index;
    yaml_event_delete(&builder->event);
    if (!yaml_parser_parse(&builder->parser, &builder->event)) {
        refuse_syntax(builder);
    }
    /* libyaml reports success with no event once it has passed the end of the stream. */
    if (builder->event.type == YAML_NO_EVENT) {
        refuse(builder->reader, here(builder), "not valid YAML: the file ends too early");
    }
    return builder->event.type;
}

/* Returns the anchor's number, or -1 if there is none. */
static int read_properties(Builder *builder, const yaml_char_t *anchor, const yaml_char_t *tag) {
    static const char *const harmless[] = {
        YAML_STR_TAG, YAML_INT_TAG, YAML_FLOAT_TAG, YAML_BOOL_TAG,
        YAML_SEQ_TAG, YAML_MAP_TAG, YAML_NULL_TAG,  "tag:yaml.org,2002:merge"};
    bool known = !tag;
    for (size_t i = 0; i < sizeof harmless / sizeof *harmless; i++) {
        known = known || strcmp((const char *)tag, harmless[i]) == 0;
    }
    if (!known) {
        refuse(builder->reader, here(builder),
               "'!' starts a YAML tag, and scenarios have none; for negation write 'not'");
    }
    if (!anchor) {
        return -1;
    }
    const char *name = (const char *)anchor;
    name_put(&builder->anchor_index, arena_string(builder->arena, name, strlen(name)),
             builder->anchors.count);
    LIST_PUSH(builder->arena, builder->anchors, NULL);
    return builder->anchors.count - 1;
}

static const Item *read_alias(Builder *builder) {
    Reader *reader = builder->reader;
    const char *name = (const char *)builder->event.data.alias.anchor;
    int anchor = name_get(&builder->anchor_index, name);
    if (anchor < 0) {
        refuse(reader, here(builder), "no anchor %s comes before this alias; mark its value with &",
               quoted(reader, name));
    }
    const Item *item = builder->anchors.items[anchor];
    if (!item) {
        refuse(reader, here(builder), "the alias %s is inside the value that it stands for",
               quoted(reader, name));
    }
    builder->alias_weight += item->weight;
    if (builder->alias_weight > MAX_ALIAS_MIB * MIB) {
        refuse(reader, here(builder), "the aliases expand to more than the limit of %d MiB",
               MAX_ALIAS_MIB);
    }
    return item;
}

static bool escapes_control(const char *text, size_t length) {
    for (size_t at = 0; at < length; at++) {
        uint32_t code;
        if (utf8_decode(text + at, length - at, &code) && is_control(code) && !is_blank(text[at])) {
            return true;
        }
    }
    return false;
}

static void read_scalar(Builder *builder, Item *item) {
    const char *text = (const char *)builder->event.data.scalar.value;
    size_t length = builder->event.data.scalar.length;
    yaml_scalar_style_t style = builder->event.data.scalar.style;
    bool has_escapes = style == YAML_DOUBLE_QUOTED_SCALAR_STYLE;
    if (has_escapes && escapes_control(text, length)) {
        refuse(builder->reader, item->where,
               "a backslash here stands for a control character; use single quotes");
    }
    item->plain = style == YAML_PLAIN_SCALAR_STYLE;
    item->folded = builder->event.end_mark.line > builder->event.start_mark.line;
    bool empty = item->plain && (!length || !strcmp(text, "~") || !strcmp(text, "null"));
    item->kind = empty ? ITEM_EMPTY : ITEM_TEXT;
    item->text = yaml_text_restore(builder->reader->scratch, text, length, has_escapes);
    item->weight += (int)length;
}

static bool is_merge(const ItemEntry *entry) {
    return entry->key->plain && strcmp(entry->key->text, "<<") == 0;
}

/* {g: 9,81} and {g:9.81} are valid YAML, each with a key that has no value. */
static bool is_stray_key(Reader *reader, const ItemEntry *entry, const ItemEntry *previous) {
    const char *text = entry->key->text;
    if (entry->value->kind != ITEM_EMPTY || !entry->key->plain) {
        return false;
    }
    const char *before = previous ? previous->value->text : "";
    if (is_digit(text[0]) && before[0] && is_digit(before[strlen(before) - 1])) {
        const char *meant = arena_format(reader->scratch, "%s.%s", before, text);
        report(reader, entry->key->where,
               "a comma separates entries; for a decimal number write %s, and leave out "
               "thousands separators",
               quoted(reader, meant));
        return true;
    }
    if (strchr(text, ':')) {
        refuse(reader, entry->key->where, "put a space after the colon in %s",
               quoted(reader, text));
    }
    return false;
}

typedef struct {
    Reader *reader;
    NameIndex seen;
    LIST(ItemEntry) entries;
} MapBuilder;

static void merge_map(MapBuilder *map, const Item *other) {
    if (other->kind != ITEM_MAP) {
        report(map->reader, other->where, "'<<' merges a map or a list of maps, as in <<: *name");
        return;
    }
    for (int i = 0; i < other->count; i++) {
        if (name_get(&map->seen, other->entries[i].key->text) < 0) {
            name_put(&map->seen, other->entries[i].key->text, 0);
            LIST_PUSH(map->seen.arena, map->entries, other->entries[i]);
        }
    }
}

/* Clears the keys of the entries to leave out. */
static void check_keys(MapBuilder *map, ItemEntry *entries, int count) {
    for (int i = 0; i < count; i++) {
        const Item *key = entries[i].key;
        int first = name_get(&map->seen, key->text);
        if (key->kind > ITEM_TEXT || !key->text[0]) {
            refuse(map->reader, key->where, "expected a name before the colon");
        } else if (is_stray_key(map->reader, &entries[i], i ? &entries[i - 1] : NULL)) {
            entries[i].key = NULL;
        } else if (first >= 0) {
            report(map->reader, key->where, "%s is given twice, first on line %d; keep one",
                   quoted(map->reader, key->text), entries[first].key->where.line);
            entries[i].key = NULL;
        } else if (!is_merge(&entries[i])) {
            name_put(&map->seen, key->text, i);
        }
    }
}

/* Merged entries take the place of the `<<`. A map's own keys win, then the earlier merge. */
static void finish_map(Builder *builder, Item *item, ItemEntry *entries, int count) {
    enum { SMALL = 8 }; /* not worth an arena of its own */
    Arena *arena = count > SMALL ? arena_child(builder->arena) : builder->arena;
    MapBuilder map = {.reader = builder->reader, .seen.arena = arena};
    check_keys(&map, entries, count);
    for (int i = 0; i < count; i++) {
        const Item *value = entries[i].value;
        if (!entries[i].key) {
            continue;
        }
        if (!is_merge(&entries[i])) {
            LIST_PUSH(arena, map.entries, entries[i]);
        } else if (value->kind != ITEM_LIST) {
            merge_map(&map, value);
        } else {
            for (int k = 0; k < value->count; k++) {
                merge_map(&map, value->entries[k].value);
            }
        }
    }
    item->count = map.entries.count;
    item->entries = arena_copy(builder->reader->scratch, map.entries.items, (size_t)item->count,
                               sizeof(ItemEntry));
    arena_destroy(count > SMALL ? arena : NULL);
}

static const Item *read_item(Builder *builder, int depth);

static void read_collection(Builder *builder, Item *item, int depth) {
    if (depth >= MAX_NESTING) {
        refuse(builder->reader, item->where, "lists and maps nest deeper than the limit of %d",
               MAX_NESTING);
    }
    bool map = item->kind == ITEM_MAP;
    int first = builder->open.count;
    while (advance(builder) != (map ? YAML_MAPPING_END_EVENT : YAML_SEQUENCE_END_EVENT)) {
        if (++item->count > MAX_ENTRIES) {
            refuse(builder->reader, here(builder), "more entries than the limit of %d",
                   MAX_ENTRIES);
        }
        ItemEntry entry = {NULL, NULL};
        if (map) {
            entry.key = read_item(builder, depth + 1);
            item->weight += entry.key->weight;
            advance(builder);
        }
        entry.value = read_item(builder, depth + 1);
        item->weight += entry.value->weight;
        LIST_PUSH(builder->arena, builder->open, entry);
    }
    ItemEntry *entries = item->count ? builder->open.items + first : NULL;
    if (map) {
        finish_map(builder, item, entries, item->count);
    } else {
        item->entries =
            arena_copy(builder->reader->scratch, entries, (size_t)item->count, sizeof(ItemEntry));
    }
    builder->open.count = first;
}

static const Item *read_item(Builder *builder, int depth) {
    const yaml_event_t *event = &builder->event;
    if (event->type == YAML_ALIAS_EVENT) {
        return read_alias(builder);
    }
    Item *item = ARENA_NEW(builder->reader->scratch, Item, 1);
    *item = (Item){.text = "", .where = here(builder), .weight = ITEM_OVERHEAD};
    item->joined = event->start_mark.index == builder->previous_end + 1;
    int anchor;
    if (event->type == YAML_SCALAR_EVENT) {
        anchor = read_properties(builder, event->data.scalar.anchor, event->data.scalar.tag);
        read_scalar(builder, item);
    } else if (event->type == YAML_SEQUENCE_START_EVENT) {
        anchor = read_properties(builder, event->data.sequence_start.anchor,
                                 event->data.sequence_start.tag);
        item->kind = ITEM_LIST;
        read_collection(builder, item, depth);
    } else {
        anchor = read_properties(builder, event->data.mapping_start.anchor,
                                 event->data.mapping_start.tag);
        item->kind = ITEM_MAP;
        read_collection(builder, item, depth);
    }
    if (anchor >= 0) {
        builder->anchors.items[anchor] = item;
    }
    return item;
}

/* Empty documents, such as the one after a closing "---", do not count. */
static const Item *read_stream(Builder *builder) {
    static const Item nothing = {.text = "", .where = {1, 1, NULL}};
    const Item *root = &nothing;
    advance(builder);
    while (advance(builder) == YAML_DOCUMENT_START_EVENT) {
        Position start = here(builder);
        advance(builder);
        const Item *item = read_item(builder, 0);
        if (item->kind != ITEM_EMPTY && root != &nothing) {
            refuse(builder->reader, start,
                   "a second YAML document starts here; keep one scenario in a file");
        }
        root = item->kind == ITEM_EMPTY ? root : item;
        advance(builder);
    }
    return root;
}

/* After each word of a scalar, libyaml wipes a buffer as large as the longest gap in it so far. */
static void check_gaps(const Builder *builder) {
    const Source *source = builder->source;
    int longest = 0;
    int start = 0;
    int64_t wiped = 0;
    for (int at = 0, gap = 0; at < source->length; at++) {
        if (is_blank(source->text[at])) {
            gap++;
            continue;
        }
        if (gap > longest) {
            longest = gap;
            start = at - gap;
        }
        wiped += gap > 0 && longest > MAX_FREE_GAP ? longest : 0;
        gap = 0;
    }
    if (wiped > (int64_t)MAX_GAP_GIB * 1024 * MIB) {
        refuse(builder->reader, placed(builder, source_position(source, start)),
               "%d blanks and line ends in a row would make the rest too slow to read; keep to %d",
               longest, MAX_FREE_GAP);
    }
}

/* Counting marks bounds the number of values and terms before any time goes into parsing them.
 * libyaml takes quadratic time over tag directives. */
static void check_cost(const Builder *builder) {
    const Source *source = builder->source;
    if (source_count(source, "\n,:([{+-*/^<>") > MAX_MARKS) {
        refuse(builder->reader, placed(builder, (Position){1, 1, NULL}),
               "more lines, entries and operators than the limit of %d; long tables belong in "
               "CSV files",
               MAX_MARKS);
    }
    for (int i = 0; i < source->lines.count; i++) {
        if (strncmp(source->text + source->lines.items[i], "%TAG", 4) == 0) {
            refuse(builder->reader, placed(builder, (Position){i + 1, 1, NULL}),
                   "scenarios have no YAML tags; remove the %%TAG line");
        }
    }
    check_gaps(builder);
}

static const Item *read_source(Reader *reader, const Source *source, const Position *fixed,
                               const Origin *origin) {
    Arena *arena = arena_child(reader->scratch);
    Builder *builder = ARENA_NEW(arena, Builder, 1);
    *builder = (Builder){
        .reader = reader, .arena = arena, .source = source, .fixed = fixed, .origin = origin};
    builder->anchor_index.arena = arena;
    check_cost(builder);
    if (!yaml_parser_initialize(&builder->parser)) {
        arena_exhausted(arena);
    }
    arena_defer(arena, release_parser, builder);
    size_t length;
    const char *text = yaml_text_prepare(arena, source, &length);
    yaml_parser_set_encoding(&builder->parser, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&builder->parser, (const unsigned char *)text, length);
    const Item *root = read_stream(builder);
    arena_destroy(arena);
    return root;
}

const Item *document_read(Reader *reader) {
    return read_source(reader, reader->source, NULL, NULL);
}

const Item *document_read_other(Reader *reader, const Source *source) {
    Site site = {.source = source, .mode = -1};
    Origin origin = {.site = arena_copy(reader->arena, &site, 1, sizeof site)};
    return read_source(reader, source, NULL, arena_copy(reader->arena, &origin, 1, sizeof origin));
}

const Item *document_read_value(Reader *reader, const char *text, Position where) {
    Source source = {0};
    size_t length = strnlen(text, (size_t)MAX_FILE_MIB * MIB);
    if (text[length] || source_decode(&source, reader->scratch, text, length) >= 0) {
        refuse(reader, where, "the value is too long, or holds a control character");
    }
    text = source.text + strspn(source.text, " \t\n");
    if (*text == '[' || *text == '{') {
        return read_source(reader, &source, &where, NULL);
    }
    Item *item = ARENA_NEW(reader->scratch, Item, 1);
    *item = (Item){.kind = *text ? ITEM_TEXT : ITEM_EMPTY, .text = text, .where = where};
    return item;
}
