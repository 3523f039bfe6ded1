/* Runs a model through the public interface and keeps its events. */
#ifndef SALTUS_TESTS_EVENT_LOG_H
#define SALTUS_TESTS_EVENT_LOG_H

#include <criterion/criterion.h>
#include <saltus/saltus.h>
#include <stdlib.h>
#include <string.h>

enum { LOG_MAX_VARIABLES = 32 };

typedef struct {
    double t;
    const char *name, *located_by;
    double before[LOG_MAX_VARIABLES]; /* the first ones */
} LoggedEvent;

typedef struct {
    saltus_model *model;
    saltus_run *run;
    const saltus_result *result;
    LoggedEvent *events;
    int count, capacity;
} LoggedRun;

static inline bool log_event(void *user, const saltus_event *event) {
    LoggedRun *log = user;
    if (log->count == log->capacity) {
        log->capacity = 2 * log->capacity + 16;
        LoggedEvent *events = realloc(log->events, (size_t)log->capacity * sizeof *events);
        if (!events) {
            return false;
        }
        log->events = events;
    }
    LoggedEvent *entry = &log->events[log->count++];
    *entry = (LoggedEvent){event->t, event->name, event->located_by, {0}};
    int variables = saltus_model_describe(log->model)->variable_count;
    variables = variables < LOG_MAX_VARIABLES ? variables : LOG_MAX_VARIABLES;
    memcpy(entry->before, event->before, (size_t)variables * sizeof(double));
    return true;
}

/* Takes over the model. A NULL solver or locator leaves the scenario's choice. */
static inline LoggedRun log_model(saltus_model *model, const char *solver, const char *locator) {
    saltus_error *error = NULL;
    LoggedRun log = {.model = model, .run = saltus_run_create(model, &error)};
    bool ready = log.run && saltus_run_choose(log.run, "native", "off", &error) &&
                 (!solver || saltus_run_choose(log.run, "solver", solver, &error)) &&
                 (!locator || saltus_run_choose(log.run, "locator", locator, &error));
    cr_assert(ready, "%s", saltus_error_message(error));
    saltus_run_on_event(log.run, log_event, &log);
    saltus_run_to_end(log.run);
    saltus_run_on_event(log.run, NULL, NULL);
    log.result = saltus_run_result(log.run);
    return log;
}

static inline LoggedRun log_text(const char *text, const char *solver, const char *locator) {
    saltus_error *error = NULL;
    saltus_model *model = saltus_load_string(text, strlen(text), "test.yaml", NULL, 0, &error);
    cr_assert_not_null(model, "%s", saltus_error_message(error));
    return log_model(model, solver, locator);
}

static inline void log_free(LoggedRun *log) {
    saltus_run_free(log->run);
    saltus_model_free(log->model);
    free(log->events);
}

/* Firing number `index` of an event, from 0; NULL if there are fewer. */
static inline const LoggedEvent *log_firing(const LoggedRun *log, const char *name, int index) {
    for (int i = 0; i < log->count; i++) {
        if (strcmp(log->events[i].name, name) == 0 && index-- == 0) {
            return &log->events[i];
        }
    }
    return NULL;
}

static inline double log_value(const LoggedRun *log, const double *values, const char *name) {
    int index = saltus_model_find(log->model, name);
    cr_assert_geq(index, 0, "no variable %s", name);
    return values[index];
}

/* The event fires at these times and no others. */
static inline void log_expect_times(const LoggedRun *log, const char *name, const double *times,
                                    int count, double tolerance) {
    const saltus_result *result = log->result;
    for (int i = 0; i < count; i++) {
        const LoggedEvent *event = log_firing(log, name, i);
        cr_assert_not_null(event, "%s, %s: %s %d is missing. %s", result->solvers, result->locator,
                           name, i, result->message);
        cr_assert_float_eq(event->t, times[i], tolerance, "%s, %s: %s %d is off by %g",
                           result->solvers, result->locator, name, i, event->t - times[i]);
    }
    cr_assert_null(log_firing(log, name, count), "%s, %s: %s fires too often", result->solvers,
                   result->locator, name);
}

#endif
