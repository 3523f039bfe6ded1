/* From tables and targets to the data of a fit, and the runs that they need. */
#include "analysis/fit/fit.h"
#include "analysis/variable.h"
#include "api/model.h"
#include "base/error.h"
#include "scenario/data/whole.h"
#include "scenario/scenario.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define PRESET_PREFIX "set:"
#define DEVIATION_SUFFIX "_sd"

typedef enum { ROLE_TIME, ROLE_VALUE, ROLE_DEVIATION, ROLE_PRESET } RoleKind;

/* Of a table's column. */
typedef struct {
    RoleKind kind;
    int variable;
    int deviation; /* the column of a value's, or -1 */
} Role;

typedef struct {
    saltus_fit *fit;
    const saltus_table *table;
    const char *source;
    saltus_error **error;
    Role *roles;
    int time;
    bool accepted;
} TableReading;

static int column_named(const saltus_table *table, const char *name, size_t length) {
    int i = table->column_count - 1;
    while (i >= 0 && (strncmp(table->names[i], name, length) != 0 || table->names[i][length])) {
        i--;
    }
    return i;
}

static bool refuse(const TableReading *self, const char *fault) {
    return error_set(self->error, SALTUS_ERROR_INPUT, "%s: %s", self->source, fault);
}

static bool find_time(TableReading *self) {
    const saltus_table *table = self->table;
    const saltus_model *model = self->fit->inquiry.model;
    self->time = column_named(table, "t", 1);
    for (int i = 0; self->time < 0 && i < table->column_count; i++) {
        bool is_time =
            strncasecmp(table->names[i], "time", 4) == 0 || strcmp(table->names[i], "T") == 0;
        self->time = is_time && saltus_model_find(model, table->names[i]) < 0 ? i : -1;
    }
    if (self->time < 0 && table->column_count > 0 &&
        saltus_model_find(model, table->names[0]) < 0 &&
        strncmp(table->names[0], PRESET_PREFIX, strlen(PRESET_PREFIX)) != 0) {
        self->time = 0;
    }
    return self->time >= 0 || refuse(self, "there is no column of times; name one 't'");
}

/* A variable's own name comes before any other meaning. */
static bool find_role(TableReading *self, int column) {
    const saltus_model *model = self->fit->inquiry.model;
    const char *name = self->table->names[column];
    Role *role = &self->roles[column];
    size_t stem = strlen(name) - strlen(DEVIATION_SUFFIX);
    bool is_deviation = saltus_model_find(model, name) < 0 && stem < strlen(name) &&
                        strcmp(name + stem, DEVIATION_SUFFIX) == 0;
    int owner = is_deviation ? column_named(self->table, name, stem) : -1;
    saltus_error *fault = NULL;
    if (owner >= 0 && owner != self->time) {
        role->kind = ROLE_DEVIATION;
        self->roles[owner].deviation = column;
    } else if (strncmp(name, PRESET_PREFIX, strlen(PRESET_PREFIX)) == 0) {
        role->kind = ROLE_PRESET;
        role->variable = variable_find_settable(model, name + strlen(PRESET_PREFIX), &fault);
    } else if (column != self->time) {
        role->kind = ROLE_VALUE;
        role->variable = variable_find(model, name, &fault);
    }
    if (fault) {
        error_set(self->error, saltus_error_code(fault), "%s: column '%s': %s", self->source, name,
                  saltus_error_message(fault));
        saltus_error_free(fault);
    }
    return role->variable >= 0;
}

static bool check_cell(const TableReading *self, size_t row, int column, size_t *count) {
    const double *cells = self->table->cells + row * (size_t)self->table->column_count;
    Role role = self->roles[column];
    bool is_given = role.kind == ROLE_VALUE && !isnan(cells[column]);
    bool is_unweighted = is_given && role.deviation >= 0 && !(cells[role.deviation] > 0);
    const char *fault = isinf(cells[column])                   ? "is infinite"
                        : is_given && isnan(cells[self->time]) ? "has no time"
                        : is_unweighted ? "needs a standard deviation above 0"
                                        : NULL;
    *count += is_given;
    return !fault ||
           refuse(self, arena_format(self->fit->inquiry.arena, "in row %zu of the numbers, '%s' %s",
                                     row + 1, self->table->names[column], fault));
}

static bool check_table(TableReading *self) {
    const saltus_table *table = self->table;
    bool sound = find_time(self);
    for (int i = 0; i < table->column_count; i++) {
        self->roles[i].deviation = -1;
    }
    for (int i = 0; sound && i < table->column_count; i++) {
        sound = find_role(self, i);
    }
    size_t count = 0;
    for (size_t at = 0; sound && at < table->row_count * (size_t)table->column_count; at++) {
        sound = check_cell(self, at / (size_t)table->column_count,
                           (int)(at % (size_t)table->column_count), &count);
    }
    return sound && (count > 0 || refuse(self, "there are no values of any variable"));
}

static bool sets_alike(const Experiment *a, const Experiment *b) {
    int alike = 0;
    for (int i = 0; i < a->presets.count; i++) {
        for (int k = 0; k < b->presets.count; k++) {
            alike += a->presets.items[i].column == b->presets.items[k].column &&
                     a->presets.items[i].value == b->presets.items[k].value;
        }
    }
    return alike == a->presets.count && alike == b->presets.count;
}

static int experiment_like(saltus_fit *fit, Experiment wanted) {
    for (int i = fit->experiments.count - 1; i >= 0; i--) {
        if (sets_alike(&fit->experiments.items[i], &wanted)) {
            return i;
        }
    }
    LIST_PUSH(fit->inquiry.arena, fit->experiments, wanted);
    return fit->experiments.count - 1;
}

static void add_row(const TableReading *self, const double *cells) {
    saltus_fit *fit = self->fit;
    Experiment wanted = {0};
    for (int i = 0; i < self->table->column_count; i++) {
        if (self->roles[i].kind == ROLE_PRESET && !isnan(cells[i])) {
            LIST_PUSH(fit->inquiry.arena, wanted.presets,
                      (Preset){self->roles[i].variable, cells[i]});
        }
    }
    for (int i = 0; i < self->table->column_count; i++) {
        Role role = self->roles[i];
        if (role.kind == ROLE_VALUE && !isnan(cells[i])) {
            Datum datum = {{saltus_model_variable(fit->inquiry.model, role.variable)->name,
                            fit->sources.count, cells[self->time], cells[i], NAN,
                            role.deviation < 0 ? 1 : cells[role.deviation]},
                           role.variable,
                           experiment_like(fit, wanted),
                           role.deviation >= 0};
            LIST_PUSH(fit->inquiry.arena, fit->data, datum);
        }
    }
}

static void add_table(void *context) {
    TableReading *self = context;
    Arena *arena = self->fit->inquiry.arena;
    self->roles = ARENA_NEW(arena, Role, self->table->column_count);
    if (!check_table(self)) {
        return;
    }
    for (size_t row = 0; row < self->table->row_count; row++) {
        add_row(self, self->table->cells + row * (size_t)self->table->column_count);
    }
    const char *source = arena_string(arena, self->source, strlen(self->source));
    LIST_PUSH(arena, self->fit->sources, source);
    self->accepted = true;
}

bool saltus_fit_data(saltus_fit *fit, const saltus_table *table, const char *source,
                     saltus_error **error) {
    TableReading reading = {fit, table, source ? source : "the data", error, NULL, -1, false};
    return inquiry_may_change(&fit->inquiry, error) &&
           inquiry_try(&fit->inquiry, add_table, &reading, error) && reading.accepted;
}

static bool names_a_role(const void *model, const char *name) {
    size_t stem = strlen(name) - strlen(DEVIATION_SUFFIX);
    return saltus_model_find(model, name) >= 0 ||
           (stem < strlen(name) && strcmp(name + stem, DEVIATION_SUFFIX) == 0) ||
           (strncmp(name, PRESET_PREFIX, strlen(PRESET_PREFIX)) == 0 &&
            saltus_model_find(model, name + strlen(PRESET_PREFIX)) >= 0);
}

bool saltus_fit_data_file(saltus_fit *fit, const char *path, saltus_error **error) {
    const saltus_table *table = (const saltus_table *)whole_table_read(
        path, TABLE_OF_MEASUREMENTS, (CsvWish){names_a_role, fit->inquiry.model, true}, error);
    bool added = table && saltus_fit_data(fit, table, path, error);
    saltus_table_free(table);
    return added;
}

/* ---- Targets ---- */

typedef struct {
    saltus_fit *fit;
    const char *equation;
    saltus_error **error;
    bool accepted;
} TargetReading;

static void add_target(void *context) {
    TargetReading *self = context;
    saltus_fit *fit = self->fit;
    Arena *arena = fit->inquiry.arena;
    const char *text = arena_string(arena, self->equation, strlen(self->equation));
    LIST_PUSH(arena, fit->targets, text);
    saltus_model *extended =
        model_from(scenario_with_targets(fit->inquiry.model->scenario, fit->targets.items,
                                         fit->targets.count, self->error),
                   self->error);
    if (!extended) {
        fit->targets.count--;
        return;
    }
    saltus_model_free(fit->extended);
    fit->extended = extended;
    Datum datum = {{text, -1, NAN, 0, NAN, 1},
                   saltus_model_describe(extended)->variable_count - 1,
                   experiment_like(fit, (Experiment){.has_targets = false}),
                   false};
    LIST_PUSH(arena, fit->data, datum);
    self->accepted = true;
}

bool saltus_fit_target(saltus_fit *fit, const char *equation, saltus_error **error) {
    TargetReading reading = {fit, equation, error, false};
    return inquiry_may_change(&fit->inquiry, error) &&
           inquiry_try(&fit->inquiry, add_target, &reading, error) && reading.accepted;
}

/* ---- The order of the runs ---- */

static double progress_at(const saltus_fit *fit, int datum) {
    const saltus_residual *shown = &fit->data.items[datum].shown;
    return shown->table < 0 ? INFINITY : fit->direction * shown->t;
}

static int by_progress(const void *a, const void *b, void *fit) {
    double first = progress_at(fit, *(const int *)a), second = progress_at(fit, *(const int *)b);
    return (first > second) - (first < second);
}

static const char *check_presets(saltus_fit *fit, const Experiment *experiment) {
    for (int i = 0; i < experiment->presets.count; i++) {
        const char *name =
            saltus_model_variable(fit->inquiry.model, experiment->presets.items[i].column)->name;
        for (int k = 0; k < fit->estimates.count; k++) {
            if (strcmp(fit->estimates.items[k]->name, name) == 0) {
                return arena_format(fit->inquiry.arena,
                                    "'%s' is free, and so the data cannot set it", name);
            }
        }
    }
    return NULL;
}

const char *data_arrange(saltus_fit *fit) {
    Arena *arena = fit->inquiry.arena;
    for (int i = 0; i < fit->data.count; i++) {
        Experiment *experiment = &fit->experiments.items[fit->data.items[i].experiment];
        LIST_PUSH(arena, experiment->data, i);
        experiment->has_targets |= fit->data.items[i].shown.table < 0;
    }
    const char *fault = NULL;
    for (int e = 0; e < fit->experiments.count && !fault; e++) {
        Experiment *experiment = &fit->experiments.items[e];
        qsort_r(experiment->data.items, (size_t)experiment->data.count, sizeof(int), by_progress,
                fit);
        for (int i = 0; i < experiment->data.count; i++) {
            const saltus_residual *shown = &fit->data.items[experiment->data.items[i]].shown;
            bool early = fit->direction * (shown->t - fit->from) < 0;
            if (early ||
                (experiment->has_targets && fit->direction * (shown->t - fit->until) > 0)) {
                return arena_format(
                    arena, "%s: there is a value at t = %.15g, but the run %s at t = %.15g",
                    fit->sources.items[shown->table], shown->t,
                    early ? "starts" : "ends, with its targets,", early ? fit->from : fit->until);
            }
            if (shown->table >= 0) {
                LIST_PUSH(arena, experiment->times, shown->t);
            }
        }
        fault = check_presets(fit, experiment);
    }
    return fault;
}
