/* Writing out the sections of a scenario. All names are known before any value is read, and the
 * parameters before the other names, whose ranges may read them. */
#include "scenario/loader.h"

static void replace(Scope *scope, ItemEntry *field, ItemKind kind, Entries entries) {
    if (field->value || entries.count > 0) {
        Position where = field->value ? field->value->where : entries.items[0].value->where;
        field->value = make_collection(scope, kind, where, entries);
    }
}

void expand_section(Scope *scope, const Item *item, TopKey key, const Origin *origin,
                    Entries *out) {
    if (!item || item->kind == ITEM_EMPTY) {
        return;
    }
    if (key == KEY_EQUATIONS) {
        expand_equations(scope, item, origin, out);
    } else if (key == KEY_CONTACTS) {
        expand_contacts(scope, item, origin, out);
    } else {
        bool data = key == KEY_STATES || key == KEY_OUTPUTS || key == KEY_ALGEBRAIC;
        Naming naming = data ? NAMES_OF_DATA : NAMES_DECLARED;
        expand_map(scope, item, origin, key == KEY_EVENTS ? NAMES_OF_EVENTS : naming, out);
    }
}

/* Anything of the wrong shape is left for the loader to complain of. */
static void expand_field(Scope *scope, ItemEntry *field, TopKey key) {
    Entries entries = {0};
    const Item *item = field->value;
    bool lists = key == KEY_EQUATIONS;
    if (!item || (lists ? item->kind == ITEM_EMPTY : item->kind != ITEM_MAP)) {
        return;
    }
    expand_section(scope, item, key, NULL, &entries);
    bool plain_map = lists && item->kind == ITEM_MAP && entries.count == 1 &&
                     entries.items[0].value->kind == ITEM_MAP;
    if (!plain_map) {
        replace(scope, field, lists ? ITEM_LIST : ITEM_MAP, entries);
    }
}

void add_from_parts(Loader *loader, ItemEntry *fields, TopKey key) {
    const Entries *added = &loader->expanded[key];
    if (added->count == 0) {
        return;
    }
    bool lists = key == KEY_EQUATIONS;
    const Item *own = lists ? expect_list(loader->reader, fields[key].value, "'equations'")
                            : section_of(&loader->scope, fields, key);
    int count = own->count + added->count;
    Entries entries = {ARENA_NEW(loader->scratch, ItemEntry, count), count, count};
    for (int i = 0; i < count; i++) {
        entries.items[i] = i < own->count ? own->entries[i] : added->items[i - own->count];
    }
    replace(&loader->scope, &fields[key], lists ? ITEM_LIST : ITEM_MAP, entries);
    fields[key].key = fields[key].key ? fields[key].key : loader->top[KEY_PARTS].key;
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
    scope->top = ARENA_NEW(loader->scratch, Part, 1);
    scope->top->component = read_components(scope, loader->top);
    read_part_modes(scope, scope->top, NULL);
    read_overrides(loader, false);
    begin_part(loader, scope->top, 1);
    replace(scope, &loader->top[KEY_PARAMETERS], ITEM_MAP, loader->expanded[KEY_PARAMETERS]);
    for (size_t i = 0; i < sizeof SHARED / sizeof *SHARED; i++) {
        expand_field(scope, &loader->top[SHARED[i]], SHARED[i]);
    }
    for (size_t i = 0; i < sizeof IN_MODES / sizeof *IN_MODES; i++) {
        expand_field(scope, &loader->top[IN_MODES[i]], IN_MODES[i]);
        expand_in_modes(scope, &loader->top[KEY_MODES], IN_MODES[i]);
    }
    for (int i = 0; i < loader->parts.count; i++) {
        expand_part(loader, loader->parts.items[i]);
    }
    for (size_t i = 0; i < sizeof SHARED / sizeof *SHARED; i++) {
        add_from_parts(loader, loader->top, SHARED[i]);
    }
    add_from_parts(loader, loader->top, KEY_DEFINE);
    add_from_parts(loader, loader->top, KEY_CONTACTS);
}
