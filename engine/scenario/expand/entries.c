/* Writing out the keys of a map, with an entry for each element. */
#include "scenario/expand/part.h"

#include <string.h>

void count_element(Scope *scope, Position where) {
    if (++scope->elements > MAX_ELEMENTS) {
        refuse(scope->reader, where, "the arrays and parts have more elements than the limit of %d",
               MAX_ELEMENTS);
    }
}

const Item *make_collection(Scope *scope, ItemKind kind, Position where, Entries entries) {
    Item collection = {kind, entries.count, .entries = entries.items, .text = "", .where = where};
    return arena_copy(scope->reader->scratch, &collection, 1, sizeof collection);
}

Item *make_text(Scope *scope, const char *text, Position where) {
    Item item = {ITEM_TEXT, .text = text, .where = where, .flat = true};
    return arena_copy(scope->reader->scratch, &item, 1, sizeof item);
}

int count_plain_keys(const Item *map) {
    int count = 0;
    for (int i = 0; map && map->kind == ITEM_MAP && i < map->count; i++) {
        count += !strstr(map->entries[i].key->text, "..");
    }
    return count;
}

static const Item *place_settings(Scope *scope, const Item *map, const Origin *origin) {
    Entries entries = {0};
    expand_map(scope, map, origin, NAMES_USED, &entries);
    return make_collection(scope, ITEM_MAP, map->where, entries);
}

const Item *place_item(Scope *scope, const Item *item, const Origin *origin) {
    bool moves = origin && origin != item->where.origin;
    if (!moves && item->kind != ITEM_MAP) {
        return item;
    }
    Arena *scratch = scope->reader->scratch;
    Item *copy = arena_copy(scratch, item, 1, sizeof *item);
    copy->where.origin = moves ? origin : item->where.origin;
    if (moves && ++scope->copied > MAX_TERMS) {
        refuse(scope->reader, copy->where, "written out, the values pass the limit of %d terms",
               MAX_TERMS);
    }
    if (item->count == 0) {
        return copy;
    }
    ItemEntry *entries = arena_copy(scratch, item->entries, (size_t)item->count, sizeof *entries);
    for (int i = 0; i < item->count; i++) {
        const Item *key = entries[i].key, *value = entries[i].value;
        bool sets = key && value->kind == ITEM_MAP &&
                    strcmp(key->text, ACTION_SECTION[ACTION_SET].name) == 0;
        entries[i].value = (sets ? place_settings : place_item)(scope, value, origin);
    }
    copy->entries = entries;
    return copy;
}

/* The indices of a visit are on the stack. */
static const Origin *keep_origin(Scope *scope, const Origin *origin, const Origin *kept) {
    if (origin == kept) {
        return kept;
    }
    Origin *copy = arena_copy(scope->reader->arena, origin, 1, sizeof *origin);
    copy->outer = keep_origin(scope, origin->outer, kept);
    return copy;
}

static const Item *rename_key(Scope *scope, const Item *key, const char *name,
                              const Origin *origin) {
    Item *flat = arena_copy(scope->reader->scratch, key, 1, sizeof *key);
    flat->text = name;
    flat->where.origin = origin ? origin : key->where.origin;
    flat->flat = true;
    count_element(scope, flat->where);
    return flat;
}

const Item *prefixed(Scope *scope, const Item *key, const Origin *origin) {
    const Site *site = origin_site(origin);
    if (!site || !site->part_name) {
        return key;
    }
    size_t length = strlen(site->part_name), rest = strlen(key->text);
    char *name = arena_alloc(scope->reader->scratch, length + rest + 2, 1);
    memcpy(name, site->part_name, length);
    name[length] = '.';
    memcpy(name + length + 1, key->text, rest + 1);
    return rename_key(scope, key, name, origin);
}

const Item *flat_key(Scope *scope, const Item *key, const Origin *origin) {
    if (!check_name(scope->reader, key) || !check_not_built_in(scope->reader, key)) {
        stop_if_faulty(scope->reader);
    }
    return prefixed(scope, key, origin);
}

typedef struct {
    Scope *scope;
    const ItemEntry *entry;
    const Origin *origin;
    Naming naming;
    Entries *out;
    const Path *path;
    Symbol *array; /* that the key declares elements of */
    double weight; /* how many further elements each one brings at least */
} KeyExpansion;

static bool widen(const KeyExpansion *key, const Unroller *inner, const Sweeper *sweeper) {
    Shape *shape = key->array->shape;
    if (shape->rank && shape->rank != sweeper->count) {
        return set_fault(inner, 0, "'%s' has %d %s on line %d, and %d here", key->array->name,
                         shape->rank, shape->rank == 1 ? "index" : "indices",
                         key->array->where.line, sweeper->count);
    }
    for (int i = 0; i < sweeper->count; i++) {
        int value = sweeper->values[i];
        shape->low[i] = !shape->rank || value < shape->low[i] ? value : shape->low[i];
        shape->high[i] = !shape->rank || value > shape->high[i] ? value : shape->high[i];
    }
    shape->rank = sweeper->count;
    return true;
}

static bool add_element(Sweeper *sweeper, const Unroller *inner) {
    const KeyExpansion *key = sweeper->context;
    Scope *scope = key->scope;
    FlatName name;
    if (!flatten(inner, key->path, NULL, sweeper->values, &name) ||
        (key->array && !widen(key, inner, sweeper))) {
        return false;
    }
    const char *text;
    if (key->array) {
        Symbol *symbol = scope_symbol(scope, name.text, (size_t)name.length);
        symbol->exists = true;
        symbol->array = key->array;
        text = symbol->name;
    } else {
        text = arena_string(scope->reader->scratch, name.text, (size_t)name.length);
    }
    const Origin *origin = keep_origin(scope, inner->origin, key->origin);
    const Item *value =
        pick_element(scope, key->entry->value, sweeper->range_count, sweeper->places,
                     sweeper->lengths, key->naming == NAMES_OF_DATA || key->naming == NAMES_GIVEN);
    ItemEntry element = {rename_key(scope, key->entry->key, text, origin),
                         key->naming == NAMES_OF_PARTS ? value : place_item(scope, value, origin)};
    LIST_PUSH(scope->reader->scratch, *key->out, element);
    return true;
}

static Symbol *declare_array(const KeyExpansion *key) {
    Scope *scope = key->scope;
    Item base = *key->entry->key;
    if (key->path->next) {
        refuse(scope->reader, base.where,
               "%s is a name inside a part; give it a value in the part's 'with'",
               quoted(scope->reader, base.text));
    }
    base.text = arena_string(scope->reader->scratch, key->path->word, (size_t)key->path->length);
    const Item *name = flat_key(scope, &base, key->origin);
    Symbol *array = scope_find(scope, name->text);
    if (!array || array->meaning != MEANS_ARRAY) {
        array = claim_name(scope, name, MEANS_ARRAY);
        array->shape = ARENA_NEW(scope->reader->scratch, Shape, 1);
    }
    return array;
}

static void expand_pattern(KeyExpansion *key) {
    Scope *scope = key->scope;
    Item *item = arena_copy(scope->reader->scratch, key->entry->key, 1, sizeof(Item));
    item->where.origin = key->origin ? key->origin : item->where.origin;
    Syntax syntax = syntax_of(scope, item, FORM_KEY);
    if (!syntax.count) {
        stop_if_faulty(scope->reader);
        return;
    }
    key->path = syntax.steps[0].path;
    key->array = key->naming <= NAMES_OF_PARTS ? declare_array(key) : NULL;
    const Path *word = key->path;
    while (word->next && !word->subscripts) {
        word = word->next;
    }
    Sweeper sweeper = {.visit = add_element,
                       .context = key,
                       .limit = MAX_ELEMENTS,
                       .noun = "elements",
                       .extra = key->weight};
    if (!for_each(&(Unroller){scope, item, key->origin, NULL}, word->subscripts, &sweeper)) {
        refuse_fault(scope);
    }
}

static void add_plain(KeyExpansion *key) {
    Scope *scope = key->scope;
    const ItemEntry *entry = key->entry;
    bool declares = key->naming <= NAMES_OF_PARTS;
    bool checked = declares && (key->origin || key->naming == NAMES_OF_PARTS);
    ItemEntry plain = {(checked ? flat_key : prefixed)(scope, entry->key, key->origin),
                       key->naming == NAMES_OF_PARTS
                           ? entry->value
                           : place_item(scope, entry->value, key->origin)};
    if (checked) {
        scope_symbol(scope, plain.key->text, strlen(plain.key->text))->exists = true;
    }
    LIST_PUSH(scope->reader->scratch, *key->out, plain);
}

static void expand_key(KeyExpansion *key) {
    (strchr(key->entry->key->text, '[') ? expand_pattern : add_plain)(key);
}

void expand_entry(Scope *scope, const ItemEntry *entry, const Origin *origin, Naming naming,
                  Entries *out) {
    expand_key(&(KeyExpansion){scope, entry, origin, naming, .out = out});
}

void expand_part_entry(Scope *scope, const ItemEntry *entry, const Origin *origin, double weight,
                       Entries *out) {
    expand_key(&(KeyExpansion){scope, entry, origin, NAMES_OF_PARTS, out, .weight = weight - 1});
}

/* The names that an event is sure to set. */
static int count_settings(const Item *event) {
    for (int i = 0; event->kind == ITEM_MAP && i < event->count; i++) {
        if (key_place(ACTION_SECTION, event->entries[i].key->text) == ACTION_SET) {
            return count_plain_keys(event->entries[i].value);
        }
    }
    return 0;
}

/* The length of NAME in "NAME[...]", or 0. */
static size_t stem_length(const char *text) {
    Token word = token_next(text, 0);
    bool indexed =
        word.kind == TOKEN_NAME && text[word.end] == '[' && text[strlen(text) - 1] == ']';
    return indexed ? (size_t)word.end : 0;
}

/* An event may be called anything. Only a range makes it a family, and makes its namesakes
 * elements. */
static void expand_events(Scope *scope, const Item *map, const Origin *origin, Entries *out) {
    NameIndex families = {.arena = scope->reader->scratch};
    for (int i = 0; i < map->count; i++) {
        const char *text = map->entries[i].key->text;
        if (strstr(text, "..") && stem_length(text)) {
            name_put(&families, arena_string(families.arena, text, stem_length(text)), 0);
        }
    }
    for (int i = 0; i < map->count; i++) {
        KeyExpansion key = {scope,  &map->entries[i],
                            origin, NAMES_OF_EVENTS,
                            out,    .weight = count_settings(map->entries[i].value)};
        const char *text = key.entry->key->text;
        (name_find(&families, text, stem_length(text)) >= 0 ? expand_pattern : add_plain)(&key);
    }
}

void refuse_overlaps(Scope *scope, const Entries *entries, int first) {
    Reader *reader = scope->reader;
    bool any = false;
    for (int i = first; i < entries->count && !any; i++) {
        any = entries->items[i].key->flat && strchr(entries->items[i].key->text, '[');
    }
    if (!any) {
        return;
    }
    NameIndex seen = {.arena = arena_child(reader->scratch)};
    for (int i = first; i < entries->count; i++) {
        const Item *key = entries->items[i].key;
        int other = name_get(&seen, key->text);
        if (other >= 0) {
            refuse(reader, key->where,
                   "%s is given twice, first on line %d; the pieces of an array may not overlap",
                   key->text, entries->items[other].key->where.line);
        }
        name_put(&seen, key->text, i);
    }
    arena_destroy(seen.arena);
}

void expand_map(Scope *scope, const Item *map, const Origin *origin, Naming naming, Entries *out) {
    int first = out->count;
    if (naming == NAMES_OF_EVENTS) {
        expand_events(scope, map, origin, out);
    }
    for (int i = 0; i < map->count && naming != NAMES_OF_EVENTS; i++) {
        expand_entry(scope, &map->entries[i], origin, naming, out);
    }
    if (map->count > 1) {
        refuse_overlaps(scope, out, first);
    }
}

/* ---- Equations, which have `for i in 1..N:` in place of a key ---- */

static bool add_equations(Sweeper *sweeper, const Unroller *inner) {
    const KeyExpansion *key = sweeper->context;
    expand_equations(key->scope, key->entry->value,
                     keep_origin(key->scope, inner->origin, key->origin), key->out);
    return true;
}

static bool starts_with_for(const Item *key) {
    return strncmp(key->text, "for ", 4) == 0;
}

static void expand_for(KeyExpansion *key) {
    Scope *scope = key->scope;
    const Item *head = place_item(scope, key->entry->key, key->origin);
    Syntax syntax = syntax_of(scope, head, FORM_FOR);
    Sweeper sweeper = {
        .visit = add_equations, .context = key, .limit = MAX_ELEMENTS, .noun = "equations"};
    if (!syntax.count) {
        stop_if_faulty(scope->reader);
    } else if (!for_each(&(Unroller){scope, head, key->origin, NULL}, syntax.steps[0].call->ranges,
                         &sweeper)) {
        refuse_fault(scope);
    }
}

/* In quotes, the range and the equation are one text. */
static ItemEntry split_at_colon(Scope *scope, const Item *item) {
    Item *halves = ARENA_NEW(scope->reader->scratch, Item, 2);
    int colon = (int)(strchr(item->text, ':') - item->text);
    halves[0] = halves[1] = *item;
    halves[0].text = arena_string(scope->reader->scratch, item->text, (size_t)colon);
    halves[1].text += colon + 1;
    halves[1].where = item_position(scope->reader, item, colon + 1);
    return (ItemEntry){halves, halves + 1};
}

void expand_equations(Scope *scope, const Item *list, const Origin *origin, Entries *out) {
    if (list->kind == ITEM_TEXT && starts_with_for(list) && strchr(list->text, ':')) {
        ItemEntry entry = split_at_colon(scope, list);
        expand_for(&(KeyExpansion){scope, &entry, origin, .out = out});
    } else if (list->kind == ITEM_MAP && list->count > 0 && starts_with_for(list->entries[0].key)) {
        for (int i = 0; i < list->count; i++) {
            expand_for(&(KeyExpansion){scope, &list->entries[i], origin, .out = out});
        }
    } else if (list->kind == ITEM_LIST) {
        for (int i = 0; i < list->count; i++) {
            expand_equations(scope, list->entries[i].value, origin, out);
        }
    } else {
        if (origin) {
            count_element(scope, list->where);
        }
        ItemEntry equation = {NULL, place_item(scope, list, origin)};
        LIST_PUSH(scope->reader->scratch, *out, equation);
    }
}
