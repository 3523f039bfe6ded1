/* Where on the dense output Hénon's step starts. */
#ifndef SALTUS_LOCATORS_HENON_START_H
#define SALTUS_LOCATORS_HENON_START_H

#include "saltus/plugin.h"

typedef struct {
    double t;
    double rate; /* roughly the guard's there, on the dense output; 0 if the guard flattens out */
} HenonStart;

/* One interpolation from one look at the guard, with no iteration. Needs ends that are not zero. */
HenonStart henon_start(const saltus_bracket *bracket);

#endif
