#include "solvers/sundials/table.h"

#include <math.h>

/* What the rounding of typed fractions may add to a stage's time. */
#define ROUNDING 1e-14

static double entry(const saltus_tableau *tableau, int row, int column) {
    return tableau->a[row * tableau->stages + column];
}

bool table_is_implicit(const saltus_tableau *tableau) {
    for (int i = 0; i < tableau->stages; i++) {
        if (entry(tableau, i, i) != 0) {
            return true;
        }
    }
    return false;
}

const char *table_fault(const saltus_tableau *tableau) {
    if (tableau->stages < 1 || tableau->order < 1 ||
        (tableau->embedded && tableau->embedded_order < 1)) {
        return "the table needs a stage, and orders of at least 1";
    }
    for (int i = 0; i < tableau->stages; i++) {
        if (tableau->c[i] < -ROUNDING || tableau->c[i] > 1 + ROUNDING) {
            return "every c of the table must lie between 0 and 1, or a stage could lie beyond an "
                   "event";
        }
        for (int j = i + 1; j < tableau->stages; j++) {
            if (entry(tableau, i, j) != 0) {
                return "the table must be explicit or diagonally implicit, with only zeros above "
                       "its diagonal";
            }
        }
    }
    if (!table_is_implicit(tableau) && tableau->c[0] != 0) {
        return "the first c of an explicit table must be 0";
    }
    return NULL;
}

static bool ends_on_result(const saltus_tableau *tableau) {
    int last = tableau->stages - 1;
    for (int j = 0; j <= last; j++) {
        if (entry(tableau, last, j) != tableau->b[j]) {
            return false;
        }
    }
    return fabs(tableau->c[last] - 1) <= ROUNDING;
}

/* ERKStep starts a step from the last stage of the one before whenever its c is 1, which costs
 * classical Runge-Kutta an order. A further stage at the result, with weight 0, makes that right.
 */
ARKodeButcherTable table_convert(const saltus_tableau *tableau) {
    int given = tableau->stages;
    bool append = !table_is_implicit(tableau) && !ends_on_result(tableau);
    ARKodeButcherTable table = ARKodeButcherTable_Alloc(given + append, tableau->embedded != NULL);
    if (!table) {
        return NULL;
    }
    /* ARKODE uses q only to cap the degree of its interpolant at q - 1, and answers from that at a
     * stop time. A constant would give a wrong state. */
    table->q = tableau->order > 1 ? tableau->order : 2;
    table->p = tableau->embedded ? tableau->embedded_order : 0;
    for (int i = 0; i < given; i++) {
        for (int j = 0; j < given; j++) {
            table->A[i][j] = entry(tableau, i, j);
        }
        table->b[i] = tableau->b[i];
        table->c[i] = tableau->c[i];
        if (tableau->embedded) {
            table->d[i] = tableau->embedded[i];
        }
        if (append) {
            table->A[given][i] = tableau->b[i];
            table->c[given] = 1;
        }
    }
    return table;
}
