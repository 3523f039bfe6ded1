/* Looking names up, exactly or nearly. */
#ifndef SALTUS_SCENARIO_READ_NAMES_H
#define SALTUS_SCENARIO_READ_NAMES_H

#include "base/arena.h"

#include <stdint.h>

/* Names to numbers that are not negative. Start with (NameIndex){.arena = arena}. */
typedef struct NameIndex {
    Arena *arena;
    struct NameSlot {
        const char *name;
        uint32_t hash;
        int value;
    } * slots;
    int count, capacity;
} NameIndex;

/* -1 if absent. */
int name_get(const NameIndex *index, const char *name);
int name_find(const NameIndex *index, const char *name, size_t length);

/* Looks for a variable's name without its subscripts from `from` on. */
int name_find_stripped(const NameIndex *index, const char *name, const char *from);

/* Adds or replaces. The name is not copied. */
void name_put(NameIndex *index, const char *name, int value);

/* The numbers of "[1,2]", as many as there are, up to MAX_RANK. */
int read_indices(const char *bracket, int *indices);

/* Whether `name` is `family`, one of its elements, or a name inside such a part. So `v` covers
 * v[3], and `office`, `office[2]` and `office.T` all cover office[2].T. Blanks in `family` do not
 * count. */
bool name_covers(const char *family, const char *name);

/* What follows in a name that starts as `family` in that sense, or NULL. */
const char *name_after(const char *family, const char *name);

uint64_t hash_bytes(uint64_t hash, const char *bytes, size_t length);

/* The best of the candidates offered so far. Start with (Nearest){.word = word}. */
typedef struct {
    const char *word;
    const char *best; /* NULL while none is near */
    int distance;
} Nearest;

void nearest_offer(Nearest *nearest, const char *candidate);

#endif
