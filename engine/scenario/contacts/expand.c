/* Writing out families of contacts. A force is declared by a value, where other names are by keys.
 */
#include "scenario/loader.h"

/* The map is a copy that place_item has made. NULL unless the field is there and of that kind. */
static ItemEntry *field_of(const Item *map, const Key *keys, int key, ItemKind kind) {
    for (int i = 0; map->kind == ITEM_MAP && i < map->count; i++) {
        if (key_place(keys, map->entries[i].key->text) == key &&
            map->entries[i].value->kind == kind) {
            return (ItemEntry *)&map->entries[i];
        }
    }
    return NULL;
}

static void expand_force(Scope *scope, ItemEntry *field) {
    if (!field) {
        return;
    }
    const Item *name = field->value;
    Entries names = {0};
    expand_entry(scope, &(ItemEntry){name, name}, name->where.origin, NAMES_DECLARED, &names);
    if (names.count != 1) {
        refuse(scope->reader, name->where, "'force' declares one name, such as N or N[i]");
    }
    field->value = names.items[0].key;
}

void expand_contacts(Scope *scope, const Item *map, const Origin *origin, Entries *out) {
    int first = out->count;
    expand_map(scope, map, origin, NAMES_OF_EVENTS, out);
    for (int i = first; i < out->count; i++) {
        const Item *contact = out->items[i].value;
        const ItemEntry *friction =
            field_of(contact, CONTACT_SECTION, CONTACT_KEY_FRICTION, ITEM_MAP);
        expand_force(scope, field_of(contact, CONTACT_SECTION, CONTACT_KEY_FORCE, ITEM_TEXT));
        if (friction) {
            expand_force(scope,
                         field_of(friction->value, FRICTION_SECTION, FRICTION_FORCE, ITEM_TEXT));
        }
    }
}
