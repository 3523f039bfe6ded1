/* What a saltus_model holds. */
#ifndef SALTUS_API_MODEL_H
#define SALTUS_API_MODEL_H

#include "sim/shared.h"

struct saltus_model {
    Scenario *scenario;
    Shared *shared;
};

#endif
