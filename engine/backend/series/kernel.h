/* A plan's rules as operations on vectors. The lanes of a vector hold like rules of one run, or one
 * rule of four runs. Each rule does the same arithmetic however it is packed, so every kernel of a
 * plan gives the same bits, on the tape and as machine code. */
#ifndef SALTUS_BACKEND_SERIES_KERNEL_H
#define SALTUS_BACKEND_SERIES_KERNEL_H

#include "backend/listing.h"
#include "saltus/plugin.h"

#include <stdatomic.h>

struct SeriesPlan;

/* The pointers of the listings: the kernel's memory, the same moved on by a vector for each order,
 * and the present row of coefficients. */
enum { WORK, HISTORY, ROW };

/* A history has a vector for each order. One more spreads them over the processor's cache. */
enum { HISTORY_VECTORS = SALTUS_MAX_DEGREE + 2 };

/* A convolution with a polynomial of this degree is cheap. */
enum { SHORT_REACH = 4 };

/* The convolutions of two histories. The vector after the result is theirs too. */
typedef struct {
    Place left, right, result;
    bool is_short;
} Bundle;

typedef void (*NativeListing)(double *work, double *history, double *row, int number);

typedef struct {
    const struct SeriesPlan *plan;
    int runs;      /* 1 or LANES; or twice that, if it is machine code for wide vectors */
    int row_bytes; /* from one row of coefficients to the next */
    int vectors;   /* of memory. It starts with the plan's values, each `runs` times */
    Place scale;
    Place spare;                    /* two vectors, for a convolution to work in */
    Place nothing;                  /* -0, the sum of no terms */
    Place orders, inverses, firsts; /* histories of k, of 1/k, and of whether k is 1 */

    /* The first two lay out the values that are held and those that move. The last follows the
     * convolutions of each order, and its number is how many orders are yet to come. */
    Listing held, start, order;
    LIST(Bundle) bundles;

    /* Machine code: either for all but `held`, whose number is the order, or for the two listings.
     * `native_start` is published last. */
    NativeListing native_order;
    _Atomic(NativeListing) native_start;
} Kernel;

/* Which rules share vectors in a kernel for one run. Any other has a vector to itself. */
typedef enum { PACK_NOTHING, PACK_CONVOLUTIONS, PACK_EVERYTHING } PackChoice;

/* These must run under arena_try. The second chooses the packing that suits the plan. */
Kernel *kernel_packed(Arena *arena, const struct SeriesPlan *plan, PackChoice choice);
Kernel *kernel_for_one_run(Arena *arena, const struct SeriesPlan *plan);
Kernel *kernel_for_lanes(Arena *arena, const struct SeriesPlan *plan);
double *kernel_memory(Arena *arena, const Kernel *kernel);
double *kernel_doubles(Arena *arena, int count); /* aligned for any vector */

/* Beyond some size, several runs no longer fit the processor's cache. */
bool kernel_suits_lanes(const struct SeriesPlan *plan);

void kernel_take_held_values(const Kernel *kernel, double *memory);

/* Fills rows 1 to `order` from the values, with a scale for each run. A row has `runs` doubles for
 * each column. */
void kernel_run(const Kernel *kernel, bool allow_native, double *memory, const double *scales,
                int order, double *coefficients);

#endif
