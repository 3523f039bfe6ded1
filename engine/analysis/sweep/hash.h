/* Hashes for fingerprints and random draws. Results files depend on them, so they never change. */
#ifndef SALTUS_ANALYSIS_SWEEP_HASH_H
#define SALTUS_ANALYSIS_SWEEP_HASH_H

#include <stdint.h>
#include <string.h>

/* The output function of SplitMix64, by Steele, Lea and Flood. */
static inline uint64_t hash_scramble(uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return bits ^ bits >> 31;
}

/* For a fixed `hash`, the words 0, 1, 2, ... give SplitMix64's sequence from that seed. */
static inline uint64_t hash_word(uint64_t hash, uint64_t word) {
    return hash_scramble(hash + (word + 1) * 0x9e3779b97f4a7c15U);
}

static inline uint64_t hash_number(uint64_t hash, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return hash_word(hash, bits);
}

static inline uint64_t hash_text(uint64_t hash, const char *text) {
    for (; *text; text++) {
        hash = hash_word(hash, (unsigned char)*text);
    }
    return hash_word(hash, 0);
}

#endif
