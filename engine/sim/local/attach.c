/* Which modes get local clocks. */
#include "sim/integrate/driver.h"
#include "sim/local/moment.h"
#include "sim/local/watch.h"
#include "sim/status.h"

#include <string.h>

static const ClockMethod *method_named(const char *name) {
    return strcmp(name, "qss3") == 0     ? &QSS3_CLOCKS
           : strcmp(name, "liqss2") == 0 ? &LIQSS2_CLOCKS
                                         : &SERIES_CLOCKS;
}

/* Quantised states have no search for pulses, and an argument that follows a polynomial gives
 * their steps no reason to be short. */
static bool may_miss_pulse(const CompiledMode *mode) {
    for (int i = 0; i < mode->pulse_count; i++) {
        const JetTape *tape = mode->pulses[i].argument;
        for (int k = 0; k < tape->input_count; k++) {
            if (tape->inputs[k].unknown < 0 ||
                mode->degrees[tape->inputs[k].unknown] <= QUANTISED_ORDER) {
                return true;
            }
        }
    }
    return false;
}

const char *local_unmet_need(const Run *run, const saltus_solver *solver,
                             const CompiledMode *mode) {
    if (run->variation) {
        return "gives no derivatives; choose another solver";
    }
    if (!driver_locator_is_auto(run)) {
        return "locates crossings on its own polynomials; leave the locator at auto";
    }
    if (method_named(solver->info.name)->quantised && isinf(run->settings.max_step) &&
        may_miss_pulse(mode)) {
        return "could step over a pulse in a flow; give a --max-step that is shorter than any";
    }
    return NULL;
}

Local *local_create(Stage *stage, const ClockMethod *method, bool chosen) {
    const CompiledMode *mode = stage->mode;
    Arena *arena = arena_child(stage->run->workspace);
    Local *local = ARENA_NEW(arena, Local, 1);
    *local = (Local){stage->run,       mode,          method->lent ? NULL : method, method,
                     .chosen = chosen, .arena = arena};
    if (!clocks_lay_out(local)) {
        arena_destroy(arena);
        return NULL;
    }
    local->queue = heap_create(arena, event_item(local, mode->plan.event_count));
    local->moment = moment_create(local);
    watch_prepare(local);
    return local;
}

/* Its instants need nothing but the flows and the events. */
static bool is_plain(const Stage *stage) {
    const Run *run = stage->run;
    const CompiledMode *mode = stage->mode;
    return !stage->algebraic && !mode->contacts && !run->scenario->now && !run->variation &&
           mode == run->automaton->modes[mode->plan.index];
}

bool local_attach(Stage *stage) {
    Run *run = stage->run;
    const CompiledMode *mode = stage->mode;
    const saltus_solver *solver = run->solvers[mode->plan.index].solver;
    if (!is_plain(stage)) {
        return true;
    }
    stage->may_lend = mode->guard_count >= LOCAL_MANY || mode->plan.event_count >= LOCAL_MANY;
    if (solver && solver_is_queued(solver)) {
        stage->local = local_create(stage, method_named(solver->info.name), true);
        return stage->local || status_plugin_refused(run, stage, &solver->info,
                                                     "its flows and guards read too many states");
    }
    if (!solver && driver_locator_is_auto(run) && mode->guard_count + mode->has_timers > 0) {
        stage->local = local_create(stage, &SERIES_CLOCKS, false);
    }
    return true;
}

bool local_has_clocks(const Stage *stage) {
    return stage->local && stage->local->own;
}
