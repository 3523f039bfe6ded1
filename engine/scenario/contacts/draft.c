/* Reading the key `contacts`. */
#include "scenario/loader.h"

static int contact_named(Loader *loader, const Item *key) {
    static const char *const words[] = {"impact", "close", "open", "stick", "slip"};
    int id = name_get(&loader->contact_index, key->text);
    if (id < 0) {
        Contact contact = {.name = keep_label(loader->reader, key), .variables = -1};
        for (int i = 0; i < CONTACT_EVENT_COUNT; i++) {
            contact.events[i] = arena_format(loader->arena, "%s.%s", contact.name, words[i]);
        }
        id = loader->contacts.count;
        name_put(&loader->contact_index, contact.name, id);
        LIST_PUSH(loader->arena, loader->contacts, contact);
    }
    return id;
}

static void read_section(Loader *loader, const ItemEntry *entry, const char *what, const Key *keys,
                         ItemEntry *fields) {
    read_fields(loader->reader, entry->value, what, keys, fields);
    for (int i = 0; keys[i].name; i++) {
        if (keys[i].required && !fields[i].key) {
            report(loader->reader, entry->key->where, "%s needs '%s'", what, keys[i].name);
        }
    }
}

static Symbol *declare_force(Loader *loader, ModeDraft *mode, const Item *name) {
    if (!name || !expect_text(loader->reader, name, "'force'")) {
        return NULL;
    }
    Symbol *known = scope_find(&loader->scope, name->text);
    if (known && kind_in_mode(mode, known) >= 0) {
        report(loader->reader, name->where,
               "'%s' is already %s; 'force' declares a name of its own for the flows to use%s",
               known->name, symbol_noun(known),
               known->is_force && name->where.origin ? ", such as N[i] in a family" : "");
        return NULL;
    }
    Symbol *force = declare_local(loader, mode, name, SALTUS_ALGEBRAIC);
    if (force) {
        force->is_force = true;
        LIST_PUSH(loader->scratch, mode->forces, force);
    }
    return force;
}

static void read_friction(Loader *loader, ModeDraft *mode, const ItemEntry *entry, RowDraft *row) {
    Scope *scope = &loader->scope;
    ItemEntry fields[FRICTION_KEY_COUNT] = {0};
    read_section(loader, entry, "'friction'", FRICTION_SECTION, fields);
    row->motion = parse_expression(scope, fields[FRICTION_SLIP].value, "'slip'");
    row->force = declare_force(loader, mode, fields[FRICTION_FORCE].value);
    row->coefficient = parse_expression(scope, fields[FRICTION_MU].value, "'mu'");
    row->static_limit = parse_expression(scope, fields[FRICTION_STATIC].value, "'static'");
}

static void read_contact(Loader *loader, ModeDraft *mode, const ItemEntry *entry) {
    Scope *scope = &loader->scope;
    ItemEntry fields[CONTACT_KEY_COUNT] = {0};
    ContactDraft draft = {.id = contact_named(loader, entry->key), .key = entry->key};
    RowDraft *normal = &draft.rows[ROW_NORMAL];
    read_section(loader, entry, "a contact", CONTACT_SECTION, fields);
    normal->motion = parse_expression(scope, fields[CONTACT_KEY_GAP].value, "'gap'");
    normal->force = declare_force(loader, mode, fields[CONTACT_KEY_FORCE].value);
    normal->coefficient =
        parse_expression(scope, fields[CONTACT_KEY_RESTITUTION].value, "'restitution'");
    if (fields[CONTACT_KEY_FRICTION].key) {
        read_friction(loader, mode, &fields[CONTACT_KEY_FRICTION], &draft.rows[ROW_FRICTION]);
    }
    LIST_PUSH(loader->scratch, mode->contacts, draft);
}

void draft_contacts(Loader *loader, ModeDraft *mode) {
    Reader *reader = loader->reader;
    const Item *shared = expect_map(reader, loader->top[KEY_CONTACTS].value, "'contacts'");
    const Item *own = expect_map(reader, mode->fields[KEY_CONTACTS].value, "'contacts'");
    NameIndex names = {.arena = loader->scratch};
    for (int i = 0; i < shared->count; i++) {
        name_put(&names, shared->entries[i].key->text, i);
        read_contact(loader, mode, &shared->entries[i]);
    }
    for (int i = 0; i < own->count; i++) {
        const Item *key = own->entries[i].key;
        int other = name_get(&names, key->text);
        if (other >= 0) {
            report(reader, key->where,
                   "the top-level contact %s on line %d is active in this mode too; rename one",
                   quoted(reader, key->text), shared->entries[other].key->where.line);
        }
        read_contact(loader, mode, &own->entries[i]);
    }
}
