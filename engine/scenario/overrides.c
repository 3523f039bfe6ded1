/* Values given at loading, in place of those in the file. The last for a name wins. */
#include "scenario/loader.h"

#include <string.h>

static const unsigned SETTABLE =
    1U << MEANS_PARAMETER | 1U << MEANS_OUTPUT | 1U << MEANS_INPUT | 1U << MEANS_LOCAL;

static void override_run(Loader *loader, const char *key, const Item *value) {
    Item name = {.kind = ITEM_TEXT, .text = key, .where = value->where};
    int place = find_key(loader->reader, &name, "'run'", RUN_SECTION);
    if (place >= 0) {
        loader->run[place] = (ItemEntry){value, value};
    }
}

void read_overrides(Loader *loader, bool indexed) {
    const Source *source = loader->reader->source;
    for (size_t i = 0; i < source->override_count; i++) {
        const saltus_override *override = &source->overrides[i];
        if (indexed != (strchr(override->name, '[') != NULL) ||
            strcmp(override->name, TARGET_OVERRIDE) == 0) {
            continue;
        }
        Item *key = ARENA_NEW(loader->scratch, Item, 1);
        *key = (Item){.kind = ITEM_TEXT, .text = override->name, .where.column = (int)i + 1};
        ItemEntry entry = {key, document_read_value(loader->reader, override->text, key->where)};
        if (strncmp(override->name, "run.", 4) == 0) {
            override_run(loader, override->name + 4, entry.value);
            continue;
        }
        Entries elements = {0};
        expand_entry(&loader->scope, &entry, NULL, NAMES_GIVEN, &elements);
        for (int k = 0; k < elements.count; k++) {
            give(&loader->scope, elements.items[k], 0);
        }
    }
}

static void override_name(Loader *loader, Symbol *symbol, const Item *value) {
    const ModeDraft *start = &loader->drafts.items[loader->scenario->info.start_mode];
    int kind = kind_in_mode(start, symbol);
    if (symbol->meaning == MEANS_LOCAL && kind != SALTUS_STATE && kind != SALTUS_ALGEBRAIC) {
        report(loader->reader, value->where,
               "'%s' is not a state of the first mode, %s, so it has no initial value to set",
               symbol->name, quoted(loader->reader, start->name));
    } else if (!(SETTABLE >> symbol->meaning & 1) || symbol->part) {
        report(loader->reader, value->where,
               "'%s' is %s; only parameters, inputs and initial values can be set", symbol->name,
               symbol_noun(symbol));
    } else {
        symbol->override = value;
    }
}

/* A part's unknowns are in every mode. */
static void override_guesses(Loader *loader) {
    for (int m = 0; m < loader->drafts.count; m++) {
        Bindings *guesses = &loader->drafts.items[m].algebraics;
        for (int i = 0; i < guesses->count; i++) {
            const Symbol *symbol = guesses->items[i].symbol;
            if (symbol->override &&
                (m == loader->scenario->info.start_mode || strchr(symbol->name, '.'))) {
                guesses->items[i].value =
                    parse_expression(&loader->scope, symbol->override, "a first guess");
            }
        }
    }
    const Bindings *guesses = &loader->drafts.items[loader->scenario->info.start_mode].algebraics;
    for (int i = 0; i < guesses->count; i++) {
        guesses->items[i].symbol->override = NULL;
    }
}

static void report_unknown(Loader *loader, const Item *key) {
    Reader *reader = loader->reader;
    if (is_reported(reader, key->where)) {
        return;
    }
    const char *missing = explain_missing(&loader->scope, key->text);
    if (missing) {
        report(reader, key->where, "%s", missing);
    } else {
        report(reader, key->where, "%s no parameter%s or state %s%s",
               key->where.line ? "there is" : "the scenario has", key->where.line ? ", input" : "",
               quoted(reader, key->text),
               scope_suggest(&loader->scope, key->text, SETTABLE | 1U << MEANS_ARRAY));
    }
}

/* A value for a name of a part's modes is for what that name is in the first of them. */
static const Item *value_for(Scope *scope, const Symbol *symbol, int *depth) {
    const ModalName *name = symbol->modal;
    if (!name) {
        return given_value(scope, symbol, depth);
    }
    const Role *role = &name->roles[name->part->start];
    const Symbol *target =
        role->symbol && role->kind != SALTUS_DEFINE ? role->symbol : name->symbol;
    return symbol == target ? given_value(scope, name->symbol, depth) : NULL;
}

void apply_overrides(Loader *loader) {
    Scope *scope = &loader->scope;
    for (int i = 0; i < loader->declared.count; i++) {
        Symbol *symbol = loader->declared.items[i];
        int depth = 0;
        const Item *value = value_for(scope, symbol, &depth);
        if (value) {
            symbol->overridden = depth == 0;
            override_name(loader, symbol, value);
        }
    }
    override_guesses(loader);
    for (int i = 0; i < scope->given.count; i++) {
        const Symbol *named = scope_find(scope, scope->given.items[i].key->text);
        if (!scope->given.items[i].used && !(named && named->shape && !named->shape->rank)) {
            report_unknown(loader, scope->given.items[i].key);
        }
    }
}

void declare_targets(Loader *loader) {
    const Source *source = loader->reader->source;
    for (size_t i = 0; i < source->override_count; i++) {
        if (strcmp(source->overrides[i].name, TARGET_OVERRIDE) != 0) {
            continue;
        }
        Item *item = ARENA_NEW(loader->scratch, Item, 1);
        *item = (Item){
            .kind = ITEM_TEXT, .text = source->overrides[i].text, .where.column = (int)i + 1};
        const char *name = arena_format(loader->scratch, "target %zu", i + 1);
        Symbol *symbol = scope_symbol(&loader->scope, name, strlen(name));
        symbol->meaning = MEANS_DEFINE;
        symbol->kinds = 1U << SALTUS_DEFINE;
        symbol->where = item->where;
        symbol->value = parse_equation(&loader->scope, item);
        LIST_PUSH(loader->scratch, loader->declared, symbol);
        LIST_PUSH(loader->scratch, loader->shared, symbol);
    }
}
