/* Runs scenario text through the public interface, and checks the outcome. */
#ifndef SALTUS_TESTS_SIM_HARNESS_H
#define SALTUS_TESTS_SIM_HARNESS_H

#include "saltus/saltus.h"

#include <criterion/criterion.h>
#include <math.h>

typedef struct {
    const char *solver, *locator;
} Pairing;

enum { PAIRING_COUNT = 7, MOST_LOGGED = 4096 };
extern const Pairing PAIRINGS[PAIRING_COUNT];

typedef struct {
    double t;
    const char *name, *classes;
} Logged;

typedef struct {
    Pairing pairing;
    const char *text;
    saltus_model *model;
    saltus_run *run;
    const saltus_result *result;
    int count; /* of events; only the first MOST_LOGGED are kept */
    Logged *log;
} Outcome;

/* Loads, and makes a run that logs its events. */
Outcome *outcome_open(const char *text, Pairing pairing);
Outcome *simulate(const char *text, Pairing pairing);
void outcome_free(Outcome *outcome);

/* Frees `last`, and simulates with the pairing after its own; NULL after the last pairing. */
Outcome *simulate_next(const char *text, Outcome *last);

/* The semantics are the same for every solver and locator. */
#define FOR_EACH_RUN(outcome, text)                                                                \
    for (Outcome * (outcome) = simulate_next(text, NULL); outcome;                                 \
         (outcome) = simulate_next(text, outcome))

int count_of(const Outcome *outcome, const char *event);
double final_value(const Outcome *outcome, const char *name);

/* And no warning. */
void expect_status(const Outcome *outcome, saltus_status status);
void expect_warning(const Outcome *outcome, const char *kind, const char *words);
void expect_message(const Outcome *outcome, const char *words);
void expect_mode(const Outcome *outcome, const char *mode);
void expect_near(const Outcome *outcome, const char *what, double got, double expected,
                 double error);
void expect_final(const Outcome *outcome, const char *name, double expected, double error);
void expect_count(const Outcome *outcome, const char *event, int count);

/* The names of all events in order, with a space between them. */
void expect_order(const Outcome *outcome, const char *names);

/* The event fires at exactly these times and at no others. */
void expect_time_list(const Outcome *outcome, const char *event, double error, const double *times,
                      int count);
#define EXPECT_TIMES(outcome, event, error, ...)                                                   \
    expect_time_list(outcome, event, error, (const double[]){__VA_ARGS__},                         \
                     sizeof((const double[]){__VA_ARGS__}) / sizeof(double))

#endif
