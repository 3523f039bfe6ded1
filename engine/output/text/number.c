#include "output/text/number.h"

#include "output/text/shortest.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Digits are copied in blocks of one size, which is much faster than copying just enough. */
enum { BLOCK = 24 };

static const char pairs[] = "00010203040506070809101112131415161718192021222324"
                            "25262728293031323334353637383940414243444546474849"
                            "50515253545556575859606162636465666768697071727374"
                            "75767778798081828384858687888990919293949596979899";

static void put_four(char *text, uint32_t value) {
    memcpy(text, pairs + 2 * (value / 100), 2);
    memcpy(text + 2, pairs + 2 * (value % 100), 2);
}

static void put_eight(char *text, uint32_t value) {
    put_four(text, value / 10000);
    put_four(text + 4, value % 10000);
}

/* Spells `value` so that it ends at room + BLOCK, with zeros after it, and returns its start. */
static const char *spell(char room[2 * BLOCK], uint64_t value) {
    const uint64_t eight = 100000000;
    memset(room + BLOCK, '0', BLOCK);
    put_eight(room + BLOCK - 8, (uint32_t)(value % eight));
    const char *first = room + BLOCK - 8;
    if (value >= eight) {
        put_eight(room + BLOCK - 16, (uint32_t)(value / eight % eight));
        put_four(room + BLOCK - 20, (uint32_t)(value / eight / eight));
        first = room + BLOCK - 20;
    }
    while (*first == '0' && first < room + BLOCK - 1) {
        first++;
    }
    return first;
}

static char *put_scientific(char *at, const char *digits, int count, int exponent) {
    at[0] = digits[0];
    at[1] = '.';
    memcpy(at + 2, digits + 1, BLOCK);
    at += count == 1 ? 1 : count + 1;
    *at++ = 'e';
    *at++ = exponent < 0 ? '-' : '+';
    exponent = abs(exponent);
    if (exponent >= 100) {
        *at++ = (char)('0' + exponent / 100);
    }
    memcpy(at, pairs + 2 * (exponent % 100), 2);
    return at + 2;
}

/* `point` digits stand before the decimal point; if it is negative, zeros follow the point. */
static char *put_positional(char *at, const char *digits, int count, int point) {
    if (point <= 0) {
        memset(at, '0', 8);
        at[1] = '.';
        memcpy(at + 2 - point, digits, BLOCK);
        return at + 2 - point + count;
    }
    memcpy(at, digits, BLOCK);
    if (count <= point) {
        return at + point;
    }
    at[point] = '.';
    memcpy(at + point + 1, digits + point, BLOCK);
    return at + count + 1;
}

static char *put_magnitude(char *at, double value) {
    ShortestDecimal shortest = shortest_decimal(value);
    char room[2 * BLOCK];
    const char *digits = spell(room, shortest.digits);
    int count = (int)(room + BLOCK - digits);
    int point = count + shortest.exponent;
    while (digits[count - 1] == '0') {
        count--;
    }
    return point > -4 && point <= 16 ? put_positional(at, digits, count, point)
                                     : put_scientific(at, digits, count, point - 1);
}

size_t number_format(char text[NUMBER_SIZE], double value) {
    char *at = text;
    *at = '-';
    at += signbit(value) && !isnan(value);
    if (!isfinite(value)) {
        at = stpcpy(at, isnan(value) ? "nan" : "inf");
    } else if (value == 0) {
        *at++ = '0';
    } else {
        at = put_magnitude(at, value);
    }
    *at = '\0';
    return (size_t)(at - text);
}

size_t number_format_integer(char text[NUMBER_SIZE], uint64_t value) {
    char room[2 * BLOCK];
    const char *digits = spell(room, value);
    size_t count = (size_t)(room + BLOCK - digits);
    memcpy(text, digits, BLOCK);
    text[count] = '\0';
    return count;
}

void number_write(FILE *file, double value) {
    char text[NUMBER_SIZE];
    fwrite_unlocked(text, 1, number_format(text, value), file);
}
