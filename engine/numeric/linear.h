/* LU factorisation for the engine and its plugins: dense when small or full, KLU otherwise. */
#ifndef SALTUS_NUMERIC_LINEAR_H
#define SALTUS_NUMERIC_LINEAR_H

#include "saltus/plugin.h"

extern const saltus_linear linear_algebra;

#endif
