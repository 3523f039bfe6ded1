/* A damper abs(u)^a with a < 1/2 is infinitely stiff at u = 0, and under a small force u creeps
 * far below any tolerance. While it does, the law is made linear within a width of zero that
 * follows the tolerances. Without a force it stays as written, and comes to rest in finite time. */
#ifndef SALTUS_SIM_INTEGRATE_DAMPERS_H
#define SALTUS_SIM_INTEGRATE_DAMPERS_H

#include "sim/run.h"

/* Before a step in a mode that has dampers: sets their widths. Returns whether any has changed. */
bool dampers_review(Run *run);

#endif
