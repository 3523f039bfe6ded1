/* saltus list: the solvers and the locators. */
#include "cli/commands.h"
#include "command/message.h"
#include "command/output.h"
#include "output/text/columns.h"

#include <string.h>

static void add_options(Columns *table, const char *line) {
    while (line && *line) {
        int length = (int)strcspn(line, "\n");
        int name = (int)strcspn(line, "\t\n");
        int help = name + (name < length);
        columns_add(table, "  :%.*s", name, line);
        columns_add(table, "  %.*s", length - help, line + help);
        line += length + (line[length] != '\0');
    }
}

static void add_method(void *user, const saltus_method_info *method) {
    Columns *table = user;
    columns_add(table, "%s", method->name);
    columns_add(table, "%s%s", method->summary ? method->summary : "",
                method->fixed_step ? " (needs --step)" : "");
    if (method->path) {
        columns_add_each(table, "");
        columns_add(table, "  from %s", method->path);
    }
    add_options(table, method->options);
}

static int write_role(FILE *file, saltus_role role, const char *title, const char *automatic) {
    Columns table = {.layout = "ll", .indent = 2};
    columns_add(&table, "auto");
    columns_add(&table, "%s", automatic);
    saltus_error *error = NULL;
    bool listed = saltus_list_methods(role, add_method, &table, &error);
    fprintf(file, "%s\n", title);
    bool written = columns_write(&table, file);
    return !listed ? complain_of_error(error) : written ? EXIT_OK : complain_of_memory();
}

static int list_methods(const CommandLine *given) {
    (void)given;
    Output out = {.path = "-"};
    int code = outputs_open(&out, 1, NULL);
    code = code ? code
                : write_role(out.file, SALTUS_ROLE_SOLVER, "Solvers",
                             "the default: chosen for each mode, and changed if it proves stiff");
    code = code ? code
                : write_role(out.file, SALTUS_ROLE_LOCATOR, "\nLocators",
                             "the default: chosen to suit the solver");
    if (!code) {
        fputs("\nOptions follow a name after colons, as in henon:steps=4:fallback=off.\n",
              out.file);
    }
    return outputs_close(&out, 1, code);
}

const Command list_command = {
    "list", "List the solvers and locators, with their options.", false, {NULL}, list_methods};
