#include "solvers/sundials/roots.h"

#include <math.h>
#include <stdlib.h>

/* Stands for zero with a sign. SUNDIALS multiplies two values to compare their signs, so the square
 * must not underflow. */
#define SIGNED_ZERO 1e-150

/* It also divides values, and multiplies them by times. An overflow there loses the root, or makes
 * the search endless. */
#define GREATEST_VALUE 1e100

enum { NO_DIRECTION_YET = 2 };

bool roots_init(Roots *roots, int count) {
    size_t n = (size_t)count + 1;
    *roots = (Roots){.count = count,
                     .directions = calloc(n, sizeof(int)),
                     .found = calloc(n, sizeof(int)),
                     .sides = calloc(n, sizeof(Side)),
                     .stale = count > 0};
    return roots->directions && roots->found && roots->sides;
}

void roots_release(Roots *roots) {
    free(roots->directions);
    free(roots->found);
    free(roots->sides);
}

bool roots_restart(Roots *roots) {
    bool stale = roots->stale;
    for (int i = 0; i < roots->count; i++) {
        roots->sides[i] = (Side){0};
        roots->directions[i] = stale ? NO_DIRECTION_YET : roots->directions[i];
    }
    roots->latest = -INFINITY;
    roots->stale = roots->failed = false;
    return stale;
}

bool roots_redirect(Roots *roots, const saltus_problem *problem) {
    bool changed = false;
    for (int i = 0; i < roots->count; i++) {
        int direction = problem->root_directions ? problem->root_directions[i] : 0;
        changed |= roots->directions[i] != direction;
        roots->directions[i] = direction;
    }
    return changed;
}

/* SUNDIALS gives up on a function that stays zero after its root, and sees a root on every step of
 * one that came to zero in the direction not asked for. Both are kept on their side instead. */
static double settle_zero(Roots *roots, int i) {
    const Side *side = &roots->sides[i];
    roots->stale |= !side->start;
    return side->at_root || side->start == roots->directions[i] ? side->start * SIGNED_ZERO : 0;
}

/* A NaN between the ends of a bracket would make the search endless, so it keeps the last side. */
static double settle_undefined(const Side *side) {
    int sign = side->start ? side->start : side->end;
    return sign ? sign * SIGNED_ZERO : NAN;
}

static double within_safe_range(double g) {
    double size = fabs(g);
    return copysign(size < SIGNED_ZERO      ? SIGNED_ZERO
                    : size < GREATEST_VALUE ? size
                                            : GREATEST_VALUE,
                    g);
}

int roots_evaluate(Roots *roots, StepDriver *driver, double local, const double *y, double *g) {
    const saltus_problem *problem = driver->problem;
    if (problem->roots(problem->host, driver_time(driver, local), y, g) != SALTUS_DONE) {
        roots->failed = true;
        driver_note_undefined(driver, local, y);
        return -1;
    }
    bool new_step = local > roots->latest;
    roots->latest = new_step ? local : roots->latest;
    for (int i = 0; i < roots->count; i++) {
        Side *side = &roots->sides[i];
        side->start = new_step ? side->end : side->start;
        if (g[i] == 0) {
            g[i] = settle_zero(roots, i);
        } else if (isnan(g[i])) {
            g[i] = settle_undefined(side);
        } else {
            g[i] = within_safe_range(g[i]);
            if (new_step) {
                side->end = g[i] > 0 ? 1 : -1;
                side->at_root = false;
            }
        }
    }
    return 0;
}

void roots_report(Roots *roots, StepDriver *driver) {
    for (int i = 0; i < roots->count; i++) {
        if (roots->found[i]) {
            roots->sides[i] = (Side){roots->found[i], roots->found[i], .at_root = true};
        }
    }
    driver->roots = roots->found;
}
