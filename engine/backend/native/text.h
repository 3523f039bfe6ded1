/* A growing string. Start with (Text){.arena = arena}. */
#ifndef SALTUS_BACKEND_NATIVE_TEXT_H
#define SALTUS_BACKEND_NATIVE_TEXT_H

#include "base/arena.h"

typedef struct {
    Arena *arena;
    char *bytes; /* ends in a zero */
    int length, capacity;
} Text;

void text_add(Text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* An exact C constant, the same in any locale. */
void text_add_double(Text *text, double value);

#endif
