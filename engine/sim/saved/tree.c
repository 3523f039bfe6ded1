#include "sim/saved/tree.h"

#include "scenario/read/document.h"
#include "scenario/read/token.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static int by_key(const void *a, const void *b) {
    return strcmp(((const Tree *)a)->key, ((const Tree *)b)->key);
}

const Tree *tree_member(const Tree *object, const char *key) {
    return object->count == 0 ? NULL
                              : bsearch(&(Tree){.key = key}, object->members, (size_t)object->count,
                                        sizeof(Tree), by_key);
}

static const char *keep(const Reader *reader, const char *text) {
    return arena_string(reader->arena, text, strlen(text));
}

static Tree scalar(Reader *reader, const Item *item) {
    const char *text = item->text;
    const char *digits = text + (*text == '-');
    if (!item->plain) {
        bool special = strcmp(digits, "inf") == 0 || strcmp(text, "nan") == 0;
        return (Tree){TREE_TEXT, .text = keep(reader, text),
                      .number = special ? strtod(text, NULL) : 0};
    }
    if (strcmp(text, "true") == 0 || strcmp(text, "false") == 0) {
        return (Tree){TREE_FLAG, .number = *text == 't'};
    }
    double number = strtod(text, NULL);
    if (!*digits || digits[number_length(digits, '.')] || isinf(number)) {
        refuse(reader, item->where, "expected a number, a string, true or false");
    }
    return (Tree){TREE_NUMBER, .number = number};
}

static Tree convert(Reader *reader, const Item *item) {
    if (item->kind != ITEM_MAP && item->kind != ITEM_LIST) {
        return scalar(reader, item);
    }
    Tree *members = ARENA_NEW(reader->arena, Tree, item->count);
    for (int i = 0; i < item->count; i++) {
        members[i] = convert(reader, item->entries[i].value);
        members[i].key = item->kind == ITEM_MAP ? keep(reader, item->entries[i].key->text) : NULL;
    }
    if (item->kind == ITEM_MAP && item->count > 0) {
        qsort(members, (size_t)item->count, sizeof *members, by_key);
    }
    return (Tree){item->kind == ITEM_MAP ? TREE_OBJECT : TREE_LIST, item->count,
                  .members = members};
}

Tree tree_read(Reader *reader, const char *text, size_t length) {
    reader->source = read_bytes(reader, reader->scratch, "saved state", text, length);
    const char *start = reader->source->text + strspn(reader->source->text, " \t\n");
    if (*start != '{') {
        refuse(reader, (Position){0}, "it is not a JSON object");
    }
    const Item *root = document_read(reader);
    stop_if_faulty(reader);
    return convert(reader, root);
}

/* FNV-1a. Saved files hold the result, so none of this may ever change. */
static uint64_t digest_text(uint64_t hash, const char *text) {
    for (; *text; text++) {
        if (!strchr(" \t\n", *text)) {
            hash = (hash ^ (unsigned char)*text) * UINT64_C(0x100000001b3);
        }
    }
    return hash;
}

static bool is_incidental(const Item *key, int depth) {
    static const char *const KEYS[] = {"format", "name",    "description",
                                       "run",    "tableau", "reference"};
    for (size_t i = 0; key && depth == 0 && i < sizeof KEYS / sizeof *KEYS; i++) {
        if (strcmp(key->text, KEYS[i]) == 0) {
            return true;
        }
    }
    return false;
}

static uint64_t digest_item(uint64_t hash, const Item *item, int depth) {
    hash = digest_text(hash, item->text);
    for (int i = 0; i < item->count; i++) {
        const ItemEntry *entry = &item->entries[i];
        if (!is_incidental(entry->key, depth)) {
            hash = digest_text(digest_text(hash, entry->key ? entry->key->text : ""), ":");
            hash = digest_item(hash, entry->value, depth + 1);
        }
    }
    return digest_text(hash, ";");
}

const char *tree_digest(Reader *reader, const Scenario *scenario) {
    reader->source = scenario->source;
    uint64_t hash = digest_item(UINT64_C(0xcbf29ce484222325), document_read(reader), 0);
    reader->source = NULL;
    return arena_format(reader->arena, "%016" PRIx64, hash);
}
