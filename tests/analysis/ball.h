/* The model that the tests of the public interface share, and their small helpers. */
#ifndef SALTUS_TESTS_ANALYSIS_BALL_H
#define SALTUS_TESTS_ANALYSIS_BALL_H

#include "saltus/saltus.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline saltus_model *model_of(const char *text) {
    saltus_error *error = NULL;
    saltus_model *model = saltus_load_string(text, strlen(text), "test.yaml", NULL, 0, &error);
    cr_assert(model, "%s", model ? "" : saltus_error_message(error));
    return model;
}

/* It bounces at t = 2 and t = 4. */
static inline saltus_model *ball_model(void) {
    return model_of("parameters: {g: 10, e: 0.5}\n"
                    "states: {h: 20, v: 0}\n"
                    "flow: {h: v, v: -g}\n"
                    "events: {bounce: {when: h <= 0, set: {v: -e*v}}, escape: {when: h >= 99}}\n"
                    "reference: {bounce: [2, 4]}\n"
                    "run: {until: 4.5, native: off}\n");
}

/* Expects that the call before failed with these words, and frees its error. */
static inline void expect_error(saltus_error **error, saltus_error_kind kind, const char *words) {
    cr_assert(*error, "no error about %s", words);
    cr_expect_eq(saltus_error_code(*error), kind);
    cr_expect(strstr(saltus_error_message(*error), words), "%s", saltus_error_message(*error));
    saltus_error_free(*error);
    *error = NULL;
}

/* All of a small file, valid until the next call. Closes it. */
static inline const char *contents_of(FILE *file) {
    static char text[1 << 20];
    cr_assert(file);
    rewind(file);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    return text;
}

#endif
