#include "enclose/models/basis.h"

#include <math.h>
#include <string.h>

/* Of coefficients, in one product of polynomials. With few variables, halving the box is cheap. */
enum { MOST_PRODUCTS = 12000, PRODUCTS_PER_PAIR = 250 };

/* How many monomials in so many variables have at most this degree. */
static double count_monomials(int variables, int degree) {
    double count = 1;
    for (int k = 1; k <= degree; k++) {
        count = count * (variables + k) / k;
    }
    return count;
}

/* Each monomial is its parent times the last of its variables. */
typedef struct {
    int *parent;
    int *raised; /* by monomial and variable: their product, below the highest degree */
} Lineage;

static void add_monomial(Basis *basis, const Lineage *lineage, int index, int parent, int last) {
    int n = basis->variables;
    int *exponents = basis->exponents + index * n;
    memcpy(exponents, basis->exponents + parent * n, (size_t)n * sizeof *exponents);
    exponents[last]++;
    lineage->parent[index] = parent;
    basis->last[index] = last;
    lineage->raised[parent * n + last] = index;
}

static void add_degree(Basis *basis, const Lineage *lineage, int degree) {
    int n = basis->variables;
    int first = degree > 1 ? basis->ends[degree - 2] : 0;
    int count = basis->ends[degree - 1];
    for (int i = first; i < basis->ends[degree - 1]; i++) {
        for (int j = basis->last[i]; j < n; j++) {
            add_monomial(basis, lineage, count++, i, j);
        }
    }
    basis->ends[degree] = count;
    for (int i = first; i < basis->ends[degree - 1]; i++) {
        for (int j = 0; j < n; j++) {
            if (j < basis->last[i]) {
                int sibling = lineage->raised[lineage->parent[i] * n + j];
                lineage->raised[i * n + j] = lineage->raised[sibling * n + basis->last[i]];
            }
            basis->lowered[lineage->raised[i * n + j] * n + j] = i;
        }
    }
}

static void list_products(Arena *arena, Basis *basis, const Lineage *lineage) {
    int n = basis->variables;
    for (int degree = 0, i = 0; degree <= basis->degree; degree++) {
        int count = basis->ends[basis->degree - degree];
        for (; i < basis->ends[degree]; i++) {
            int *row = basis->products[i] = ARENA_NEW(arena, int, count);
            row[0] = i;
            for (int j = 1; j < count; j++) {
                row[j] = lineage->raised[row[lineage->parent[j]] * n + basis->last[j]];
            }
            if (i < count) {
                basis->is_square[row[i]] = true;
            }
        }
    }
}

Basis basis_create(Arena *arena, int variables) {
    int degree = variables ? GREATEST_DEGREE : 0;
    double most = fmin(MOST_PRODUCTS, (double)PRODUCTS_PER_PAIR * variables * variables);
    while (degree > 1 && count_monomials(2 * variables, degree) > most) {
        degree--;
    }
    int count = (int)(count_monomials(variables, degree) + 1);
    size_t cells = (size_t)count * (size_t)variables;
    Basis basis = {.variables = variables,
                   .degree = degree,
                   .ends = {1},
                   .exponents = ARENA_NEW(arena, int, cells),
                   .lowered = ARENA_NEW(arena, int, cells),
                   .last = ARENA_NEW(arena, int, count),
                   .products = ARENA_NEW(arena, int *, count),
                   .is_square = ARENA_NEW(arena, bool, count)};
    Lineage lineage = {ARENA_NEW(arena, int, count), ARENA_NEW(arena, int, cells)};
    for (int k = 1; k <= degree; k++) {
        add_degree(&basis, &lineage, k);
    }
    list_products(arena, &basis, &lineage);
    return basis;
}
