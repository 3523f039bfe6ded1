#include "numeric/linear.h"
#include "support/random.h"

#include <complex.h>
#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

enum { LARGEST = 60 };

/* A band of the given half width with corners. */
typedef struct Matrix {
    saltus_pattern pattern;
    int starts[LARGEST + 1], rows[LARGEST * LARGEST];
    double values[LARGEST * LARGEST];
} Matrix;

static void make_pattern(Matrix *matrix, int n, int half_width) {
    int count = 0;
    for (int column = 0; column < n; column++) {
        matrix->starts[column] = count;
        for (int row = 0; row < n; row++) {
            if (abs(row - column) <= half_width || (half_width && abs(row - column) == n - 1)) {
                matrix->rows[count++] = row;
            }
        }
    }
    matrix->starts[n] = count;
    matrix->pattern = (saltus_pattern){n, matrix->starts, matrix->rows};
}

/* Rows come in units that differ by many orders of magnitude. */
static void fill(Matrix *matrix, uint64_t *random, double diagonal) {
    for (int column = 0; column < matrix->pattern.size; column++) {
        for (int k = matrix->starts[column]; k < matrix->starts[column + 1]; k++) {
            int row = matrix->rows[k];
            double value = random_between(random, 0.5, 1.5) * (row < column ? -1 : 1);
            matrix->values[k] = (row == column ? diagonal : 1) * value * pow(1e9, row % 3 - 1);
        }
    }
}

static void expect_solves(const Matrix *matrix, saltus_lu *lu) {
    int n = matrix->pattern.size;
    double x[LARGEST] = {0};
    for (int column = 0; column < n; column++) {
        for (int k = matrix->starts[column]; k < matrix->starts[column + 1]; k++) {
            x[matrix->rows[k]] += matrix->values[k] * (column + 1);
        }
    }
    cr_assert_eq(linear_algebra.factor(lu, matrix->values), SALTUS_DONE);
    linear_algebra.solve(lu, x);
    for (int i = 0; i < n; i++) {
        cr_assert_float_eq(x[i], i + 1, 1e-7, "size %d: %.12g for %d", n, x[i], i + 1);
    }
}

Test(linear, solves_dense_and_sparse_systems_with_and_without_a_diagonal) {
    static Matrix matrix;
    uint64_t random = 3;
    const int shapes[][2] = {{2, 1}, {6, 5}, {16, 2}, {40, 39}, {LARGEST, 1}, {LARGEST, 3}};
    const double diagonals[] = {10, 0, 1e-12, 10};
    for (size_t shape = 0; shape < sizeof shapes / sizeof *shapes; shape++) {
        make_pattern(&matrix, shapes[shape][0], shapes[shape][1]);
        saltus_lu *lu = linear_algebra.create(&matrix.pattern);
        for (int round = 0; round < 4; round++) {
            fill(&matrix, &random, diagonals[round]);
            expect_solves(&matrix, lu);
        }
        linear_algebra.destroy(lu);
    }
}

/* The solution is (k + 1) + i for unknown k. */
static void expect_solves_complex(Matrix *matrix, saltus_lu *lu, uint64_t *random,
                                  double diagonal) {
    static double complex values[LARGEST * LARGEST];
    double complex x[LARGEST] = {0};
    fill(matrix, random, diagonal);
    for (int column = 0; column < matrix->pattern.size; column++) {
        for (int k = matrix->starts[column]; k < matrix->starts[column + 1]; k++) {
            values[k] = matrix->values[k] * cexp(I * random_between(random, 0, 2));
            x[matrix->rows[k]] += values[k] * (column + 1 + I);
        }
    }
    cr_assert_eq(linear_algebra.factor(lu, (double *)values), SALTUS_DONE);
    linear_algebra.solve(lu, (double *)x);
    for (int i = 0; i < matrix->pattern.size; i++) {
        cr_assert_lt(cabs(x[i] - (i + 1 + I)), 1e-7, "size %d", matrix->pattern.size);
    }
    memset(values, 0, (size_t)matrix->starts[1] * sizeof *values);
    cr_assert_eq(linear_algebra.factor(lu, (double *)values), SALTUS_SINGULAR);
}

Test(linear, solves_complex_systems_and_reports_singular_ones) {
    static Matrix matrix;
    uint64_t random = 3;
    const int shapes[][2] = {{2, 1}, {6, 5}, {16, 2}, {40, 39}, {LARGEST, 1}, {LARGEST, 3}};
    for (size_t shape = 0; shape < sizeof shapes / sizeof *shapes; shape++) {
        make_pattern(&matrix, shapes[shape][0], shapes[shape][1]);
        saltus_lu *lu = linear_algebra.create_complex(&matrix.pattern);
        expect_solves_complex(&matrix, lu, &random, 10);
        expect_solves_complex(&matrix, lu, &random, 0);
        linear_algebra.destroy(lu);
    }
}

Test(linear, reports_singular_and_non_finite_matrices_and_recovers) {
    static Matrix matrix;
    uint64_t random = 5;
    const int shapes[][2] = {{1, 0}, {4, 3}, {LARGEST, 0}, {LARGEST, 2}};
    const double faults[] = {0, NAN, INFINITY};
    for (size_t shape = 0; shape < sizeof shapes / sizeof *shapes; shape++) {
        make_pattern(&matrix, shapes[shape][0], shapes[shape][1]);
        saltus_lu *lu = linear_algebra.create(&matrix.pattern);
        int column = matrix.pattern.size / 2;
        for (int fault = 0; fault < 3; fault++) {
            fill(&matrix, &random, 10);
            for (int k = matrix.starts[column]; k < matrix.starts[column + 1]; k++) {
                matrix.values[k] = faults[fault];
            }
            cr_assert_eq(linear_algebra.factor(lu, matrix.values), SALTUS_SINGULAR);
            fill(&matrix, &random, 10);
            expect_solves(&matrix, lu);
        }
        linear_algebra.destroy(lu);
    }
}
