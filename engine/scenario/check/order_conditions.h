/* Butcher's order conditions for a user's tableau. */
#ifndef SALTUS_SCENARIO_CHECK_ORDER_CONDITIONS_H
#define SALTUS_SCENARIO_CHECK_ORDER_CONDITIONS_H

#include "scenario/read/reader.h"

/* Passes coefficients printed to ten digits. */
static const double TABLEAU_SLACK = 1e-9;

typedef struct RootedTree RootedTree;

/* One for each condition, from the tableau's matrix. */
const RootedTree *make_trees(Arena *arena, const saltus_tableau *tableau);

/* Reports at `where` if the weights do not give the order. */
void check_order(Reader *reader, const RootedTree *trees, const double *weights, int stages,
                 int order, Position where);

#endif
