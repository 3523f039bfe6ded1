/* An instant of the whole model reads every guard and condition, and does so again after each of
 * its actions. Where that adds up, a mode on any solver lends its states to the queue: for the rest
 * of a step in which instant after instant leaves the motion alone, or for one with many events. */
#include "sim/detect/detect.h"
#include "sim/detect/scan_far.h"
#include "sim/instant/schedule.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/driver.h"
#include "sim/journal.h"
#include "sim/local/moment.h"
#include "sim/local/watch.h"
#include "sim/sides/reading.h"
#include "sim/sides/sides.h"
#include "sim/zeno/zeno.h"

const ClockMethod LENT_CLOCKS = {.lent = true};

/* Lending costs about as much as one instant, so it waits for a sign that more are coming. */
enum { QUIET_INSTANTS = 4 };

/* With the states held at their present values. NULL if the queue cannot have them. */
static Local *lend_states(Run *run) {
    Stage *stage = run->stage;
    stage->local = stage->local ? stage->local : local_create(stage, &LENT_CLOCKS, false);
    stage->may_lend = stage->local != NULL;
    Local *local = stage->local;
    if (!local || !run_goes_on(run) || run->doubt.kind || !local_may_start(local)) {
        return NULL;
    }
    bool exact = true;
    for (int i = 0; i < stage->problem.size; i++) {
        exact &= !stage->scales[i].inexact;
    }
    local->method = &LENT_CLOCKS;
    local_read_states(local, exact);
    for (int i = 0; i < stage->problem.size; i++) {
        double size = accuracy_error(stage, i) / (TIGHTEST_RTOL * local->coarseness);
        local->tracks[i].peak = larger(size, local->tracks[i].peak);
    }
    for (int i = 0; i < local->clock_count; i++) {
        local->clocks[i].changed = false;
    }
    local->active = true;
    return local;
}

/* ---- A step ---- */

static void copy_step(Local *local, const saltus_step *step) {
    local->lent_step = *step;
    local->horizon = step->end;
    if (!local->lent_terms) {
        local->lent_terms =
            ARENA_NEW(local->arena, double, (SALTUS_MAX_DEGREE + 1) * local->mode->plan.size);
    }
    for (int i = 0; i < local->mode->plan.size; i++) {
        Track *track = &local->tracks[i];
        track->terms = local->lent_terms + i * (step->degree + 1);
        track->origin = step->origin;
        track->scale = step->scale;
        track->end = step->end;
        track->degree = step->degree;
        for (int k = 0; k <= step->degree; k++) {
            track->terms[k] = step->coefficients[k * step->stride + i];
        }
    }
}

void local_borrow_step(Run *run) {
    Stage *stage = run->stage;
    if (!run->stepping.open || !driver_locator_is_auto(run)) {
        return;
    }
    stage->quiet_instants = stage->quiet_since == run->step.start ? stage->quiet_instants + 1 : 1;
    stage->quiet_since = run->step.start;
    Local *local = stage->quiet_instants % QUIET_INSTANTS == 0 ? lend_states(run) : NULL;
    if (local) {
        JOURNAL_DECISION(run, -1, "use local clocks", "the step has many instants");
        copy_step(local, &run->step);
        local_fill_queue(local);
        run->stepping.open = false;
        run->due = run->settings.until;
    }
}

void lend_return_step(Local *local) {
    Run *run = local->run;
    Stage *stage = run->stage;
    local->active = false;
    watch_load_states(local);
    for (int i = 0; i < stage->problem.size; i++) {
        stage->scales[i].peak = larger(fabs(stage->y[i]), stage->scales[i].peak);
    }
    run->step = local->lent_step;
    run->step.guard_coefficients = NULL;
    run->composed_guard = NULL;
    run->stepping.open = true;
    schedule_update(run);
    detect_forget(run);
    far_forget(stage);
    reading_refresh(run);
}

/* ---- An instant ---- */

bool local_play_queue(Run *run) {
    Stage *stage = run->stage;
    if (!stage->may_lend || run->settling.attracting >= 0 ||
        (stage->local && stage->local->skips-- > 0)) {
        return false;
    }
    Local *local = lend_states(run);
    int turns = local ? moment_play_agenda(local) : 0;
    if (stage->local) {
        stage->local->skips = turns < LOCAL_MANY ? LOCAL_MANY : 0;
    }
    if (!local) {
        return false;
    }
    const Moment *moment = local->moment;
    local->active = false;
    watch_load_states(local);
    reading_find_errors(run);
    for (int i = 0; turns > 0 && i < moment->firings.count; i++) {
        zeno_note_firing(run,
                         mode_find_event(stage->mode, moment->firings.items[i].event->id)->plan);
    }
    if (turns > 0) {
        JOURNAL_DECISION(run, -1, "play locally", "%d events were due together", turns);
    }
    if (turns > 0 && moment->acted && run_goes_on(run)) {
        run->instant.acted = true;
        run->instant.moved |= moment->switched || moment->clocks.count > 0;
        run->move.valid = false;
        sides_settle(run);
    }
    return turns > 0;
}
