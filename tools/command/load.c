#include "command/load.h"

#include "command/message.h"

#include <stdlib.h>
#include <string.h>

const Option run_options[] = {
    {"--set", "NAME=VALUE", "replace a parameter or an initial value; may be repeated", NULL},
    {"--from", "T", "start time", NULL},
    {"--until", "T", "end time; below the start, the run goes backward", NULL},
    {"--solver", "NAME", "solver, with options after colons; see 'saltus list'", NULL},
    {"--locator", "NAME", "event locator, likewise", NULL},
    {"--rtol", "TOL", "relative tolerance", NULL},
    {"--atol", "TOL", "absolute tolerance", NULL},
    {"--step", "H", "step of a fixed-step solver", NULL},
    {"--max-step", "H", "longest step of the other solvers", NULL},
    {"--native", "auto|on|off", "compile the model to machine code", NULL},
    {"--sample", "DT", "spacing of trajectory rows", NULL},
    {"--max-events", "N", "stop after N logged events", NULL},
    {"--max-steps", "N", "fail after N steps", NULL},
    {0},
};

typedef struct {
    const char *flag, *key;
} FlagKey;

/* These may be expressions of parameters, so the loader reads them. */
static const FlagKey loaded[] = {
    {"--always", "run.always"},     {"--from", "run.from"},     {"--until", "run.until"},
    {"--rtol", "run.rtol"},         {"--atol", "run.atol"},     {"--step", "run.step"},
    {"--max-step", "run.max_step"}, {"--sample", "run.sample"}, {0},
};

/* These may name a plugin by its path, which a scenario may not. */
static const FlagKey chosen[] = {
    {"--solver", "solver"}, {"--locator", "locator"}, {"--native", "native"}, {0}};

static const FlagKey counted[] = {
    {"--max-events", "max_events"}, {"--max-steps", "max_steps"}, {0}};

static int add_assignment(OverrideList *list, const char *text) {
    char *rest = list->copies[list->count] = strdup(text);
    if (!rest) {
        return complain_of_memory();
    }
    const char *name = next_item(&rest, '=');
    list->items[list->count++] = (saltus_override){name, rest};
    if (!*name || !rest || !*rest) {
        return complain(EXIT_USAGE, "--set needs NAME=VALUE, not '%s'", text);
    }
    for (size_t i = 0; i + 1 < list->count; i++) {
        if (strcmp(list->items[i].name, name) == 0) {
            return complain(EXIT_USAGE, "--set gives '%s' twice", name);
        }
    }
    return EXIT_OK;
}

int overrides_gather(OverrideList *list, const CommandLine *given) {
    size_t most = (size_t)given->flag_count + 1;
    *list =
        (OverrideList){calloc(most, sizeof *list->items), calloc(most, sizeof *list->copies), 0};
    if (!list->items || !list->copies) {
        return complain_of_memory();
    }
    int code = EXIT_OK;
    int cursor = 0;
    for (const char *text; !code && (text = arguments_next(given, "--set", &cursor));) {
        code = add_assignment(list, text);
    }
    for (const FlagKey *at = loaded; at->flag; at++) {
        const char *text = arguments_value(given, at->flag);
        if (text) {
            list->items[list->count++] = (saltus_override){at->key, text};
        }
    }
    return code;
}

void overrides_free(OverrideList *list) {
    for (size_t i = 0; i < list->count; i++) {
        free(list->copies[i]);
    }
    free(list->copies);
    free(list->items);
}

static const Bundle *sent;

void load_from_bundle(const Bundle *bundle) {
    sent = bundle;
}

const saltus_text *sent_text(const char *name) {
    for (size_t i = 0; sent && i < sent->text_count; i++) {
        if (strcmp(sent->texts[i].name, name) == 0) {
            return &sent->texts[i];
        }
    }
    return NULL;
}

int load_model(const CommandLine *given, saltus_model **model) {
    OverrideList list;
    *model = NULL;
    int code = overrides_gather(&list, given);
    if (!code) {
        saltus_error *error = NULL;
        *model =
            sent ? saltus_load_texts(sent->texts, sent->text_count, list.items, list.count, &error)
                 : saltus_load_file(given->file, list.items, list.count, &error);
        code = *model ? EXIT_OK : complain_of_error(error);
    }
    overrides_free(&list);
    return code;
}

int create_run(const CommandLine *given, const saltus_model *model, saltus_run **run) {
    saltus_error *error = NULL;
    *run = saltus_run_create(model, &error);
    if (!*run) {
        return complain_of_error(error);
    }
    for (const FlagKey *at = chosen; at->flag; at++) {
        const char *choice = arguments_value(given, at->flag);
        if (choice && !saltus_run_choose(*run, at->key, choice, &error)) {
            return complain_of_flag(at->flag, error);
        }
    }
    for (const FlagKey *at = counted; at->flag; at++) {
        uint64_t limit = 0;
        if (arguments_whole(given, at->flag, 1, UINT64_C(1) << 53, &limit)) {
            return EXIT_USAGE;
        }
        if (limit && !saltus_run_tune(*run, at->key, (double)limit, &error)) {
            return complain_of_flag(at->flag, error);
        }
    }
    return EXIT_OK;
}

int show_variables(const CommandLine *given, ShowFunction show, void *target) {
    return choose_variables(given, "--show", show, target);
}

int choose_variables(const CommandLine *given, const char *flag, ShowFunction show, void *target) {
    const char *names = arguments_value(given, flag);
    char *copy = names ? strdup(names) : NULL;
    int code = copy || !names ? EXIT_OK : complain_of_memory();
    for (char *rest = copy; rest && !code;) {
        saltus_error *error = NULL;
        if (!show(target, next_item(&rest, ','), &error)) {
            code = error ? complain_of_flag(flag, error) : complain_of_memory();
        }
    }
    free(copy);
    return code;
}
