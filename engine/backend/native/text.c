#include "backend/native/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum { USUAL_PIECE = 256 };

static size_t make_room(Text *text, int bytes) {
    text->bytes = arena_reserve(text->arena, text->bytes, &text->capacity, text->length + bytes, 1);
    return (size_t)(text->capacity - text->length);
}

void text_add(Text *text, const char *format, ...) {
    for (int needed = USUAL_PIECE;;) {
        size_t room = make_room(text, needed + 1);
        va_list arguments;
        va_start(arguments, format);
        needed = vsnprintf(text->bytes + text->length, room, format, arguments);
        va_end(arguments);
        if (needed < 0) {
            arena_exhausted(text->arena);
        }
        if ((size_t)needed < room) {
            text->length += needed;
            return;
        }
    }
}

void text_add_double(Text *text, double value) {
    const char *sign = signbit(value) ? "-" : "";
    if (isnan(value)) {
        text_add(text, "__builtin_nan(\"\")");
    } else if (isinf(value)) {
        text_add(text, "(%s__builtin_inf())", sign);
    } else {
        int exponent;
        uint64_t digits = (uint64_t)ldexp(frexp(fabs(value), &exponent), 53);
        text_add(text, "(%s0x%" PRIx64 "p%d)", sign, digits, exponent - 53);
    }
}
