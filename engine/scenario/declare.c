/* The top level of a scenario and the names that it declares. */
#include "scenario/loader.h"

#include <string.h>

/* Before any time goes into entering them. */
static void check_name_count(Loader *loader) {
    static const TopKey SECTIONS[] = {KEY_PARAMETERS, KEY_STATES, KEY_INPUTS,
                                      KEY_OUTPUTS,    KEY_DEFINE, KEY_TABLES};
    int count = 0;
    for (size_t i = 0; i < sizeof SECTIONS / sizeof *SECTIONS; i++) {
        const Item *section = loader->top[SECTIONS[i]].value;
        count += section && section->kind == ITEM_MAP ? section->count : 0;
        if (section && count > MAX_NAMES) {
            refuse(loader->reader, section->where, "more names than the limit of %d", MAX_NAMES);
        }
    }
}

static void declare_time(Loader *loader) {
    Symbol *time = scope_symbol(&loader->scope, "t", 1);
    time->meaning = MEANS_BUILT_IN;
    time->fixed = true;
    time->variable = add_variable(loader, time->name, VARIABLE_TIME, (Position){1, 1, NULL});
    time->node = loader->variables.items[time->variable].node;
}

void read_top_level(Loader *loader, const Item *root) {
    Reader *reader = loader->reader;
    if (root->kind == ITEM_EMPTY) {
        refuse(reader, root->where, "the scenario is empty; it needs 'states', 'flow' and 'run'");
    }
    check_format(reader, expect_map(reader, root, "a scenario"));
    for (int i = 0; i < root->count; i++) {
        const Item *key = root->entries[i].key;
        if (key_place(RUN_SECTION, key->text) >= 0) {
            report(reader, key->where, "'%s' belongs under 'run'", key->text);
        }
    }
    read_fields(reader, root, "the scenario", TOP_SECTION, loader->top);
    read_fields(reader, loader->top[KEY_RUN].value, "'run'", RUN_SECTION, loader->run);

    const Item *texts[] = {loader->top[KEY_NAME].value, loader->top[KEY_DESCRIPTION].value};
    const char **kept[] = {&loader->scenario->info.name, &loader->scenario->info.description};
    for (int i = 0; i < 2; i++) {
        if (texts[i] && texts[i]->kind > ITEM_TEXT) {
            report(reader, texts[i]->where, "expected text here; put it in quotes");
        }
        *kept[i] = keep_text(loader, texts[i] ? texts[i]->text : "");
    }
    check_name_count(loader);
    declare_time(loader);
}

Symbol *declare(Loader *loader, const Item *key, Meaning meaning) {
    Reader *reader = loader->reader;
    if (!key->flat && !(check_name(reader, key) && check_not_built_in(reader, key))) {
        return NULL;
    }
    Symbol *symbol = scope_symbol(&loader->scope, key->text, strlen(key->text));
    if (symbol->meaning <= MEANS_BUILT_IN) {
        symbol->meaning = meaning;
        symbol->where = key->where;
        symbol->fixed = false;
        LIST_PUSH(loader->scratch, loader->declared, symbol);
    } else if (meaning != MEANS_LOCAL || symbol->meaning != MEANS_LOCAL) {
        report_second_meaning(reader, key, symbol);
        return NULL;
    }
    check_name_limit(&loader->scope, key->where);
    return symbol;
}

static void declare_section(Loader *loader, TopKey key, Meaning meaning,
                            saltus_variable_kind kind) {
    const char *what = quoted(loader->reader, TOP_SECTION[key].name);
    const Item *map = expect_map(loader->reader, loader->top[key].value, what);
    for (int i = 0; i < map->count; i++) {
        Symbol *symbol = declare(loader, map->entries[i].key, meaning);
        if (!symbol) {
            continue;
        }
        symbol->declaration = &map->entries[i];
        if (meaning != MEANS_TABLE) {
            symbol->kinds = 1U << (symbol->part ? SALTUS_OUTPUT : kind);
            LIST_PUSH(loader->scratch, loader->shared, symbol);
        } else if (is_reserved_function(symbol->name)) {
            report(loader->reader, symbol->where, "'%s' is a built-in function; rename the table",
                   symbol->name);
        }
    }
}

void declare_shared_names(Loader *loader) {
    declare_section(loader, KEY_PARAMETERS, MEANS_PARAMETER, SALTUS_PARAMETER);
    declare_section(loader, KEY_INPUTS, MEANS_INPUT, SALTUS_INPUT);
    declare_section(loader, KEY_OUTPUTS, MEANS_OUTPUT, SALTUS_OUTPUT);
    declare_section(loader, KEY_DEFINE, MEANS_DEFINE, SALTUS_DEFINE);
    declare_section(loader, KEY_TABLES, MEANS_TABLE, SALTUS_DEFINE);
    for (int i = 0; i < loader->scope.mode_defines.count; i++) {
        LIST_PUSH(loader->scratch, loader->declared, loader->scope.mode_defines.items[i]);
        LIST_PUSH(loader->scratch, loader->shared, loader->scope.mode_defines.items[i]);
    }

    /* Declared here so that they keep this order; the modes say whether they are states. */
    const Item *states = expect_map(loader->reader, loader->top[KEY_STATES].value, "'states'");
    for (int i = 0; i < states->count; i++) {
        Symbol *symbol = declare(loader, states->entries[i].key, MEANS_LOCAL);
        if (symbol) {
            symbol->declaration = &states->entries[i];
        }
    }
}

static void report_missing_flow(Loader *loader, Symbol *state) {
    state->fixed = true; /* so that its uses are no further faults */
    if (is_reported(loader->reader, state->where)) {
        return;
    }
    Nearest nearest = {.word = state->name};
    for (int i = 0; i < loader->declared.count; i++) {
        const Symbol *other = loader->declared.items[i];
        if (other->kinds & 1U << SALTUS_STATE && !other->declaration) {
            nearest_offer(&nearest, other->name);
        }
    }
    if (nearest.best) {
        report(loader->reader, state->where,
               "the state '%s' has no flow, but '%s' has; are they the same?", state->name,
               nearest.best);
    } else {
        report(loader->reader, state->where,
               "the state '%s' has no flow; give it one (0 holds it), or make it a parameter",
               state->name);
    }
}

void check_declared_states(Loader *loader) {
    for (int i = 0; i < loader->declared.count; i++) {
        Symbol *symbol = loader->declared.items[i];
        if (symbol->meaning != MEANS_LOCAL || !symbol->declaration ||
            symbol->kinds & 1U << SALTUS_STATE) {
            continue;
        }
        if (symbol->kinds) {
            report(loader->reader, symbol->where,
                   "'%s' is %s, not a state; remove it from 'states'", symbol->name,
                   symbol_noun(symbol));
            continue;
        }
        report_missing_flow(loader, symbol);
    }
}

static void parse_interval(Loader *loader, Symbol *symbol, const Item *list, const char *what) {
    if (list->count != 2) {
        report(loader->reader, list->where,
               "an interval is [low, high], but this list has %d entries%s", list->count,
               list->count > 2 ? "; write decimals with a point, not a comma" : "");
        symbol->value = ARENA_NEW(loader->scratch, Expression, 1);
        *symbol->value = (Expression){.item = list, .faulty = true};
        return;
    }
    symbol->value = parse_expression(&loader->scope, list->entries[0].value, what);
    symbol->upper = parse_expression(&loader->scope, list->entries[1].value, what);
}

void parse_shared_values(Loader *loader) {
    for (int i = 0; i < loader->declared.count; i++) {
        Symbol *symbol = loader->declared.items[i];
        const Item *item = symbol->override;
        item = !item && symbol->declaration ? symbol->declaration->value : item;
        bool signal = symbol->meaning == MEANS_INPUT;
        if (!item || symbol->meaning == MEANS_TABLE || (signal && item->kind > ITEM_TEXT)) {
            continue;
        }
        const char *what = item->kind == ITEM_TEXT ? "" : quoted(loader->reader, symbol->name);
        if (item->kind == ITEM_LIST && symbol->meaning != MEANS_DEFINE) {
            parse_interval(loader, symbol, item, what);
        } else {
            symbol->value = parse_expression(&loader->scope, item, what);
        }
    }
}
