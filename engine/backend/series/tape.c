/* Runs a kernel: its convolutions, and its listings wherever they have no machine code. */
#include "backend/series/plan.h"
#include "solvers/common/vectors.h"

#define AT(memory, place) ((Lanes *)((char *)(memory) + (place)))

/* A convolution is defined as follows, and native/series.c repeats it. Two sums go from the middle
 * outward over the terms with no first coefficient; then come the middle term, and the two that
 * wait for the last order. All but those two are also known an order earlier, so an even order
 * prepares the next from the coefficients that it has loaded, which halves the loads. */
INLINE void add_newest(bool fused, const Lanes *a, const Lanes *b, long k, const Lanes *older,
                       Lanes *result) {
    Lanes sum;
    multiply_add(fused, &sum, &a[1], &b[k - 1], older);
    multiply_add(fused, result, &a[k - 1], &b[1], &sum);
}

static const Lanes NOTHING = {-0.0, -0.0, -0.0, -0.0};

INLINE void convolve_two_orders(bool fused, const Lanes *a, const Lanes *b, long k, Lanes *result) {
    Lanes low = NOTHING;
    Lanes high = NOTHING;
    Lanes next_low = NOTHING;
    Lanes next_high = NOTHING;
    Lanes a_j = a[k / 2];
    Lanes b_j = b[k / 2];
#pragma GCC unroll 16
    for (long j = k / 2 - 1; j >= 1; j--) {
        Lanes a_far = a[k - j];
        Lanes b_far = b[k - j];
        multiply_add(fused, &next_low, &a_j, &b_far, &next_low);
        multiply_add(fused, &next_high, &a_far, &b_j, &next_high);
        if (j > 1) {
            a_j = a[j];
            b_j = b[j];
            multiply_add(fused, &low, &a_j, &b_far, &low);
            multiply_add(fused, &high, &a_far, &b_j, &high);
        }
    }
    result[1] = next_low + next_high;
    low += high;
    multiply_add(fused, &low, &a[k / 2], &b[k / 2], &low);
    add_newest(fused, a, b, k, &low, result);
}

/* The two sums are equal. */
INLINE void square_two_orders(bool fused, const Lanes *a, long k, Lanes *result) {
    Lanes low = NOTHING;
    Lanes next_low = NOTHING;
    Lanes a_j = a[k / 2];
#pragma GCC unroll 16
    for (long j = k / 2 - 1; j >= 1; j--) {
        Lanes a_far = a[k - j];
        multiply_add(fused, &next_low, &a_j, &a_far, &next_low);
        if (j > 1) {
            a_j = a[j];
            multiply_add(fused, &low, &a_j, &a_far, &low);
        }
    }
    result[1] = next_low + next_low;
    low += low;
    multiply_add(fused, &low, &a[k / 2], &a[k / 2], &low);
    add_newest(fused, a, a, k, &low, result);
}

/* One sum, that ends with the newest coefficient of b. */
INLINE void convolve_short(bool fused, const Lanes *a, const Lanes *b, long k, Lanes *result) {
    Lanes sum = NOTHING;
    for (long j = k - 1 < SHORT_REACH ? k - 1 : SHORT_REACH; j >= 1; j--) {
        multiply_add(fused, &sum, &a[j], &b[k - j], &sum);
    }
    *result = sum;
}

INLINE void convolve_bundles(bool fused, const Kernel *kernel, double *memory, long k) {
    const Bundle *end = kernel->bundles.items + kernel->bundles.count;
    for (const Bundle *bundle = kernel->bundles.items; bundle < end; bundle++) {
        const Lanes *a = AT(memory, bundle->left);
        const Lanes *b = AT(memory, bundle->right);
        Lanes *result = AT(memory, bundle->result);
        if (k <= 2 || bundle->is_short) {
            convolve_short(fused, a, b, k, result);
        } else if (k % 2) {
            add_newest(fused, a, b, k, k == 3 ? &NOTHING : &result[1], result);
        } else if (a == b) {
            square_two_orders(fused, a, k, result);
        } else {
            convolve_two_orders(fused, a, b, k, result);
        }
    }
}

#define UNROLLED(k)                                                                                \
    case k:                                                                                        \
        convolve_bundles(true, kernel, memory, k);                                                 \
        break;
#define EVEN_ORDERS(X)                                                                             \
    X(4) X(6) X(8) X(10) X(12) X(14) X(16) X(18) X(20) X(22) X(24) X(26) X(28) X(30)

WITH_FMA static void convolve_fused(const Kernel *kernel, double *memory, long k) {
    switch (k) {
        EVEN_ORDERS(UNROLLED)
    default:
        if (k > 2 && k % 2 == 0) {
            __builtin_unreachable();
        }
        convolve_bundles(true, kernel, memory, k);
    }
}

INLINE void choose(const Lanes *condition, const Lanes *then, const Lanes *otherwise,
                   Lanes *result) {
    LaneMask is_nan = ~((*condition <= 0) | (*condition > 0));
    *result = (Lanes)((LaneMask)lanes_if(*condition != 0, *then, *otherwise) | is_nan);
}

#define ARG(k) AT(work, operation->args[k])
#define LANE(k) *(double *)((char *)work + operation->args[k])
#define ANYWHERE(place) AT(bases[(place)&BASE_MASK], (place) & ~BASE_MASK)

/* Only a copy reaches beyond the working memory. A sum goes on from the last result. */
INLINE void interpret(bool fused, const Listing *listing, double *work, double *history,
                      double *row, int number) {
    double *const bases[PLACE_BASES] = {work, history, row};
    const Operation *end = listing->operations.items + listing->operations.count;
    for (const Operation *operation = listing->operations.items; operation < end; operation++) {
        Lanes *result = AT(work, operation->result);
        switch (operation->kind) {
        case DO_COPY:
            *ANYWHERE(operation->result) = *ANYWHERE(operation->args[0]);
            break;
        case DO_ADD:
            *result = *ARG(0) + *ARG(1);
            break;
        case DO_SUB:
            *result = *ARG(0) - *ARG(1);
            break;
        case DO_MUL:
            *result = *ARG(0) * *ARG(1);
            break;
        case DO_MULTIPLY_ADD:
            multiply_add(fused, result, ARG(1), ARG(2), ARG(0));
            break;
        case DO_GATHER:
            *result = (Lanes){LANE(0), LANE(1), LANE(2), LANE(3)};
            break;
        case DO_IF:
            choose(ARG(0), ARG(1), ARG(2), result);
            break;
        default:
            if (number == operation->leave_at) {
                return;
            }
        }
    }
}

WITH_FMA static void interpret_fused(const Listing *listing, double *work, double *history,
                                     double *row, int number) {
    interpret(true, listing, work, history, row, number);
}

static void run_listing(const Kernel *kernel, const Listing *listing, double *work, double *history,
                        double *row, int number) {
    if (kernel->plan->fused) {
        interpret_fused(listing, work, history, row, number);
    } else {
        interpret(false, listing, work, history, row, number);
    }
}

void kernel_take_held_values(const Kernel *kernel, double *memory) {
    run_listing(kernel, &kernel->held, memory, memory, NULL, 0);
}

/* As one vector, which the kernel can read back at once. */
INLINE void set_scales(const Kernel *kernel, double *memory, const double *scales) {
    if (kernel->runs == 1) {
        *AT(memory, kernel->scale) = lanes_of(*scales);
        return;
    }
    for (int i = 0; i < kernel->runs / LANES; i++) {
        AT(memory, kernel->runs / LANES * kernel->scale)[i] = LANES_AT(&scales[i * LANES]);
    }
}

WITH_FMA static void set_scales_at_once(const Kernel *kernel, double *memory,
                                        const double *scales) {
    set_scales(kernel, memory, scales);
}

void kernel_run(const Kernel *kernel, bool allow_native, double *memory, const double *scales,
                int order, double *coefficients) {
    const SeriesPlan *plan = kernel->plan;
    NativeListing native =
        allow_native ? atomic_load_explicit(&kernel->native_start, memory_order_acquire) : NULL;
    if (plan->fused) {
        set_scales_at_once(kernel, memory, scales);
    } else {
        set_scales(kernel, memory, scales);
    }
    if (!native) {
        run_listing(kernel, &kernel->start, memory, memory, NULL, 0);
    } else {
        native(memory, memory, coefficients, order);
        native = kernel->native_order;
        if (!native) {
            return;
        }
    }
    int convolved = series_column_count(plan) == plan->size ? order - 1 : order;
    for (int k = 1; k <= order; k++) {
        double *row = (double *)AT(coefficients, k * kernel->row_bytes);
        if (k <= convolved && plan->fused) {
            convolve_fused(kernel, memory, k);
        } else if (k <= convolved) {
            convolve_bundles(false, kernel, memory, k);
        }
        if (native) {
            native(memory, memory + k * LANES, row, order - k);
        } else {
            run_listing(kernel, &kernel->order, memory, memory + k * LANES, row, order - k);
        }
    }
}
