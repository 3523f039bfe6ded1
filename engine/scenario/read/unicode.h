/* Characters in UTF-8, classified the same in any locale. */
#ifndef SALTUS_SCENARIO_READ_UNICODE_H
#define SALTUS_SCENARIO_READ_UNICODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The bytes of the character at `text`, or 0 if it is not valid UTF-8. Reads no further than
 * `room` bytes, nor past a zero byte. */
int utf8_decode(const char *text, size_t room, uint32_t *code);

/* Writes up to four bytes and returns their number. */
int utf8_encode(uint32_t code, char *out);

static inline bool utf8_continues(char byte) {
    return ((unsigned char)byte & 0xc0) == 0x80;
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\n';
}

static inline bool is_control(uint32_t code) {
    return code < 0x20 || (code >= 0x7f && code < 0xa0);
}

/* Whether the text is valid and has no control characters. */
bool is_printable(const char *text);

/* Whether a name may hold the character. */
bool is_letter(uint32_t code);

/* The bytes of the hyphen, minus sign or dash at `text`; 0 if there is none. */
int minus_length(const char *text);

#endif
