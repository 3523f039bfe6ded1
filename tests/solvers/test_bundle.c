/* Radau's shared factors, against the residuals of random sparse systems. */
#include "solvers/radau/bundle.h"
#include "support/random.h"

#include <complex.h>
#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

enum { N = LARGEST_BUNDLE };

static const double SHIFTS[BUNDLE_PARTS] = {9, 8.5, 3, 7, 6.5, 4, 10};

typedef struct {
    int starts[N + 1], rows[N * N];
    double jacobian[N * N];
    saltus_pattern pattern;
    saltus_problem problem;
} System;

static void make_pattern(System *system, int n, uint64_t *seed) {
    int count = 0;
    for (int j = 0; j < n; j++) {
        system->starts[j] = count;
        for (int i = 0; i < n; i++) {
            system->rows[count] = i;
            count += i == j || random_below(seed, n) < 3;
        }
    }
    system->starts[n] = count;
    system->pattern = (saltus_pattern){n, system->starts, system->rows};
    system->problem =
        (saltus_problem){.size = n, .differential = n / 2, .pattern = &system->pattern};
}

static double complex part_of(const double *parts, int lane, int stride) {
    return lane == 0 ? parts[0] : parts[(2 * lane - 1) * stride] + I * parts[2 * lane * stride];
}

static void expect_solution(const System *system, int lane, const double *x, const double *side) {
    double complex residuals[N];
    double sizes[N];
    int n = system->problem.size;
    for (int i = 0; i < n; i++) {
        double complex own = (i < n / 2) * part_of(SHIFTS, lane, 1) * part_of(x + i, lane, N);
        residuals[i] = own - part_of(side + i, lane, N);
        sizes[i] = cabs(own) + 1;
    }
    for (int j = 0; j < n; j++) {
        for (int k = system->starts[j]; k < system->starts[j + 1]; k++) {
            double complex term = 2 * system->jacobian[k] * part_of(x + j, lane, N);
            residuals[system->rows[k]] -= term;
            sizes[system->rows[k]] += cabs(term);
        }
    }
    for (int i = 0; i < n; i++) {
        cr_assert_lt(cabs(residuals[i]), 1e-8 * sizes[i], "size %d, lane %d, row %d", n, lane, i);
    }
}

/* New values of quite other sizes make the old pivots unfit. */
Test(bundle, solves_all_lanes_as_the_values_change) {
    static System system;
    uint64_t seed = 1;
    for (int n = 1; n <= N; n += 1 + n / 4) {
        make_pattern(&system, n, &seed);
        Bundle *bundle = bundle_create(&system.problem);
        for (int round = 0; round < 4; round++) {
            double side[BUNDLE_PARTS * N], x[BUNDLE_PARTS * N];
            for (int k = 0; k < system.starts[n]; k++) {
                system.jacobian[k] = random_between(&seed, -1, 1) * pow(10, random_below(&seed, 4));
            }
            for (int k = 0; k < BUNDLE_PARTS * N; k++) {
                x[k] = side[k] = random_between(&seed, -1, 1);
            }
            cr_assert(bundle_factor(bundle, system.jacobian, 2, SHIFTS));
            bundle_solve(bundle, x, N);
            for (int lane = 0; lane < 4; lane++) {
                expect_solution(&system, lane, x, side);
            }
            memcpy(x, side, sizeof x);
            bundle_solve_real(bundle, x);
            expect_solution(&system, 0, x, side);
        }
        memset(system.jacobian, 0, sizeof system.jacobian);
        cr_expect_not(bundle_factor(bundle, system.jacobian, 2, SHIFTS));
        bundle_destroy(bundle);
    }
}
