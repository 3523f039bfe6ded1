/* A model from a format and its values. */
#ifndef SALTUS_TESTS_ANALYSIS_TEXT_MODEL_H
#define SALTUS_TESTS_ANALYSIS_TEXT_MODEL_H

#include "saltus/derivatives.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

__attribute__((format(printf, 1, 2))) static inline saltus_model *model_of(const char *format,
                                                                           ...) {
    char text[4000];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    saltus_error *error = NULL;
    saltus_model *model = saltus_load_string(text, strlen(text), "test", NULL, 0, &error);
    cr_assert(model, "%s", saltus_error_message(error));
    return model;
}

#define EXPECT_NEAR(got, wanted, tolerance)                                                        \
    cr_expect_float_eq(got, wanted, tolerance, "%s is %.12g, off by %g", #got, got,                \
                       (got) - (wanted))

#endif
