/* The bytes as a constant, and as the text of overrides that may read names. */
#include "targets.h"

#include "scenario/scenario.h"

#include <string.h>

static const char MODEL[] = "parameters: {a: 2, b: a + 1, c: 0}\n"
                            "tables: {f: {points: [[0, 0], [1, 2]]}}\n"
                            "inputs: {u: 0}\n"
                            "define: {d: a > 1}\n"
                            "states: {x: 1}\n"
                            "flow: {x: u}\n"
                            "run: {until: 1}\n";

static Scenario *load_with(const char *name, const char *text) {
    saltus_error *error = NULL;
    saltus_override override = {name, text};
    Scenario *scenario = scenario_load_string(MODEL, strlen(MODEL), "model", &override, 1, &error);
    if (!scenario) {
        require_refusal(error);
    }
    return scenario;
}

void fuzz_expression(const char *bytes, size_t length) {
    char *text = strndup(bytes, length);
    REQUIRE(text);
    saltus_error *error = NULL;
    double value = NAN;
    if (saltus_evaluate(text, &value, &error)) {
        Scenario *scenario = load_with("c", text);
        REQUIRE(scenario && scenario->columns[scenario_find(scenario, "c")].low == value);
        scenario_free(scenario);
    } else {
        require_refusal(error);
        scenario_free(load_with(length % 2 ? "u" : "c", text));
    }
    free(text);
}
