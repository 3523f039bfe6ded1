/* What a saltus_model holds. */
#ifndef SALTUS_API_MODEL_H
#define SALTUS_API_MODEL_H

#include "sim/shared.h"

struct saltus_model {
    Scenario *scenario;
    Shared *shared;
};

/* Takes over the scenario, which is NULL after an error. */
saltus_model *model_from(Scenario *scenario, saltus_error **error);

#endif
