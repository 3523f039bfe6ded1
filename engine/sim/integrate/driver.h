/* Which solver runs a mode, and the hand-over between the Taylor solver and its backup. */
#ifndef SALTUS_SIM_INTEGRATE_DRIVER_H
#define SALTUS_SIM_INTEGRATE_DRIVER_H

#include "sim/run.h"

/* Finds the locator, and the solver of every mode. Refuses the run if a choice does not suit. */
bool driver_resolve_methods(Run *run);

/* Refuses the run if a solver needs a setting that it lacks. */
bool driver_check_settings(Run *run);

bool driver_locator_is_auto(const Run *run);

/* Adds a solver to those that the result names. */
void driver_note_use(Run *run, const char *name);

/* Gives a new stage its solver. */
bool driver_choose(Stage *stage);
void driver_release(SolverSlot *driver);

/* Restarts the stage's solver from the run's present point. */
saltus_outcome driver_start_anew(Run *run);

/* Changes to the backup, if there is one that may do better after this outcome. */
bool driver_hand_over(Run *run, saltus_outcome outcome);

/* After a step of the backup: changes back once the singular point or the stiffness should be
 * well behind. */
bool driver_returns(Stage *stage);

/* Integrates y from `from` to `to` with a second instance of the present solver. */
saltus_outcome driver_probe(Stage *stage, double from, double to, double *y);

static inline bool driver_on_series(const Stage *stage) {
    return stage->driver == &stage->first && stage->backup.method.solver;
}

static inline bool driver_is_fixed_step(const Stage *stage) {
    return stage->driver->method.solver->info.traits & SALTUS_SOLVER_FIXED_STEP ||
           (stage->problem.tableau && !stage->problem.tableau->embedded &&
            stage->driver->method.solver->info.traits & SALTUS_SOLVER_TABLEAU);
}

#endif
