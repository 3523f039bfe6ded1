/* Changes to single bytes rarely leave a scenario valid. These mostly do, so the engine runs. */
#include "support/random.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t length, size_t room);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed);

#define PICK(seed, array) (array)[random_below(seed, sizeof(array) / sizeof *(array))]

/* Each '@' stands for the number or name that is replaced. */
static const char *const OPERANDS[] = {"0",
                                       "1",
                                       "-1",
                                       "2",
                                       "0.5",
                                       "1e-9",
                                       "1e9",
                                       "1e-300",
                                       "1e308",
                                       "t",
                                       "-@",
                                       "@^2",
                                       "@^0.5",
                                       "1/@",
                                       "@*0",
                                       "@*1e12",
                                       "@*1e-12",
                                       "(@ + 1e-15)",
                                       "(@ - t)",
                                       "abs(@)",
                                       "sign(@)",
                                       "floor(@)",
                                       "ceil(10*@)",
                                       "mod(@, 0.3)",
                                       "mod(1, @)",
                                       "sqrt(@)",
                                       "log(@)",
                                       "exp(@)",
                                       "tan(@)",
                                       "asin(@)",
                                       "sin(99*@)",
                                       "atan2(@, t)",
                                       "min(@, t)",
                                       "max(@, 0)",
                                       "if(@ > 0, -1, 1)",
                                       "if(t < @, @, 0)"};

static const char *const SOLVERS[] = {"auto",  "cvode-adams", "cvode-bdf", "ida",    "taylor",
                                      "ode1",  "ode4",        "ode8",      "ode14x", "ode23",
                                      "ode45", "ode23s",      "ode23t",    "ode23tb"};
static const char *const LOCATORS[] = {
    "auto",      "henon",  "henon:steps=3", "henon:fallback=off",      "sundials",
    "bisection", "secant", "regula-falsi",  "illinois:reintegrate=on", "newton",
    "quadratic", "brent",  "none"};

typedef struct {
    char *text;
    size_t length, room;
} Buffer;

static void splice(Buffer *buffer, size_t start, size_t end, const char *text) {
    size_t added = strlen(text);
    if (buffer->length - (end - start) + added <= buffer->room) {
        memmove(buffer->text + start + added, buffer->text + end, buffer->length - end);
        for (size_t i = 0; i < added; i++) {
            buffer->text[start + i] = text[i];
        }
        buffer->length += added - (end - start);
    }
}

static bool in_word(const Buffer *buffer, size_t at) {
    return at < buffer->length && (isalnum((unsigned char)buffer->text[at]) ||
                                   buffer->text[at] == '.' || buffer->text[at] == '_');
}

/* A word that is no key and no function. */
static bool pick_operand(const Buffer *buffer, uint64_t *seed, size_t *start, size_t *end) {
    *start = *end = (size_t)random_below(seed, (int)buffer->length);
    while (in_word(buffer, *end)) {
        ++*end;
    }
    while (*start > 0 && in_word(buffer, *start - 1)) {
        --*start;
    }
    return *end > *start && *end - *start < 20 && *end < buffer->length &&
           !strchr(":(", buffer->text[*end]);
}

static void replace_operand(Buffer *buffer, uint64_t *seed) {
    size_t start, end, from, to;
    if (!pick_operand(buffer, seed, &start, &end)) {
        return;
    }
    if (random_below(seed, 3) > 0 || !pick_operand(buffer, seed, &from, &to)) {
        from = start;
        to = end;
    }
    char text[128] = "";
    char *out = text;
    for (const char *c = PICK(seed, OPERANDS); *c; c++) {
        out = *c == '@' ? mempcpy(out, buffer->text + from, to - from) : mempcpy(out, c, 1);
    }
    splice(buffer, start, end, text);
}

static void replace_run(Buffer *buffer, uint64_t *seed) {
    const char *run = memmem(buffer->text, buffer->length, "\nrun:", 5);
    if (!run) {
        return;
    }
    static const char *const spans[] = {
        "until: 1",     "until: 20",  "until: -3", "from: 1, until: 1", "from: 1e9, until: 1e9 + 5",
        "until: 1e-12", "until: 1e15"};
    static const char *const extras[] = {"",
                                         ", step: 0.1",
                                         ", step: 0.1",
                                         ", rtol: 1e-2",
                                         ", rtol: 1e-14",
                                         ", max_step: 0.5",
                                         ", sliding: false"};
    char text[256];
    snprintf(text, sizeof text, "\nrun: {%s, solver: %s, locator: '%s'%s}\n", PICK(seed, spans),
             PICK(seed, SOLVERS), PICK(seed, LOCATORS), PICK(seed, extras));
    splice(buffer, (size_t)(run - buffer->text), buffer->length, text);
}

static void drop_comments(Buffer *buffer) {
    for (const char *mark; (mark = memmem(buffer->text, buffer->length, "# ", 2));) {
        size_t start = (size_t)(mark - buffer->text);
        const char *end = memchr(mark, '\n', buffer->length - start);
        splice(buffer, start, end ? (size_t)(end - buffer->text) : buffer->length, "");
    }
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed) {
    uint64_t state = seed;
    Buffer buffer = {(char *)bytes, length, room};
    const char *target = getenv("SALTUS_FUZZ_TARGET");
    bool keep_valid = target && strcmp(target, "run") == 0 && random_below(&state, 8) > 0;
    if (keep_valid) {
        drop_comments(&buffer);
    }
    if (!keep_valid || buffer.length == 0) {
        return LLVMFuzzerMutate(bytes, buffer.length, room);
    }
    if (random_below(&state, 4) == 0) {
        replace_run(&buffer, &state);
    }
    for (int i = 0; i < 3; i++) {
        replace_operand(&buffer, &state);
    }
    return buffer.length;
}
