/* The key `units`: a label for each variable. One for an array is for all its elements. */
#include "scenario/loader.h"
#include "scenario/read/unicode.h"

#include <string.h>

typedef struct {
    const Item *key;
    const char *text;
    bool used;
} Unit;

typedef struct {
    NameIndex index;
    LIST(Unit) items;
} Units;

static const char *read_unit(Loader *loader, const Item *value) {
    const char *text = expect_text(loader->reader, value, "a unit");
    if (text && (!is_printable(text) || strlen(text) > MAX_NAME_BYTES)) {
        report(loader->reader, value->where, "a unit is one line of at most %d bytes",
               MAX_NAME_BYTES);
    }
    return text ? keep_text(loader, text) : "";
}

/* Those of an outer part come first, and win. */
static void add_units(Loader *loader, Units *units, const Part *part) {
    const Item *map = section_of(&loader->scope, part->component->fields, KEY_UNITS);
    for (int i = 0; i < map->count; i++) {
        const char *text = read_unit(loader, map->entries[i].value);
        const char **time = &loader->scenario->info.time_unit;
        Entries names = {0};
        if (strcmp(map->entries[i].key->text, "t") == 0) {
            *time = **time ? *time : text;
        } else {
            expand_entry(&loader->scope, &map->entries[i], part->origin, NAMES_USED, &names);
        }
        for (int k = 0; k < names.count; k++) {
            if (name_get(&units->index, names.items[k].key->text) < 0) {
                name_put(&units->index, names.items[k].key->text, units->items.count);
                LIST_PUSH(loader->scratch, units->items, (Unit){names.items[k].key, text, false});
            }
        }
    }
}

/* The key with the most subscripts counts. */
static const char *find_unit(Units *units, const char *name) {
    const char *text = "";
    for (const char *at = name; units->items.count > 0; at++) {
        at += strcspn(at, "[");
        int place = name_find_stripped(&units->index, name, at);
        if (place >= 0) {
            units->items.items[place].used = true;
            text = units->items.items[place].text;
        }
        if (!*at) {
            break;
        }
    }
    return text;
}

void read_units(Loader *loader) {
    Units units = {.index.arena = loader->scratch};
    loader->scenario->info.time_unit = "";
    add_units(loader, &units, loader->scope.top);
    for (int i = 0; i < loader->parts.count; i++) {
        add_units(loader, &units, loader->parts.items[i]);
    }
    for (int i = 0; i < loader->declared.count; i++) {
        const Symbol *symbol = loader->declared.items[i];
        if (symbol->column >= 0) {
            const Symbol *named = symbol->modal ? symbol->modal->symbol : symbol;
            loader->columns[symbol->column].unit = find_unit(&units, named->name);
        }
    }
    for (int i = 0; i < units.items.count; i++) {
        const Item *key = units.items.items[i].key;
        const Symbol *named = scope_find(&loader->scope, key->text);
        bool empty = named && named->shape && !named->shape->rank;
        if (!units.items.items[i].used && !empty && !is_reported(loader->reader, key->where)) {
            report(loader->reader, key->where, "there is no variable %s%s",
                   quoted(loader->reader, key->text),
                   named ? "" : scope_suggest(&loader->scope, key->text, ~0U));
        }
    }
}
