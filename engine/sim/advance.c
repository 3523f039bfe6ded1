#include "sim/advance.h"

#include "sim/acceleration.h"
#include "sim/detect/arrival.h"
#include "sim/detect/detect.h"
#include "sim/detect/polynomial.h"
#include "sim/instant/instant.h"
#include "sim/integrate/driver.h"
#include "sim/integrate/step.h"
#include "sim/record.h"
#include "sim/sliding/sliding.h"
#include "sim/status.h"

static void arrive_if_due(Run *run) {
    if (run->t < run->due || !run_goes_on(run)) {
        return;
    }
    arrival_on_schedule(run);
    if (run->t >= run->settings.until && run_goes_on(run)) {
        run->result.status = SALTUS_FINISHED;
    }
}

static void close_step(Run *run) {
    Stage *stage = run->stage;
    const saltus_step *step = &run->stepping.step;
    arrival_move(run, step->end, step->y_end);
    run->stepping.open = run->stepping.scanned = false;
    if (stage->driver == &stage->backup) {
        driver_consider_return(run);
    }
    if (step->roots && stage->problem.root_count > 0) {
        arrival_at_solver_roots(run);
    } else if (stage->slide) {
        sliding_undo_drift(run);
    }
}

/* Goes to the next thing in the open step: a passage, a scheduled time, or its end. */
static void traverse_step(Run *run) {
    Stepping *stepping = &run->stepping;
    Stage *stage = run->stage;
    double to = smaller(stepping->step.end, run->due);
    Passage passage;
    stepping->scanned &= stepping->scanned_to == to;
    if (!run_solver_finds_roots(run) && detect_next(run, to, &passage)) {
        arrival_at_passage(run, &passage, to);
        stepping->open = !stepping->restart;
        return;
    }
    if (!run_goes_on(run)) {
        return;
    }
    if (to == stepping->step.end) {
        close_step(run);
    } else {
        step_state(&stepping->step, stage->problem.size, to, stage->located);
        arrival_move(run, to, stage->located);
    }
    arrive_if_due(run);
    stepping->open &= !stepping->restart;
}

static void take_turn(Run *run) {
    if (atomic_load_explicit(&run->interrupted, memory_order_relaxed)) {
        status_end(run, SALTUS_INTERRUPTED, "interrupted");
    } else if (run->stepping.open) {
        traverse_step(run);
    } else if (run->due - run->t > run_time_grain(run, run->due)) {
        step_take(run);
    } else {
        /* No solver can take a step that is all rounding, and no state changes in it. */
        run->stepping.restart |= run->due > run->t;
        run->stepping.scanned = false;
        run->t = run->due;
        arrive_if_due(run);
    }
}

void advance(Run *run, int64_t events) {
    if (!run->started && run_goes_on(run)) {
        run->started = true;
        record_row(run);
        instant_run(run);
    }
    while (run_goes_on(run) && run->result.events <= events) {
        take_turn(run);
    }
    if (!run_goes_on(run)) {
        record_row(run);
        acceleration_poll(run);
    }
}
