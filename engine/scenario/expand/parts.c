/* Making the parts, each with its parameters, and writing out their other sections. */
#include "scenario/loader.h"

#include <string.h>

static void note_parameters(Scope *scope, const Entries *entries, int first) {
    for (int i = first; i < entries->count; i++) {
        const char *name = entries->items[i].key->text;
        scope_symbol(scope, name, strlen(name))->written = entries->items[i].value;
    }
}

/* A range may read any single parameter, and the arrays before it. */
static void expand_parameters(Loader *loader, const Part *part) {
    Scope *scope = &loader->scope;
    const Item *map = section_of(scope, part->component->fields, KEY_PARAMETERS);
    Entries singles = {0}, *all = &loader->expanded[KEY_PARAMETERS];
    for (int i = 0; i < map->count; i++) {
        if (!strchr(map->entries[i].key->text, '[')) {
            expand_entry(scope, &map->entries[i], part->origin, NAMES_OF_DATA, &singles);
        }
    }
    note_parameters(scope, &singles, 0);
    if (part == scope->top) {
        read_overrides(loader, true);
    }
    int first = all->count;
    for (int i = 0, single = 0; i < map->count; i++) {
        if (strchr(map->entries[i].key->text, '[')) {
            int before = all->count;
            expand_entry(scope, &map->entries[i], part->origin, NAMES_OF_DATA, all);
            note_parameters(scope, all, before);
        } else {
            LIST_PUSH(loader->scratch, *all, singles.items[single++]);
        }
    }
    refuse_overlaps(scope, all, first);
}

/* The keys name what is inside the part, but their indices and values are read outside it. */
static void give_values(Scope *scope, const Item *key, const Item *with, int depth) {
    const Site *outside = origin_site(key->where.origin);
    size_t prefix = outside && outside->part_name ? strlen(outside->part_name) + 1 : 0;
    Entries entries = {0};
    expand_map(scope, expect_map(scope->reader, with, "'with'"), key->where.origin, NAMES_GIVEN,
               &entries);
    for (int i = 0; i < entries.count; i++) {
        const Item *inner = entries.items[i].key;
        const char *name =
            arena_format(scope->reader->scratch, "%s.%s", key->text, inner->text + prefix);
        give(scope, (ItemEntry){make_text(scope, name, inner->where), entries.items[i].value},
             depth);
    }
}

static void declare_part(Loader *loader, Part *part, Symbol *symbol, const Item *key) {
    Scope *scope = &loader->scope;
    if (part->mode_count == 0) {
        claim_name(scope, key, MEANS_PART);
    } else {
        const char *start = arena_format(loader->scratch, "%d", part->start);
        ItemEntry selector = {key, make_text(scope, start, key->where)};
        LIST_PUSH(loader->scratch, loader->expanded[KEY_PARAMETERS], selector);
        part->selector = symbol;
    }
    symbol->part = part;
}

static Part *make_part(Loader *loader, const Part *parent, const Item *key,
                       const Component *component) {
    Part *part = ARENA_NEW(loader->scratch, Part, 1);
    const char *name = scope_symbol(&loader->scope, key->text, strlen(key->text))->name;
    Site site = {component->source, name, part, -1};
    Origin origin = {.site = arena_copy(loader->arena, &site, 1, sizeof site),
                     .copies = key->where.origin ? key->where.origin->copies : 1};
    part->component = component;
    part->origin = arena_copy(loader->arena, &origin, 1, sizeof origin);
    part->author = parent;
    while (part->author && part->author->component != component->author) {
        part->author = part->author->author;
    }
    LIST_PUSH(loader->scratch, loader->parts, part);
    return part;
}

static void make_parts(Loader *loader, const Part *parent, const ItemEntry *entry, Entries *keys,
                       int depth) {
    Scope *scope = &loader->scope;
    ItemEntry fields[PART_KEY_COUNT] = {0};
    const Component *component = find_component(scope, parent->component, entry, fields);
    int first = keys->count;
    expand_part_entry(scope, entry, parent->origin, component->weight, keys);
    if (first > 0) {
        refuse_overlaps(scope, keys, 0);
    }
    for (int i = first; i < keys->count; i++) {
        const Item *key = keys->items[i].key;
        Part *part = make_part(loader, parent, key, component);
        give_values(scope, key, fields[PART_WITH].value, depth);
        read_part_modes(scope, part, fields[PART_START].value);
        declare_part(loader, part, scope_symbol(scope, key->text, strlen(key->text)), key);
        begin_part(loader, part, depth + 1);
    }
}

void begin_part(Loader *loader, Part *part, int depth) {
    Scope *scope = &loader->scope;
    const ItemEntry *fields = part->component->fields;
    declare_functions(scope, section_of(scope, fields, KEY_FUNCTIONS), part->origin);
    expand_parameters(loader, part);
    const Item *parts = section_of(scope, fields, KEY_PARTS);
    Entries keys = {0};
    for (int i = 0; i < parts->count; i++) {
        make_parts(loader, part, &parts->entries[i], &keys, depth);
    }
}

static void expand_own(Loader *loader, const ItemEntry *fields, TopKey key, const Origin *origin) {
    const Item *item =
        key == KEY_EQUATIONS ? fields[key].value : section_of(&loader->scope, fields, key);
    expand_section(&loader->scope, item, key, origin, &loader->expanded[key]);
}

static void expand_events(Loader *loader, Part *part) {
    const ItemEntry *fields = part->component->fields;
    const Entries *events = &loader->expanded[KEY_EVENTS];
    bool shared_first = events_precede_modes(fields);
    if (shared_first) {
        expand_own(loader, fields, KEY_EVENTS, part->origin);
    }
    part->mode_events.first = events->count;
    for (int m = 0; m < part->mode_count; m++) {
        expand_own(loader, part->modes[m].fields, KEY_EVENTS, part->modes[m].origin);
    }
    part->mode_events.count = events->count - part->mode_events.first;
    if (!shared_first) {
        expand_own(loader, fields, KEY_EVENTS, part->origin);
    }
}

void expand_part(Loader *loader, Part *part) {
    static const TopKey SECTIONS[] = {KEY_TABLES,    KEY_INPUTS,   KEY_OUTPUTS,
                                      KEY_STATES,    KEY_DEFINE,   KEY_FLOW,
                                      KEY_ALGEBRAIC, KEY_CONTACTS, KEY_EQUATIONS};
    int first[TOP_KEY_COUNT] = {0};
    for (size_t i = 0; i < sizeof SECTIONS / sizeof *SECTIONS; i++) {
        first[SECTIONS[i]] = loader->expanded[SECTIONS[i]].count;
        expand_own(loader, part->component->fields, SECTIONS[i], part->origin);
    }
    if (part->selector) {
        merge_part_modes(&loader->scope, part, loader->expanded, first);
    }
    expand_events(loader, part);
}
