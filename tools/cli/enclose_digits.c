/* Writing an interval by the digits on which its ends agree. All of it is done on the decimal
 * text, so that nothing is rounded inward. */
#include "cli/enclose.h"

#include <stdlib.h>
#include <string.h>

enum {
    ROOM = DIGITS_SIZE / 2 - 64,
    LEAST_AGREED = 5, /* with fewer, both ends are written out */
    PLAIN_DIGITS = 8,
    TAIL_DIGITS = 2
};

/* 0.DIGITS times 10^point. The digits fill the array, and the first is 0: room for a carry. */
typedef struct {
    bool negative;
    int point;
    char digits[ROOM];
} DecimalText;

static DecimalText read_decimal(const char *text) {
    DecimalText number = {.negative = *text == '-', .point = 1};
    memset(number.digits, '0', ROOM);
    int count = 1;
    bool fraction = false;
    for (text += number.negative; *text && *text != 'e' && count < ROOM; text++) {
        if (*text == '.') {
            fraction = true;
        } else if (count == 1 && *text == '0') {
            number.point -= fraction;
        } else {
            number.digits[count++] = *text;
            number.point += !fraction;
        }
    }
    number.point += *text == 'e' ? (int)strtol(text + 1, NULL, 10) : 0;
    return number;
}

static int length_of(const DecimalText *number) {
    int length = ROOM;
    while (length > 0 && number->digits[length - 1] == '0') {
        length--;
    }
    return length;
}

static void cut(DecimalText *number, int count, bool away_from_zero) {
    bool carry = away_from_zero && length_of(number) > count;
    memset(number->digits + count, '0', (size_t)(ROOM - count));
    for (int i = count - 1; carry; i--) {
        carry = number->digits[i] == '9';
        number->digits[i] = (char)(carry ? '0' : number->digits[i] + 1);
    }
}

/* Writes the first `count` digits, then `tail`, then the exponent if one is needed. */
static char *write_decimal(char *out, const DecimalText *number, int count, const char *tail) {
    const char *digits = number->digits;
    int point = number->point;
    for (; count > 1 && *digits == '0'; count--, point--) {
        digits++;
    }
    if (*digits == '0') {
        return out + sprintf(out, "0");
    }
    out += sprintf(out, "%s", number->negative ? "-" : "");
    if (point < -3 || (point > count && (*tail || point > PLAIN_DIGITS))) {
        return out + sprintf(out, "%c%s%.*s%se%d", *digits, count > 1 ? "." : "", count - 1,
                             digits + 1, tail, point - 1);
    }
    if (point <= 0) {
        return out + sprintf(out, "0.%.*s%.*s%s", -point, "000", count, digits, tail);
    }
    int decimals = count > point ? count - point : 0;
    return out + sprintf(out, "%.*s%s%.*s%s", point, digits, decimals || *tail ? "." : "", decimals,
                         digits + point, tail);
}

static void write_ends(char *out, DecimalText low, DecimalText high, int digits) {
    cut(&low, digits + 1, low.negative);
    cut(&high, digits + 1, !high.negative);
    out = write_decimal(out + sprintf(out, "["), &low, length_of(&low), "");
    out = write_decimal(out + sprintf(out, ", "), &high, length_of(&high), "");
    sprintf(out, "]");
}

/* The ends are ...d999xy and ...e000uv with e = d + 1, and `far` is where the runs stop. */
static void write_around(char *out, const DecimalText *small, DecimalText large, int agreed,
                         int far) {
    int below = 10 - (small->digits[far] - '0');
    cut(&large, far + 1, true);
    int above = large.digits[far] - '0' + 10 * (large.digits[far - 1] - '0');
    int radius = below > above ? below : above;
    int exponent = large.point - far - 1;
    out = write_decimal(out, &large, agreed + 1, "");
    sprintf(out, " ± %de%d", radius == 10 ? 1 : radius, exponent + (radius == 10));
}

/* The ends have one sign and the same point, and `small` is the nearer to zero. */
static bool write_short(char *out, DecimalText small, DecimalText large) {
    int agreed = 0;
    while (agreed < ROOM - 8 && small.digits[agreed] == large.digits[agreed]) {
        agreed++;
    }
    int far = agreed + 1;
    while (large.digits[agreed] == small.digits[agreed] + 1 && far < ROOM - 1 &&
           small.digits[far] == '9' && large.digits[far] == '0') {
        far++;
    }
    if (far - agreed > LEAST_AGREED) {
        write_around(out, &small, large, agreed, far);
        return true;
    }
    int count = far - 1 + TAIL_DIGITS;
    char before = large.digits[agreed - 1];
    cut(&small, count, false);
    cut(&large, count, true);
    if (agreed <= LEAST_AGREED) {
        return false;
    }
    if (large.digits[agreed - 1] != before) {
        return write_short(out, small, large);
    }
    char tail[4 * (LEAST_AGREED + TAIL_DIGITS)];
    snprintf(tail, sizeof tail, "[%.*s, %.*s]", count - agreed, small.digits + agreed,
             count - agreed, large.digits + agreed);
    write_decimal(out, &large, agreed, tail);
    return true;
}

const char *agreed_digits(char text[DIGITS_SIZE], saltus_bound bound) {
    if (strcmp(bound.low_text, bound.high_text) == 0) {
        snprintf(text, DIGITS_SIZE, "%s", bound.low_text);
        return text;
    }
    if (strstr(bound.low_text, "inf") || strstr(bound.high_text, "inf")) {
        snprintf(text, DIGITS_SIZE, "[%s, %s]", bound.low_text, bound.high_text);
        return text;
    }
    DecimalText low = read_decimal(bound.low_text);
    DecimalText high = read_decimal(bound.high_text);
    DecimalText small = low.negative ? high : low;
    const DecimalText *large = low.negative ? &low : &high;
    if (large->point == small.point + 1) {
        memmove(small.digits + 1, small.digits, ROOM - 1);
        small.point++;
    }
    bool comparable = low.negative == high.negative && small.point == large->point;
    if (!comparable || !write_short(text, small, *large)) {
        bool around_zero = low.negative != high.negative && bound.width < 1e-6;
        write_ends(text, low, high, around_zero ? TAIL_DIGITS : PLAIN_DIGITS);
    }
    return text;
}
