/* The words of expressions. */
#ifndef SALTUS_SCENARIO_READ_TOKEN_H
#define SALTUS_SCENARIO_READ_TOKEN_H

#include "base/arena.h"

typedef enum {
    TOKEN_END,
    TOKEN_STRAY,
    TOKEN_NUMBER,
    TOKEN_NAME,
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_COMMA,
    TOKEN_IS, /* a single = */
    TOKEN_OR,
    TOKEN_AND,
    TOKEN_NOT,
    TOKEN_LESS,
    TOKEN_LESS_EQUAL,
    TOKEN_GREATER,
    TOKEN_GREATER_EQUAL,
    TOKEN_EQUAL,
    TOKEN_NOT_EQUAL,
    TOKEN_PLUS,
    TOKEN_MINUS,
    TOKEN_TIMES,
    TOKEN_DIVIDE,
    TOKEN_POWER
} TokenKind;

typedef struct {
    TokenKind kind;
    int start, end;
} Token;

/* The first token at or after `from`. */
Token token_next(const char *text, int from);

/* The bytes of the unsigned decimal number at `text`; 0 if there is none. */
int number_length(const char *text, char decimal_mark);

/* Writes such a number in the form 0.5e-3, in at most length + 2 bytes, and its value. False if
 * doubles cannot come near it. */
bool number_read(const char *text, int length, char *plain, double *value);

#endif
