#include "sweep/plan.h"

#include "command/load.h"
#include "command/message.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MOST_RUNS UINT64_C(10000000000)

/* Makes the axes so far hold each of their values for `count` times as long. */
static int multiply(Plan *plan, uint64_t count) {
    if ((double)count * (double)plan->run_count > (double)MOST_RUNS) {
        return complain(EXIT_USAGE, "the sweep would have at least %.4g runs; the limit is %.0e",
                        (double)count * (double)plan->run_count, (double)MOST_RUNS);
    }
    plan->run_count *= count;
    for (int i = 0; i < plan->axis_count; i++) {
        plan->axes[i].period *= count;
    }
    return EXIT_OK;
}

static int add_axis(Plan *plan, const char *flag, const char *name, Axis axis) {
    int index = 0;
    int code = find_variable(plan->model, flag, name, &index);
    if (code) {
        return code;
    }
    const saltus_variable_info *variable = saltus_model_variable(plan->model, index);
    if (!variable->settable) {
        return complain(EXIT_USAGE, "%s: '%s' is not a parameter or an initial value", flag, name);
    }
    if (plan->varied[index]) {
        return complain(EXIT_USAGE, "%s: '%s' is varied twice", flag, name);
    }
    plan->varied[index] = true;
    axis.name = variable->name;
    plan->axes[plan->axis_count++] = axis;
    return EXIT_OK;
}

static int add_cases(Plan *plan, const char *path) {
    saltus_error *error = NULL;
    const saltus_table *table = plan->cases = saltus_table_read(path, &error);
    if (!table) {
        return complain_of_error(error);
    }
    if (table->row_count == 0) {
        return complain(EXIT_USAGE, "%s: there are no cases below the header", path);
    }
    int code = multiply(plan, table->row_count);
    for (int i = 0; i < table->column_count && !code; i++) {
        code = add_axis(plan, path, table->names[i],
                        axis_list(table->cells + i, (size_t)table->column_count, table->row_count));
    }
    return code;
}

static int read_value(const char *text, double *value) {
    if (!*text) {
        return complain(EXIT_USAGE, "--vary: a value is missing");
    }
    if (*text == '[') {
        return complain(EXIT_USAGE, "--vary takes A,B,C without brackets; to draw from an "
                                    "interval, give --set 'NAME=[LO, HI]' and --random N");
    }
    saltus_error *error = NULL;
    if (!saltus_evaluate(text, value, &error)) {
        return complain_of_flag("--vary", error);
    }
    return isfinite(*value) ? EXIT_OK : complain(EXIT_USAGE, "--vary: '%s' is not finite", text);
}

static int read_grid(char *rest, Axis *axis) {
    const char *parts[3] = {0};
    for (int i = 0; i < 3 && rest; i++) {
        parts[i] = next_item(&rest, ':');
    }
    if (!parts[2] || rest) {
        return complain(EXIT_USAGE, "--vary: a grid is FROM:TO:COUNT, as in e=0.5:0.9:5");
    }
    double from = 0, to = 0;
    uint64_t count = 0;
    int code = read_value(parts[0], &from);
    code = code ? code : read_value(parts[1], &to);
    code = code ? code
                : parse_whole("--vary: the COUNT of FROM:TO:COUNT", parts[2], from == to ? 1 : 2,
                              MOST_RUNS, &count);
    if (!code) {
        *axis = axis_grid(from, to, count);
    }
    return code;
}

static int read_list(Plan *plan, char *rest, Axis *axis) {
    size_t first = plan->listed_count;
    int code = EXIT_OK;
    while (rest && !code) {
        code = read_value(next_item(&rest, ','), &plan->listed[plan->listed_count++]);
    }
    *axis = axis_list(plan->listed + first, 1, plan->listed_count - first);
    return code;
}

static int add_varied(Plan *plan, const char *text) {
    char *copy = strdup(text);
    if (!copy) {
        return complain_of_memory();
    }
    char *rest = copy;
    const char *name = next_item(&rest, '=');
    Axis axis = {0};
    int code;
    if (!*name || !rest) {
        code =
            complain(EXIT_USAGE, "--vary needs NAME=FROM:TO:COUNT or NAME=A,B,C, not '%s'", text);
    } else {
        code = strchr(rest, ':') ? read_grid(rest, &axis) : read_list(plan, rest, &axis);
    }
    code = code ? code : multiply(plan, axis.count);
    code = code ? code : add_axis(plan, "--vary", name, axis);
    free(copy);
    return code;
}

static int refuse_set_and_varied(const Plan *plan, const Arguments *given) {
    int cursor = 0;
    for (const char *text; (text = arguments_next(given, "--set", &cursor));) {
        text += strspn(text, " ");
        char *name = strndup(text, strcspn(text, " ="));
        if (!name) {
            return complain_of_memory();
        }
        int index = saltus_model_find(plan->model, name);
        free(name);
        if (index >= 0 && plan->varied[index]) {
            return complain(EXIT_USAGE, "--set %s has no effect, as that name is varied", text);
        }
    }
    return EXIT_OK;
}

static int add_draws(Plan *plan, const Arguments *given) {
    uint64_t count = 0, seed = 0;
    int code = arguments_whole(given, "--random", 1, MOST_RUNS, &count);
    code = code ? code : arguments_whole(given, "--seed", 0, UINT64_MAX, &seed);
    if (code) {
        return code;
    }
    if (count == 0) {
        return arguments_value(given, "--seed") ? complain(EXIT_USAGE, "--seed needs --random N")
                                                : EXIT_OK;
    }
    code = multiply(plan, count);
    int before = plan->axis_count;
    const saltus_variable_info *variable;
    for (int i = 0; !code && (variable = saltus_model_variable(plan->model, i)); i++) {
        if (variable->is_interval && !plan->varied[i]) {
            code =
                add_axis(plan, "--random", variable->name,
                         axis_random(variable->low, variable->high, count, seed, variable->name));
        }
    }
    if (!code && plan->axis_count == before) {
        return complain(EXIT_USAGE, "--random has no interval to draw from; write [LO, HI] for a "
                                    "value in the scenario, or add --set 'NAME=[LO, HI]'");
    }
    return code;
}

static bool allocate(Plan *plan, const Arguments *given) {
    size_t variables = (size_t)saltus_model_describe(plan->model)->variable_count + 1;
    size_t most_listed = 1;
    int cursor = 0;
    for (const char *text; (text = arguments_next(given, "--vary", &cursor));) {
        most_listed += strlen(text);
    }
    plan->axes = calloc(variables, sizeof *plan->axes);
    plan->varied = calloc(variables, sizeof *plan->varied);
    plan->listed = calloc(most_listed, sizeof *plan->listed);
    return plan->axes && plan->varied && plan->listed;
}

int plan_read(Plan *plan, const Arguments *given, const saltus_model *model) {
    *plan = (Plan){.model = model, .run_count = 1};
    if (!allocate(plan, given)) {
        return complain_of_memory();
    }
    int cursor = 0;
    const char *cases = arguments_next(given, "--cases", &cursor);
    if (arguments_next(given, "--cases", &cursor)) {
        return complain(EXIT_USAGE, "--cases takes one table; join them into one file");
    }
    int code = cases ? add_cases(plan, cases) : EXIT_OK;
    cursor = 0;
    for (const char *text; !code && (text = arguments_next(given, "--vary", &cursor));) {
        code = add_varied(plan, text);
    }
    code = code ? code : refuse_set_and_varied(plan, given);
    code = code ? code : add_draws(plan, given);
    if (!code && plan->axis_count == 0) {
        return complain(EXIT_USAGE, "sweep has nothing to vary; give --vary, --cases or --random");
    }
    return code;
}

void plan_free(Plan *plan) {
    if (plan->cases) {
        saltus_table_free(plan->cases);
    }
    free(plan->axes);
    free(plan->varied);
    free(plan->listed);
}
