/* Tolerances that resolve the thin layers of a model's flows.
 *
 * A layer that is no wider than the tolerances misleads an implicit solver, whose Jacobian from
 * inside it makes every correction look converged, and lets a switch come too late. Neither shows
 * in an error estimate. */
#ifndef SALTUS_SIM_INTEGRATE_LAYERS_H
#define SALTUS_SIM_INTEGRATE_LAYERS_H

#include "sim/run.h"

/* Before the start: lowers Run.atol and rtol, or sets the result's warning where that is no use. */
void refine_tolerances(Run *run);

#endif
