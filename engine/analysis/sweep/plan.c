#include "analysis/sweep/plan.h"

#include "analysis/sweep/sweep.h"
#include "analysis/variable.h"
#include "base/error.h"
#include "scenario/data/whole.h"

#include <math.h>
#include <stdlib.h>

#define MOST_RUNS 1e10

bool plan_init(SweepPlan *plan, const saltus_model *model) {
    size_t variables = (size_t)saltus_model_describe(model)->variable_count + 1;
    *plan = (SweepPlan){.model = model,
                        .axes = calloc(variables, sizeof *plan->axes),
                        .lists = calloc(variables, sizeof *plan->lists),
                        .varied = calloc(variables, sizeof *plan->varied),
                        .run_count = 1,
                        .shown = selection_of_all(model)};
    return plan->axes && plan->lists && plan->varied;
}

void plan_free(SweepPlan *plan) {
    selection_free(&plan->shown);
    if (plan->cases) {
        saltus_table_free(&plan->cases->table);
    }
    for (int i = 0; i < plan->axis_count; i++) {
        free(plan->lists[i]);
    }
    free(plan->section);
    free(plan->cases_path);
    free(plan->axes);
    free(plan->lists);
    free(plan->varied);
}

bool plan_set_run(const SweepPlan *plan, saltus_run *run, uint64_t number, saltus_error **error) {
    saltus_run_reset(run);
    for (int i = 0; i < plan->axis_count; i++) {
        const SweepAxis *axis = &plan->axes[i];
        if (!saltus_run_set(run, axis->name, axis_value(axis, number), error)) {
            return false;
        }
    }
    return true;
}

/* Whether the runs may be multiplied by `count`. */
static bool may_grow(const SweepPlan *plan, uint64_t count, saltus_error **error) {
    double runs = (double)count * (double)plan->run_count;
    if (plan->closed || count == 0) {
        return error_set(error, SALTUS_ERROR_INPUT, "%s",
                         plan->closed ? "the sweep is prepared, and can vary nothing more"
                                      : "there must be at least one value");
    }
    return runs <= MOST_RUNS ||
           error_set(error, SALTUS_ERROR_INPUT,
                     "the sweep would have at least %.4g runs; the limit is %.0e", runs, MOST_RUNS);
}

static bool add_axis(SweepPlan *plan, const char *name, SweepAxis axis, saltus_error **error) {
    int index = variable_find(plan->model, name, error);
    if (index < 0) {
        return false;
    }
    const saltus_variable_info *variable = saltus_model_variable(plan->model, index);
    if (variable->is_size) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "'%s' is a size, which is fixed as the scenario is loaded; run a sweep "
                         "for each value, with --set",
                         name);
    }
    if (!variable->settable || plan->varied[index]) {
        return error_set(error, SALTUS_ERROR_INPUT, "'%s' is %s", name,
                         variable->settable ? "varied twice"
                                            : "not a parameter or an initial value");
    }
    plan->varied[index] = true;
    axis.name = variable->name;
    plan->axes[plan->axis_count++] = axis;
    return true;
}

/* The axes before `first` now hold each of their values for `count` times as long. */
static bool multiply(SweepPlan *plan, int first, uint64_t count) {
    plan->run_count *= count;
    for (int i = 0; i < first; i++) {
        plan->axes[i].period *= count;
    }
    return true;
}

static bool add_columns(SweepPlan *plan, const saltus_table *table, saltus_error **error) {
    int first = plan->axis_count;
    for (int i = 0; i < table->column_count; i++) {
        SweepAxis axis = axis_list(table->cells + i, (size_t)table->column_count, table->row_count);
        if (!add_axis(plan, table->names[i], axis, error)) {
            while (plan->axis_count > first) {
                const char *name = plan->axes[--plan->axis_count].name;
                plan->varied[saltus_model_find(plan->model, name)] = false;
            }
            return false;
        }
    }
    return multiply(plan, first, table->row_count);
}

static bool add_table(SweepPlan *plan, const saltus_table *table, const char *path,
                      saltus_error **error) {
    saltus_error *fault = NULL;
    if (may_grow(plan, table->row_count, &fault) && add_columns(plan, table, &fault)) {
        return true;
    }
    error_set(error, saltus_error_code(fault), "%s: %s", path, saltus_error_message(fault));
    saltus_error_free(fault);
    return false;
}

int plan_label_count(const SweepPlan *plan) {
    return plan->cases ? plan->cases->label_count : 0;
}

const char *plan_label_name(const SweepPlan *plan, int column) {
    return plan->cases->label_names[column];
}

const char *plan_label(const SweepPlan *plan, int column, uint64_t number) {
    const SweepAxis *axis = &plan->axes[plan->case_axis];
    uint64_t row = number / axis->period % axis->count;
    return plan->cases->labels[row * (uint64_t)plan->cases->label_count + (uint64_t)column];
}

static size_t most_label_bytes(const WholeTable *cases) {
    size_t most = 0, count = (size_t)cases->label_count;
    for (size_t row = 0; row <= cases->table.row_count && count > 0; row++) {
        size_t bytes = 0;
        for (size_t i = 0; i < count; i++) {
            bytes += strlen(row ? cases->labels[(row - 1) * count + i] : cases->label_names[i]);
        }
        most = bytes > most ? bytes : most;
    }
    return most;
}

static bool is_variable(const void *model, const char *name) {
    return saltus_model_find(model, name) >= 0;
}

bool saltus_sweep_cases(saltus_sweep *sweep, const char *path, saltus_error **error) {
    SweepPlan *plan = &sweep->plan;
    if (plan->cases) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "a sweep takes one table of cases; join them into one file");
    }
    const WholeTable *cases =
        whole_table_read(path, TABLE_OF_CASES, (CsvWish){is_variable, plan->model, false}, error);
    if (!cases) {
        return false;
    }
    const saltus_table *table = &cases->table;
    plan->case_axis = plan->axis_count;
    char *copy = strdup(path);
    if (copy ? add_table(plan, table, path, error) : error_no_memory(error)) {
        plan->cases = cases;
        plan->label_bytes = most_label_bytes(cases);
        plan->cases_path = copy;
        return true;
    }
    saltus_table_free(table);
    free(copy);
    return false;
}

static bool check_finite(const char *name, double value, saltus_error **error) {
    return isfinite(value) ||
           error_set(error, SALTUS_ERROR_INPUT, "a value for '%s' is not finite", name);
}

bool saltus_sweep_list(saltus_sweep *sweep, const char *name, const double *values, size_t count,
                       saltus_error **error) {
    SweepPlan *plan = &sweep->plan;
    if (!may_grow(plan, count, error)) {
        return false;
    }
    double *cells = calloc(count + 1, sizeof *cells);
    bool valid = cells || error_no_memory(error);
    for (size_t i = 0; cells && valid && i < count; i++) {
        valid = check_finite(name, cells[i] = values[i], error);
    }
    if (!valid || !add_axis(plan, name, axis_list(cells, 1, count), error)) {
        free(cells);
        return false;
    }
    plan->lists[plan->axis_count - 1] = cells;
    return multiply(plan, plan->axis_count - 1, count);
}

bool saltus_sweep_grid(saltus_sweep *sweep, const char *name, double from, double to,
                       uint64_t count, saltus_error **error) {
    SweepPlan *plan = &sweep->plan;
    if (!may_grow(plan, count, error) || !check_finite(name, from, error) ||
        !check_finite(name, to, error)) {
        return false;
    }
    if (count == 1 && from != to) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "a grid needs two values to hold both its ends");
    }
    return add_axis(plan, name, axis_grid(from, to, count), error) &&
           multiply(plan, plan->axis_count - 1, count);
}

bool saltus_sweep_draw(saltus_sweep *sweep, uint64_t count, uint64_t seed, saltus_error **error) {
    SweepPlan *plan = &sweep->plan;
    if (!may_grow(plan, count, error)) {
        return false;
    }
    int first = plan->axis_count;
    const saltus_variable_info *variable;
    for (int i = 0; (variable = saltus_model_variable(plan->model, i)); i++) {
        if (variable->is_interval && variable->settable && !plan->varied[i]) {
            add_axis(plan, variable->name,
                     axis_random(variable->low, variable->high, count, seed, variable->name), NULL);
        }
    }
    return plan->axis_count > first
               ? multiply(plan, first, count)
               : error_set(error, SALTUS_ERROR_INPUT,
                           "there is no interval to draw from; write [LO, HI] for a value in the "
                           "scenario, or add --set 'NAME=[LO, HI]'");
}

bool saltus_sweep_section(saltus_sweep *sweep, const char *event, uint64_t skip,
                          saltus_error **error) {
    SweepPlan *plan = &sweep->plan;
    if (!may_grow(plan, 1, error) || !event_is_known(plan->model, event, error)) {
        return false;
    }
    char *copy = strdup(event);
    if (!copy) {
        return error_no_memory(error);
    }
    free(plan->section);
    plan->section = copy;
    plan->skip = skip;
    return true;
}

bool saltus_sweep_show(saltus_sweep *sweep, const char *name, saltus_error **error) {
    return may_grow(&sweep->plan, 1, error) && variable_choose(&sweep->plan.shown, name, error);
}
