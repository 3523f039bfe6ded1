/* Each target feeds arbitrary bytes to one reader, and aborts if the result breaks a promise. */
#ifndef SALTUS_TESTS_FUZZ_TARGETS_H
#define SALTUS_TESTS_FUZZ_TARGETS_H

#include "saltus/saltus.h"

#include <stdio.h>
#include <stdlib.h>

#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0                                                                         \
                 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))

typedef void (*FuzzTarget)(const char *bytes, size_t length);

void fuzz_expression(const char *bytes, size_t length);
void fuzz_scenario(const char *bytes, size_t length);
void fuzz_csv(const char *bytes, size_t length);
void fuzz_run(const char *bytes, size_t length);

/* NULL for an unknown name. */
FuzzTarget fuzz_target(const char *name);

/* A refusal must be printable UTF-8. Frees the error. */
void require_refusal(saltus_error *error);

#endif
