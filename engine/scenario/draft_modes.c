/* Reading the modes: their names, and their expressions, parsed. */
#include "scenario/loader.h"

#include <string.h>

int kind_in_mode(const ModeDraft *mode, const Symbol *symbol) {
    return name_get(&mode->kinds, symbol->name);
}

/* A mode's define may take the place of one at the top level. */
Symbol *declare_local(Loader *loader, ModeDraft *mode, const Item *key, saltus_variable_kind kind) {
    Symbol *symbol = scope_find(&loader->scope, key->text);
    if (!symbol || symbol->meaning != MEANS_DEFINE || kind != SALTUS_DEFINE) {
        symbol = declare(loader, key, MEANS_LOCAL);
    }
    if (!symbol) {
        return NULL;
    }
    int earlier = kind_in_mode(mode, symbol);
    if (earlier >= 0) {
        report(loader->reader, key->where, "'%s' is both %s and %s of mode %s; keep one",
               symbol->name, kind_noun((saltus_variable_kind)earlier), kind_noun(kind),
               quoted(loader->reader, mode->name));
        return NULL;
    }
    name_put(&mode->kinds, symbol->name, (int)kind);
    symbol->kinds |= 1U << kind;
    return symbol;
}

static void read_bindings(Loader *loader, ModeDraft *mode, TopKey key, saltus_variable_kind kind,
                          Bindings *bindings) {
    Reader *reader = loader->reader;
    const Item *item = mode->fields[key].value;
    const Item *map = expect_map(reader, item, item ? quoted(reader, MODE_SECTION[key].name) : "");
    for (int i = 0; i < map->count; i++) {
        const ItemEntry *entry = &map->entries[i];
        Symbol *symbol = declare_local(loader, mode, entry->key, kind);
        if (symbol) {
            const char *what = entry->value->kind == ITEM_TEXT ? "" : quoted(reader, symbol->name);
            Binding binding = {symbol, entry->key,
                               parse_expression(&loader->scope, entry->value, what)};
            LIST_PUSH(loader->scratch, *bindings, binding);
        }
    }
}

static void declare_implicit_states(Loader *loader, ModeDraft *mode, Expression *equation) {
    for (int i = 0; i < equation->step_count && !equation->faulty; i++) {
        const ExpressionStep *step = &equation->steps[i];
        Symbol *state = step->kind == STEP_NAME ? step->symbol->state : NULL;
        if (!state || kind_in_mode(mode, state) == SALTUS_STATE) {
            continue;
        }
        Item *key = ARENA_NEW(loader->scratch, Item, 1);
        *key = (Item){
            .kind = ITEM_TEXT, .text = state->name, .where = equation->item->where, .flat = true};
        if (check_not_built_in(loader->reader, key) &&
            declare_local(loader, mode, key, SALTUS_STATE)) {
            LIST_PUSH(loader->scratch, mode->states, (Binding){state, key, NULL});
        } else {
            equation->faulty = true;
        }
    }
}

static void read_equations(Loader *loader, ModeDraft *mode) {
    const Item *list =
        expect_list(loader->reader, mode->fields[KEY_EQUATIONS].value, "'equations'");
    for (int i = 0; i < list->count; i++) {
        Expression *equation = parse_equation(&loader->scope, list->entries[i].value);
        declare_implicit_states(loader, mode, equation);
        LIST_PUSH(loader->scratch, mode->equations, equation);
    }
}

static void add_mode(Loader *loader, const char *name, Position where, ItemEntry *fields) {
    for (TopKey key = KEY_FLOW; key <= KEY_EQUATIONS; key++) {
        add_from_parts(loader, fields, key);
    }
    ModeDraft mode = {
        .name = name, .where = where, .fields = fields, .kinds.arena = loader->scratch};
    read_bindings(loader, &mode, KEY_FLOW, SALTUS_STATE, &mode.states);
    read_bindings(loader, &mode, KEY_ALGEBRAIC, SALTUS_ALGEBRAIC, &mode.algebraics);
    read_bindings(loader, &mode, KEY_DEFINE, SALTUS_DEFINE, &mode.defines);
    read_equations(loader, &mode);
    draft_contacts(loader, &mode);
    LIST_PUSH(loader->scratch, loader->drafts, mode);
}

static void add_only_mode(Loader *loader) {
    ItemEntry *fields = ARENA_NEW(loader->scratch, ItemEntry, MODE_KEY_COUNT);
    memcpy(fields, loader->top, (KEY_EQUATIONS + 1) * sizeof(ItemEntry));
    const Item *key = fields[KEY_FLOW].key ? fields[KEY_FLOW].key : fields[KEY_EQUATIONS].key;
    key = key || loader->parts.count == 0 ? key : loader->top[KEY_PARTS].key;
    if (!key) {
        stop_if_faulty(loader->reader);
        refuse(loader->reader, (Position){1, 1, NULL},
               "the scenario has no 'flow', 'equations', 'modes' or 'parts', so there is nothing "
               "to simulate");
    }
    add_mode(loader, "main", key->where, fields);
}

static void add_named_modes(Loader *loader) {
    Reader *reader = loader->reader;
    check_modes(reader, loader->top);
    const Item *modes = loader->top[KEY_MODES].value;
    for (int i = 0; i < modes->count; i++) {
        const ItemEntry *entry = &modes->entries[i];
        ItemEntry *fields = ARENA_NEW(loader->scratch, ItemEntry, MODE_KEY_COUNT);
        const char *what =
            arena_format(loader->scratch, "mode %s", quoted(reader, entry->key->text));
        read_fields(reader, entry->value, what, MODE_SECTION, fields);
        add_mode(loader, keep_label(loader->reader, entry->key), entry->key->where, fields);
    }
}

void draft_modes(Loader *loader) {
    if (loader->top[KEY_MODES].key) {
        add_named_modes(loader);
    } else {
        add_only_mode(loader);
    }
    if (loader->top[KEY_START].key) {
        int start = find_part_mode(&loader->scope, loader->scope.top, loader->top[KEY_START].value,
                                   "'start'");
        loader->scenario->info.start_mode = start < 0 ? 0 : start;
    }
}
