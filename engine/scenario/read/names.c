#include "scenario/read/names.h"

#include "saltus/saltus.h"
#include "scenario/read/caps.h"

#include <stdlib.h>
#include <string.h>

uint64_t hash_bytes(uint64_t hash, const char *bytes, size_t length) {
    hash ^= length;
    for (size_t i = 0; i < length; i++) {
        hash = (hash ^ (unsigned char)bytes[i]) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 29;
    }
    return hash;
}

static uint32_t hash_name(const char *name, size_t length) {
    return (uint32_t)hash_bytes(0, name, length);
}

static struct NameSlot *find_slot(const NameIndex *index, const char *name, size_t length,
                                  uint32_t hash) {
    for (uint32_t at = hash;; at++) {
        struct NameSlot *slot = &index->slots[at & (uint32_t)(index->capacity - 1)];
        if (!slot->name ||
            (slot->hash == hash && strncmp(slot->name, name, length) == 0 && !slot->name[length])) {
            return slot;
        }
    }
}

int name_find(const NameIndex *index, const char *name, size_t length) {
    if (index->count == 0) {
        return -1;
    }
    const struct NameSlot *slot = find_slot(index, name, length, hash_name(name, length));
    return slot->name ? slot->value : -1;
}

int name_get(const NameIndex *index, const char *name) {
    return name_find(index, name, strlen(name));
}

int name_find_stripped(const NameIndex *index, const char *name, const char *from) {
    char text[2 * MAX_NAME_BYTES];
    size_t length = 0;
    for (const char *at = name; *at && length < sizeof text; at++) {
        if (at >= from && *at == '[') {
            at = strchr(at, ']');
        } else {
            text[length++] = *at;
        }
    }
    return name_find(index, text, length);
}

static void grow(NameIndex *index) {
    int capacity = index->capacity ? 2 * index->capacity : 8;
    struct NameSlot *slots = ARENA_NEW(index->arena, struct NameSlot, capacity);
    uint32_t mask = (uint32_t)capacity - 1;
    for (int i = 0; i < index->capacity; i++) {
        if (index->slots[i].name) {
            uint32_t at = index->slots[i].hash;
            while (slots[at & mask].name) {
                at++;
            }
            slots[at & mask] = index->slots[i];
        }
    }
    arena_release(index->arena, index->slots);
    index->slots = slots;
    index->capacity = capacity;
}

void name_put(NameIndex *index, const char *name, int value) {
    if (2 * index->count >= index->capacity) {
        grow(index);
    }
    size_t length = strlen(name);
    uint32_t hash = hash_name(name, length);
    struct NameSlot *slot = find_slot(index, name, length, hash);
    index->count += !slot->name;
    *slot = (struct NameSlot){name, hash, value};
}

int read_indices(const char *bracket, int *indices) {
    int count = 0;
    for (char *end; count < MAX_RANK && (*bracket == '[' || *bracket == ','); bracket = end) {
        indices[count++] = (int)strtol(bracket + 1, &end, 10);
    }
    return count;
}

const char *name_after(const char *family, const char *name) {
    for (; *family; family++) {
        if (*name == '[' && *family == '.' && strchr(name, ']')) {
            name = strchr(name, ']') + 1;
        }
        if (*family == *name) {
            name++;
        } else if (*family != ' ') {
            return NULL;
        }
    }
    return name;
}

bool name_covers(const char *family, const char *name) {
    const char *rest = name_after(family, name);
    return rest && (!*rest || *rest == '[' || *rest == '.');
}

enum { LONGEST_COMPARED = 48 };

/* Case, and the choice between '-', '_' and a space, are no difference. */
static int fold(char c) {
    if (c == '-' || c == ' ') {
        return '_';
    }
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static int least(int a, int b) {
    return a < b ? a : b;
}

/* Insertions, deletions, replacements and swaps of neighbours; anything above `limit` if more. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length, int limit) {
    int rows[3][LONGEST_COMPARED + 1] = {{0}};
    for (int j = 0; j <= b_length; j++) {
        rows[0][j] = j;
    }
    for (int i = 1; i <= a_length; i++) {
        int *row = rows[i % 3];
        const int *above = rows[(i + 2) % 3];
        int smallest = row[0] = i;
        for (int j = 1; j <= b_length; j++) {
            row[j] = least(least(above[j], row[j - 1]) + 1,
                           above[j - 1] + (fold(a[i - 1]) != fold(b[j - 1])));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                row[j] = least(row[j], rows[(i + 1) % 3][j - 2] + 1);
            }
            smallest = least(smallest, row[j]);
        }
        if (smallest > limit) {
            return smallest;
        }
    }
    return rows[a_length % 3][b_length];
}

void nearest_offer(Nearest *nearest, const char *candidate) {
    int length = (int)strnlen(nearest->word, LONGEST_COMPARED + 1);
    int other = (int)strnlen(candidate, LONGEST_COMPARED + 1);
    int longer = length > other ? length : other;

    /* One letter is not a misspelling of another. */
    int limit = (longer > 1) + (longer > 5) + (longer > 9);
    limit = nearest->best ? least(limit, nearest->distance - 1) : limit;
    if (longer > LONGEST_COMPARED || longer - least(length, other) > limit) {
        return;
    }
    int distance = edit_distance(nearest->word, length, candidate, other, limit);
    if (distance <= limit) {
        nearest->best = candidate;
        nearest->distance = distance;
    }
}

const char *saltus_nearest(const char *word, const char *const *candidates, size_t count) {
    Nearest nearest = {.word = word};
    for (size_t i = 0; i < count; i++) {
        nearest_offer(&nearest, candidates[i]);
    }
    return nearest.best;
}
