/* Recognising a state that can grow back from any trace, as a population does. */
#ifndef SALTUS_MODEL_GROWTH_H
#define SALTUS_MODEL_GROWTH_H

#include "expr/graph.h"

/* Whether a flow is the state times a rate that can be positive, and perhaps a source, by its form.
 * Parameters and other states are taken to be positive. */
bool growth_is_proportional(const Graph *graph, Node flow, Node state);

#endif
