/* Raffaello Giulietti's Schubfach method, with the 128-bit powers of Alexander Bolz's variant.
 * Debian's libraries for this are C++, whose runtime would add to every start of the program. */
#include "output/text/shortest.h"

#include <pthread.h>
#include <stdbool.h>
#include <string.h>

__extension__ typedef unsigned __int128 Uint128;

enum { LEAST_POWER = -292, GREATEST_POWER = 324, EXACT_POWER = 55, LIMBS = 16 };

/* The leading 128 bits of each power of ten, rounded up. */
static Uint128 powers[GREATEST_POWER - LEAST_POWER + 1];
static pthread_once_t powers_made = PTHREAD_ONCE_INIT;

/* Of an integer that has at least three limbs, the least significant first. */
static Uint128 leading_bits(const uint64_t *limbs) {
    int top = LIMBS - 1;
    while (limbs[top] == 0) {
        top--;
    }
    int gap = __builtin_clzll(limbs[top]);
    Uint128 high = (Uint128)limbs[top] << 64 | limbs[top - 1];
    return gap == 0 ? high : high << gap | limbs[top - 2] >> (64 - gap);
}

/* Powers of five have the same leading bits as those of ten. */
static void make_powers(void) {
    uint64_t product[LIMBS] = {[2] = 1};
    for (int k = 0; k <= GREATEST_POWER; k++) {
        powers[k - LEAST_POWER] = leading_bits(product) + (k > EXACT_POWER);
        Uint128 carry = 0;
        for (int i = 0; i < LIMBS; i++) {
            carry += (Uint128)product[i] * 5;
            product[i] = (uint64_t)carry;
            carry >>= 64;
        }
    }
    uint64_t quotient[LIMBS] = {[LIMBS - 1] = 1};
    for (int k = -1; k >= LEAST_POWER; k--) {
        Uint128 rest = 0;
        for (int i = LIMBS - 1; i >= 0; i--) {
            rest = rest << 64 | quotient[i];
            quotient[i] = (uint64_t)(rest / 5);
            rest -= (Uint128)quotient[i] * 5;
        }
        powers[k - LEAST_POWER] = leading_bits(quotient) + 1;
    }
}

/* The top of the product, made odd if anything was cut off, which keeps comparisons exact. */
static uint64_t scale(Uint128 power, uint64_t factor) {
    Uint128 low = (Uint128)(uint64_t)power * factor;
    Uint128 high = (power >> 64) * factor + (low >> 64);
    return (uint64_t)(high >> 64) | ((uint64_t)high > 1);
}

/* The value and the ends of its rounding interval come in quarters of 10^exponent. */
static ShortestDecimal choose(uint64_t lower, uint64_t value, uint64_t upper, int exponent) {
    uint64_t below = value / 4;
    uint64_t tens = below / 10;
    bool down = lower <= 40 * tens;
    bool up = 40 * tens + 40 <= upper;
    if (below >= 10 && down != up) {
        return (ShortestDecimal){tens + up, exponent + 1};
    }
    down = lower <= 4 * below;
    up = 4 * below + 4 <= upper;
    if (down == up) {
        uint64_t middle = 4 * below + 2;
        up = value > middle || (value == middle && below % 2 == 1);
    }
    return (ShortestDecimal){below + up, exponent};
}

ShortestDecimal shortest_decimal(double value) {
    pthread_once(&powers_made, make_powers);
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    uint64_t fraction = bits & ((UINT64_C(1) << 52) - 1);
    int biased = (int)(bits >> 52 & 0x7ff);
    uint64_t significand = biased == 0 ? fraction : fraction | UINT64_C(1) << 52;
    int binary = (biased == 0 ? 1 : biased) - 1075;

    /* Below a power of two the doubles are twice as dense. */
    bool lopsided = fraction == 0 && biased > 1;
    /* Fixed-point forms of log10(2), log10(4/3) and log2(10). */
    int exponent = (binary * 1262611 - (lopsided ? 524031 : 0)) >> 22;
    int shift = binary + ((-exponent * 1741647) >> 19) + 1;
    Uint128 power = powers[-exponent - LEAST_POWER];
    uint64_t odd = significand % 2; /* ties round to even, so an odd value's ends are open */
    return choose(scale(power, (4 * significand - 2 + lopsided) << shift) + odd,
                  scale(power, 4 * significand << shift),
                  scale(power, (4 * significand + 2) << shift) - odd, exponent);
}
