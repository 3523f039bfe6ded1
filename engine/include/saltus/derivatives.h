/* What rests on derivatives: sensitivities, Lyapunov exponents, periodic orbits and fits.
 *
 * A study starts from a `pattern`: a run of the same model whose values, methods and settings are
 * copied, or NULL for the scenario's own. The model must outlive the study. The rules of saltus.h
 * for errors and structs hold here too. */
#ifndef SALTUS_DERIVATIVES_H
#define SALTUS_DERIVATIVES_H

#include "output.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Along with a run ----
 * Both are for before the start, and each undoes the other. */

/* Differentiates by these parameters and initial values; a count of 0 ends that. Samples, events
 * and the result then have their `sensitivity` and `dt`. */
SALTUS_API bool saltus_run_differentiate(saltus_run *run, const char *const *names, int count,
                                         saltus_error **error);

/* The result then has its `lyapunov`. */
SALTUS_API bool saltus_run_find_lyapunov(saltus_run *run, saltus_error **error);

/* Tells how far a study has come, in a few words, from any of its threads but from one at a time.
 * Returning false interrupts the study. */
typedef bool (*saltus_study_callback)(void *user, const char *text);

/* ---- Periodic orbits ---- */

typedef struct saltus_orbit_search saltus_orbit_search;

typedef struct saltus_orbit {
    double value; /* of the parameter that is followed; NaN if there is none */
    double t, period;
    int mode;
    const double *point; /* just after the event, indexed as the model's variables */

    int multiplier_count;
    const double *multipliers; /* pairs of a real and an imaginary part, largest modulus first */
    bool stable;
} saltus_orbit;

typedef struct saltus_special_point {
    const char *kind; /* "period-doubling", "fold", "torus", "branch-point" or "grazing" */
    double value;
    int after;         /* the index in the branch of the last orbit before it, which is very near */
    const char *guard; /* of a grazing; empty otherwise */
} saltus_special_point;

typedef struct saltus_orbit_result {
    bool found, interrupted;
    const char *message;       /* why none was found, or why the branch ends early; else empty */
    const saltus_orbit *orbit; /* the first of the branch; NULL unless one was found */

    int coordinate_count, drifting_count;
    const int *coordinates; /* the variables that make up the point */
    const int *drifting;    /* those that do not come back, such as a distance walked */

    const char *followed; /* NULL unless a parameter is */
    int branch_count, special_count;
    const saltus_orbit *const *branch;
    const saltus_special_point *const *special; /* in the order met */

    int warning_count;
    const saltus_warning *const *warnings;
    int64_t runs; /* of the return map */
} saltus_orbit_result;

/* The orbit closes after `returns` firings of the event `section`. With `settle` the search starts
 * from the last firing of the pattern's run, and otherwise from the first. */
SALTUS_API saltus_orbit_search *saltus_orbit_create(const saltus_model *model,
                                                    const saltus_run *pattern, const char *section,
                                                    int returns, bool settle, saltus_error **error);
SALTUS_API void saltus_orbit_free(saltus_orbit_search *search);

/* Finds the orbit at `from`, and follows it until the parameter leaves the range. */
SALTUS_API bool saltus_orbit_follow(saltus_orbit_search *search, const char *name, double from,
                                    double to, saltus_error **error);

/* Plots this variable, as saltus_recorder_show does. */
SALTUS_API bool saltus_orbit_show(saltus_orbit_search *search, const char *name,
                                  saltus_error **error);
SALTUS_API void saltus_orbit_on_progress(saltus_orbit_search *search,
                                         saltus_study_callback callback, void *user);

/* Once for each search. Finding no orbit is a result, not an error. */
SALTUS_API const saltus_orbit_result *saltus_orbit_run(saltus_orbit_search *search,
                                                       saltus_error **error);

/* Safe in a signal handler and from another thread. */
SALTUS_API void saltus_orbit_interrupt(saltus_orbit_search *search);

/* As text, JSON, a page or a figure. SALTUS_FORMAT_TRAJECTORY is CSV: a row for each orbit of the
 * branch, or the course of one period if no parameter is followed. */
SALTUS_API bool saltus_orbit_write(const saltus_orbit_search *search, const char *source,
                                   saltus_format format, FILE *file, saltus_error **error);

/* ---- Fitting ---- */

typedef struct saltus_fit saltus_fit;

typedef struct saltus_estimate {
    const char *name;
    double value, start, low, high;
    double standard_error; /* NaN with no data to spare; infinite if the data do not determine it */
    bool at_bound;
} saltus_estimate;

/* One value of the data, or a target. */
typedef struct saltus_residual {
    const char *name; /* of the variable, or the target as given */
    int table;        /* in the order given; -1 for a target */
    double t, observed, fitted;
    double deviation; /* 1 if none was given */
} saltus_residual;

typedef struct saltus_fit_result {
    bool converged, interrupted;
    const char *message; /* why it has not converged; empty otherwise */

    int estimate_count;
    const saltus_estimate *const *estimates;
    double rms; /* of the residuals, each in units of its deviation */
    size_t residual_count;
    const saltus_residual *const *residuals;

    int warning_count;
    const saltus_warning *const *warnings;
    int starts, best_starts; /* those tried, and those that came to this result */
    int64_t runs, failed_runs;
} saltus_fit_result;

SALTUS_API saltus_fit *saltus_fit_create(const saltus_model *model, const saltus_run *pattern,
                                         saltus_error **error);
SALTUS_API void saltus_fit_free(saltus_fit *fit);

/* A parameter or an initial value to estimate. Either bound may be infinite. */
SALTUS_API bool saltus_fit_vary(saltus_fit *fit, const char *name, double low, double high,
                                saltus_error **error);

/* Columns of time, of variables by name, and of their standard deviations as NAME_sd. NaN is a
 * missing value. A column that names a parameter or an initial value as set:NAME gives it for the
 * run of that row. The table is copied, and `source` names it in messages. */
SALTUS_API bool saltus_fit_data(saltus_fit *fit, const saltus_table *table, const char *source,
                                saltus_error **error);

/* The same from a CSV file. */
SALTUS_API bool saltus_fit_data_file(saltus_fit *fit, const char *path, saltus_error **error);

/* An equation such as "x + y = 2", which is to hold at the end of the run. */
SALTUS_API bool saltus_fit_target(saltus_fit *fit, const char *equation, saltus_error **error);

/* The starts beyond the first are drawn within the bounds. A count of 0, the default, leaves their
 * number to the library. The result depends on the seed, and not on the threads. */
SALTUS_API void saltus_fit_starts(saltus_fit *fit, int count, uint64_t seed, int threads);

/* Plots this variable too, whether or not it has data. */
SALTUS_API bool saltus_fit_show(saltus_fit *fit, const char *name, saltus_error **error);
SALTUS_API void saltus_fit_on_progress(saltus_fit *fit, saltus_study_callback callback, void *user);

/* Once for each fit. Failing to converge is a result, not an error. */
SALTUS_API const saltus_fit_result *saltus_fit_run(saltus_fit *fit, saltus_error **error);

/* Ends it soon, with the best values so far. Safe in a signal handler and from another thread. */
SALTUS_API void saltus_fit_interrupt(saltus_fit *fit);

/* As text, JSON, a page or a figure. SALTUS_FORMAT_TRAJECTORY is CSV with a row for each residual.
 */
SALTUS_API bool saltus_fit_write(const saltus_fit *fit, const char *source, saltus_format format,
                                 FILE *file, saltus_error **error);

#ifdef __cplusplus
}
#endif

#endif
