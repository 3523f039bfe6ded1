/* Plays the engine's part for one solver, and holds every step to the contract of plugin.h. */
#ifndef SALTUS_TESTS_SOLVERS_RIG_H
#define SALTUS_TESTS_SOLVERS_RIG_H

#include "base/arena.h"
#include "builtin.h"
#include "problems.h"

enum { MOST_ROOTS = 3 };

typedef struct Rig {
    /* Filled in before rig_open. Zeros get defaults. */
    const saltus_solver *solver;
    const Equations *equations;
    double p, from, tolerance, step;
    const double *options;
    const saltus_tableau *tableau;
    bool without_jacobian;
    int root_count, directions[MOST_ROOTS];
    void (*roots)(double t, const double *y, double *g);

    saltus_problem problem;
    saltus_pattern pattern;
    int starts[MOST_UNKNOWNS + 1], rows[MOST_UNKNOWNS * MOST_UNKNOWNS];
    double atol[MOST_UNKNOWNS];
    Arena *arena;
    void *series_mode;
    void *instance;
    const char *name, *refusal;

    double t, y[MOST_UNKNOWNS], limit;
    saltus_step last;
    int steps, evaluations;
    double end_error, dense_error; /* the worst so far, against the solution */
} Rig;

/* Runs the body for each built-in solver with all of `traits` and none of `without`. */
#define FOR_SOLVERS(solver, traits, without)                                                       \
    for (const saltus_solver *(solver) = rig_next(NULL, traits, without); (solver);                \
         (solver) = rig_next(solver, traits, without))

const saltus_solver *rig_next(const saltus_solver *after, unsigned traits, unsigned without);
const saltus_solver *rig_solver(const char *name);

/* False if the solver refuses. rig_open also starts at the solution's beginning. */
bool rig_create(Rig *rig);
void rig_open(Rig *rig);
void rig_close(Rig *rig);

void rig_rewind(Rig *rig);              /* a fresh start */
void rig_restart(Rig *rig, bool fresh); /* at rig->t and rig->y */
saltus_outcome rig_step(Rig *rig, double limit);
void rig_run(Rig *rig, double limit); /* must get there */
void rig_dense(const Rig *rig, double t, double *y);

#endif
