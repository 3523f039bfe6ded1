/* Reading components, inline or from files, and finding the one that a part uses. */
#include "scenario/expand/part.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Scope *scope;
    NameIndex index; /* of the files, by their real paths */
    LIST(Component *) files;
} Library;

const Item *section_of(Scope *scope, const ItemEntry *fields, TopKey key) {
    const Item *item = fields[key].value;
    bool sound = !item || item->kind == ITEM_MAP;
    return expect_map(scope->reader, item,
                      sound ? "" : quoted(scope->reader, TOP_SECTION[key].name));
}

static void check_depth(Scope *scope, const Item *item, int depth) {
    if (depth > MAX_NESTING) {
        refuse(scope->reader, item->where, "components nest deeper than the limit of %d",
               MAX_NESTING);
    }
}

static const char *real_path(Reader *reader, const char *path) {
    char real[PATH_MAX];
    path = realpath(path, real) ? real : path;
    return arena_string(reader->scratch, path, strlen(path));
}

static void note_file(Library *library, const char *path, Component *component) {
    name_put(&library->index, path, library->files.count);
    LIST_PUSH(library->index.arena, library->files, component);
}

static void read_declared(Library *library, Component *component, int depth);

static void read_body(Library *library, Component *component, const Item *body, int depth) {
    static const TopKey FOREIGN[] = {KEY_RUN, KEY_REFERENCE, KEY_TABLEAU};
    Reader *reader = library->scope->reader;
    ItemEntry *fields = ARENA_NEW(reader->scratch, ItemEntry, TOP_KEY_COUNT);
    check_depth(library->scope, body, depth);
    check_format(reader, expect_map(reader, body, "a component"));
    read_fields(reader, body, "a component", TOP_SECTION, fields);
    component->fields = fields;
    read_declared(library, component, depth);
    for (size_t i = 0; i < sizeof FOREIGN / sizeof *FOREIGN; i++) {
        if (fields[FOREIGN[i]].key) {
            report(reader, fields[FOREIGN[i]].key->where,
                   "a component has no '%s'; that belongs to the scenario that uses it",
                   TOP_SECTION[FOREIGN[i]].name);
        }
    }
}

static Component *read_from_file(Library *library, const Item *name, int depth) {
    Reader *reader = library->scope->reader;
    if (!expect_text(reader, name, "'file'")) {
        stop_if_faulty(reader);
    }
    const char *path = real_path(reader, cited_path(reader, name));
    int known = library->files.items ? name_get(&library->index, path) : -1;
    if (known >= 0 && library->files.items[known]->open) {
        refuse(reader, name->where, "%s leads back to this file; components cannot form a cycle",
               quoted(reader, name->text));
    }
    if (known >= 0) {
        return library->files.items[known];
    }
    Component *component = ARENA_NEW(reader->scratch, Component, 1);
    note_file(library, path, component);
    component->source = read_cited(reader, reader->arena, name);
    const Item *root = document_read_other(reader, component->source);
    if (root->kind == ITEM_EMPTY) {
        refuse(reader, name->where, "%s is empty", quoted(reader, name->text));
    }
    read_body(library, component, root, depth);
    return component;
}

static Component *read_component(Library *library, const Component *author, const Item *body,
                                 int depth) {
    Reader *reader = library->scope->reader;
    for (int i = 0; body->kind == ITEM_MAP && i < body->count; i++) {
        if (key_place(IMPORT_SECTION, body->entries[i].key->text) == IMPORT_FILE) {
            ItemEntry fields[IMPORT_KEY_COUNT] = {0};
            read_fields(reader, body, "a component from a file", IMPORT_SECTION, fields);
            return read_from_file(library, fields[IMPORT_FILE].value, depth);
        }
    }
    Component *component = ARENA_NEW(reader->scratch, Component, 1);
    component->author = author;
    component->source = author->source;
    read_body(library, component, body, depth);
    return component;
}

static void read_declared(Library *library, Component *component, int depth) {
    Arena *scratch = component->index.arena = library->index.arena;
    const Item *map = section_of(library->scope, component->fields, KEY_COMPONENTS);
    component->open = true;
    for (int i = 0; i < map->count; i++) {
        Component *declared = read_component(library, component, map->entries[i].value, depth + 1);
        name_put(&component->index, map->entries[i].key->text, i);
        LIST_PUSH(scratch, component->declared, declared);
    }
    component->open = false;
}

Component *find_component(Scope *scope, const Component *user, const ItemEntry *part,
                          ItemEntry *fields) {
    Reader *reader = scope->reader;
    read_fields(reader, part->value->kind == ITEM_TEXT ? NULL : part->value, "a part", PART_SECTION,
                fields);
    const Item *use = fields[PART_USE].value;
    if (!use || use->kind != ITEM_TEXT) {
        refuse(reader, part->key->where, "a part names its component, as in {use: room}");
    }
    Nearest nearest = {.word = use->text};
    for (const Component *owner = user; owner; owner = owner->author) {
        int place = name_get(&owner->index, use->text);
        if (place >= 0) {
            return owner->declared.items[place];
        }
    }
    for (const Component *owner = user; owner; owner = owner->author) {
        const Item *map = section_of(scope, owner->fields, KEY_COMPONENTS);
        for (int i = 0; i < map->count; i++) {
            nearest_offer(&nearest, map->entries[i].key->text);
        }
    }
    refuse(reader, use->where, "there is no component %s%s", quoted(reader, use->text),
           nearest.best ? suggestion(reader, nearest.best) : "; add it under 'components'");
}

/* Refuses a component that holds itself, or one that is too large for even a single part. */
static void weigh(Scope *scope, Component *component, int depth) {
    static const TopKey NAMING[] = {KEY_PARAMETERS, KEY_STATES, KEY_FLOW,  KEY_OUTPUTS,
                                    KEY_INPUTS,     KEY_DEFINE, KEY_EVENTS};
    double weight = 1;
    for (size_t i = 0; i < sizeof NAMING / sizeof *NAMING; i++) {
        weight += count_plain_keys(component->fields[NAMING[i]].value);
    }
    const Item *parts = section_of(scope, component->fields, KEY_PARTS);
    component->open = true;
    for (int i = 0; i < parts->count; i++) {
        const Item *key = parts->entries[i].key;
        ItemEntry fields[PART_KEY_COUNT] = {0};
        Component *used = find_component(scope, component, &parts->entries[i], fields);
        const Item *use = fields[PART_USE].value;
        if (used->open) {
            refuse(scope->reader, use->where,
                   "%s would be a part of itself; components cannot form a cycle",
                   quoted(scope->reader, use->text));
        }
        check_depth(scope, use, depth);
        if (used->weight == 0) {
            weigh(scope, used, depth + 1);
        }
        weight += strchr(key->text, '[') ? 0 : used->weight;
        if (weight > MAX_ELEMENTS) {
            refuse(scope->reader, key->where,
                   "with this part there are %.0f elements in all, and the limit is %d", weight,
                   MAX_ELEMENTS);
        }
    }
    component->open = false;
    component->weight = weight;
}

Component *read_components(Scope *scope, const ItemEntry *fields) {
    Reader *reader = scope->reader;
    Library library = {scope, .index.arena = reader->scratch};
    Component *top = ARENA_NEW(reader->scratch, Component, 1);
    top->fields = fields;
    if (fields[KEY_COMPONENTS].key) {
        note_file(&library, real_path(reader, reader->source->name), top);
    }
    read_declared(&library, top, 0);
    weigh(scope, top, 0);
    return top;
}
