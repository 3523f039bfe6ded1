/* Embed Saltus: load a model, run it, receive samples and events.
 *
 * A model may be shared between threads. A run belongs to one thread at a time. The library never
 * prints or exits. Structs that it hands out only ever grow at their ends, so take them by
 * pointer; they stay valid as long as the handle they came from, unless a comment says less. */
#ifndef SALTUS_H
#define SALTUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SALTUS_API __attribute__((visibility("default")))

SALTUS_API const char *saltus_version(void);

/* ---- Errors ----
 * A function with a `saltus_error **` parameter returns NULL or false on failure and stores an
 * error there for the caller to free. The parameter may be NULL. */

typedef struct saltus_error saltus_error;
typedef enum saltus_error_kind {
    SALTUS_ERROR_FILE = 1,  /* a file could not be read */
    SALTUS_ERROR_INPUT = 2, /* a bad scenario, name or setting */
    SALTUS_ERROR_MEMORY = 3
} saltus_error_kind;

SALTUS_API saltus_error_kind saltus_error_code(const saltus_error *error);
SALTUS_API const char *saltus_error_message(const saltus_error *error);
SALTUS_API void saltus_error_free(saltus_error *error);

/* ---- Models ---- */

typedef struct saltus_model saltus_model;

/* Text that replaces a part of the scenario as it is loaded. `name` is a parameter, a state or an
 * output, or "run." and a key of the run section; `text` is what the file would hold there. */
typedef struct saltus_override {
    const char *name;
    const char *text;
} saltus_override;

/* The path "-" is standard input. */
SALTUS_API saltus_model *saltus_load_file(const char *path, const saltus_override *overrides,
                                          size_t override_count, saltus_error **error);

/* `name` stands in messages, and table files are looked for beside it. */
SALTUS_API saltus_model *saltus_load_string(const char *text, size_t length, const char *name,
                                            const saltus_override *overrides, size_t override_count,
                                            saltus_error **error);

/* The contents of a file, under the name that saltus_model_info.files would list. */
typedef struct saltus_text {
    const char *name, *bytes;
    size_t length;
} saltus_text;

/* The first text is the scenario, and the others take the place of the files of their names. */
SALTUS_API saltus_model *saltus_load_texts(const saltus_text *texts, size_t count,
                                           const saltus_override *overrides, size_t override_count,
                                           saltus_error **error);
SALTUS_API void saltus_model_free(saltus_model *model);

typedef struct saltus_model_info {
    const char *name, *description; /* empty if not given */
    const char *warnings;           /* likely mistakes, ready to print; empty if none */
    int variable_count, mode_count;
    int start_mode;
    int file_count;
    const char *const *files; /* every file that was read */
    uint64_t fingerprint;     /* of their contents and the overrides */
    const char *text;         /* the scenario, in UTF-8 */
    const char *time_unit;    /* empty if not given */
} saltus_model_info;

typedef enum saltus_variable_kind {
    SALTUS_STATE,
    SALTUS_ALGEBRAIC,
    SALTUS_PARAMETER,
    SALTUS_INPUT,
    SALTUS_OUTPUT,
    SALTUS_DEFINE
} saltus_variable_kind;

typedef struct saltus_variable_info {
    const char *name;
    saltus_variable_kind kind; /* the first of the kinds above that it has in any mode */
    bool settable;             /* saltus_run_set accepts it */
    bool is_interval;          /* given as [low, high] */
    double low, high;
    bool is_size;     /* a range or an index reads it, so only an override can change it */
    bool is_derived;  /* its initial value reads other variables */
    const char *unit; /* from the scenario's `units`; empty if not given */

    /* A part with modes has an output of its own name, whose value is an index into `modes`. */
    int mode_count; /* 0 for any other variable */
    const char *const *modes;
} saltus_variable_info;

typedef struct saltus_mode_info {
    const char *name;
    int state_count, algebraic_count, variable_count;
    const int *variables; /* those it has: its states, its algebraic unknowns, then the rest */
    int event_count;      /* the top-level events included */
    int index;            /* the differentiation index of its equations; 0 for an ODE */
    int contact_count;
    const char *const *contacts; /* their names; the forces are among the algebraic unknowns */
} saltus_mode_info;

typedef struct saltus_event_info {
    const char *name;
    const char *trigger; /* as written, such as "when h <= 0" */
    const char *classes; /* such as "SE-P+SE-S" */
    int target;          /* the mode after the action */
    bool top_level, stops;
    const char *zeno_classes; /* NULL without a zeno action */
    int zeno_target;

    /* If it stands in a part's mode or leads to one: that part's variable, the mode that it stands
     * in, and the mode after its action. Each is -1 where there is none. */
    int part, part_mode, part_target;
} saltus_event_info;

/* Known times of one event, from the scenario's `reference`. */
typedef struct saltus_reference {
    const char *event;
    int count;
    const double *times;
} saltus_reference;

/* Those with an index return NULL when it is out of range. */
SALTUS_API const saltus_model_info *saltus_model_describe(const saltus_model *model);
SALTUS_API const saltus_variable_info *saltus_model_variable(const saltus_model *model, int index);
SALTUS_API const saltus_mode_info *saltus_model_mode(const saltus_model *model, int index);
SALTUS_API const saltus_event_info *saltus_model_event(const saltus_model *model, int mode,
                                                       int index);
SALTUS_API const saltus_reference *saltus_model_reference(const saltus_model *model, int index);

/* The index of a variable, or -1. */
SALTUS_API int saltus_model_find(const saltus_model *model, const char *name);

/* The variables that a name stands for: one, all of an array, or all in a part. `office.T` stands
 * for each office[i].T. `variables` needs room for all of the model's. Returns how many there are,
 * or -1 if there are none. */
SALTUS_API int saltus_model_select(const saltus_model *model, const char *name, int *variables,
                                   saltus_error **error);

/* ---- Runs ---- */

typedef struct saltus_run saltus_run;

typedef enum saltus_status {
    SALTUS_RUNNING,
    SALTUS_FINISHED,
    SALTUS_STOPPED, /* by an event, or at the greatest number of events */
    SALTUS_ZENO,
    SALTUS_CHATTER,
    SALTUS_LOOP,
    SALTUS_FAILED,
    SALTUS_INTERRUPTED,
    SALTUS_REFUSED /* the settings or the initial values admit no run; nothing was computed */
} saltus_status;

SALTUS_API const char *saltus_status_name(saltus_status status);

/* The model must outlive its runs. */
SALTUS_API saltus_run *saltus_run_create(const saltus_model *model, saltus_error **error);
SALTUS_API void saltus_run_free(saltus_run *run);

/* Goes back to before the start. Values, settings and callbacks are kept, and so is the memory
 * of the solvers, which makes this much cheaper than a new run. */
SALTUS_API void saltus_run_reset(saltus_run *run);

/* The next three are for before the start. This one sets a parameter, an initial value, or an
 * input of a scenario with `driven: true`. */
SALTUS_API bool saltus_run_set(saltus_run *run, const char *name, double value,
                               saltus_error **error);

/* Keys: "solver", "locator", "native". Unlike a scenario, this may name a plugin by its path. */
SALTUS_API bool saltus_run_choose(saltus_run *run, const char *key, const char *choice,
                                  saltus_error **error);

/* Keys: "from", "until", "rtol", "atol", "step", "max_step", "sample", and
 *   "max_events"  stop after so many logged events
 *   "max_steps"   fail after so many steps, or 100 times as many switches that log no event
 *   "tighten"     a factor on every tolerance
 *   "profile"     if not 0, measure detect_seconds, locate_seconds and each event's residual
 *   "assertions"  if not 0, check the engine's invariants, and fail the run where one is broken */
SALTUS_API bool saltus_run_tune(saltus_run *run, const char *key, double value,
                                saltus_error **error);

/* In both structs, values are indexed as the model's variables; those that the mode lacks are
 * NaN. They are valid during the callback only. */
typedef struct saltus_sample {
    double t;
    int mode;
    const double *values;
    const double *sensitivity; /* at this fixed time; see saltus_result */
} saltus_sample;

typedef struct saltus_event {
    double t;
    const char *name, *classes, *located_by; /* valid as long as the run */
    int from, to;                            /* modes */
    const double *before, *after;
    bool changes;        /* the action sets something or changes the mode */
    double residual;     /* the size of the guard at the located point, with "profile"; else 0 */
    const double *dt;    /* the derivatives of its time; see saltus_result */
    const char *surface; /* of slide.begin and slide.end: the expression that is zero; else NULL */
} saltus_event;

/* Samples are the rows of the trajectory: the start, the sampling grid, the end, and one before
 * and one after each event that changes anything. A callback returns false to interrupt the run. */
typedef bool (*saltus_sample_callback)(void *user, const saltus_sample *sample);
typedef bool (*saltus_event_callback)(void *user, const saltus_event *event);
SALTUS_API void saltus_run_on_sample(saltus_run *run, saltus_sample_callback callback, void *user);

/* As saltus_run_on_sample, with points inside every step besides: enough to draw smooth curves. */
SALTUS_API void saltus_run_on_trace(saltus_run *run, saltus_sample_callback callback, void *user);
SALTUS_API void saltus_run_on_event(saltus_run *run, saltus_event_callback callback, void *user);

/* From now on samples and events have values for these variables only, and NaN for the rest. In a
 * large model the others would cost more than the event does. NULL brings all of them back. */
SALTUS_API bool saltus_run_watch(saltus_run *run, const int *variables, size_t count,
                                 saltus_error **error);

/* For before the start: the sample callback gets rows at exactly these times and at no others, in
 * the order in which the run meets them. At the time of an event the row has the values after it.
 * A time outside the run refuses it. The times are copied; a count of 0 brings the grid back. */
SALTUS_API bool saltus_run_sample_at(saltus_run *run, const double *times, size_t count,
                                     saltus_error **error);

/* One decision of the engine, in words for people. Valid during the callback only. */
typedef struct saltus_decision {
    double t;
    const char *guard; /* empty if it concerns none */
    const char *decided, *why;
} saltus_decision;

typedef bool (*saltus_decision_callback)(void *user, const saltus_decision *decision);
SALTUS_API void saltus_run_on_decision(saltus_run *run, saltus_decision_callback callback,
                                       void *user);

/* A surface or a contact enters a phase: "sliding" or "free" for the first, which is free until it
 * is reported; "open", "closed", "slipping" or "stuck" for the second. The strings are valid until
 * the run is reset. */
typedef struct saltus_phase {
    double t;
    const char *subject, *phase;
} saltus_phase;

typedef bool (*saltus_phase_callback)(void *user, const saltus_phase *phase);
SALTUS_API void saltus_run_on_phase(saltus_run *run, saltus_phase_callback callback, void *user);

/* Checks the settings and computes the initial values, with no callback. Optional: it lets a
 * caller learn of SALTUS_REFUSED before it opens its outputs. */
SALTUS_API saltus_status saltus_run_prepare(saltus_run *run);

SALTUS_API saltus_status saltus_run_to_end(saltus_run *run);

/* Returns SALTUS_RUNNING after the next instant at which events were logged. */
SALTUS_API saltus_status saltus_run_to_event(saltus_run *run);

/* Runs up to the time `t` and through its events, and pauses without restarting the solver. A time
 * beyond "until" moves that further out, so a finished run can go on. Fails only for a time that is
 * past or not finite: saltus_run_result tells whether the run has ended on the way. */
SALTUS_API bool saltus_run_advance(saltus_run *run, double t, saltus_error **error);

/* The same, but it pauses sooner if events are logged on the way: after their instant. */
SALTUS_API bool saltus_run_advance_to_event(saltus_run *run, double t, saltus_error **error);

/* Parameters that still equal their expressions follow the parameters in those. */
enum { SALTUS_ASSIGN_FOLLOW = 1 };

/* Changes variables where the run stands, all at once, as an event's `set` would. Conditions are
 * tested again, and the events that this causes run before it returns. An input needs `driven:
 * true`, and then holds its value. After a failure nothing has changed. */
SALTUS_API bool saltus_run_assign(saltus_run *run, const int *variables, const double *values,
                                  size_t count, unsigned flags, saltus_error **error);

/* Ends the run soon, as SALTUS_INTERRUPTED. Safe in a signal handler and from another thread. */
SALTUS_API void saltus_run_interrupt(saltus_run *run);

/* The whole state of the run where it stands, as versioned JSON. Valid until the next call on this
 * run. Fails for a run that cannot go on, such as a failed one. Not for use in a callback. */
SALTUS_API const char *saltus_run_save(saltus_run *run, saltus_error **error);

/* For before the start: the run begins from a saved state of the same scenario, and goes to its own
 * "until". What saltus_run_set or an override gives replaces the saved value, unless the first run
 * was given the same. The text is copied and outlasts a reset; NULL brings back the usual start.
 * An "until" before the saved time refuses the run, as does damage that shows only then. */
SALTUS_API bool saltus_run_continue(saltus_run *run, const char *text, size_t length,
                                    saltus_error **error);

/* Puts a run, whatever its status, into a saved state of its scenario, with exactly the values of
 * that. Its counts and warnings start afresh, and a reset leads back to this state. */
SALTUS_API bool saltus_run_restore(saltus_run *run, const char *text, size_t length,
                                   saltus_error **error);

typedef struct saltus_result {
    saltus_status status;
    const char *message; /* why the run could not go on; empty otherwise */
    double t;
    int mode;
    const double *values;
    double zeno_time; /* NaN unless the status is SALTUS_ZENO */

    double from, until, rtol, sample, step; /* as used; step is 0 if there is none */
    const char *solvers;                    /* those that took steps, joined by '+' */
    const char *locator;
    bool native; /* machine code was used */

    int64_t events, steps, flow_evals, guard_evals, restarts, fallbacks;
    double seconds; /* the simulation alone: no loading, compiling or callbacks */
    double compile_seconds;
    double locate_seconds;

    const char *warning; /* the message of the first warning; empty if there is none */
    int warning_count;
    double detect_seconds;

    /* The pointers from here on are NULL unless derivatives.h has asked for them. `sensitivity` has
     * a row for each variable, with its derivative by each name. Those of a run that has ended move
     * with its end, whose own derivatives are `dt`. */
    int by_count;
    const char *const *by;
    const double *sensitivity, *dt;
    int lyapunov_count;
    const double *lyapunov; /* largest first; minus infinity where a direction collapses */
} saltus_result;

/* Where the run stands. Valid until the next call on this run. */
SALTUS_API const saltus_result *saltus_run_result(saltus_run *run);

/* Why the results may be wrong, whatever the status. Each kind is given once for each guard. */
typedef struct saltus_warning {
    double t;
    const char *kind, *message;
} saltus_warning;

/* NULL when the index is out of range. Valid until the run is reset. */
SALTUS_API const saltus_warning *saltus_run_warning(const saltus_run *run, int index);

/* ---- Solvers and locators ---- */

typedef enum saltus_role { SALTUS_ROLE_SOLVER, SALTUS_ROLE_LOCATOR } saltus_role;

typedef struct saltus_method_info {
    const char *name, *summary;
    const char *options; /* a line each: "NAME=DEFAULT", a tab, and what it does */
    bool fixed_step, stiff, dae, root_finding, needs_tableau; /* of a solver */
    const char *path;                                         /* NULL if built in */
} saltus_method_info;

/* Visits the built-in methods, then those on SALTUS_PLUGIN_PATH. `method` is valid in the call. */
typedef void (*saltus_method_visitor)(void *user, const saltus_method_info *method);
SALTUS_API bool saltus_list_methods(saltus_role role, saltus_method_visitor visit, void *user,
                                    saltus_error **error);

/* ---- Tables of numbers ---- */

/* A CSV file with a header, read as leniently as a scenario's own tables. */
typedef struct saltus_table {
    int column_count;
    size_t row_count;
    const char *const *names;
    const double *cells; /* by rows */
} saltus_table;

SALTUS_API const saltus_table *saltus_table_read(const char *path, saltus_error **error);

/* Only the file's column of times, as `t`. The others may hold anything. */
SALTUS_API const saltus_table *saltus_table_read_times(const char *path, saltus_error **error);
SALTUS_API void saltus_table_free(const saltus_table *table);

/* The value of a constant expression such as "pi/4", in any locale. */
SALTUS_API bool saltus_evaluate(const char *text, double *value, saltus_error **error);

/* The candidate that `word` is most likely a misspelling of, or NULL. */
SALTUS_API const char *saltus_nearest(const char *word, const char *const *candidates,
                                      size_t count);

#ifdef __cplusplus
}
#endif

#endif
