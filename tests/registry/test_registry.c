#include "registry/registry.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define GOOD BINARY_DIR "/test-plugins/good"
#define ODD BINARY_DIR "/test-plugins/odd"

static Arena *arena;

static void set_up(void) {
    arena = arena_create();
    unsetenv("SALTUS_PLUGIN_PATH");
}

static void tear_down(void) {
    arena_destroy(arena);
}

TestSuite(registry, .init = set_up, .fini = tear_down);

static Method found(saltus_role role, const char *text, bool allow_path) {
    Method method;
    const char *fault = registry_find(arena, role, text, allow_path, &method);
    cr_assert_null(fault, "%s", fault);
    return method;
}

static void refused(saltus_role role, const char *text, bool allow_path, const char *says) {
    Method method;
    const char *fault = registry_find(arena, role, text, allow_path, &method);
    cr_assert_not_null(fault, "%s", text);
    cr_expect_not_null(strstr(fault, says), "%s: %s", text, fault);
}

Test(registry, gives_options_in_the_order_of_declaration) {
    Method plain = found(SALTUS_ROLE_LOCATOR, "henon", false);
    cr_assert_str_eq(plain.locator->info.name, "henon");
    cr_assert(plain.options[0] == 1 && plain.options[1] == 1);
    Method tuned = found(SALTUS_ROLE_LOCATOR, "henon:fallback=off:steps=4", false);
    cr_assert(tuned.options[0] == 4 && tuned.options[1] == 0);
    cr_assert_eq(found(SALTUS_ROLE_LOCATOR, "brent:window=1.5/4", false).options[0], 0.375);
}

Test(registry, explains_bad_names_and_options) {
    static const char *const cases[][2] = {
        {"henno", "did you mean 'henon'?"},
        {"xxxxxxxx", "saltus list"},
        {"", "no locator ''"},
        {"ida", "is a solver, not a locator"},
        {"auto:steps=2", "'auto' has no options"},
        {"henon:step=4", "did you mean 'steps'?"},
        {"henon:window=1", "it has steps, fallback"},
        {"henon:", "no option ''"},
        {"none:steps=1", "has no options"},
        {"henon:steps", "as in steps=1"},
        {"henon:fallback=", "as in fallback=on"},
        {"henon:steps=2:steps=3", "twice"},
        {"henon:steps=0", "a whole number from 1 to 10000, not '0'"},
        {"henon:steps=2.5", "whole number"},
        {"henon:steps=4x", "not '4x'"},
        {"henon:fallback=maybe", "on or off"},
        {"brent:window=0,5", "a number of at least 0"},
        {"brent:window=-1", "at least 0"},
        {"brent:window=1/0", "not '1/0'"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        refused(SALTUS_ROLE_LOCATOR, cases[i][0], true, cases[i][1]);
    }
}

Test(registry, loads_a_path_only_when_allowed) {
    Method method = found(SALTUS_ROLE_LOCATOR, GOOD "/ridders.so:window=0.5", true);
    cr_assert_str_eq(method.locator->info.name, "ridders");
    cr_assert_eq(method.options[0], 0.5);
    cr_assert_eq(chdir(GOOD), 0);
    cr_assert_not_null(found(SALTUS_ROLE_SOLVER, "heun.so", true).solver);

    setenv("SALTUS_PLUGIN_PATH", ODD, 1);
    refused(SALTUS_ROLE_LOCATOR, GOOD "/ridders.so", false, "cannot name a plugin by its path");
    refused(SALTUS_ROLE_LOCATOR, "ridders.so", false, "by its path");
    refused(SALTUS_ROLE_LOCATOR, "../good/ridders", false, "by its path");
}

Test(registry, finds_a_name_on_the_plugin_path) {
    cr_assert_eq(chdir(GOOD), 0);
    setenv("SALTUS_PLUGIN_PATH", "::" ODD ":", 1);
    refused(SALTUS_ROLE_LOCATOR, "ridders", false, "no locator 'ridders'");
    setenv("SALTUS_PLUGIN_PATH", ODD "/missing:" ODD ":" GOOD, 1);
    cr_assert_eq(found(SALTUS_ROLE_LOCATOR, "ridders:window=2", false).options[0], 2);
    refused(SALTUS_ROLE_LOCATOR, "riders", false, "did you mean 'ridders'?");
}

Test(registry, accepts_plugins_built_for_a_shorter_or_longer_struct) {
    Method older = found(SALTUS_ROLE_LOCATOR, ODD "/older.so", true);
    cr_assert(older.locator->locate && !older.locator->destroy);
    cr_assert_not_null(found(SALTUS_ROLE_LOCATOR, ODD "/newer.so", true).locator->locate);
}

Test(registry, explains_bad_plugins) {
    static const char *const cases[][2] = {
        {ODD "/version_99.so", "version 99 of the plugin interface, but this is version 1"},
        {ODD "/no_size.so", "sizeof(saltus_locator)"},
        {ODD "/no_name.so", "has no name"},
        {ODD "/no_symbol.so", "lacks the symbol saltus_locator_plugin"},
        {GOOD "/heun.so", "lacks the symbol saltus_locator_plugin"},
        {ODD "/no_locate.so", "no function locate()"},
        {ODD "/no_create.so", "no function create()"},
        {ODD "/a:b/missing.so", "a:b/missing.so': "},
        {SOURCE_DIR "/CMakeLists.txt", "cannot load the locator"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        refused(SALTUS_ROLE_LOCATOR, cases[i][0], true, cases[i][1]);
    }
    refused(SALTUS_ROLE_SOLVER, ODD "/no_step.so", true, "no function step()");
}

static void append(void *user, const saltus_method_info *method) {
    const char **text = user;
    *text = arena_format(arena, "%s[%s %s %s]%s", *text, method->name,
                         method->path ? "outside" : "built-in", method->fixed_step ? "fixed" : "-",
                         method->options);
}

Test(registry, lists_built_in_and_outside_methods) {
    setenv("SALTUS_PLUGIN_PATH", GOOD ":" GOOD, 1);
    const char *text = "";
    cr_assert(saltus_list_methods(SALTUS_ROLE_LOCATOR, append, &text, NULL));
    cr_assert_eq(strstr(text, "[henon built-in -]steps=1\t"), text);
    cr_assert_not_null(strstr(text, "\nfallback=on\t"));
    cr_assert_str_eq(strstr(text, "[ridders"),
                     "[ridders outside -]window=0\tstop when the bracket is this short\n");
    cr_assert_null(strstr(text, "heun"));
    cr_assert(saltus_list_methods(SALTUS_ROLE_SOLVER, append, &text, NULL));
    cr_assert_not_null(strstr(text, "[heun outside fixed]"));
}

Test(registry, a_bad_plugin_does_not_hide_the_others) {
    setenv("SALTUS_PLUGIN_PATH", ODD ":" GOOD, 1);
    const char *text = "";
    saltus_error *error = NULL;
    cr_assert_not(saltus_list_methods(SALTUS_ROLE_LOCATOR, append, &text, &error));
    cr_assert_not_null(strstr(text, "[ridders outside"));
    cr_assert_not_null(strstr(saltus_error_message(error), "version_99.so"));
    cr_assert_not_null(strstr(saltus_error_message(error), "no_locate.so"));
    saltus_error_free(error);
}
