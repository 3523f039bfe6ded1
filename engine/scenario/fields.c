#include "scenario/fields.h"

#include "scenario/names.h"
#include "scenario/unicode.h"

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
        Entry only = {NULL, item};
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

static const char *join_words(Reader *reader, const char *const *words) {
    const char *joined = words[0];
    for (int i = 1; words[i]; i++) {
        joined =
            arena_format(reader->scratch, "%s%s%s", joined, words[i + 1] ? ", " : " or ", words[i]);
    }
    return joined;
}

int expect_word(Reader *reader, const Item *item, const char *what, const char *const *words,
                int fallback) {
    if (!item) {
        return fallback;
    }
    for (int i = 0; words[i]; i++) {
        if (strcasecmp(item->text, words[i]) == 0) {
            return i;
        }
    }
    report(reader, item->where, "%s is %s, not %s", what, join_words(reader, words),
           describe(reader, item));
    return fallback;
}

bool expect_flag(Reader *reader, const Item *item, const char *what, bool fallback) {
    static const char *const words[] = {"true", "false", NULL};
    if (item && (!strcasecmp(item->text, "yes") || !strcasecmp(item->text, "on"))) {
        return true;
    }
    if (item && (!strcasecmp(item->text, "no") || !strcasecmp(item->text, "off"))) {
        return false;
    }
    return expect_word(reader, item, what, words, !fallback) == 0;
}

int find_key(Reader *reader, const Item *key, const char *what, const char *const *keys) {
    for (int i = 0; keys[i]; i++) {
        if (strcmp(key->text, keys[i]) == 0) {
            return i;
        }
    }
    Nearest nearest = {.word = key->text};
    int place = -1;
    for (int i = 0; keys[i]; i++) {
        nearest_offer(&nearest, keys[i]);
        place = nearest.best == keys[i] ? i : place;
    }
    const char *remedy = suggestion(reader, nearest.best);
    if (!nearest.best) {
        remedy = arena_format(reader->scratch, "; expected %s", join_words(reader, keys));
    } else if (strcasecmp(key->text, nearest.best) == 0) {
        remedy = arena_format(reader->scratch, "; keys are in lower case: '%s'", nearest.best);
    }
    report(reader, key->where, "unknown key %s in %s%s", quoted(reader, key->text), what, remedy);
    return place;
}

/* An unknown key right below a key that has nothing under it. */
static bool lost_its_indent(const Entry *entry, const char *const *keys) {
    Nearest nearest = {.word = entry->key->text};
    bool below_empty = entry[-1].value->kind == ITEM_EMPTY &&
                       entry[-1].key->where.column == entry->key->where.column;
    for (int i = 0; below_empty && keys[i]; i++) {
        nearest_offer(&nearest, keys[i]);
    }
    return below_empty && !nearest.best;
}

void read_fields(Reader *reader, const Item *item, const char *what, const char *const *keys,
                 Entry *fields) {
    const Item *map = expect_map(reader, item, what);
    for (int i = 0; i < map->count; i++) {
        const Entry *entry = &map->entries[i];
        if (i > 0 && lost_its_indent(entry, keys)) {
            refuse(reader, entry->key->where, "unknown key %s in %s; to put it under %s, indent it",
                   quoted(reader, entry->key->text), what, quoted(reader, entry[-1].key->text));
        }
        int place = find_key(reader, entry->key, what, keys);
        if (place >= 0 && (!fields[place].key || strcmp(entry->key->text, keys[place]) == 0)) {
            fields[place] = *entry;
        }
    }
}

/* Quotes, folded lines and indentation set the file apart from the text, so this finds the
 * text's characters in the file one by one. */
Position item_position(const Reader *reader, const Item *item, int offset) {
    if (item->where.line == 0) {
        return item->where;
    }
    const Source *source = reader->source;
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
    return source_position(source, (int)(at - source->text));
}
