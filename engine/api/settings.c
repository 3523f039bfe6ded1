/* What a caller may set before a run starts. */
#include "base/error.h"
#include "sim/prepare.h"

#include <stdlib.h>
#include <string.h>

static bool before_start(const Run *run, saltus_error **error) {
    return !run->prepared ||
           error_set(error, SALTUS_ERROR_INPUT, "the run has started; reset it to change it");
}

static void give(Run *run, int variable, double value) {
    run->initial[variable] = value;
    run->given[variable] = true;
}

bool saltus_run_set(saltus_run *run, const char *name, double value, saltus_error **error) {
    const Scenario *scenario = run->scenario;
    int column = scenario_find(scenario, name);
    if (column >= 0 && scenario->columns[column].is_size) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "'%s' is a size, which is fixed as the scenario is loaded", name);
    }
    int selector = column >= 0 && scenario->drives ? scenario->drives[column] : 0;
    if (column < 0 || !(scenario->columns[column].settable || selector)) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "'%s' is not a parameter, an output or a state of the first mode", name);
    }
    if (!isfinite(value)) {
        return error_set(error, SALTUS_ERROR_INPUT, "the value for '%s' is not finite", name);
    }
    if (!before_start(run, error)) {
        return false;
    }
    if (selector) {
        give(run, selector, DRIVEN_SIGNAL);
    }
    give(run, selector ? selector + 1 : scenario->column_variables[column], value);
    return true;
}

static bool choose_native(Run *run, const char *choice, saltus_error **error) {
    static const char *const POLICIES[] = {
        [NATIVE_AUTO] = "auto", [NATIVE_ON] = "on", [NATIVE_OFF] = "off"};
    for (NativePolicy policy = NATIVE_AUTO; policy <= NATIVE_OFF; policy++) {
        if (strcmp(choice, POLICIES[policy]) == 0) {
            run->native_policy = policy;
            return true;
        }
    }
    return error_set(error, SALTUS_ERROR_INPUT, "native is auto, on or off, not '%s'", choice);
}

typedef struct {
    Arena *arena;
    saltus_role role;
    const char *choice, *fault;
} Lookup;

static void look_up(void *context) {
    Lookup *lookup = context;
    Method method;
    lookup->fault = registry_find(lookup->arena, lookup->role, lookup->choice, true, &method);
}

static bool check_method(saltus_role role, const char *choice, saltus_error **error) {
    if (strcmp(choice, "auto") == 0) {
        return true;
    }
    Lookup lookup = {arena_create(), role, choice, NULL};
    bool found = lookup.arena && arena_try(lookup.arena, look_up, &lookup);
    if (!found) {
        error_no_memory(error);
    } else if (lookup.fault) {
        found = error_set(error, SALTUS_ERROR_INPUT, "%s", lookup.fault);
    }
    arena_destroy(lookup.arena);
    return found;
}

static bool choose_method(Run *run, saltus_role role, const char *choice, saltus_error **error) {
    char **stored = role == SALTUS_ROLE_SOLVER ? &run->solver_choice : &run->locator_choice;
    if (!check_method(role, choice, error)) {
        return false;
    }
    char *copy = strdup(choice);
    if (!copy) {
        return error_no_memory(error);
    }
    free(*stored);
    *stored = copy;
    prepare_discard_workspace(run);
    return true;
}

bool saltus_run_choose(saltus_run *run, const char *key, const char *choice, saltus_error **error) {
    if (!before_start(run, error)) {
        return false;
    }
    if (strcmp(key, "solver") == 0) {
        return choose_method(run, SALTUS_ROLE_SOLVER, choice, error);
    }
    if (strcmp(key, "locator") == 0) {
        return choose_method(run, SALTUS_ROLE_LOCATOR, choice, error);
    }
    if (strcmp(key, "native") == 0) {
        return choose_native(run, choice, error);
    }
    return error_set(error, SALTUS_ERROR_INPUT, "'%s' is not solver, locator or native", key);
}

static const struct {
    const char *key;
    size_t offset;
    bool positive;
} TUNABLES[] = {
    {"from", offsetof(Settings, from), false},
    {"until", offsetof(Settings, until), false},
    {"rtol", offsetof(Settings, rtol), true},
    {"atol", offsetof(Settings, atol), true},
    {"step", offsetof(Settings, step), true},
    {"max_step", offsetof(Settings, max_step), true},
    {"sample", offsetof(Settings, sample), true},
    {"tighten", offsetof(Settings, tighten), true},
    {"max_events", offsetof(Settings, max_events), true},
    {"max_steps", offsetof(Settings, max_steps), true},
    {"profile", offsetof(Settings, profile), false},
    {"assertions", offsetof(Settings, assertions), false},
};

bool saltus_run_tune(saltus_run *run, const char *key, double value, saltus_error **error) {
    for (size_t i = 0; i < sizeof TUNABLES / sizeof *TUNABLES; i++) {
        if (strcmp(key, TUNABLES[i].key) != 0) {
            continue;
        }
        if (isnan(value) || (TUNABLES[i].positive && value <= 0)) {
            return error_set(error, SALTUS_ERROR_INPUT, "%s must be a%s number", key,
                             TUNABLES[i].positive ? " positive" : "");
        }
        if (!before_start(run, error)) {
            return false;
        }
        memcpy((char *)&run->tuned + TUNABLES[i].offset, &value, sizeof value);
        return true;
    }
    return error_set(error, SALTUS_ERROR_INPUT, "'%s' is not a setting of a run", key);
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

bool saltus_run_sample_at(saltus_run *run, const double *times, size_t count,
                          saltus_error **error) {
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(times[i])) {
            return error_set(error, SALTUS_ERROR_INPUT, "time number %zu is not finite", i + 1);
        }
    }
    if (!before_start(run, error)) {
        return false;
    }
    double *copy = count ? calloc(count, sizeof *copy) : NULL;
    if (count && !copy) {
        return error_no_memory(error);
    }
    if (count) {
        qsort(memcpy(copy, times, count * sizeof *copy), count, sizeof *copy, ascending);
    }
    free(run->streams.times);
    run->streams.times = copy;
    run->streams.time_count = count;
    return true;
}
