#include "sim/loop.h"

#include "sim/algebraic/algebraic.h"
#include "sim/contacts/contacts.h"
#include "sim/coverage.h"
#include "sim/detect/arrival.h"
#include "sim/detect/detect.h"
#include "sim/detect/polynomial.h"
#include "sim/detect/scan_far.h"
#include "sim/instant/instant.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/constraints.h"
#include "sim/integrate/dampers.h"
#include "sim/integrate/focus.h"
#include "sim/integrate/regrowth.h"
#include "sim/integrate/step.h"
#include "sim/invariants.h"
#include "sim/journal.h"
#include "sim/local/local.h"
#include "sim/record.h"
#include "sim/rehearsal.h"
#include "sim/saved/saved.h"
#include "sim/sides/reading.h"
#include "sim/sliding/capture.h"
#include "sim/sliding/drift.h"
#include "sim/status.h"
#include "sim/stopwatch.h"
#include "sim/variation/variation.h"

void loop_take_effect(Run *run, Effects effects, double owed_time) {
    if (effects.rescan) {
        detect_forget(run);
        /* The guards' series were made with the branches and outputs of the step's start. */
        run->step.guard_coefficients = NULL;
    }
    if (effects.restart) {
        run->detection.owed_time = owed_time;
        focus_after_change(run);
        step_restart(run);
    } else if (effects.rescan) {
        far_forget(run->stage);
    }
    /* Passes at other tolerances follow an accumulation to other depths, so none may go back over
     * it. */
    if (effects.leapt && run_goes_on(run)) {
        rehearsal_set_origin(run);
    }
    VARIATION(renormalise, run);
    invariants_check(run);
}

static void resolve(Run *run, const Arrival *arrival) {
    JOURNAL_DECISION(run, arrival->guard,
                     arrival->direction > 0   ? "rises"
                     : arrival->direction < 0 ? "falls"
                                              : "instant",
                     "found by %s", arrival->located_by);
    loop_take_effect(run, instant_resolve(run, arrival), arrival->owed_time);
}

static void resolve_if_due(Run *run) {
    Arrival arrival;
    if (run->t < run->due || !run_goes_on(run)) {
        return;
    }
    if (arrival_on_schedule(run, &arrival)) {
        resolve(run, &arrival);
    }
    if (run->t >= run->settings.until && run_goes_on(run) && !run->doubt.kind) {
        run->result.status = SALTUS_FINISHED;
    }
}

static void keep_sliding(Run *run) {
    if (drift_undo(run)) {
        step_restart(run);
    }
    if (run->accuracy.focused && run->automaton->partial && run->t < run->due && run_goes_on(run) &&
        capture_is_terminal(run) && reading_take(run)) {
        resolve(run, &(Arrival){"boundary", -1, .owed_time = run->detection.owed_time});
    }
}

static void finish_step(Run *run) {
    Arrival arrival;
    bool rests = run->stage->mode->cusps && run->stage->mode->guard_count > 0 &&
                 algebraic_step_enters_cusp(run);
    arrival_move(run, run->step.end, run->step.y_end);
    step_close(run);
    detect_forget(run);
    if (run->step.roots && run->stage->problem.root_count > 0) {
        if (arrival_at_solver_roots(run, &arrival)) {
            resolve(run, &arrival);
        }
    } else if (rests && algebraic_arrives_at_rest(run, &arrival)) {
        resolve(run, &arrival);
    } else if (run->stage->slide) {
        keep_sliding(run);
    }
    if (run->stage->mode->contacts && run_goes_on(run) && run->t < run->due &&
        contacts_after_step(run) && reading_take(run)) {
        resolve(run, &(Arrival){"boundary", -1, .owed_time = run->detection.owed_time});
    }
    if (run_goes_on(run) && constraints_review(run)) {
        step_restart(run);
    }
    VARIATION(renormalise, run);
    invariants_check(run);
}

static void pass(Run *run, const Passage *passage, double to) {
    Arrival arrival;
    Progression progression = arrival_at_passage(run, passage, to, &arrival);
    stopwatch_stop(run);
    if (progression == PROGRESSION_BACK) {
        step_restart(run);
    } else if (progression == PROGRESSION_ARRIVED) {
        resolve(run, &arrival);
        if (run->detection.scanned && run_goes_on(run)) {
            stopwatch_detect(run);
            detect_resume(run, passage->guard, larger(passage->right, run->t), to);
            stopwatch_stop(run);
        }
        if (run->stage->may_lend) {
            local_borrow_step(run);
        }
    }
}

static bool detect_timed(Run *run, double to, Passage *passage) {
    stopwatch_detect(run);
    bool found = detect_next(run, to, passage);
    stopwatch_stop(run);
    return found;
}

/* Goes to the next thing in the open step: a passage, a scheduled time, or its end. */
static void traverse_step(Run *run, double pause) {
    Stage *stage = run->stage;
    double to = smaller(smaller(run->step.end, run->due), pause);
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

/* A band changes slowly, except just after an instant at which a guard was left undecided. */
static bool bands_are_due(Run *run) {
    int64_t steps = run->accuracy.steps;
    bool moved = run->stage->unmoved > 0 && accuracy_note_motion(run);
    bool due = moved || run->accuracy.outdated ||
               (steps > 0 && (steps % REVIEW_STEPS == 0 ||
                              (run->settling.postponing && (steps & (steps - 1)) == 0)));
    run->accuracy.outdated = false;
    return due && !run_solver_finds_roots(run);
}

/* Before a new step is searched: what the guards' margins and slack rest on. */
static void review_step(Run *run) {
    Arrival arrival;
    bool due = bands_are_due(run);
    if (regrowth_is_due(run)) {
        regrowth_review(run);
    }
    if (!due) {
        return;
    }
    stopwatch_detect(run);
    reading_refresh(run);
    int overdue = doubt_review(run);
    stopwatch_stop(run);
    if (overdue >= 0 && arrival_overdue(run, overdue, &arrival)) {
        resolve(run, &arrival);
    }
}

static void take_step(Run *run) {
    Arrival arrival;
    detect_forget(run);
    if (run->due - run->t <= run_time_grain(run, run->due)) {
        /* No solver can take a step that is all rounding, and no state changes in it. */
        if (run->due > run->t) {
            step_restart(run);
        }
        run->t = run->due;
        resolve_if_due(run);
    } else if (run->stage->mode->damper_count > 0 && dampers_review(run)) {
        step_restart(run);
    } else if (run_goes_on(run) && step_take(run, &arrival)) {
        resolve(run, &arrival);
    } else if (run->stepping.open) {
        review_step(run);
    }
}

void loop_turn(Run *run, double pause) {
    if (atomic_load_explicit(&run->interrupted, memory_order_relaxed)) {
        status_end(run, SALTUS_INTERRUPTED, "interrupted");
    } else if (run->stepping.open) {
        traverse_step(run, pause);
    } else if (run->started) {
        if (!run->stage->local || !local_turn(run->stage->local, pause)) {
            take_step(run);
        }
    } else {
        run->started = true;
        record_row(run);
        (run->saved ? saved_start : instant_at_start)(run);
        invariants_check(run);
    }
}

void loop_advance(Run *run, int64_t events, double pause) {
    while (run_goes_on(run) && run->result.events <= events) {
        if (run->doubt.kind) {
            rehearsal_hold(run);
        } else if (pause >= run->due - run_time_grain(run, run->due) || !run->started) {
            /* A time that is scheduled just after the pause, by rounding, belongs to it. */
            loop_turn(run, larger(pause, run->due));
        } else if (run->t < pause) {
            loop_turn(run, pause);
        } else {
            break;
        }
    }
    if (run->scenario->has_bounded_inputs && run->started) {
        coverage_review(run);
    }
    if (!run_goes_on(run)) {
        if (run->result.status == SALTUS_FAILED && run->stage->mode->contacts) {
            contacts_explain_failure(run);
        }
        local_release(run);
        VARIATION(end, run);
        record_end(run);
    }
}
