/* saltus check: load a scenario and describe it, without running it. */
#include "cli/commands.h"
#include "command/load.h"
#include "command/message.h"
#include "command/output.h"
#include "output/text/columns.h"
#include "saltus/output.h"

#include <string.h>

enum { SHORT_LIST = 20 };

/* Of a long list, an array or an array of parts shows its first element, an ellipsis and its last.
 */
typedef enum { LISTED, ELLIPSIS, SKIPPED } Listing;

typedef struct {
    bool shortens, skipping;
    const char *first; /* of the present array */
} Shortener;

static bool starts_alike(const char *a, const char *b, const char *end) {
    size_t length = a && b ? strcspn(a, end) : 0;
    return length > 0 && a[length] && strncmp(a, b, length + 1) == 0;
}

static Listing shorten(Shortener *list, const char *name, const char *next) {
    if (!list->shortens || !starts_alike(list->first, name, "[")) {
        *list = (Shortener){list->shortens, false, name};
    }
    if (!starts_alike(name, next, "[") || starts_alike(list->first, name, "]")) {
        return LISTED;
    }
    bool again = list->skipping;
    list->skipping = true;
    return again ? SKIPPED : ELLIPSIS;
}

static Shortener start_list(int count) {
    return (Shortener){.shortens = count > SHORT_LIST};
}

static void write_kind(FILE *file, const saltus_model *model, saltus_variable_kind kind) {
    static const char *const labels[] = {"states", "algebraic", "parameters",
                                         "inputs", "outputs",   "defines"};
    int count = 0;
    Shortener list = start_list(saltus_model_describe(model)->variable_count);
    const saltus_variable_info *variable;
    for (int i = 0; (variable = saltus_model_variable(model, i)); i++) {
        const saltus_variable_info *next = saltus_model_variable(model, i + 1);
        Listing listing =
            variable->kind != kind
                ? SKIPPED
                : shorten(&list, variable->name, next && next->kind == kind ? next->name : NULL);
        if (listing == SKIPPED) {
            continue;
        }
        fprintf(file, count++ ? ", " : "  %-12s", labels[kind]);
        plain_text(file, listing == LISTED ? variable->name : "...");
        if (variable->is_interval && listing == LISTED) {
            fprintf(file, " in [%.12g, %.12g]", variable->low, variable->high);
        }
    }
    fputs(count ? "\n" : "", file);
}

static void add_action(Columns *table, const saltus_model *model, int mode, int target,
                       bool stops) {
    columns_add(table, "%s%s%s", target == mode ? "" : "goto ",
                target == mode ? "" : saltus_model_mode(model, target)->name,
                !stops           ? ""
                : target == mode ? "stop"
                                 : ", stop");
}

static void add_part_action(Columns *table, const saltus_model *model,
                            const saltus_event_info *event) {
    const char *const *modes = saltus_model_variable(model, event->part)->modes;
    bool inside = event->part_mode >= 0, moves = event->part_target != event->part_mode;
    columns_add(table, "%s%s%s%s%s%s", inside ? "in " : "", inside ? modes[event->part_mode] : "",
                inside && moves ? ", " : "", moves ? "goto " : "",
                moves ? modes[event->part_target] : "", event->stops ? ", stop" : "");
}

static bool write_events(FILE *file, const saltus_model *model, int mode) {
    Columns table = {.layout = "llll", .indent = 2};
    const saltus_event_info *event;
    Shortener list = start_list(saltus_model_mode(model, mode)->event_count);
    for (int i = 0; (event = saltus_model_event(model, mode, i)); i++) {
        const saltus_event_info *next = saltus_model_event(model, mode, i + 1);
        Listing listing = shorten(&list, event->name, next ? next->name : NULL);
        if (listing == ELLIPSIS) {
            columns_add_each(&table, "...| | | ");
        }
        if (listing != LISTED) {
            continue;
        }
        columns_add(&table, "%s", event->name);
        columns_add(&table, "%s", event->classes);
        columns_add(&table, "%s", event->trigger);
        if (event->part >= 0) {
            add_part_action(&table, model, event);
        } else {
            add_action(&table, model, mode, event->target, event->stops);
        }
        if (event->zeno_classes) {
            columns_add(&table, "%s.zeno", event->name);
            columns_add(&table, "%s", event->zeno_classes);
            columns_add(&table, "where its firings accumulate");
            add_action(&table, model, mode, event->zeno_target, false);
        }
    }
    return columns_write(&table, file);
}

static void write_names(FILE *file, const saltus_model *model, const char *label,
                        const int *variables, int count) {
    Shortener list = start_list(count);
    for (int i = 0; i < count; i++) {
        const char *name = saltus_model_variable(model, variables[i])->name;
        Listing listing =
            shorten(&list, name,
                    i + 1 < count ? saltus_model_variable(model, variables[i + 1])->name : NULL);
        if (listing != SKIPPED) {
            fputs(i ? ", " : label, file);
            plain_text(file, listing == LISTED ? name : "...");
        }
    }
}

static bool write_description(FILE *file, const saltus_model *model, const char *source) {
    const saltus_model_info *info = saltus_model_describe(model);
    plain_text(file, *info->name ? info->name : source);
    fprintf(file, ": %d mode%s, %d variable%s\n\n", info->mode_count, plural(info->mode_count),
            info->variable_count, plural(info->variable_count));
    for (int kind = SALTUS_STATE; kind <= SALTUS_DEFINE; kind++) {
        write_kind(file, model, (saltus_variable_kind)kind);
    }
    bool written = true;
    for (int i = 0; i < info->mode_count && written; i++) {
        const saltus_mode_info *mode = saltus_model_mode(model, i);
        fputs("\nmode ", file);
        plain_text(file, mode->name);
        fputs(i == info->start_mode ? " (start)" : "", file);
        write_names(file, model, "; states ", mode->variables, mode->state_count);
        write_names(file, model, "; algebraic ", mode->variables + mode->state_count,
                    mode->algebraic_count);
        for (int k = 0; k < mode->contact_count; k++) {
            fputs(k ? ", " : "; contacts ", file);
            plain_text(file, mode->contacts[k]);
        }
        if (mode->index > 0) {
            fprintf(file, "; index %d", mode->index);
        }
        putc('\n', file);
        written = write_events(file, model, i);
    }
    return written;
}

/* Unknown solvers and singular systems show only when a run is prepared. */
static int try_preparing(const CommandLine *given, const saltus_model *model) {
    saltus_run *run = NULL;
    int code = create_run(given, model, &run);
    if (!code) {
        saltus_run_choose(run, "native", "off", NULL); /* checking needs no machine code */
        saltus_run_prepare(run);
        print_warnings(run);
        code = complain_of_result(saltus_run_result(run));
    }
    saltus_run_free(run);
    return code;
}

static int describe(const CommandLine *given, const saltus_model *model) {
    Output out = {.path = "-"};
    int code = outputs_open(&out, 1, saltus_model_describe(model));
    if (!code) {
        bool written = arguments_value(given, "--dot")
                           ? saltus_write_dot(model, out.file, NULL)
                           : write_description(out.file, model, given->file);
        code = written || out.error ? EXIT_OK : complain_of_memory();
    }
    return outputs_close(&out, 1, code);
}

static int check_scenario(const CommandLine *given) {
    saltus_model *model = NULL;
    int code = load_model(given, &model);
    code = code ? code : try_preparing(given, model);
    code = code ? code : describe(given, model);
    if (!code && *saltus_model_describe(model)->warnings) {
        print_library_text(saltus_model_describe(model)->warnings);
    }
    saltus_model_free(model);
    return code;
}

static const Option options[] = {
    {"--dot", NULL, "print the automaton for Graphviz", NULL},
    {0},
};

const Command check_command = {"check",
                               "Load a scenario, warn of likely mistakes, and describe it.",
                               true,
                               {options, run_options},
                               check_scenario};
