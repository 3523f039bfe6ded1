#include "builtin.h"

#include "solvers/solvers.h"
#include "solvers/taylor.h"

const saltus_solver *const builtin_solvers[] = {
    &taylor_solver, &cvode_adams_solver, &cvode_bdf_solver, &ida_solver, &radau_solver,
    /* MATLAB's, with variable steps */
    &ode23_solver, &ode45_solver, &ode113_solver, &ode15s_solver, &ode23s_solver, &ode23t_solver,
    &ode23tb_solver,
    /* Simulink's, with fixed steps */
    &ode1_solver, &ode2_solver, &ode3_solver, &ode4_solver, &ode5_solver, &ode8_solver,
    &ode14x_solver, &tableau_solver, NULL};
