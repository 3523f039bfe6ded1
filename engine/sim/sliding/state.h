/* What the run keeps in order to recognise a relay. */
#ifndef SALTUS_SIM_SLIDING_STATE_H
#define SALTUS_SIM_SLIDING_STATE_H

#include "model/slide.h"

/* The last action of this instant, if the next one might just undo it. */
typedef struct {
    bool valid;
    int id, mode, surface;
    double side; /* of that surface, before the action */
    Reading reading;
    LIST(Contrast) changes; /* NEAR holds the new value, FAR the old */
} Move;

#endif
