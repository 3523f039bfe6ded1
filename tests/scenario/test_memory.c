#include "support.h"

TestSuite(memory, .fini = clean_up);

/* The linker sends this program's calls of calloc here. */
void *failing_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");

static int allocations_left = -1;

void *failing_calloc(size_t count, size_t size) {
    if (allocations_left == 0) {
        return NULL;
    }
    allocations_left -= allocations_left > 0;
    return real_calloc(count, size);
}

/* Fails the first allocation, then the second, and so on. Returns the outcome once none fails. */
static Scenario *load_with_failures(const char *text, saltus_error **error) {
    const char *path = write_file("m.yaml", text, strlen(text));
    const saltus_override override = {"x", "[1, 2]"};
    for (int allowed = 0;; allowed++) {
        allocations_left = allowed;
        Scenario *scenario = scenario_load_file(path, &override, 1, error);
        allocations_left = -1;
        if (scenario || saltus_error_code(*error) != SALTUS_ERROR_MEMORY) {
            cr_assert_gt(allowed, 5);
            return scenario;
        }
        saltus_error_free(*error);
    }
}

Test(memory, running_out_at_any_point_is_an_error) {
    write_file("u.csv", "0,1\n", 4);
    saltus_error *error = NULL;
    Scenario *scenario =
        load_with_failures("inputs: {u: {file: u.csv}}\nalgebraic: {z: 0}\nequations: [z = u]\n"
                           "events: {e: &e {at: 1, set: {u: x}}, f: {<<: *e}}\n" DECAY UNTIL,
                           &error);
    cr_assert_not_null(scenario);
    cr_assert_eq(initial_value(scenario, "x"), 1.5);
    scenario_free(scenario);

    cr_assert_null(load_with_failures("flow: {x: y}\n" UNTIL, &error));
    expect_says(take_message(error, SALTUS_ERROR_INPUT), "unknown name 'y'");
}
