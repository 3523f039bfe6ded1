#include "scenario/expression/syntax_hints.h"

#include "scenario/read/unicode.h"

#include <string.h>

static const char *spelling(Reader *reader, const char *text, Token token) {
    return excerpt(reader->scratch, text + token.start, (size_t)(token.end - token.start));
}

static const char *stray_hint(Reader *reader, const char *text, Token token) {
    static const char *const hints[][2] = {
        {"&", "write 'and'"},
        {"|", "write 'or', or abs(x) for |x|"},
        {"!~¬", "write 'not', or != for unequal"},
        {"%", "write mod(a, b), or divide a percentage by 100"},
        {"?", "write if(condition, a, b)"},
        {"[]{}", "group with round parentheses"},
        {"#", "a comment needs a space before it"},
        {":", "a key needs a space after its colon and a line of its own; times are plain numbers"},
        {";", "separate entries and arguments with commas"},
        {"'\"‘’“”„′", "use straight quotes around the whole value or none, and der(x) for x'"},
        {"²³¹⁰⁴⁵⁶⁷⁸⁹⁻", "write powers with ^, as in x^2"},
        {"°", "angles are in radians: multiply by pi/180"},
        {"√", "write sqrt(x)"},
        {"—", "write a minus sign"},
        {"∞", "every value must be finite"},
        {".", "a number has one point at most, and must be finite"},
        {"..", "a range belongs in a key, or after 'for j in'"}};
    const char *stray = spelling(reader, text, token);
    for (size_t i = 0; i < sizeof hints / sizeof *hints; i++) {
        if (strstr(hints[i][0], stray)) {
            return arena_format(reader->scratch, "unexpected '%s'; %s", stray, hints[i][1]);
        }
    }
    uint32_t code;
    utf8_decode(text + token.start, 4, &code);
    return arena_format(reader->scratch, "unexpected character '%s' (U+%04X)", stray, code);
}

static const char *comma_hint(Reader *reader, const char *text, Token previous, Token comma) {
    Token next = token_next(text, comma.end);
    if (previous.kind == TOKEN_NUMBER && next.kind == TOKEN_NUMBER && next.start == comma.end) {
        return arena_format(reader->scratch,
                            "a number has no comma; for a decimal comma write %s.%s, and leave "
                            "out thousands separators",
                            spelling(reader, text, previous), spelling(reader, text, next));
    }
    return "unexpected ','; a list needs square brackets, and entries on one line need braces";
}

static const char *juxtaposition_hint(Reader *reader, const char *text, Token previous,
                                      Token token) {
    const char *left = spelling(reader, text, previous);
    const char *right = spelling(reader, text, token);
    if (previous.kind == TOKEN_NUMBER &&
        (token.kind == TOKEN_NUMBER || (right[0] == '_' && is_digit(right[1])))) {
        return arena_format(reader->scratch,
                            "'%s' and '%s' are apart; write a number without thousands "
                            "separators, or put an operator between two",
                            left, right);
    }
    if (strcmp(left, "if") == 0 || strcmp(right, "if") == 0) {
        return "a choice is written if(condition, a, b)";
    }
    return arena_format(
        reader->scratch,
        "an operator is missing between '%s' and '%s'; for a product write %s*%s%s", left, right,
        left, right,
        previous.kind == TOKEN_NUMBER && token.kind == TOKEN_NAME ? ", and leave out units" : "");
}

const char *syntax_hint(Reader *reader, const char *text, Token previous, Token token,
                        bool after_value) {
    if (token.kind == TOKEN_STRAY) {
        return stray_hint(reader, text, token);
    }
    if (token.kind == TOKEN_IS) {
        return "unexpected '='; compare with <=, >= or ==, assign with 'name: value', and put "
               "equations under 'equations'";
    }
    if (!after_value) {
        return token.kind == TOKEN_END
                   ? "the expression ends where a value is expected"
                   : arena_format(reader->scratch, "expected a value before '%s'",
                                  spelling(reader, text, token));
    }
    if (token.kind == TOKEN_CLOSE) {
        return "this ')' closes nothing";
    }
    return token.kind == TOKEN_COMMA ? comma_hint(reader, text, previous, token)
                                     : juxtaposition_hint(reader, text, previous, token);
}
