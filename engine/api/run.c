/* The life of a run, as the public interface shows it. */
#include "api/run.h"

#include "api/model.h"
#include "base/error.h"
#include "sim/journal.h"
#include "sim/loop.h"
#include "sim/prepare.h"
#include "sim/record.h"
#include "sim/saved/saved.h"
#include "sim/status.h"
#include "sim/variation/variation.h"

#include <stdio.h>
#include <stdlib.h>

const char *saltus_status_name(saltus_status status) {
    static const char *const NAMES[] = {"running", "finished", "stopped",     "zeno",   "chatter",
                                        "loop",    "failed",   "interrupted", "refused"};
    return (size_t)status < sizeof NAMES / sizeof *NAMES ? NAMES[status] : "unknown";
}

static void allocate(void *context) {
    Run *run = context;
    const Scenario *scenario = run->scenario;
    run->initial = ARENA_NEW(run->arena, double, scenario->variable_count);
    run->given = ARENA_NEW(run->arena, bool, scenario->variable_count);
    run->walk = walk_create(run->arena, scenario->graph);
    run->streams.before = ARENA_NEW(run->arena, double, scenario->info.variable_count);
    run->streams.after = ARENA_NEW(run->arena, double, scenario->info.variable_count);
    run->final_values = ARENA_NEW(run->arena, double, scenario->info.variable_count);
}

saltus_run *saltus_run_create(const saltus_model *model, saltus_error **error) {
    Run *run = calloc(1, sizeof *run);
    if (run) {
        run->arena = arena_create();
        run->scenario = model->scenario;
        run->shared = model->shared;
    }
    if (!run || !run->arena || !arena_try(run->arena, allocate, run)) {
        saltus_run_free(run);
        error_no_memory(error);
        return NULL;
    }
    run->tuned = (Settings){NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN};
    run->tuned.assertions = getenv("SALTUS_ASSERTIONS") ? 1 : NAN;
    saltus_run_reset(run);
    saltus_run_choose(run, "native", model->scenario->run.native, NULL);
    return run;
}

void saltus_run_free(saltus_run *run) {
    if (run) {
        arena_destroy(run->arena);
        saved_free(run->saved);
        free(run->saved_text);
        free(run->streams.times);
        free(run->streams.watched);
        free(run->solver_choice);
        free(run->locator_choice);
        free(run);
    }
}

void saltus_run_reset(saltus_run *run) {
    run->prepared = run->started = false;
    run->stage = NULL;
    run->message[0] = run->solver_names[0] = '\0';
    run->streams.silenced = run->streams.muted = false;
    journal_clear(run);
    run->result = (saltus_result){.message = run->message,
                                  .warning = "",
                                  .mode = run->scenario->info.start_mode,
                                  .values = run->final_values,
                                  .zeno_time = NAN,
                                  .solvers = run->solver_names,
                                  .locator = ""};
    atomic_store(&run->interrupted, false);
}

void saltus_run_on_sample(saltus_run *run, saltus_sample_callback callback, void *user) {
    run->listeners.sample = callback;
    run->listeners.sample_user = user;
}

void saltus_run_on_trace(saltus_run *run, saltus_sample_callback callback, void *user) {
    run->listeners.trace = callback;
    run->listeners.trace_user = user;
}

void saltus_run_on_event(saltus_run *run, saltus_event_callback callback, void *user) {
    run->listeners.event = callback;
    run->listeners.event_user = user;
}

bool saltus_run_watch(saltus_run *run, const int *variables, size_t count, saltus_error **error) {
    int columns = run->scenario->info.variable_count;
    for (size_t i = 0; variables && i < count; i++) {
        if (variables[i] < 0 || variables[i] >= columns) {
            return error_set(error, SALTUS_ERROR_INPUT, "there is no variable number %d",
                             variables[i]);
        }
    }
    bool *watched = variables ? calloc((size_t)columns + 1, sizeof *watched) : NULL;
    if (variables && !watched) {
        return error_no_memory(error);
    }
    for (size_t i = 0; variables && i < count; i++) {
        watched[variables[i]] = true;
    }
    record_watch(run, watched);
    return true;
}

void saltus_run_on_decision(saltus_run *run, saltus_decision_callback callback, void *user) {
    run->listeners.decision = callback;
    run->listeners.decision_user = user;
}

void saltus_run_on_phase(saltus_run *run, saltus_phase_callback callback, void *user) {
    run->listeners.phase = callback;
    run->listeners.phase_user = user;
}

void saltus_run_interrupt(saltus_run *run) {
    atomic_store(&run->interrupted, true);
}

void run_attempt(Run *run, void (*work)(void *context), void *context) {
    if (!arena_try(run->arena, work, context)) {
        run->result.status = SALTUS_FAILED;
        run->prepared = true;
        snprintf(run->message, MESSAGE_BYTES, "out of memory");
        /* It may be half built, so the next run starts from a new one. */
        run->compiled = NULL;
    }
}

static void prepare_run(void *run) {
    prepare(run);
}

saltus_status saltus_run_prepare(saltus_run *run) {
    if (!run->prepared) {
        run_attempt(run, prepare_run, run);
    }
    return run->result.status;
}

typedef struct {
    Run *run;
    int64_t events;
} Stretch;

static void advance_run(void *context) {
    const Stretch *stretch = context;
    loop_advance(stretch->run, stretch->events, INFINITY);
}

void run_timed(Run *run, void (*work)(void *context), void *context) {
    saltus_result *result = &run->result;
    double compiling = result->compile_seconds;
    double began = status_clock();
    run->streams.callback_seconds = 0;
    run_attempt(run, work, context);
    result->seconds += larger(0, status_clock() - began - run->streams.callback_seconds -
                                     (result->compile_seconds - compiling));
}

static saltus_status run_stretch(Run *run, int64_t events) {
    if (saltus_run_prepare(run) == SALTUS_RUNNING) {
        run_timed(run, advance_run, &(Stretch){run, events});
    }
    return run->result.status;
}

saltus_status saltus_run_to_end(saltus_run *run) {
    return run_stretch(run, INT64_MAX);
}

saltus_status saltus_run_to_event(saltus_run *run) {
    return run_stretch(run, run->result.events);
}

const saltus_warning *saltus_run_warning(const saltus_run *run, int index) {
    bool exists = index >= 0 && index < run->journal.warnings.count;
    return exists ? &run->journal.warnings.items[index]->shown : NULL;
}

const saltus_result *saltus_run_result(saltus_run *run) {
    saltus_result *result = &run->result;
    result->by_count = 0;
    VARIATION(name_result, run);
    if (run->stage) {
        result->t = run_user_time(run, run->t);
        result->mode = run->stage->mode->plan.index;
        record_values(run, run->final_values);
        VARIATION(fill_result, run);
    } else {
        for (int i = 0; i < run->scenario->info.variable_count; i++) {
            run->final_values[i] = NAN;
        }
    }
    return result;
}
