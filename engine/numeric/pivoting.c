#include "numeric/pivoting.h"

/* Rounds in which all are turned although their number has not fallen. */
enum { BLOCK_CHANCES = 3 };

static uint64_t key_of(int index) {
    uint64_t key = ((uint64_t)index + 1) * 0x9e3779b97f4a7c15U;
    key = (key ^ key >> 31) * 0xd6e8feb86659fd93U;
    return key ^ key >> 32;
}

bool pivoting_choose(Pivoting *pivoting, bool *wrong, int count) {
    int marked = 0;
    for (int i = 0; i < count; i++) {
        marked += wrong[i];
    }
    if (pivoting->fewest == 0 || marked < pivoting->fewest) {
        *pivoting = (Pivoting){.fewest = marked};
    } else {
        pivoting->stalled++;
    }
    /* Brent's test for a cycle: each pattern is compared with the one at the last power of two. */
    int singles = pivoting->stalled - BLOCK_CHANCES;
    if (singles > 0 && (singles & (singles - 1)) == 0) {
        pivoting->remembered = pivoting->pattern;
    }
    bool open = true;
    for (int i = 0; i < count; i++) {
        wrong[i] &= open;
        if (wrong[i]) {
            pivoting->pattern ^= key_of(i);
            open = singles <= 0;
        }
    }
    return singles <= 0 || pivoting->pattern != pivoting->remembered;
}
