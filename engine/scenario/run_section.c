/* The `run` and `reference` sections. */
#include "scenario/loader.h"

#include <string.h>
#include <strings.h>

const char *read_method(Loader *loader, const Item *item, const char *what, const char *fallback) {
    const char *text = expect_text(loader->reader, item, what);
    if (!text) {
        return fallback;
    }
    size_t length = strcspn(text, ":");
    if (strchr(text, '/') || memchr(text, '.', length) || memchr(text, '\\', length)) {
        report(loader->reader, item->where,
               "a scenario cannot name a plugin by its path; give the path on the command line, or "
               "put the plugin on SALTUS_PLUGIN_PATH and give its name");
    } else if (length == strlen("tableau") && strncmp(text, "tableau", length) == 0 &&
               !loader->top[KEY_TABLEAU].key) {
        report(loader->reader, item->where,
               "this solver needs a top-level 'tableau' with the keys a, b and order");
    }
    return keep_text(loader, text);
}

static Node build_setting(Loader *loader, const Item *item, const char *what) {
    return build_finite(loader, parse_expression(&loader->scope, item, what), what);
}

static Node build_positive(Loader *loader, const Item *item, const char *what) {
    Node node = build_setting(loader, item, what);
    if (item && start_value(loader, node) <= 0) {
        report(loader->reader, item->where, "%s must be above 0, and is %g", what,
               start_value(loader, node));
    }
    return node;
}

static void build_until(Loader *loader, RunSection *run) {
    const Item *item = loader->run[RUN_UNTIL].value;
    run->until = run->until_low = run->until_high = NO_NODE;
    if (!item) {
        report(loader->reader, run->where, "the run needs an end time, as in run: {until: 10}");
    } else if (item->kind == ITEM_LIST && item->count == 2) {
        run->until_low = build_setting(loader, item->entries[0].value, "'until'");
        run->until_high = build_setting(loader, item->entries[1].value, "'until'");
        run->until = build_midpoint(loader, run->until_low, run->until_high, item->where);
    } else {
        run->until = build_setting(loader, item, "'until'");
    }
}

static void share_tolerances_with_integrals(Loader *loader) {
    Variable *variables = loader->variables.items;
    for (int m = 0; m < loader->drafts.count; m++) {
        const Reduction *reduction = &loader->modes[m].reduction;
        for (int i = 0; i < reduction->candidate_count; i++) {
            Candidate candidate = reduction->candidates[i];
            if (candidate.integral >= 0) {
                variables[candidate.integral].atol = variables[candidate.variable].atol;
            }
        }
    }
}

/* For all the unknowns of an array or a part that have none of their own. */
static bool share_tolerance(Loader *loader, const char *family, Node tolerance) {
    bool any = false;
    for (int i = 0; i < loader->variables.count; i++) {
        Variable *variable = &loader->variables.items[i];
        if (variable->kind == VARIABLE_CONTINUOUS && name_covers(family, variable->name)) {
            variable->atol = variable->atol == NO_NODE ? tolerance : variable->atol;
            any = true;
        }
    }
    return any;
}

static void build_tolerance_map(Loader *loader, const Item *map) {
    Entries entries = {0};
    expand_map(&loader->scope, map, NULL, NAMES_USED, &entries);
    for (int i = 0; i < entries.count; i++) {
        const Item *key = entries.items[i].key;
        const Symbol *symbol = scope_find(&loader->scope, key->text);
        Node tolerance = build_positive(loader, entries.items[i].value, "'atol'");
        if (symbol && symbol->meaning == MEANS_LOCAL && symbol->variable >= 0) {
            loader->variables.items[symbol->variable].atol = tolerance;
        } else if (!is_reported(loader->reader, key->where) &&
                   !share_tolerance(loader, key->text, tolerance)) {
            report(loader->reader, key->where, "%s is not a state or an algebraic unknown%s",
                   quoted(loader->reader, key->text),
                   symbol ? "" : scope_suggest(&loader->scope, key->text, 1U << MEANS_LOCAL));
        }
    }
}

static void build_tolerances(Loader *loader, RunSection *run) {
    const Item *rtol = loader->run[RUN_RTOL].value;
    const Item *atol = loader->run[RUN_ATOL].value;
    run->rtol = build_positive(loader, rtol, "'rtol'");
    if (rtol && start_value(loader, run->rtol) >= 1) {
        report(loader->reader, rtol->where,
               "'rtol' must be below 1, and is %g; a small one is written as in 1e-8",
               start_value(loader, run->rtol));
    }
    run->atol = NO_NODE;
    if (atol && atol->kind == ITEM_MAP) {
        build_tolerance_map(loader, atol);
        share_tolerances_with_integrals(loader);
    } else {
        run->atol = build_positive(loader, atol, "'atol'");
    }
}

static const char *read_native(Loader *loader, const Item *item) {
    static const char *const synonyms[][2] = {
        {"true", "on"}, {"yes", "on"}, {"false", "off"}, {"no", "off"}};
    for (size_t i = 0; item && i < sizeof synonyms / sizeof *synonyms; i++) {
        if (strcasecmp(item->text, synonyms[i][0]) == 0) {
            return synonyms[i][1];
        }
    }
    const Key *key = &RUN_SECTION[RUN_NATIVE];
    return key->words[expect_word(loader->reader, item, key, 0)];
}

void build_run_section(Loader *loader) {
    RunSection *run = &loader->scenario->run;
    const ItemEntry *fields = loader->run;
    const Item *key = loader->top[KEY_RUN].key;
    run->where = key ? key->where : (Position){1, 1, NULL};
    run->from = build_setting(loader, fields[RUN_FROM].value, "'from'");
    build_until(loader, run);
    build_tolerances(loader, run);
    run->step = build_positive(loader, fields[RUN_STEP].value, "'step'");
    run->max_step = build_positive(loader, fields[RUN_MAX_STEP].value, "'max_step'");
    run->sample = build_positive(loader, fields[RUN_SAMPLE].value, "'sample'");
    run->native = read_native(loader, fields[RUN_NATIVE].value);
    run->sliding =
        expect_flag(loader->reader, fields[RUN_SLIDING].value, &RUN_SECTION[RUN_SLIDING], true);

    const Item *solver = fields[RUN_SOLVER].value;
    const Item *locator = fields[RUN_LOCATOR].value;
    run->solver = read_method(loader, solver, "'solver'", "auto");
    run->locator = read_method(loader, locator, "'locator'", "auto");
    run->solver_where = solver ? solver->where : run->where;
    run->locator_where = locator ? locator->where : run->where;
}

/* The names under which events can be logged. */
static NameIndex index_logged_names(Loader *loader) {
    NameIndex names = {.arena = loader->scratch};
    name_put(&names, "slide.begin", 0);
    name_put(&names, "slide.end", 0);
    for (int i = 0; i < loader->events.count; i++) {
        const EventDraft *draft = &loader->events.items[i];
        name_put(&names, draft->event.name, 0);
        if (draft->zeno) {
            name_put(&names, arena_format(loader->scratch, "%s.zeno", draft->event.name), 0);
        }
    }
    for (int i = 0; i < CONTACT_EVENT_COUNT * loader->contacts.count; i++) {
        const Contact *contact = &loader->contacts.items[i / CONTACT_EVENT_COUNT];
        name_put(&names, contact->events[i % CONTACT_EVENT_COUNT], 0);
    }
    return names;
}

static saltus_reference read_reference(Loader *loader, const ItemEntry *entry,
                                       const NameIndex *names) {
    Reader *reader = loader->reader;
    if (name_get(names, entry->key->text) < 0) {
        Nearest nearest = {.word = entry->key->text};
        for (int i = 0; i < loader->events.count; i++) {
            nearest_offer(&nearest, loader->events.items[i].event.name);
        }
        report(reader, entry->key->where, "there is no event %s%s",
               quoted(reader, entry->key->text), suggestion(reader, nearest.best));
    }
    const Item *list = expect_numbers(reader, entry->value, "a reference");
    double *times = ARENA_NEW(loader->arena, double, list->count);
    for (int i = 0; i < list->count; i++) {
        times[i] = start_value(loader, build_setting(loader, list->entries[i].value, "a time"));
    }
    return (saltus_reference){keep_text(loader, entry->key->text), list->count, times};
}

void read_references(Loader *loader) {
    const Item *map = expect_map(loader->reader, loader->top[KEY_REFERENCE].value, "'reference'");
    if (map->count == 0) {
        return;
    }
    NameIndex names = index_logged_names(loader);
    saltus_reference *references = ARENA_NEW(loader->arena, saltus_reference, map->count);
    for (int i = 0; i < map->count; i++) {
        references[i] = read_reference(loader, &map->entries[i], &names);
    }
    loader->scenario->reference_count = map->count;
    loader->scenario->references = references;
}
