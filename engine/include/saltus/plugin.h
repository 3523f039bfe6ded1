/* Extend Saltus with a solver or an event locator.
 *
 * A plugin needs this header and nothing else: the engine's services arrive as function
 * pointers. Time always increases here; the engine rewrites a backward run into a forward one.
 *
 * Compatibility: within one SALTUS_PLUGIN_VERSION, structs only grow at their ends. Those that
 * the engine fills are allocated by the engine; those that a plugin defines start with their
 * size, and the engine reads members beyond that size as zero. */
#ifndef SALTUS_PLUGIN_H
#define SALTUS_PLUGIN_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SALTUS_PLUGIN_VERSION 1

/* The highest degree of a step's dense output. */
#define SALTUS_MAX_DEGREE 31

typedef enum saltus_outcome {
    SALTUS_DONE,
    SALTUS_UNDEFINED, /* the model gave NaN or infinity there; a shorter step may avoid it */
    SALTUS_STUCK,     /* no acceptable step or answer was found */
    SALTUS_SINGULAR,  /* a matrix or a series is singular at this point */
    SALTUS_STIFF,     /* an explicit solver asks to be replaced; see saltus_problem.may_yield */
    SALTUS_NO_MEMORY
} saltus_outcome;

/* ---- What the engine offers ---- */

/* The non-zeros of a square matrix by columns: column j holds the entries starts[j] up to
 * starts[j + 1], with ascending rows. The diagonal is always present. */
typedef struct saltus_pattern {
    int size;
    const int *starts;
    const int *rows;
} saltus_pattern;

/* LU factorisation, dense or sparse as suits the pattern. */
typedef struct saltus_lu saltus_lu;
typedef struct saltus_linear {
    saltus_lu *(*create)(const saltus_pattern *pattern); /* NULL when out of memory */
    saltus_outcome (*factor)(saltus_lu *lu, const double *values);
    void (*solve)(saltus_lu *lu, double *right_side); /* in place */
    void (*destroy)(saltus_lu *lu);                   /* accepts NULL */

    /* As create, for a complex matrix: each value, and each entry of a right side, is then two
     * doubles, the real part first. */
    saltus_lu *(*create_complex)(const saltus_pattern *pattern);
} saltus_linear;

/* A Runge-Kutta table from the scenario. */
typedef struct saltus_tableau {
    int stages;
    int order;
    int embedded_order;     /* 0 without embedded weights */
    const double *a;        /* stages x stages, by rows */
    const double *b, *c;    /* one per stage */
    const double *embedded; /* NULL for a fixed-step table */
} saltus_tableau;

typedef struct saltus_series saltus_series; /* Taylor coefficients of a mode; see below */

/* One mode, in semi-explicit form. Of its `size` unknowns y, the first `differential` obey
 * y[i]' = F[i](t, y), and the rest are fixed by the equations 0 = F[i](t, y). The struct outlives
 * the plugin instance. The model's parameters and the tolerances change only at a restart. */
typedef struct saltus_problem {
    void *host; /* the first argument of each function here */
    int size;
    int differential;

    double rtol;
    const double *atol; /* one per unknown */
    double step;        /* of a fixed-step solver; 0 if the user gave none */
    double grid_origin; /* fixed steps end at grid_origin + k*step */

    /* F. Returns SALTUS_UNDEFINED if a value is not finite. */
    saltus_outcome (*flow)(void *host, double t, const double *y, double *f);

    /* dF/dy in the order of `pattern`, and dF/dt; either output may be NULL. Entries that have
     * no finite value are given as 0. `pattern` and `jacobian` are NULL for a model so large and
     * dense that its Jacobian cannot be stored. */
    const saltus_pattern *pattern;
    void (*jacobian)(void *host, double t, const double *y, double *dfdy, double *dfdt);
    const saltus_linear *linear;

    /* For a solver with its own root finding. root_count is 0 unless the user chose that. */
    int root_count;
    const int *root_directions; /* +1 rising only, -1 falling only, 0 both */
    saltus_outcome (*roots)(void *host, double t, const double *y, double *g);

    const saltus_tableau *tableau; /* NULL if the scenario has none */

    /* True when the engine has a stiff solver to change to, should step() say SALTUS_STIFF. */
    bool may_yield;

    /* The Taylor expansion of an ODE mode, owned by the engine. Call it once for each instance.
     * NULL when out of memory. */
    const saltus_series *(*open_series)(void *host);

    /* A solver may call this as soon as its root finding has returned. Otherwise a profile counts
     * the rest of step() as root finding. */
    void (*roots_done)(void *host);

    /* True if derivatives of the mode's unknowns are among the unknowns. `jacobian` then leaves out
     * how their flows depend on the mode's, so a constant one does not make the problem linear.
     * Their `atol` may be looser on a step than at the restart; a solver need not notice. */
    bool has_derivatives;
} saltus_problem;

/* One accepted step with its dense output, which must be continuous from step to step:
 *     y[i](t) = sum over k = 0..degree of coefficients[k*stride + i] * s^k,
 *     s = (t - origin) / scale,    start <= t <= end,    scale > 0.
 * The arrays belong to the solver and stay valid until its next call. */
typedef struct saltus_step {
    double start, end;
    const double *y_end;
    int degree;
    int stride;
    double origin, scale;
    const double *coefficients;

    /* Optional. The series of saltus_series.guard_count guards, laid out as `coefficients`. */
    const double *guard_coefficients;

    /* From a solver's own root finding: non-NULL if the step was cut short at a root, and then
     * +1 or -1 for each root function that rose or fell through zero at `end`, else 0. */
    const int *roots;

    /* Optional, from a stiff solver when saltus_problem.may_yield is set: a bound on the size of
     * the Jacobian's eigenvalues, by which the engine sees that the stiffness has ended. */
    double fastest_rate;
} saltus_step;

/* ---- What every plugin declares ---- */

/* An option, written NAME=VALUE after a colon. The engine parses and checks it; create() receives
 * the values as doubles, in the order of declaration. A switch is 1 for on and 0 for off. */
typedef enum saltus_option_kind {
    SALTUS_OPTION_NUMBER,
    SALTUS_OPTION_INTEGER,
    SALTUS_OPTION_SWITCH
} saltus_option_kind;

typedef struct saltus_option {
    const char *name; /* NULL ends the list */
    saltus_option_kind kind;
    double preset, least, most;
    const char *help;
} saltus_option;

typedef struct saltus_plugin_info {
    int version; /* SALTUS_PLUGIN_VERSION */
    size_t size; /* of the saltus_solver or saltus_locator that starts with this */
    const char *name;
    const char *summary;
    const saltus_option *options; /* may be NULL */
    unsigned traits;              /* SALTUS_SOLVER_* or SALTUS_LOCATOR_* bits */
} saltus_plugin_info;

/* ---- Solvers ---- */

enum {
    SALTUS_SOLVER_DAE = 1 << 0,        /* takes algebraic unknowns */
    SALTUS_SOLVER_FIXED_STEP = 1 << 1, /* needs saltus_problem.step */
    SALTUS_SOLVER_ROOTS = 1 << 2,      /* has its own root finding */
    SALTUS_SOLVER_STIFF = 1 << 3,      /* stable on stiff problems */
    SALTUS_SOLVER_TABLEAU = 1 << 4,    /* needs saltus_problem.tableau */
    SALTUS_SOLVER_JACOBIAN = 1 << 5    /* needs saltus_problem.jacobian */
};

typedef struct saltus_start {
    double t;
    const double *y;     /* consistent with the equations */
    const double *rates; /* y' of every unknown, the algebraic ones included */

    /* True at the start of a run: forget everything, step sizes included, so that a result
     * never depends on the run before it. */
    bool fresh;
} saltus_start;

typedef struct saltus_solver {
    saltus_plugin_info info;

    /* Returns NULL when out of memory, or else sets *refusal to a static reason. */
    void *(*create)(const saltus_problem *problem, const double *options, const char **refusal);

    /* Drops the history and starts from a new point. Called before the first step. */
    saltus_outcome (*restart)(void *self, const saltus_start *start);

    /* Takes one step that ends at or before `limit`, and exactly there if it gets that far. The
     * flow is never evaluated beyond `limit`. Where it is undefined the solver tries shorter
     * steps; it returns SALTUS_UNDEFINED only when even the shortest fails. After any outcome
     * but SALTUS_DONE the engine restarts the solver before it steps again. */
    saltus_outcome (*step)(void *self, double limit, saltus_step *step);

    void (*destroy)(void *self);
} saltus_solver;

/* ---- Locators ---- */

enum {
    SALTUS_LOCATOR_IN_SOLVER = 1 << 0, /* the solver detects and locates; no functions here */
    SALTUS_LOCATOR_STEP_END = 1 << 1   /* may answer with any time up to the step's end */
};

/* A part of one step in which a guard changes sign exactly once on the dense output: g_left and
 * g_right have opposite signs, or one of them is zero. */
typedef struct saltus_bracket {
    void *host; /* the first argument of each function here */
    double left, right;
    double g_left, g_right;
    const saltus_step *step;
    bool stiff; /* the step came from a solver for stiff problems */

    /* On the dense output: the guard; the state; the guard and its first two time derivatives. */
    double (*guard_at)(void *host, double t);
    void (*state_at)(void *host, double t, double *y);
    void (*slopes_at)(void *host, double t, double g[3]);

    /* At any point: the guard. */
    double (*guard)(void *host, double t, const double *y);

    /* At any point: y' of every unknown, the guard in g[0] and its exact rate along the flow in
     * g[1]. Algebraic unknowns in y are taken as guesses and replaced by consistent values. */
    saltus_outcome (*field)(void *host, double t, double *y, double *rates, double g[2]);

    /* The state at t, by real solver steps from the bracket's left end. */
    saltus_outcome (*integrate)(void *host, double t, double *y);

    /* If the guard is an unknown minus a constant, or the reverse: its index, and the value at
     * which the guard is zero. Otherwise -1. */
    int coordinate;
    double coordinate_value;
} saltus_bracket;

typedef struct saltus_located {
    double t;           /* within the bracket */
    double *y;          /* the engine's buffer, to be filled with the state at t */
    const char *method; /* preset to the locator's name; change it to a static name on fallback */
    bool fell_back;
} saltus_located;

typedef struct saltus_locator {
    saltus_plugin_info info;

    /* As for a solver. create and destroy may both be NULL; locate() then gets the options. */
    void *(*create)(const saltus_problem *problem, const double *options, const char **refusal);
    saltus_outcome (*locate)(void *self, const saltus_bracket *bracket, saltus_located *found);
    void (*destroy)(void *self);
} saltus_locator;

/* A shared library defines one of these, or both. */
#define SALTUS_PLUGIN_EXPORT __attribute__((visibility("default")))
extern SALTUS_PLUGIN_EXPORT const saltus_solver saltus_solver_plugin;
extern SALTUS_PLUGIN_EXPORT const saltus_locator saltus_locator_plugin;

/* ---- Taylor series ---- */

/* The columns of a series are the unknowns, then the guards, then the margins. Its coefficients
 * are in rows of `stride` entries, a row for each power of s = (time - t)/scale. */
struct saltus_series {
    void *host;
    int stride;
    int guard_count; /* the mode's guards that are not affine in time and the unknowns */

    /* A margin is positive as far as the expansion can be trusted. It reaches zero before a branch
     * point or a pole, and before a term that is too small to show in the series can grow. */
    int margin_count;

    /* If the unknowns and the guards are always polynomials in time, their degree; otherwise 0. */
    int exact_degree;

    /* Fills rows 0 to `order`, which is 1 to SALTUS_MAX_DEGREE, for the solution through (t, y).
     * A NULL `y` stands for the array of the last probe, which saves computing it again. */
    void (*expand)(void *host, double t, const double *y, double scale, int order,
                   double *coefficients);

    /* Sums rows 0 to `degree` at s: the unknowns and guards, and their derivatives by s. Both
     * outputs need room for `stride` entries. */
    void (*sum)(void *host, const double *coefficients, int degree, double s, double *values,
                double *slopes);

    /* The unknowns' rates and the guards' values at a point, valid until the next expand(). The
     * array has room for `stride` entries. */
    const double *(*probe)(void *host, double t, const double *y);

    /* How far rounding, and an error of spread[i] in each unknown, can move the last probe. */
    void (*blur)(void *host, const double *spread, double *moved);
};

#ifdef __cplusplus
}
#endif

#endif
