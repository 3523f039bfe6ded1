#include "scenario/read/token.h"

#include "scenario/read/unicode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int count_digits(const char *text) {
    int count = 0;
    while (is_digit(text[count])) {
        count++;
    }
    return count;
}

int number_length(const char *text, char decimal_mark) {
    int length = count_digits(text);
    bool range = text[length] == '.' && text[length + 1] == '.';
    if (text[length] == decimal_mark && !range && (length > 0 || is_digit(text[1]))) {
        length += 1 + count_digits(text + length + 1);
    }
    if (length > 0 && (text[length] == 'e' || text[length] == 'E')) {
        int exponent = length + 1;
        exponent += text[exponent] == '+' ? 1 : minus_length(text + exponent);
        int digits = count_digits(text + exponent);
        length = digits > 0 ? exponent + digits : length;
    }
    return length;
}

bool number_read(const char *text, int length, char *plain, double *value) {
    char *out = plain;
    bool in_exponent = false;
    bool nonzero = false;
    if (!is_digit(text[0])) {
        *out++ = '0';
    }
    for (int at = 0; at < length; at++) {
        char c = text[at];
        if (is_digit(c)) {
            *out++ = c;
            nonzero = nonzero || (c != '0' && !in_exponent);
        } else if (c == 'e' || c == 'E') {
            *out++ = 'e';
            in_exponent = true;
        } else if (!in_exponent && at + 1 < length && is_digit(text[at + 1])) {
            *out++ = '.';
        } else if (in_exponent && c != '+' && !utf8_continues(c)) {
            *out++ = '-';
        }
    }
    *out = '\0';
    *value = strtod(plain, NULL);
    return isfinite(*value) && (*value != 0) == nonzero;
}

static int name_length(const char *text) {
    for (int length = 0;;) {
        uint32_t code;
        int bytes = utf8_decode(text + length, 4, &code);
        if (!bytes || !(is_letter(code) || (length > 0 && is_digit(text[length])))) {
            return length;
        }
        length += bytes;
    }
}

typedef struct {
    const char *text;
    TokenKind kind;
} Spelling;

static TokenKind word_kind(const char *text, int length) {
    static const Spelling words[] = {{"and", TOKEN_AND}, {"or", TOKEN_OR}, {"not", TOKEN_NOT}};
    for (size_t i = 0; i < sizeof words / sizeof *words && length <= 3; i++) {
        if (strncmp(words[i].text, text, (size_t)length) == 0 && !words[i].text[length]) {
            return words[i].kind;
        }
    }
    return TOKEN_NAME;
}

static Token sign_token(const char *text, int start) {
    static const Spelling signs[] = {
        {"+", TOKEN_PLUS},           {"**", TOKEN_POWER},    {"*", TOKEN_TIMES},
        {"(", TOKEN_OPEN},           {")", TOKEN_CLOSE},     {"/", TOKEN_DIVIDE},
        {"^", TOKEN_POWER},          {",", TOKEN_COMMA},     {"<=", TOKEN_LESS_EQUAL},
        {">=", TOKEN_GREATER_EQUAL}, {"<", TOKEN_LESS},      {">", TOKEN_GREATER},
        {"==", TOKEN_EQUAL},         {"=", TOKEN_IS},        {"!=", TOKEN_NOT_EQUAL},
        {"≤", TOKEN_LESS_EQUAL},     {"≠", TOKEN_NOT_EQUAL}, {"≥", TOKEN_GREATER_EQUAL},
        {"×", TOKEN_TIMES},          {"·", TOKEN_TIMES},     {"⋅", TOKEN_TIMES},
        {"∗", TOKEN_TIMES},          {"÷", TOKEN_DIVIDE},    {"..", TOKEN_STRAY}};
    const char *at = text + start;
    int minus = minus_length(at);
    if (minus > 0) {
        return (Token){TOKEN_MINUS, start, start + minus};
    }
    for (size_t i = 0; i < sizeof signs / sizeof *signs; i++) {
        if (signs[i].text[0] == *at && strncmp(at, signs[i].text, strlen(signs[i].text)) == 0) {
            return (Token){signs[i].kind, start, start + (int)strlen(signs[i].text)};
        }
    }
    int end = start + 1;
    while (utf8_continues(text[end])) {
        end++;
    }
    return (Token){TOKEN_STRAY, start, end};
}

Token token_next(const char *text, int from) {
    while (is_blank(text[from])) {
        from++;
    }
    if (!text[from]) {
        return (Token){TOKEN_END, from, from};
    }
    int length = number_length(text + from, '.');
    if (length > 0) {
        return (Token){TOKEN_NUMBER, from, from + length};
    }
    length = name_length(text + from);
    if (length > 0) {
        return (Token){word_kind(text + from, length), from, from + length};
    }
    return sign_token(text, from);
}
