/* Advancing a run to a time, changing its values there, and taking it back. */
#include "api/run.h"
#include "base/error.h"
#include "sim/local/local.h"
#include "sim/pause.h"
#include "sim/saved/saved.h"
#include "sim/stage.h"

static bool can_go_on(Run *run) {
    saltus_status status = saltus_run_prepare(run);
    return status == SALTUS_RUNNING || status == SALTUS_FINISHED;
}

typedef struct {
    Run *run;
    double t;
    int64_t events;
} Pause;

static void advance(void *context) {
    const Pause *pause = context;
    pause_at(pause->run, pause->t, pause->events);
}

static bool advance_to(Run *run, double t, int64_t events, saltus_error **error) {
    if (!isfinite(t)) {
        return error_set(error, SALTUS_ERROR_INPUT, "the time to advance to is not finite");
    }
    if (!can_go_on(run)) {
        return true;
    }
    /* The leap to a Zeno point may have taken the run past its last pause. */
    double reached = smaller(run->t, run->streams.paused_at);
    Pause pause = {run, run_user_time(run, t), events};
    if (pause.t < reached - run_time_grain(run, reached)) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "the run is at t = %.15g, and cannot go back to %.15g",
                         run_user_time(run, reached), t);
    }
    run_timed(run, advance, &pause);
    return true;
}

bool saltus_run_advance(saltus_run *run, double t, saltus_error **error) {
    return advance_to(run, t, INT64_MAX, error);
}

bool saltus_run_advance_to_event(saltus_run *run, double t, saltus_error **error) {
    return advance_to(run, t, run->result.events, error);
}

/* ---- Assigning ---- */

typedef struct {
    Run *run;
    const int *columns;
    const double *values;
    size_t count;
    unsigned flags;
} Request;

static bool is_unknown_of_mode(const Run *run, int column) {
    const saltus_mode_info *mode = &run->scenario->mode_infos[run->stage->mode->plan.index];
    for (int i = 0; i < mode->state_count + mode->algebraic_count; i++) {
        if (mode->variables[i] == column) {
            return true;
        }
    }
    return false;
}

static bool check_assignment(const Run *run, int column, double value, saltus_error **error) {
    const Scenario *scenario = run->scenario;
    if (column < 0 || column >= scenario->info.variable_count) {
        return error_set(error, SALTUS_ERROR_INPUT, "there is no variable number %d", column);
    }
    const saltus_variable_info *info = &scenario->columns[column];
    const char *fault = NULL;
    if (!isfinite(value)) {
        fault = "the value is not finite";
    } else if (info->kind == SALTUS_INPUT) {
        fault = scenario->drives ? NULL : "an input needs `driven: true` under `run` for that";
    } else if (info->kind == SALTUS_PARAMETER || info->kind == SALTUS_OUTPUT) {
        fault = info->settable ? NULL : "it is fixed as the scenario is loaded";
    } else if (!is_unknown_of_mode(run, column)) {
        fault = "it is not a state, a parameter, an input or an output in the present mode";
    }
    return !fault || error_set(error, SALTUS_ERROR_INPUT, "cannot set '%s': %s", info->name, fault);
}

/* A value that is there already costs no restart. */
static void add(Run *run, int variable, double value, unsigned class) {
    Intervention *change = &run->intervention;
    if (run->frame[variable] != value) {
        LIST_PUSH(run->arena, change->set, (Assignment){variable, NO_NODE});
        LIST_PUSH(run->arena, change->values, value);
        change->classes |= class;
    }
}

/* Parameters are in an order in which each reads only earlier ones. */
static void add_followers(Run *run) {
    const Scenario *scenario = run->scenario;
    const Intervention *change = &run->intervention;
    Arena *scratch = arena_child(run->arena);
    double *wanted =
        arena_copy(scratch, run->frame, (size_t)scenario->variable_count, sizeof *wanted);
    for (int i = 0; i < change->set.count; i++) {
        wanted[change->set.items[i].variable] = change->values.items[i];
    }
    for (int i = 1; i < scenario->variable_count; i++) {
        const Variable *variable = &scenario->variables[i];
        if (variable->kind == VARIABLE_PARAMETER && wanted[i] == run->frame[i] &&
            walk_evaluate(run->walk, variable->initial, run->frame) == run->frame[i]) {
            wanted[i] = walk_evaluate(run->walk, variable->initial, wanted);
            add(run, i, wanted[i], CLASS_P);
        }
    }
    arena_destroy(scratch);
}

static void assign(void *context) {
    static const unsigned CLASSES[] = {[SALTUS_STATE] = CLASS_S,
                                       [SALTUS_ALGEBRAIC] = CLASS_S,
                                       [SALTUS_PARAMETER] = CLASS_P,
                                       [SALTUS_OUTPUT] = 0};
    const Request *request = context;
    Run *run = request->run;
    const Scenario *scenario = run->scenario;
    Intervention *change = &run->intervention;
    change->set.count = change->values.count = 0;
    change->classes = 0;
    local_release(run);
    stage_store(run);
    for (size_t i = 0; i < request->count; i++) {
        int column = request->columns[i];
        saltus_variable_kind kind = scenario->columns[column].kind;
        if (kind == SALTUS_INPUT) {
            add(run, scenario->drives[column], DRIVEN_SIGNAL, CLASS_I);
            add(run, scenario->drives[column] + 1, request->values[i], CLASS_I);
        } else {
            add(run, scenario->column_variables[column], request->values[i], CLASSES[kind]);
        }
    }
    if (request->flags & SALTUS_ASSIGN_FOLLOW && change->classes & CLASS_P) {
        add_followers(run);
    }
    if (change->set.count > 0) {
        Action action = {
            .set_count = change->set.count, .set = change->set.items, .classes = change->classes};
        pause_intervene(run, action, change->values.items);
    }
}

bool saltus_run_assign(saltus_run *run, const int *variables, const double *values, size_t count,
                       unsigned flags, saltus_error **error) {
    if (can_go_on(run) && !run->started) {
        saltus_run_advance(run, run->result.from, NULL);
    }
    if (!can_go_on(run)) {
        return error_set(error, SALTUS_ERROR_INPUT, "the run has ended with status '%s'",
                         saltus_status_name(run->result.status));
    }
    for (size_t i = 0; i < count; i++) {
        if (!check_assignment(run, variables[i], values[i], error)) {
            return false;
        }
    }
    run_timed(run, assign, &(Request){run, variables, values, count, flags});
    return true;
}

/* ---- Going back ---- */

bool saltus_run_restore(saltus_run *run, const char *text, size_t length, saltus_error **error) {
    Saved *saved = saved_read(run, text, length, error);
    if (!saved) {
        return false;
    }
    saltus_run_prepare(run);
    double until = run->result.until;
    saltus_run_reset(run);
    saved_free(run->saved);
    run->saved = saved;
    for (int i = 1; i < run->scenario->variable_count; i++) {
        run->given[i] = !isnan(saved->given[i]);
        run->initial[i] = saved->given[i];
    }
    double tuned = run->tuned.until;
    run->tuned.until = (saved->backward ? until <= saved->t : until >= saved->t) ? until : saved->t;
    saltus_run_advance(run, saved->t, NULL);
    run->tuned.until = tuned;
    return run->result.status != SALTUS_REFUSED ||
           error_set(error, SALTUS_ERROR_INPUT, "%s", run->message);
}
