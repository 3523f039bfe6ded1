#include "sim/loop.h"

#include "sim/acceleration.h"
#include "sim/detect/arrival.h"
#include "sim/detect/detect.h"
#include "sim/detect/polynomial.h"
#include "sim/instant/instant.h"
#include "sim/integrate/step.h"
#include "sim/journal.h"
#include "sim/record.h"
#include "sim/sliding/sliding.h"
#include "sim/status.h"

static void resolve(Run *run, const Arrival *arrival) {
    JOURNAL_DECISION(run, arrival->guard, "instant", "found by %s", arrival->located_by);
    Effects effects = instant_resolve(run, arrival);
    if (effects.rescan) {
        detect_forget(run);
        /* The guards' series were made with the branches and outputs of the step's start. */
        run->step.guard_coefficients = NULL;
    }
    if (effects.restart) {
        run->detection.owed_time = arrival->owed_time;
        step_restart(run);
    }
    if (arrival->direction) {
        run->stepping.capped_steps = 0;
    }
}

static void resolve_if_due(Run *run) {
    Arrival arrival;
    if (run->t < run->due || !run_goes_on(run)) {
        return;
    }
    if (arrival_on_schedule(run, &arrival)) {
        resolve(run, &arrival);
    }
    if (run->t >= run->settings.until && run_goes_on(run)) {
        run->result.status = SALTUS_FINISHED;
    }
}

static void finish_step(Run *run) {
    Arrival arrival;
    arrival_move(run, run->step.end, run->step.y_end);
    step_close(run);
    detect_forget(run);
    if (run->step.roots && run->stage->problem.root_count > 0) {
        if (arrival_at_solver_roots(run, &arrival)) {
            resolve(run, &arrival);
        }
    } else if (run->stage->slide && sliding_undo_drift(run)) {
        step_restart(run);
    }
}

static void pass(Run *run, const Passage *passage, double to) {
    Arrival arrival;
    if (arrival_at_passage(run, passage, to, &arrival)) {
        resolve(run, &arrival);
        if (run->detection.scanned && run_goes_on(run)) {
            detect_resume(run, passage->guard, larger(passage->right, run->t), to);
        }
    }
}

static bool detect_timed(Run *run, double to, Passage *passage) {
    double began = run->settings.profile != 0 ? status_clock() : 0;
    bool found = detect_next(run, to, passage);
    if (run->settings.profile != 0) {
        run->result.detect_seconds += status_clock() - began;
    }
    return found;
}

/* Goes to the next thing in the open step: a passage, a scheduled time, or its end. */
static void traverse_step(Run *run) {
    Stage *stage = run->stage;
    double to = smaller(run->step.end, run->due);
    Passage passage;
    if (!run_solver_finds_roots(run) && detect_timed(run, to, &passage)) {
        pass(run, &passage, to);
        return;
    }
    if (!run_goes_on(run)) {
        return;
    }
    if (to == run->step.end) {
        finish_step(run);
    } else {
        step_state(&run->step, stage->problem.size, to, stage->located);
        arrival_move(run, to, stage->located);
    }
    resolve_if_due(run);
}

static void take_step(Run *run) {
    Arrival arrival;
    detect_forget(run);
    if (run->due - run->t > run_time_grain(run, run->due)) {
        if (step_take(run, &arrival)) {
            resolve(run, &arrival);
        }
        return;
    }
    /* No solver can take a step that is all rounding, and no state changes in it. */
    if (run->due > run->t) {
        step_restart(run);
    }
    run->t = run->due;
    resolve_if_due(run);
}

static void take_turn(Run *run) {
    if (atomic_load_explicit(&run->interrupted, memory_order_relaxed)) {
        status_end(run, SALTUS_INTERRUPTED, "interrupted");
    } else if (run->stepping.open) {
        traverse_step(run);
    } else {
        take_step(run);
    }
}

void advance(Run *run, int64_t events) {
    if (!run->started && run_goes_on(run)) {
        run->started = true;
        record_row(run);
        instant_at_start(run);
    }
    while (run_goes_on(run) && run->result.events <= events) {
        take_turn(run);
    }
    if (!run_goes_on(run)) {
        record_end(run);
        acceleration_poll(run);
    }
}
