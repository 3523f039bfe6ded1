/* What holds after every step and every instant. The setting "assertions" has it checked. */
#ifndef SALTUS_SIM_INVARIANTS_H
#define SALTUS_SIM_INVARIANTS_H

#include "sim/run.h"

void invariants_enforce(Run *run);

static inline void invariants_check(Run *run) {
    if (run->settings.assertions != 0 && run_goes_on(run)) {
        invariants_enforce(run);
    }
}

#endif
