/* The system's C compiler. */
#ifndef SALTUS_BACKEND_NATIVE_COMPILER_H
#define SALTUS_BACKEND_NATIVE_COMPILER_H

#include "backend/native/text.h"

#include <stdatomic.h>

/* The path of $SALTUS_CC if that is set, else of cc, gcc or clang. NULL if there is none. */
const char *compiler_find(Arena *arena);

/* Adds all that machine code depends on but its source: compiler, options and processor. */
void compiler_describe(Text *text, const char *compiler);

typedef struct {
    const char *compiler;
    const char *source, *output; /* paths */
    const char *folder;          /* for temporary files */
    const atomic_bool *cancelled;
} Compilation;

/* Makes a shared library. On return, the compiler and all that it started have ended. */
bool compiler_run(Arena *arena, const Compilation *job);

#endif
