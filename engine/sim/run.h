/* The state of one run. Times here are the automaton's, which always increase. */
#ifndef SALTUS_SIM_RUN_H
#define SALTUS_SIM_RUN_H

#include "expr/layers.h"
#include "registry/registry.h"
#include "semantics/agenda.h"
#include "sim/detect/polynomial.h"
#include "sim/detect/state.h"
#include "sim/instant/state.h"
#include "sim/integrate/state.h"
#include "sim/policy.h"
#include "sim/shared.h"
#include "sim/sides/state.h"
#include "sim/sliding/state.h"

#include <float.h>

typedef struct saltus_run Run;
typedef struct Algebraic Algebraic;
typedef struct Contacts Contacts;
typedef struct StateChoice StateChoice;
typedef struct Local Local;
typedef struct Saved Saved;
typedef struct Timetable Timetable;
typedef struct Zeno Zeno;
typedef struct Variation Variation;
typedef struct Joint Joint;

/* ---- What the caller chose ---- */

typedef enum { NATIVE_AUTO, NATIVE_ON, NATIVE_OFF } NativePolicy;

/* In Run.tuned, NaN leaves a value to the scenario. */
typedef struct {
    double from, until, rtol, atol, step, max_step, sample;
    double tighten, max_events, max_steps, profile, assertions;
} Settings;

typedef struct {
    saltus_sample_callback sample, trace;
    saltus_event_callback event;
    saltus_decision_callback decision;
    saltus_phase_callback phase;
    void *sample_user, *trace_user, *event_user, *decision_user, *phase_user;
} Listeners;

/* ---- Modes ---- */

typedef struct {
    Method method;
    void *self;
    void *probe; /* a second instance, for a locator that integrates again */
    bool used;   /* in this run */
} SolverSlot;

/* A mode with the memory and the plugins that run it. */
typedef struct Stage {
    Run *run;
    const CompiledMode *mode;
    const Slide *slide; /* NULL unless this is a mode's sliding form */
    SlideMemory *holding;
    SwitchList *switches; /* that a mode's forms have from the start; NULL until it slides */
    struct Stage *next_slide;

    saltus_problem problem, probe_problem;
    double *atol, *user_atol; /* as the solver gets them, and before any guard has tightened them */
    Scale *scales;            /* by unknown; Run.scales has them while the run is in another mode */
    int *variables;           /* by unknown */
    double *jacobian;         /* NULL until it is needed */
    double *minors;           /* likewise; see regrowth.c, which also has `lost` */
    bool *lost;
    double *bridge;      /* the dense output of a step that the engine takes itself */
    double tightened_by; /* the ratio of the run's rtol to the one in force */
    int unmoved;         /* unknowns that have no error yet, but get one once they move */
    bool is_inexact;     /* the solver makes more than rounding errors */
    bool settled;        /* the tolerances need no refreshing at a restart */
    SolverSlot first,
        backup; /* the second takes over from a Taylor solver; else it has no method */
    SolverSlot *driver;
    bool stiff;
    bool has_drifted; /* off the surface that it slides on */
    double backup_steps, backup_allowance;
    void *locator;

    double *y; /* the parts that CompiledMode.readings takes */
    double *located, *trial, *out, *assigned;
    double *last_y;     /* where the run stood, while a point ahead of it is examined */
    double *departures; /* by guard; see departure.c */
    double *wanted_sides;
    Reading *readings, *damper_readings;
    Passage *passages;
    int passage_count;
    GuardTangent *tangents, *tangents_end; /* of the guards that are not clocks */
    Jet *jets;
    bool marched;
    bool may_strand; /* its equations have switches, or have been singular */
    int jet_order;   /* up to which `jets` holds the whole mode at this instant, or -1 */
    Algebraic *algebraic;
    Contacts *contacts;  /* NULL until it is needed */
    StateChoice *choice; /* NULL until it is needed; see constraints.c */
    int *root_guards;
    const struct SeriesPlan *series_plan; /* NULL unless a solver has asked for the series */
    bool has_machine_code;
    const Program *watched; /* for Streams.watched, as of `watch_count` */
    int *watched_columns, watch_count;
    Joint *joint;          /* the mode with its variational equations, in a run with derivatives */
    Timetable *timetables; /* by event; NULL until a long list needs them */

    Local *local;       /* NULL unless the mode has local clocks, or has borrowed their queue */
    bool may_lend;      /* see local/lend.c */
    int quiet_instants; /* that have left the motion alone, in the step that started at: */
    double quiet_since;
} Stage;

/* ---- The run ---- */

typedef struct {
    double *before, *after; /* by column */
    int64_t next_sample;
    double *times; /* malloc'd and ascending; NULL for the grid */
    size_t time_count, times_sent;
    double last_row;  /* the time up to which rows have been written */
    double latest;    /* of any row or event; nothing is dated before it */
    double paused_at; /* the last time that the caller has advanced to */
    bool silenced;    /* a listener has asked to stop */
    bool muted;       /* the run is on a stretch that the listeners do not get to see */
    bool *watched;    /* malloc'd, by column: what the listeners read; NULL for all */
    int watch_count;  /* of such choices so far */
    const Stage *before_by, *after_by; /* whose watched columns those two hold */
    double callback_seconds;
    const char *surface; /* of the event that is being logged, or NULL */
} Streams;

/* See stopwatch.h. */
typedef struct {
    bool on;
    double *account;       /* that the running lap is added to; NULL if there is none */
    int64_t last, elapsed; /* in nanoseconds: the last reading, and the time before it */
    int64_t flow_evals;    /* these two as of the solver's last call for its root functions */
    double root_time;
} Stopwatch;

/* What tells the events of one pass over a run from those of another. */
typedef struct {
    uint64_t hash; /* of their names, in order */
    double last;   /* the time of the last */
} History;

/* A run's state as a value; see snapshot.h. */
typedef LIST(char) Snapshot;

typedef struct {
    saltus_warning shown;
    int surface; /* or -1 */
} Warning;

/* What the run has had to say since it was reset. */
typedef struct {
    Arena *arena; /* NULL until it is needed */
    LIST(Warning *) warnings;
    NodeMap labels; /* from a guard's side to its place in `texts` */
    LIST(const char *) texts;
} Journal;

enum { MESSAGE_BYTES = 2048, SOLVER_NAMES_BYTES = 256 };

struct saltus_run {
    Arena *arena;
    const Scenario *scenario;
    Shared *shared;

    Settings tuned;
    char *solver_choice, *locator_choice; /* malloc'd; NULL leaves them to the scenario */
    NativePolicy native_policy;
    Listeners listeners;
    double *initial; /* by variable */
    bool *given;
    Saved *saved;         /* the state to go on from, or NULL */
    char *saved_text;     /* malloc'd; the last that the caller has asked for */
    Variation *variation; /* NULL unless derivatives are asked for */
    Walk *walk;
    LayerFinder layers;
    double *needed_atol; /* by place in the walk */
    int needed_atol_capacity;

    /* Rebuilt when the direction or the choice of methods changes. */
    Arena *workspace;
    const Compiled *compiled;
    const Automaton *automaton;
    Method locator;
    Method *solvers; /* by mode */
    Stage **stages, *slides;
    int slide_count, frame_size;
    double *frame; /* moves when a sliding mode needs a larger one */

    GuardState *guard_states; /* by surface */
    int guard_state_capacity;
    Timer *timers;    /* by event id */
    double *atol;     /* by variable */
    Scale *scales;    /* by variable */
    double *foreseen; /* by variable: the size that a look ahead has found, or 0 */
    Depth *depths;    /* by variable */
    double *expected; /* by variable: what a replay should come to */
    Zeno *zeno;
    Instant instant;
    Agenda agenda;
    Intervention intervention;
    LIST(Delayed) delayed; /* a heap */
    LIST(double) kept;     /* see instant/kept.h */

    Settings settings; /* complete */
    double t, due;     /* `due` is the next scheduled instant, or the end */
    double least_time; /* times count as no smaller than this for their rounding */
    Stage *stage;
    saltus_step step;
    Stepping stepping;
    Accuracy accuracy;
    Doubt doubt;
    History history;
    Snapshot origin, detour; /* to go back to: for a replay, and after one or a look ahead */
    Detection detection;
    Settling settling;
    Sliding sliding;
    Move move;
    const Guard *composed_guard; /* the last to be written as a polynomial on the step, or NULL */
    Polynomial composed;
    int64_t entries; /* into modes, so far */
    Stopwatch stopwatch;
    bool prepared, started;
    bool native; /* machine code may be used */

    Streams streams;
    saltus_result result;
    double *final_values; /* by column */
    char message[MESSAGE_BYTES];
    Journal journal;
    char solver_names[SOLVER_NAMES_BYTES];
    atomic_bool interrupted;
};

static inline bool run_goes_on(const Run *run) {
    return run->result.status == SALTUS_RUNNING;
}

static inline double run_user_time(const Run *run, double t) {
    return run->automaton->direction * t + 0.0; /* adding 0 turns -0 into 0 */
}

static inline double larger(double a, double b) {
    return a > b ? a : b;
}

static inline double smaller(double a, double b) {
    return a < b ? a : b;
}

static inline double sign_of(double value) {
    return isnan(value) ? NAN : (double)((value > 0) - (value < 0));
}

static inline bool same_side(double a, double b) {
    return a == b || (isnan(a) && isnan(b));
}

/* Times that are closer than this differ only by rounding. */
static inline double run_time_grain(const Run *run, double t) {
    return TIME_ROUNDINGS * DBL_EPSILON * larger(fabs(t), run->least_time);
}

static inline void run_program(const Run *run, const Program *program, double t, const double *y,
                               double *out) {
    program_run(program, run->native, run->frame, t, y, out);
}

/* Brings the frame up to date after a held value has changed. */
static inline void run_prelude(const Run *run) {
    const Program *prelude = run->stage->mode->prelude;
    if (prelude->length > 0) {
        program_interpret(prelude, run->frame, run->t, NULL, NULL);
    }
}

static inline GuardState *run_guard_state(const Run *run, int guard) {
    return &run->guard_states[run->stage->mode->guards[guard].surface];
}

/* One step can hold any amount of work, so a limit on steps also limits what is done inside. */
static inline double run_inner_budget(const Run *run) {
    return RESOLUTION * run->settings.max_steps;
}

static inline bool run_solver_finds_roots(const Run *run) {
    return run->locator.locator->info.traits & SALTUS_LOCATOR_IN_SOLVER;
}

#endif
