/* Choosing sides for many switches at once, which is a complementarity problem.
 *
 * The caller solves with a trial set of sides, marks the switches that the result contradicts, and
 * asks which of them to turn. All are turned while that reduces their number; otherwise only the
 * first, which is Murty's rule. That ends whenever the problem has one solution for every right
 * side, and mostly within a few rounds. */
#ifndef SALTUS_NUMERIC_PIVOTING_H
#define SALTUS_NUMERIC_PIVOTING_H

#include <stdbool.h>
#include <stdint.h>

/* Zero it for each new problem. */
typedef struct {
    int fewest;  /* contradicted switches in any round so far */
    int stalled; /* rounds since then */
    uint64_t pattern, remembered;
} Pivoting;

/* Leaves marked in `wrong` the switches to turn; at least one must be marked. False if the search
 * has come back to a set of sides that it has tried, and so would never end. */
bool pivoting_choose(Pivoting *pivoting, bool *wrong, int count);

#endif
