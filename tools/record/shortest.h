/* The shortest decimal that rounds to a given double. */
#ifndef SALTUS_RECORD_SHORTEST_H
#define SALTUS_RECORD_SHORTEST_H

#include <stdint.h>

/* digits * 10^exponent. There are at most 17 digits, and they may end in zeros. */
typedef struct {
    uint64_t digits;
    int exponent;
} Decimal;

/* Of the magnitude of `value`, which is finite and not zero. */
Decimal shortest_decimal(double value);

#endif
