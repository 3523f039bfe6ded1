/* What a saltus_fit holds, and what the files of this folder share. */
#ifndef SALTUS_ANALYSIS_FIT_FIT_H
#define SALTUS_ANALYSIS_FIT_FIT_H

#include "analysis/inquiry.h"
#include "output/report/curve.h"

#include <pthread.h>

typedef struct {
    int column;
    double value;
} Preset;

/* One value of the data, or a target. */
typedef struct {
    saltus_residual shown;
    int column;
    int experiment;
    bool weighted; /* its deviation was given */
} Datum;

/* The rows that share a run. */
typedef struct {
    LIST(Preset) presets;
    LIST(int) data; /* in the order in which the run meets them, and the targets last */
    LIST(double) times;
    bool has_targets;
} Experiment;

typedef struct Fitter Fitter;

/* Where a descent has come to. */
typedef struct {
    double *values;
    double cost;  /* the sum of squares; infinite if no run has succeeded */
    double noise; /* the cost that the errors of the runs alone would make */
    bool converged;
    const char *fault; /* why not */
    int64_t runs, failed_runs;
} Descent;

/* A variable's course in an experiment, at the estimates. */
typedef struct {
    int experiment, column;
    Curve curve;
} Course;

struct saltus_fit {
    Inquiry inquiry;
    saltus_run *pattern;
    saltus_model *extended; /* the model with a variable for each target; NULL without any */
    LIST(const char *) targets;
    LIST(const char *) sources; /* by table */
    LIST(saltus_estimate *) estimates;
    LIST(Datum) data;
    LIST(Experiment) experiments;
    int starts, threads;
    uint64_t seed;

    double direction, from, until, rtol; /* of the pattern's run */
    double most_steps;                   /* of a trial; 0 leaves them to the pattern */
    Fitter *fitters;
    atomic_int ready; /* so many of those have a run that an interrupt may reach */
    pthread_mutex_t lock;
    Descent *descents;
    int next_start, ended_starts;
    double least_cost;

    LIST(Course) courses;
    bool done;
    saltus_fit_result result;
};

/* The model at one set of values. Each residual is in units of its deviation. */
typedef struct {
    double *values, *fitted, *residuals, *jacobian;
    double cost, noise;
} Evaluation;

/* One thread's run and memory. */
struct Fitter {
    saltus_fit *fit;
    saltus_run *run;
    Arena *arena;
    Evaluation here, next;
    int64_t runs, failed_runs, steps;
    const char *fault; /* why the last evaluation failed */
    double ended_at;   /* in it, the time of a run that ended before its data; else NaN */
    bool keeps_record; /* of courses and warnings */
    pthread_t thread;
    bool exhausted;

    const Experiment *experiment; /* under way */
    int passed;
};

/* ---- data.c ---- */

/* Orders the data of each experiment. Returns what keeps the fit from being run, or NULL. */
const char *data_arrange(saltus_fit *fit);

/* ---- evaluate.c ---- */

void fitter_allocate(Fitter *fitter);

/* Fills Fitter.next from its values. */
bool fitter_evaluate(Fitter *fitter);

/* The same, and keeps the courses and warnings of its runs. */
bool fitter_record(Fitter *fitter);

/* A change of a value that is large, for measuring small ones. */
double estimate_size(const saltus_estimate *estimate, double value);

/* ---- descend.c ---- */

void descend(Fitter *fitter, Descent *descent);

/* ---- starts.c ---- */

int starts_count(const saltus_fit *fit);

/* Descends from every start, and returns the best. */
const Descent *starts_run(saltus_fit *fit);
bool starts_tell(saltus_fit *fit, double cost);

/* ---- errors.c ---- */

/* The standard errors at this point, and warnings of what the data do not determine. */
void errors_estimate(saltus_fit *fit, const Evaluation *best);

#endif
