/* Writing out the sections of a scenario. All names are known before any value is read, and the
 * parameters before the other names, whose ranges may read them. */
#include "scenario/loader.h"

#include <string.h>

typedef struct {
    Loader *loader;
    Scope *scope;
    Entries parameters;
} Expander;

static const Item *section_of(const Expander *expander, const ItemEntry *fields, TopKey key) {
    Reader *reader = expander->scope->reader;
    const Item *item = fields[key].value;
    bool sound = !item || item->kind == ITEM_MAP;
    return expect_map(reader, item, sound ? "" : quoted(reader, TOP_SECTION[key].name));
}

static void note_parameters(Scope *scope, const Entries *entries, int first) {
    for (int i = first; i < entries->count; i++) {
        const char *name = entries->items[i].key->text;
        scope_symbol(scope, name, strlen(name))->written = entries->items[i].value;
    }
}

/* A range may read any single parameter, and the arrays before it. */
static void expand_parameters(Expander *expander, const Part *part) {
    Scope *scope = expander->scope;
    const Item *map = section_of(expander, part->fields, KEY_PARAMETERS);
    Entries singles = {0}, *all = &expander->parameters;
    for (int i = 0; i < map->count; i++) {
        if (!strchr(map->entries[i].key->text, '[')) {
            expand_entry(scope, &map->entries[i], part->origin, NAMES_OF_DATA, &singles);
        }
    }
    note_parameters(scope, &singles, 0);
    if (part == scope->top) {
        read_overrides(expander->loader, true);
    }
    int first = all->count;
    for (int i = 0, single = 0; i < map->count; i++) {
        if (strchr(map->entries[i].key->text, '[')) {
            int before = all->count;
            expand_entry(scope, &map->entries[i], part->origin, NAMES_OF_DATA, all);
            note_parameters(scope, all, before);
        } else {
            LIST_PUSH(scope->reader->scratch, *all, singles.items[single++]);
        }
    }
    refuse_overlaps(scope, all, first);
}

static void replace(Scope *scope, ItemEntry *field, ItemKind kind, Entries entries) {
    if (field->value || entries.count > 0) {
        Position where = field->value ? field->value->where : entries.items[0].value->where;
        field->value = make_collection(scope, kind, where, entries);
    }
}

/* Anything of the wrong shape is left for the loader to complain of. */
static void expand_field(Scope *scope, ItemEntry *field, TopKey key) {
    Entries entries = {0};
    const Item *item = field->value;
    if (item && key == KEY_EQUATIONS && item->kind != ITEM_EMPTY) {
        expand_equations(scope, item, NULL, &entries);
        bool plain_map = item->kind == ITEM_MAP &&
                         (entries.count == 1 && entries.items[0].value->kind == ITEM_MAP);
        if (!plain_map) {
            replace(scope, field, ITEM_LIST, entries);
        }
    } else if (item && item->kind == ITEM_MAP && key == KEY_CONTACTS) {
        expand_contacts(scope, item, NULL, &entries);
        replace(scope, field, ITEM_MAP, entries);
    } else if (item && item->kind == ITEM_MAP) {
        bool data = key == KEY_STATES || key == KEY_OUTPUTS || key == KEY_ALGEBRAIC;
        expand_map(scope, item, NULL,
                   key == KEY_EVENTS ? NAMES_OF_EVENTS
                   : data            ? NAMES_OF_DATA
                                     : NAMES_DECLARED,
                   &entries);
        replace(scope, field, ITEM_MAP, entries);
    }
}

static const Item *copy_map(Scope *scope, const Item *map, ItemEntry **entries) {
    *entries =
        arena_copy(scope->reader->scratch, map->entries, (size_t)map->count, sizeof **entries);
    return make_collection(scope, ITEM_MAP, map->where,
                           (Entries){*entries, map->count, map->count});
}

static void expand_in_modes(Scope *scope, ItemEntry *field, TopKey key) {
    if (!field->value || field->value->kind != ITEM_MAP) {
        return;
    }
    ItemEntry *modes, *fields;
    field->value = copy_map(scope, field->value, &modes);
    for (int m = 0; m < field->value->count; m++) {
        const Item *mode = modes[m].value;
        for (int i = 0; mode->kind == ITEM_MAP && i < mode->count; i++) {
            if (key_place(MODE_SECTION, mode->entries[i].key->text) == (int)key) {
                modes[m].value = copy_map(scope, mode, &fields);
                expand_field(scope, &fields[i], key);
            }
        }
    }
}

void expand_scenario(Loader *loader) {
    static const TopKey SHARED[] = {KEY_TABLES, KEY_INPUTS, KEY_OUTPUTS, KEY_STATES};
    static const TopKey IN_MODES[] = {KEY_DEFINE,   KEY_FLOW,      KEY_ALGEBRAIC,
                                      KEY_CONTACTS, KEY_EQUATIONS, KEY_EVENTS};
    Scope *scope = &loader->scope;
    Expander expander = {.loader = loader, .scope = scope};
    scope->top = ARENA_NEW(loader->scratch, Part, 1);
    scope->top->fields = loader->top;
    read_overrides(loader, false);
    declare_functions(scope, section_of(&expander, loader->top, KEY_FUNCTIONS), NULL);
    expand_parameters(&expander, scope->top);
    replace(scope, &loader->top[KEY_PARAMETERS], ITEM_MAP, expander.parameters);
    for (size_t i = 0; i < sizeof SHARED / sizeof *SHARED; i++) {
        expand_field(scope, &loader->top[SHARED[i]], SHARED[i]);
    }
    for (size_t i = 0; i < sizeof IN_MODES / sizeof *IN_MODES; i++) {
        expand_field(scope, &loader->top[IN_MODES[i]], IN_MODES[i]);
        expand_in_modes(scope, &loader->top[KEY_MODES], IN_MODES[i]);
    }
}
