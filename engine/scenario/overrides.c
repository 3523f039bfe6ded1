/* Values given at loading, in place of those in the file. The last for a name wins. */
#include "scenario/loader.h"

#include <string.h>

static void override_run(Loader *loader, const char *key, const Item *value) {
    Item name = {.kind = ITEM_TEXT, .text = key, .where = value->where};
    int place = find_key(loader->reader, &name, "'run'", RUN_SECTION);
    if (place >= 0) {
        loader->run[place] = (ItemEntry){value, value};
    }
}

static void override_local(Loader *loader, Symbol *symbol, const Item *value) {
    ModeDraft *start = &loader->drafts.items[loader->scenario->info.start_mode];
    int kind = kind_in_mode(start, symbol);
    if (kind == SALTUS_STATE) {
        symbol->override = value;
    } else if (kind == SALTUS_ALGEBRAIC) {
        Binding *guess = start->algebraics.items;
        while (guess->symbol != symbol) {
            guess++;
        }
        guess->value = parse_expression(&loader->scope, value, "a first guess");
    } else {
        report(loader->reader, value->where,
               "'%s' is not a state of the first mode, %s, so it has no initial value to set",
               symbol->name, quoted(loader->reader, start->name));
    }
}

static void override_name(Loader *loader, const char *name, const Item *value) {
    Reader *reader = loader->reader;
    Symbol *symbol = scope_find(&loader->scope, name);
    unsigned settable = 1U << MEANS_PARAMETER | 1U << MEANS_OUTPUT | 1U << MEANS_INPUT;
    if (!symbol) {
        report(reader, value->where, "the scenario has no parameter or state %s%s",
               quoted(reader, name),
               scope_suggest(&loader->scope, name, settable | 1U << MEANS_LOCAL));
    } else if (symbol->meaning == MEANS_LOCAL) {
        override_local(loader, symbol, value);
    } else if (settable >> symbol->meaning & 1) {
        symbol->override = value;
    } else {
        report(reader, value->where,
               "'%s' is %s; only parameters, inputs and initial values can be set", symbol->name,
               symbol_noun(symbol));
    }
}

void apply_overrides(Loader *loader, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const saltus_override *override = &loader->reader->source->overrides[i];
        const Item *value =
            document_read_value(loader->reader, override->text, (Position){0, (int)i + 1});
        if (strncmp(override->name, "run.", 4) == 0) {
            override_run(loader, override->name + 4, value);
        } else {
            override_name(loader, override->name, value);
        }
    }
}
