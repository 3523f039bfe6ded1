/* The built-in solvers that run on the common driver. */
#ifndef SALTUS_SOLVERS_SOLVERS_H
#define SALTUS_SOLVERS_SOLVERS_H

#include "saltus/plugin.h"

extern const saltus_solver cvode_adams_solver, cvode_bdf_solver, ode113_solver, ode15s_solver;
extern const saltus_solver ida_solver, radau_solver;
extern const saltus_solver ode1_solver, ode2_solver, ode3_solver, ode4_solver, ode5_solver,
    ode8_solver, ode23_solver, ode45_solver, ode23t_solver, ode23tb_solver, tableau_solver;
extern const saltus_solver ode14x_solver;
extern const saltus_solver ode23s_solver;

#endif
