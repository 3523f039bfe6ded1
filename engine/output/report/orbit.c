#include "output/report/orbit.h"

#include <math.h>
#include <string.h>

/* Of each variable's range: about a third of a pixel. */
static const double TOLERANCE = 1.0 / 1500;

void orbit_init(PhasePath *orbit, int variable_count) {
    orbit->width = 1 + variable_count;
    orbit->count = 0;
    orbit->cut_short = false;
}

static double column_range(const PhasePath *orbit, int column) {
    double low = INFINITY;
    double high = -INFINITY;
    for (int i = 0; i < orbit->count; i++) {
        low = fmin(low, orbit->cells[i * orbit->width + column]);
        high = fmax(high, orbit->cells[i * orbit->width + column]);
    }
    /* A conserved quantity varies by noise alone, which is not worth points. */
    return fmax(high - low, 1e-3 * fabs(high));
}

/* The ends of a jump or of a gap are never redundant. */
static bool is_redundant(const double *row, int width, const double *ranges) {
    const double *before = row - width;
    const double *after = row + width;
    if (before[0] == row[0] || row[0] == after[0]) {
        return false;
    }
    double share = (row[0] - before[0]) / (after[0] - before[0]);
    for (int c = 1; c < width; c++) {
        double miss = fabs(before[c] + share * (after[c] - before[c]) - row[c]);
        bool absent = isnan(before[c]) && isnan(row[c]) && isnan(after[c]);
        if (!absent && !(miss <= TOLERANCE * ranges[c])) {
            return false;
        }
    }
    return true;
}

/* No two neighbours go in one pass, so each is judged against rows that stay. */
static void drop_redundant(PhasePath *orbit) {
    int width = orbit->width;
    double ranges[1 + ORBIT_MAX_VARIABLES] = {0};
    for (int c = 1; c < width; c++) {
        ranges[c] = column_range(orbit, c);
    }
    int kept = 1;
    bool dropped = false;
    for (int i = 1; i < orbit->count; i++) {
        const double *row = orbit->cells + i * width;
        dropped = !dropped && i + 1 < orbit->count && is_redundant(row, width, ranges);
        if (!dropped) {
            memmove(orbit->cells + kept++ * width, row, (size_t)width * sizeof *row);
        }
    }
    orbit->count = kept;
}

void orbit_add(PhasePath *orbit, double t, const double *values) {
    int capacity = ORBIT_CELLS / orbit->width;
    if (orbit->count == capacity && !orbit->cut_short) {
        drop_redundant(orbit);
        orbit->cut_short = orbit->count > capacity - capacity / 50;
    }
    if (orbit->cut_short) {
        return;
    }
    double *row = orbit->cells + orbit->count++ * orbit->width;
    row[0] = t;
    memcpy(row + 1, values, (size_t)(orbit->width - 1) * sizeof *row);
}
