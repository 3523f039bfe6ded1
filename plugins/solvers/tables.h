/* The published Runge-Kutta tables behind the solvers with MATLAB's names. */
#ifndef SALTUS_SOLVERS_TABLES_H
#define SALTUS_SOLVERS_TABLES_H

#include "solvers/common/stages.h"

extern const Scheme scheme_euler, scheme_heun, scheme_bogacki_shampine, scheme_classical,
    scheme_dormand_prince, scheme_prince_dormand, scheme_trapezoid, scheme_tr_bdf2;

#endif
