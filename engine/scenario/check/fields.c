#include "scenario/check/fields.h"

#include "scenario/read/names.h"
#include "scenario/read/unicode.h"

#include <string.h>
#include <strings.h>

static const Item nothing = {.text = ""};

static const char *describe(Reader *reader, const Item *item) {
    static const char *const kinds[] = {"nothing", NULL, "a list", "a map"};
    return item->kind == ITEM_TEXT ? quoted(reader, item->text) : kinds[item->kind];
}

static const char *map_remedy(const Item *item) {
    if (item->kind == ITEM_LIST) {
        return "; leave out the dashes or square brackets";
    }
    if (strchr(item->text, ':')) {
        return "; put a space after the colon";
    }
    return strchr(item->text, '=') ? "; write ': ' in place of '='" : "";
}

const Item *expect_map(Reader *reader, const Item *item, const char *what) {
    if (item && item->kind == ITEM_MAP) {
        return item;
    }
    if (item && (item->kind == ITEM_TEXT || item->count > 0)) {
        refuse(reader, item->where, "%s needs entries of the form 'name: value', not %s%s", what,
               describe(reader, item), map_remedy(item));
    }
    return &nothing;
}

const Item *expect_list(Reader *reader, const Item *item, const char *what) {
    if (!item || item->kind == ITEM_LIST) {
        return item ? item : &nothing;
    }
    if (item->kind == ITEM_TEXT) {
        ItemEntry only = {NULL, item};
        Item list = {.kind = ITEM_LIST, .count = 1, .text = "", .where = item->where};
        list.entries = arena_copy(reader->scratch, &only, 1, sizeof only);
        return arena_copy(reader->scratch, &list, 1, sizeof list);
    }
    if (item->count > 0) {
        report(reader, item->where, "%s needs a list such as [a, b], not a map", what);
    }
    return &nothing;
}

/* Whether entries i - 1 and i stand together like the halves of 1,5, apart from the others. */
static bool looks_split(const Item *list, int i) {
    const Item *whole = list->entries[i - 1].value;
    const Item *fraction = list->entries[i].value;
    const char *digits = whole->text + minus_length(whole->text);
    return list->count > 2 && fraction->joined && is_digit(fraction->text[0]) &&
           !strchr(fraction->text, '.') && digits[0] && !digits[strspn(digits, "0123456789")] &&
           (i == 1 || !whole->joined) &&
           (i + 1 == list->count || !list->entries[i + 1].value->joined);
}

const Item *expect_numbers(Reader *reader, const Item *item, const char *what) {
    const Item *list = expect_list(reader, item, what);
    for (int i = 0; i < list->count; i++) {
        const Item *number = list->entries[i].value;
        if (number->plain && number->folded && strstr(number->text, " - ")) {
            report(reader, number->where,
                   "YAML reads this and the next line as the subtraction %s; line up the dashes "
                   "of the list",
                   quoted(reader, number->text));
            break;
        }
        if (i > 0 && looks_split(list, i)) {
            const char *meant = arena_format(reader->scratch, "%s.%s",
                                             list->entries[i - 1].value->text, number->text);
            report(reader, number->where,
                   "this looks like a decimal comma; write %s, or put a space after the comma",
                   quoted(reader, meant));
            break;
        }
    }
    return list;
}

const char *expect_text(Reader *reader, const Item *item, const char *what) {
    if (item && item->kind != ITEM_TEXT) {
        report(reader, item->where, "%s needs a single value, not %s", what,
               describe(reader, item));
        return NULL;
    }
    return item ? item->text : NULL;
}

/* Makes "a, b or c", word by word. */
static const char *add_word(Reader *reader, const char *list, const char *word, bool more) {
    return list ? arena_format(reader->scratch, "%s%s%s", list, more ? ", " : " or ", word) : word;
}

int expect_word(Reader *reader, const Item *item, const Key *key, int fallback) {
    if (!item) {
        return fallback;
    }
    for (int i = 0; key->words[i]; i++) {
        if (strcasecmp(item->text, key->words[i]) == 0) {
            return i;
        }
    }
    const char *list = NULL;
    for (int i = 0; key->words[i]; i++) {
        list = add_word(reader, list, key->words[i], key->words[i + 1]);
    }
    report(reader, item->where, "'%s' is %s, not %s", key->name, list, describe(reader, item));
    return fallback;
}

bool expect_flag(Reader *reader, const Item *item, const Key *key, bool fallback) {
    static const char *const words[] = {"true", "false", NULL};
    if (item && (!strcasecmp(item->text, "yes") || !strcasecmp(item->text, "on"))) {
        return true;
    }
    if (item && (!strcasecmp(item->text, "no") || !strcasecmp(item->text, "off"))) {
        return false;
    }
    return expect_word(reader, item, &(Key){.name = key->name, .words = words}, !fallback) == 0;
}

/* NULL if the word resembles no key. */
static const char *nearest_key(const char *word, const Key *keys) {
    Nearest nearest = {.word = word};
    for (const Key *key = keys; key->name; key++) {
        nearest_offer(&nearest, key->name);
    }
    return nearest.best;
}

int find_key(Reader *reader, const Item *key, const char *what, const Key *keys) {
    int place = key_place(keys, key->text);
    if (place >= 0) {
        return place;
    }
    const char *nearest = nearest_key(key->text, keys);
    const char *remedy = suggestion(reader, nearest);
    if (!nearest) {
        const char *list = NULL;
        for (int i = 0; keys[i].name; i++) {
            list = add_word(reader, list, keys[i].name, keys[i + 1].name);
        }
        remedy = arena_format(reader->scratch, "; expected %s", list);
    } else if (strcasecmp(key->text, nearest) == 0) {
        remedy = arena_format(reader->scratch, "; keys are in lower case: '%s'", nearest);
    }
    report(reader, key->where, "unknown key %s in %s%s", quoted(reader, key->text), what, remedy);
    return nearest ? key_place(keys, nearest) : -1;
}

/* An unknown key right below a key that has nothing under it. */
static bool lost_its_indent(const ItemEntry *entry, const Key *keys) {
    return entry[-1].value->kind == ITEM_EMPTY &&
           entry[-1].key->where.column == entry->key->where.column &&
           !nearest_key(entry->key->text, keys);
}

static void check_needed_key(Reader *reader, const Key *keys, const ItemEntry *fields, int place) {
    const Key *key = &keys[place];
    int needed = key_place(keys, key->needs);
    if (fields[needed].key) {
        return;
    }
    Position where = fields[place].key->where;
    if (keys[needed].needs && key_place(keys, keys[needed].needs) == place) {
        report(reader, where, "'%s' and '%s' go together", key->name, key->needs);
        return;
    }
    const char *instead = "";
    for (int i = 0; keys[i].name && keys[needed].one_of; i++) {
        if (keys[i].one_of && fields[i].key) {
            instead = arena_format(reader->scratch, ", not '%s'", keys[i].name);
        }
    }
    report(reader, where, "'%s' goes with '%s'%s", key->name, key->needs, instead);
}

void read_fields(Reader *reader, const Item *item, const char *what, const Key *keys,
                 ItemEntry *fields) {
    const Item *map = expect_map(reader, item, what);
    bool any_needs = false;
    for (int i = 0; i < map->count; i++) {
        const ItemEntry *entry = &map->entries[i];
        if (i > 0 && lost_its_indent(entry, keys)) {
            refuse(reader, entry->key->where, "unknown key %s in %s; to put it under %s, indent it",
                   quoted(reader, entry->key->text), what, quoted(reader, entry[-1].key->text));
        }
        int place = find_key(reader, entry->key, what, keys);
        if (place >= 0 && (!fields[place].key || strcmp(entry->key->text, keys[place].name) == 0)) {
            fields[place] = *entry;
            any_needs = any_needs || keys[place].needs;
        }
    }
    for (int i = 0; any_needs && keys[i].name; i++) {
        if (keys[i].needs && fields[i].key) {
            check_needed_key(reader, keys, fields, i);
        }
    }
}

/* Quotes, folded lines and indentation set the file apart from the text, so this finds the
 * text's characters in the file one by one. */
Position item_position(const Reader *reader, const Item *item, int offset) {
    if (item->where.line == 0) {
        return item->where;
    }
    const Source *source = source_at(reader->source, item->where);
    const char *at = source->text + source_offset(source, item->where);
    if (*at == '&' || *at == '>' || *at == '|') {
        at += strcspn(at, " \n");
    }
    for (int i = 0; i <= offset && item->text[i]; i++) {
        if (is_blank(item->text[i])) {
            continue;
        }
        at = strchr(at, item->text[i]);
        if (!at) {
            return item->where;
        }
        at += i < offset;
    }
    Position where = source_position(source, (int)(at - source->text));
    where.origin = item->where.origin;
    return where;
}

void check_format(Reader *reader, const Item *root) {
    for (int i = 0; i < root->count; i++) {
        const Item *value = root->entries[i].value;
        if (strcmp(root->entries[i].key->text, "format") == 0 && strcmp(value->text, "1") != 0 &&
            strcmp(value->text, "1.0") != 0) {
            refuse(reader, value->where,
                   "this version of Saltus reads format 1, not format %s; a higher format needs a "
                   "newer version",
                   excerpt(reader->scratch, value->text, strlen(value->text)));
        }
    }
}

void check_modes(Reader *reader, const ItemEntry *fields) {
    for (TopKey key = KEY_FLOW; key <= KEY_EQUATIONS; key++) {
        if (fields[key].key) {
            refuse(reader, fields[key].key->where,
                   "with 'modes', each mode has its own '%s'; move this one into them",
                   MODE_SECTION[key].name);
        }
    }
    if (expect_map(reader, fields[KEY_MODES].value, "'modes'")->count == 0) {
        refuse(reader, fields[KEY_MODES].key->where, "'modes' needs at least one mode");
    }
}

bool events_precede_modes(const ItemEntry *fields) {
    if (!fields[KEY_EVENTS].key || !fields[KEY_MODES].key) {
        return false;
    }
    Position a = fields[KEY_EVENTS].key->where, b = fields[KEY_MODES].key->where;
    return a.line != b.line ? a.line < b.line : a.column < b.column;
}

const char *keep_label(Reader *reader, const Item *key) {
    size_t length = strlen(key->text);
    if (!is_printable(key->text) || length > MAX_NAME_BYTES) {
        report(reader, key->where, "the name of a mode or an event is one line of at most %d bytes",
               MAX_NAME_BYTES);
    }
    return arena_string(reader->arena, key->text, length);
}
