#include "support.h"

#include "expr/walk.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static Arena *arena;
static char *folder;

Arena *test_arena(void) {
    arena = arena ? arena : arena_create();
    return arena;
}

void clean_up(void) {
    arena_destroy(arena);
    arena = NULL;
    folder = NULL;
}

static void release_scenario(void *scenario) {
    scenario_free(scenario);
}

static void remove_path(void *path) {
    remove(path);
}

const char *write_file(const char *name, const char *bytes, size_t length) {
    if (!folder) {
        folder = arena_format(test_arena(), "%s/scenario-XXXXXX", BINARY_DIR);
        cr_assert_not_null(mkdtemp(folder));
        arena_defer(arena, remove_path, folder);
    }
    char *path = arena_format(arena, "%s/%s", folder, name);
    FILE *file = fopen(path, "wb");
    cr_assert_not_null(file);
    cr_assert_eq(fwrite(bytes, 1, length, file), length);
    fclose(file);
    arena_defer(arena, remove_path, path);
    return path;
}

static Scenario *attempt(const char *bytes, size_t length, saltus_override override,
                         saltus_error **error) {
    const char *name = folder ? arena_format(arena, "%s/m.yaml", folder) : "m.yaml";
    Scenario *scenario =
        scenario_load_string(bytes, length, name, &override, !!override.name, error);
    arena_defer(test_arena(), release_scenario, scenario);
    return scenario;
}

static const Scenario *succeed(const char *bytes, size_t length, saltus_override override) {
    saltus_error *error = NULL;
    const Scenario *scenario = attempt(bytes, length, override, &error);
    cr_assert_not_null(scenario, "%s", error ? saltus_error_message(error) : "");
    return scenario;
}

const Scenario *load_bytes(const char *bytes, size_t length) {
    return succeed(bytes, length, (saltus_override){0});
}

const Scenario *load_with(const char *text, const char *name, const char *value) {
    return succeed(text, strlen(text), (saltus_override){name, value});
}

const Scenario *load(const char *text) {
    return load_with(text, NULL, NULL);
}

const char *take_message(saltus_error *error, saltus_error_kind kind) {
    cr_assert_not_null(error);
    const char *message = arena_format(test_arena(), "%s", saltus_error_message(error));
    cr_expect_eq(saltus_error_code(error), kind, "%s", message);
    saltus_error_free(error);
    return message;
}

const char *refusal_with(const char *text, const char *name, const char *value) {
    saltus_error *error = NULL;
    cr_assert_null(attempt(text, strlen(text), (saltus_override){name, value}, &error),
                   "accepted: %.300s", text);
    return take_message(error, SALTUS_ERROR_INPUT);
}

const char *refusal(const char *text) {
    return refusal_with(text, NULL, NULL);
}

void expect_says(const char *message, const char *words) {
    bool found = false;
    for (const char *line = message; *line && !found;) {
        size_t length = strcspn(line, "\n");
        found = line[0] != ' ' && memmem(line, length, words, strlen(words));
        line += length + (line[length] == '\n');
    }
    cr_expect(found, "no \"%s\" in:\n%s", words, message);
}

double value_of(const Scenario *scenario, Node node, const double *values) {
    Arena *scratch = arena_child(test_arena());
    double value = walk_evaluate(walk_create(scratch, scenario->graph), node, values);
    arena_destroy(scratch);
    return value;
}

double *initial_values(const Scenario *scenario) {
    double *values = ARENA_NEW(test_arena(), double, scenario->variable_count);
    Walk *walk = walk_create(arena, scenario->graph);
    for (int i = 0; i < scenario->variable_count; i++) {
        Node initial = scenario->variables[i].initial;
        values[i] = initial == NO_NODE ? 0 : walk_evaluate(walk, initial, values);
    }
    return values;
}

int variable_of(const Scenario *scenario, const char *name) {
    int column = scenario_find(scenario, name);
    cr_assert(column >= 0 && scenario->column_variables[column] >= 0, "no variable %s", name);
    return scenario->column_variables[column];
}

double initial_value(const Scenario *scenario, const char *name) {
    return initial_values(scenario)[variable_of(scenario, name)];
}

double shown_value(const Scenario *scenario, int mode, const char *name, const double *values) {
    const Mode *shown_in = &scenario->modes[mode];
    int column = scenario_find(scenario, name);
    for (int i = 0; i < shown_in->shown_count; i++) {
        if (shown_in->shown[i].column == column) {
            return value_of(scenario, shown_in->shown[i].value, values);
        }
    }
    return NAN;
}

void append(ScenarioText *text, const char *format, ...) {
    enum { LONGEST = 512 };
    text->items =
        arena_reserve(test_arena(), text->items, &text->capacity, text->count + LONGEST, 1);
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(text->items + text->count, LONGEST, format, arguments);
    va_end(arguments);
    if (length >= LONGEST) {
        cr_assert_fail("too much text at once");
    }
    text->count += length;
}
