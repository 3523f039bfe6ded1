/* Machine code for a kernel. A small one is unrolled over all orders, convolutions included, so
 * that its numbers stay in registers. A larger one gets code for one order. */
#include "backend/native/assemble.h"
#include "backend/native/native.h"

/* Beyond this many operations up to a usual order, the processor's cache of decoded instructions
 * overflows, and the loop is quicker. */
enum { USUAL_ORDER = 20, MOST_UNROLLED = 4000 };

typedef struct {
    Arena *arena;
    const Kernel *kernel;
    Listing listing;
} Unrolling;

static void add(Unrolling *unrolling, OperationKind kind, Place result, Place a, Place b, Place c) {
    LIST_PUSH(unrolling->arena, unrolling->listing.operations, operation_of(kind, result, a, b, c));
}

/* Adds left[j]*right[k - j] to a sum, or starts one with it. */
static void add_term(Unrolling *unrolling, const Bundle *bundle, int k, int j, Place sum,
                     bool starts) {
    Place a = bundle->left + j * VECTOR_BYTES;
    Place b = bundle->right + (k - j) * VECTOR_BYTES;
    if (starts) {
        add(unrolling, DO_MUL, sum, a, b, NO_PLACE);
    } else {
        add(unrolling, DO_MULTIPLY_ADD, sum, sum, a, b);
    }
}

/* The terms of an even order and of the next that have no first coefficient. */
static void add_older_terms(Unrolling *unrolling, const Bundle *bundle, int k) {
    bool square = bundle->left == bundle->right;
    Place low = bundle->result;
    Place next_low = low + VECTOR_BYTES;
    Place high = square ? low : unrolling->kernel->spare;
    Place next_high = square ? next_low : high + VECTOR_BYTES;
    for (int j = k / 2 - 1; j >= 1; j--) {
        bool starts = j == k / 2 - 1;
        add_term(unrolling, bundle, k + 1, j + 1, next_low, starts);
        if (j > 1) {
            add_term(unrolling, bundle, k, j, low, starts);
        }
        if (!square) {
            add_term(unrolling, bundle, k + 1, k - j, next_high, starts);
        }
        if (!square && j > 1) {
            add_term(unrolling, bundle, k, k - j, high, starts);
        }
    }
    add(unrolling, DO_ADD, next_low, next_low, next_high, NO_PLACE);
    if (k > 4) {
        add(unrolling, DO_ADD, low, low, high, NO_PLACE);
    }
    add_term(unrolling, bundle, k, k / 2, low, k == 4);
}

/* As series/tape.c defines it, for k from 2 up. */
static void add_convolution(Unrolling *unrolling, const Bundle *bundle, int k) {
    Place sum = bundle->result;
    if (bundle->is_short || k == 2) {
        int top = k - 1 < SHORT_REACH ? k - 1 : SHORT_REACH;
        for (int j = top; j >= 1; j--) {
            add_term(unrolling, bundle, k, j, sum, j == top);
        }
        return;
    }
    if (k % 2 == 0) {
        add_older_terms(unrolling, bundle, k);
    } else if (k > 3) {
        add(unrolling, DO_COPY, sum, sum + VECTOR_BYTES, NO_PLACE, NO_PLACE);
    }
    add_term(unrolling, bundle, k, 1, sum, k == 3);
    add_term(unrolling, bundle, k, k - 1, sum, false);
}

static Place at_order(const Kernel *kernel, Place place, int k) {
    switch (place & BASE_MASK) {
    case HISTORY:
        return place - HISTORY + k * VECTOR_BYTES;
    case ROW:
        return place + k * kernel->row_bytes;
    default:
        return place;
    }
}

static void add_listing(Unrolling *unrolling, const Listing *listing, int k) {
    for (int i = 0; i < listing->operations.count; i++) {
        Operation operation = listing->operations.items[i];
        for (int j = 0; j < operation.arity; j++) {
            operation.args[j] = at_order(unrolling->kernel, operation.args[j], k);
        }
        if (operation.kind == DO_LEAVE) {
            operation.leave_at = k;
        } else {
            operation.kept = (operation.result & BASE_MASK) == ROW;
            operation.result = at_order(unrolling->kernel, operation.result, k);
        }
        LIST_PUSH(unrolling->arena, unrolling->listing.operations, operation);
    }
}

static Listing unroll(Arena *arena, const Kernel *kernel) {
    Unrolling unrolling = {arena, kernel, .listing = {true, kernel->runs > LANES}};
    add_listing(&unrolling, &kernel->start, 0);
    for (int k = 1; k <= SALTUS_MAX_DEGREE; k++) {
        for (int i = 0; i < kernel->bundles.count; i++) {
            const Bundle *bundle = &kernel->bundles.items[i];
            if (k == 1) {
                add(&unrolling, DO_COPY, bundle->result, kernel->nothing, NO_PLACE, NO_PLACE);
            } else {
                add_convolution(&unrolling, bundle, k);
            }
        }
        add_listing(&unrolling, &kernel->order, k);
    }
    return unrolling.listing;
}

static bool is_small(const Kernel *kernel) {
    int64_t per_order = kernel->order.operations.count;
    for (int i = 0; i < kernel->bundles.count; i++) {
        const Bundle *bundle = &kernel->bundles.items[i];
        per_order +=
            bundle->is_short || bundle->left == bundle->right ? USUAL_ORDER / 4 : USUAL_ORDER / 2;
    }
    return USUAL_ORDER * per_order <= MOST_UNROLLED;
}

bool native_compile_kernel(Arena *arena, Kernel *kernel) {
    if (!native_is_possible() || !kernel->plan->fused) {
        return false;
    }
    Arena *scratch = arena_child(arena);
    Assembly assembly = assembly_create(scratch);
    bool small = kernel->runs > 1 || is_small(kernel);
    Listing first = small ? unroll(scratch, kernel) : kernel->start;
    int start = assemble(&assembly, &first, NO_PLACE);
    int order = small ? 0 : assemble(&assembly, &kernel->order, NO_PLACE);
    const uint8_t *code = assemble_install(arena, &assembly);
    if (code) {
        kernel->native_order = small ? NULL : (NativeListing)assemble_entry(code, order);
        atomic_store(&kernel->native_start, (NativeListing)assemble_entry(code, start));
    }
    arena_destroy(scratch);
    return code;
}

Kernel *native_kernel_for_lanes(Arena *arena, const SeriesPlan *plan, bool allow_native) {
    Kernel *kernel = kernel_for_lanes(arena, plan);
    kernel->runs = native_has_wide_vectors() ? 2 * LANES : LANES;
    if (!allow_native || !native_compile_kernel(arena, kernel)) {
        kernel->runs = LANES;
    }
    return kernel;
}

bool native_compile_series(Arena *arena, const SeriesPlan *plan) {
    const Program *point = plan->point;
    return (point->native || native_compile_programs(arena, &point, 1)) &&
           (plan->kernel->native_start || native_compile_kernel(arena, plan->kernel));
}
