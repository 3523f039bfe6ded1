#include "solvers/radau/bundle.h"

#include "solvers/radau/lanes.h"

#include <math.h>
#include <stdlib.h>

/* A pivot is chosen among the entries that have this part of their column's largest, and is kept
 * until one is the second factor larger. Each row counts in units of its own largest entry. */
#define LEAST_PIVOT 0.25
#define MOST_MULTIPLIER 100

typedef struct {
    Lanes re, im;
} Complex;

/* Where an entry of the factors is, and what it starts from. */
typedef struct {
    short place;  /* its column, counted in the order of the pivots */
    bool shifted; /* it is on the diagonal of a differential unknown */
    int source;   /* in the Jacobian, or -1 */
} Slot;

/* A row of the factors: L from `first`, the inverse of the pivot, and U up to `end`. */
typedef struct {
    int equation, unknown;
    int first, pivot, end;
    double size;
} Row;

/* An entry of the real matrix while the pivots are chosen. */
typedef struct {
    double value;
    int source;
    bool present;
} Cell;

struct Bundle {
    const saltus_problem *problem;
    int size;
    bool planned;
    Row rows[LARGEST_BUNDLE];
    Slot *slots;
    Cell *cells; /* by equation and unknown */
    Complex *entries, *work;
};

Bundle *bundle_create(const saltus_problem *problem) {
    size_t n = (size_t)problem->size;
    Bundle *bundle = calloc(1, sizeof *bundle);
    if (!bundle) {
        return NULL;
    }
    bundle->problem = problem;
    bundle->size = problem->size;
    bundle->slots = calloc(n * n + 1, sizeof(Slot));
    bundle->cells = calloc(n * n + 1, sizeof(Cell));
    bundle->entries = aligned_alloc(sizeof(Complex), (n * n + n + 1) * sizeof(Complex));
    if (!bundle->slots || !bundle->cells || !bundle->entries) {
        bundle_destroy(bundle);
        return NULL;
    }
    bundle->work = bundle->entries + n * n;
    return bundle;
}

void bundle_destroy(Bundle *bundle) {
    if (bundle) {
        free(bundle->slots);
        free(bundle->cells);
        free(bundle->entries);
        free(bundle);
    }
}

/* ---- Choosing the pivots, on the real matrix ---- */

/* Of the equation in row i and the unknown in row j. */
static Cell *cell_at(const Bundle *bundle, int i, int j) {
    return &bundle->cells[bundle->rows[i].equation * bundle->size + bundle->rows[j].unknown];
}

static void load_cells(Bundle *bundle, const double *jacobian, double h, double shift) {
    const saltus_pattern *pattern = bundle->problem->pattern;
    int n = bundle->size;
    for (int k = 0; k < n * n; k++) {
        bundle->cells[k] = (Cell){.source = -1};
    }
    for (int i = 0; i < n; i++) {
        bundle->rows[i] = (Row){.equation = i, .unknown = i};
    }
    for (int j = 0; j < n; j++) {
        for (int k = pattern->starts[j]; k < pattern->starts[j + 1]; k++) {
            int i = pattern->rows[k];
            double value = (i == j && i < bundle->problem->differential) * shift - h * jacobian[k];
            *cell_at(bundle, i, j) = (Cell){value, k, true};
            bundle->rows[i].size = fmax(bundle->rows[i].size, fabs(value));
        }
    }
    for (int k = 0; k < n * n; k++) {
        bundle->cells[k].value /= bundle->rows[k / n].size;
    }
}

/* Markowitz's rule: of the entries that are large enough, the one that can fill in the fewest. */
static bool find_pivot(const Bundle *bundle, int done, int *row, int *column) {
    int n = bundle->size;
    int in_row[LARGEST_BUNDLE] = {0}, in_column[LARGEST_BUNDLE] = {0};
    double largest[LARGEST_BUNDLE] = {0}, best = INFINITY;
    for (int i = done; i < n; i++) {
        for (int j = done; j < n; j++) {
            const Cell *cell = cell_at(bundle, i, j);
            in_row[i] += cell->present;
            in_column[j] += cell->present;
            largest[j] = fabs(cell->value) > largest[j] ? fabs(cell->value) : largest[j];
        }
    }
    for (int i = done; i < n; i++) {
        for (int j = done; j < n; j++) {
            double value = fabs(cell_at(bundle, i, j)->value);
            double part = value > 0 ? value / largest[j] : 0;
            double cost = (in_row[i] - 1) * (in_column[j] - 1) - part;
            if (part >= LEAST_PIVOT && cost < best) {
                best = cost;
                *row = i;
                *column = j;
            }
        }
    }
    return best < INFINITY;
}

static void exchange(int *a, int *b) {
    int kept = *a;
    *a = *b;
    *b = kept;
}

static void eliminate_cells(const Bundle *bundle, int k) {
    for (int i = k + 1; i < bundle->size; i++) {
        if (cell_at(bundle, i, k)->present) {
            double multiplier = cell_at(bundle, i, k)->value / cell_at(bundle, k, k)->value;
            for (int j = k + 1; j < bundle->size; j++) {
                cell_at(bundle, i, j)->value -= multiplier * cell_at(bundle, k, j)->value;
                cell_at(bundle, i, j)->present |= cell_at(bundle, k, j)->present;
            }
        }
    }
}

static void list_slots(Bundle *bundle) {
    int count = 0;
    for (int i = 0; i < bundle->size; i++) {
        Row *row = &bundle->rows[i];
        row->first = count;
        for (int j = 0; j < bundle->size; j++) {
            bool shifted = bundle->rows[j].unknown == row->equation &&
                           row->equation < bundle->problem->differential;
            row->pivot = j == i ? count : row->pivot;
            if (cell_at(bundle, i, j)->present) {
                bundle->slots[count++] = (Slot){(short)j, shifted, cell_at(bundle, i, j)->source};
            }
        }
        row->end = count;
    }
}

static bool plan(Bundle *bundle, const double *jacobian, double h, double shift) {
    load_cells(bundle, jacobian, h, shift);
    for (int k = 0; k < bundle->size; k++) {
        int row = k, column = k;
        if (!find_pivot(bundle, k, &row, &column)) {
            return false;
        }
        exchange(&bundle->rows[k].equation, &bundle->rows[row].equation);
        exchange(&bundle->rows[k].unknown, &bundle->rows[column].unknown);
        eliminate_cells(bundle, k);
    }
    list_slots(bundle);
    return true;
}

/* ---- Factoring and solving, in all lanes ---- */

KERNEL void assign(Complex *to, const Complex *from) {
    to->re = from->re;
    to->im = from->im;
}

KERNEL void multiply(Complex *product, const Complex *a, const Complex *b) {
    Lanes re = a->re * b->re - a->im * b->im;
    product->im = a->re * b->im + a->im * b->re;
    product->re = re;
}

KERNEL void subtract_product(Complex *sum, const Complex *a, const Complex *b) {
    Complex product;
    multiply(&product, a, b);
    sum->re -= product.re;
    sum->im -= product.im;
}

/* The real lane's size keeps the squares in range. */
KERNEL void invert(Complex *a) {
    double scale = 1 / a->re[0];
    Lanes re = a->re * scale, im = a->im * scale;
    Lanes factor = scale / (re * re + im * im);
    a->re = re * factor;
    a->im = -im * factor;
}

KERNEL void gather(Complex *to, const double *parts, int stride) {
    to->re = (Lanes){parts[0], parts[stride], parts[3 * stride], parts[5 * stride]};
    to->im = (Lanes){0, parts[2 * stride], parts[4 * stride], parts[6 * stride]};
}

KERNEL void load_row(Bundle *bundle, Row *row, const double *jacobian, double h,
                     const Complex *shift) {
    double size = 0;
    for (const Slot *slot = bundle->slots + row->first; slot < bundle->slots + row->end; slot++) {
        double value = slot->source < 0 ? 0 : -h * jacobian[slot->source];
        Complex *entry = &bundle->work[slot->place];
        entry->re = (Lanes){value, value, value, value};
        entry->im = (Lanes){0};
        if (slot->shifted) {
            entry->re += shift->re;
            entry->im = shift->im;
            value += shift->re[0];
        }
        size = fabs(value) > size ? fabs(value) : size;
    }
    row->size = size;
}

/* False if a pivot has no inverse, or is too small for the given limit. */
VECTORISED static bool factor(Bundle *bundle, const double *jacobian, double h,
                              const double *shifts, double most_multiplier) {
    const Slot *slots = bundle->slots;
    Complex *entries = bundle->entries, *work = bundle->work, shift = {0};
    bool sound = true;
    gather(&shift, shifts, 1);
    for (Row *row = bundle->rows, *end = row + bundle->size; row < end; row++) {
        load_row(bundle, row, jacobian, h, &shift);
        for (int k = row->first; k < row->pivot; k++) {
            Row above = bundle->rows[slots[k].place];
            Complex multiplier;
            multiply(&multiplier, &work[slots[k].place], &entries[above.pivot]);
            assign(&entries[k], &multiplier);
            sound &= fabs(multiplier.re[0]) * above.size <= most_multiplier * row->size;
            for (int u = above.pivot + 1; u < above.end; u++) {
                subtract_product(&work[slots[u].place], &multiplier, &entries[u]);
            }
        }
        for (int k = row->pivot, last = row->end; k < last; k++) {
            assign(&entries[k], &work[slots[k].place]);
        }
        invert(&entries[row->pivot]);
        sound &= isfinite(entries[row->pivot].re[0]);
    }
    return sound;
}

bool bundle_factor(Bundle *bundle, const double *jacobian, double h,
                   const double shifts[BUNDLE_PARTS]) {
    if (!bundle->planned || !factor(bundle, jacobian, h, shifts, MOST_MULTIPLIER)) {
        bundle->planned =
            plan(bundle, jacobian, h, shifts[0]) && factor(bundle, jacobian, h, shifts, INFINITY);
    }
    return bundle->planned;
}

VECTORISED static void solve(Bundle *bundle, double *parts, int stride) {
    const Slot *slots = bundle->slots;
    const Complex *entries = bundle->entries;
    Complex *x = bundle->work, sum = {0};
    int n = bundle->size;
    for (int i = 0; i < n; i++) {
        Row row = bundle->rows[i];
        gather(&sum, parts + row.equation, stride);
        for (int k = row.first; k < row.pivot; k++) {
            subtract_product(&sum, &entries[k], &x[slots[k].place]);
        }
        assign(&x[i], &sum);
    }
    for (int i = n - 1; i >= 0; i--) {
        Row row = bundle->rows[i];
        double *solution = parts + row.unknown;
        assign(&sum, &x[i]);
        for (int k = row.end - 1; k > row.pivot; k--) {
            subtract_product(&sum, &entries[k], &x[slots[k].place]);
        }
        multiply(&sum, &sum, &entries[row.pivot]);
        assign(&x[i], &sum);
        solution[0] = sum.re[0];
        _Pragma("GCC unroll 3") for (int lane = 1; lane < LANES; lane++) {
            solution[(2 * lane - 1) * stride] = sum.re[lane];
            solution[2 * lane * stride] = sum.im[lane];
        }
    }
}

void bundle_solve(Bundle *bundle, double *rows, int stride) {
    solve(bundle, rows, stride);
}

void bundle_solve_real(Bundle *bundle, double *row) {
    const Slot *slots = bundle->slots;
    const Complex *entries = bundle->entries;
    double x[LARGEST_BUNDLE];
    int n = bundle->size;
    for (int i = 0; i < n; i++) {
        double sum = row[bundle->rows[i].equation];
        for (int k = bundle->rows[i].first; k < bundle->rows[i].pivot; k++) {
            sum -= entries[k].re[0] * x[slots[k].place];
        }
        x[i] = sum;
    }
    for (int i = n - 1; i >= 0; i--) {
        const Row *own = &bundle->rows[i];
        double sum = x[i];
        for (int k = own->end - 1; k > own->pivot; k--) {
            sum -= entries[k].re[0] * x[slots[k].place];
        }
        row[own->unknown] = x[i] = sum * entries[own->pivot].re[0];
    }
}
