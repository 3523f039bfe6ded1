/* Loading scenarios from text, and reading values out of them. All that these functions return is
 * freed when the test ends, if its suite has `clean_up` as its .fini. */
#ifndef SALTUS_TESTS_SCENARIO_SUPPORT_H
#define SALTUS_TESTS_SCENARIO_SUPPORT_H

#include "scenario/scenario.h"

#include <criterion/criterion.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define UNTIL "run: {until: 1}\n"
#define DECAY "states: {x: 1}\nflow: {x: -x}\n"

Arena *test_arena(void);
void clean_up(void);

const Scenario *load(const char *text);
const Scenario *load_with(const char *text, const char *name, const char *value);
const Scenario *load_bytes(const char *bytes, size_t length);

/* The message with which the text is refused as bad input. */
const char *refusal(const char *text);
const char *refusal_with(const char *text, const char *name, const char *value);
const char *take_message(saltus_error *error, saltus_error_kind kind);

/* Only the lines that are no excerpts of the file count. */
void expect_says(const char *message, const char *words);

/* Writes a file in the folder where the scenarios' tables are looked for. Returns its path. */
const char *write_file(const char *name, const char *bytes, size_t length);

/* By variable. */
double *initial_values(const Scenario *scenario);
int variable_of(const Scenario *scenario, const char *name);
double value_of(const Scenario *scenario, Node node, const double *values);
double initial_value(const Scenario *scenario, const char *name);

/* NaN if the mode does not show the name. */
double shown_value(const Scenario *scenario, int mode, const char *name, const double *values);

typedef LIST(char) ScenarioText;
void append(ScenarioText *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
