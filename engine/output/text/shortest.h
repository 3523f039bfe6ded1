/* The shortest decimal that rounds to a given double. */
#ifndef SALTUS_OUTPUT_TEXT_SHORTEST_H
#define SALTUS_OUTPUT_TEXT_SHORTEST_H

#include <stdint.h>

/* digits * 10^exponent. There are at most 17 digits, and they may end in zeros. */
typedef struct {
    uint64_t digits;
    int exponent;
} ShortestDecimal;

/* Of the magnitude of `value`, which is finite and not zero. */
ShortestDecimal shortest_decimal(double value);

#endif
