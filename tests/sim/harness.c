#include "sim/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const Pairing PAIRINGS[PAIRING_COUNT] = {
    {"auto", "auto"},         {"auto", "brent"},          {"cvode-bdf", "henon"},
    {"cvode-adams", "henon"}, {"cvode-bdf", "bisection"}, {"ode45", "illinois"},
    {"local", "auto"},
};

#define CHECK(outcome, condition, format, ...)                                                     \
    cr_expect(condition, "%s with %s: " format "\n%s\n%s", (outcome)->pairing.solver,              \
              (outcome)->pairing.locator, __VA_ARGS__, (outcome)->result->message,                 \
              (outcome)->text)

static bool log_event(void *user, const saltus_event *event) {
    Outcome *outcome = user;
    if (outcome->count < MOST_LOGGED) {
        outcome->log[outcome->count] = (Logged){event->t, event->name, event->classes};
    }
    outcome->count++;
    return true;
}

Outcome *outcome_open(const char *text, Pairing pairing) {
    saltus_error *error = NULL;
    Outcome *outcome = calloc(1, sizeof *outcome + MOST_LOGGED * sizeof(Logged));
    if (!outcome) {
        abort();
    }
    *outcome = (Outcome){.pairing = pairing, .text = text, .log = (Logged *)(outcome + 1)};
    outcome->model = saltus_load_string(text, strlen(text), "test.yaml", NULL, 0, &error);
    cr_assert(outcome->model, "%s", saltus_error_message(error));
    outcome->run = saltus_run_create(outcome->model, NULL);
    cr_assert(saltus_run_choose(outcome->run, "solver", pairing.solver, NULL) &&
              saltus_run_choose(outcome->run, "locator", pairing.locator, NULL) &&
              saltus_run_choose(outcome->run, "native", "off", NULL) &&
              saltus_run_tune(outcome->run, "assertions", 1, NULL) &&
              saltus_run_tune(outcome->run, "max_steps", 2e6, NULL));
    saltus_run_on_event(outcome->run, log_event, outcome);
    outcome->result = saltus_run_result(outcome->run);
    return outcome;
}

Outcome *simulate(const char *text, Pairing pairing) {
    Outcome *outcome = outcome_open(text, pairing);
    saltus_run_to_end(outcome->run);
    outcome->result = saltus_run_result(outcome->run);
    return outcome;
}

void outcome_free(Outcome *outcome) {
    saltus_run_free(outcome->run);
    saltus_model_free(outcome->model);
    free(outcome);
}

Outcome *simulate_next(const char *text, Outcome *last) {
    int next = 0;
    if (last) {
        while (memcmp(&PAIRINGS[next++], &last->pairing, sizeof(Pairing)) != 0) {
        }
        outcome_free(last);
    }
    return next < PAIRING_COUNT ? simulate(text, PAIRINGS[next]) : NULL;
}

static int logged(const Outcome *outcome) {
    return outcome->count < MOST_LOGGED ? outcome->count : MOST_LOGGED;
}

int count_of(const Outcome *outcome, const char *event) {
    int count = 0;
    for (int i = 0; i < logged(outcome); i++) {
        count += strcmp(outcome->log[i].name, event) == 0;
    }
    return count;
}

double final_value(const Outcome *outcome, const char *name) {
    int column = saltus_model_find(outcome->model, name);
    cr_assert(column >= 0, "no variable %s", name);
    return outcome->result->values[column];
}

void expect_status(const Outcome *outcome, saltus_status status) {
    CHECK(outcome, outcome->result->status == status, "status %s, expected %s",
          saltus_status_name(outcome->result->status), saltus_status_name(status));
    CHECK(outcome, outcome->result->warning_count == 0, "it warns: %s", outcome->result->warning);
}

void expect_warning(const Outcome *outcome, const char *kind, const char *words) {
    const saltus_warning *warning = saltus_run_warning(outcome->run, 0);
    CHECK(outcome, warning && strcmp(warning->kind, kind) == 0 && strstr(warning->message, words),
          "no warning of kind %s with \"%s\", but \"%s\"", kind, words, outcome->result->warning);
}

void expect_message(const Outcome *outcome, const char *words) {
    CHECK(outcome, strstr(outcome->result->message, words), "the message lacks \"%s\"", words);
}

void expect_mode(const Outcome *outcome, const char *mode) {
    const char *got = saltus_model_mode(outcome->model, outcome->result->mode)->name;
    CHECK(outcome, strcmp(got, mode) == 0, "ended in mode %s, expected %s", got, mode);
}

void expect_near(const Outcome *outcome, const char *what, double got, double expected,
                 double error) {
    CHECK(outcome, fabs(got - expected) <= error, "%s is %.17g, expected %.17g within %g", what,
          got, expected, error);
}

void expect_final(const Outcome *outcome, const char *name, double expected, double error) {
    expect_near(outcome, name, final_value(outcome, name), expected, error);
}

void expect_count(const Outcome *outcome, const char *event, int count) {
    int got = count_of(outcome, event);
    CHECK(outcome, got == count, "%s fired %d times, expected %d", event, got, count);
}

void expect_order(const Outcome *outcome, const char *names) {
    char got[1024] = "";
    for (int i = 0; i < logged(outcome); i++) {
        size_t used = strlen(got);
        snprintf(got + used, sizeof got - used, "%s%s", i ? " " : "", outcome->log[i].name);
    }
    CHECK(outcome, strcmp(got, names) == 0, "the events are \"%s\", expected \"%s\"", got, names);
}

void expect_time_list(const Outcome *outcome, const char *event, double error, const double *times,
                      int count) {
    expect_count(outcome, event, count);
    for (int i = 0, k = 0; count_of(outcome, event) == count && i < logged(outcome); i++) {
        if (strcmp(outcome->log[i].name, event) == 0) {
            expect_near(outcome, event, outcome->log[i].t, times[k++], error);
        }
    }
}
