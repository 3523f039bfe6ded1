#include "sim/pause.h"

#include "sim/detect/arrival.h"
#include "sim/instant/instant.h"
#include "sim/instant/schedule.h"
#include "sim/local/local.h"
#include "sim/loop.h"
#include "sim/rehearsal.h"
#include "sim/status.h"

/* Each end costs a stop, so the run gets twice the length that it needs. */
static void move_end(Run *run, double t) {
    Settings *settings = &run->settings;
    local_release(run);
    settings->until = smaller(t + (t - settings->from), DBL_MAX);
    run->result.until = run_user_time(run, settings->until);
    run->result.status = SALTUS_RUNNING;
    run->doubt.end_is_clear = false;
    if (run->instant.dropped_delays) {
        status_end(run, SALTUS_FAILED,
                   "more than %d delayed actions lay beyond `until`, and were dropped; raise it",
                   MOST_SAVED_DELAYED);
    } else if (run->started) {
        schedule_update(run);
    }
}

void pause_at(Run *run, double t, int64_t events) {
    if (t > run->settings.until + run_time_grain(run, t)) {
        move_end(run, t);
    }
    run->streams.paused_at = t;
    if (run_goes_on(run)) {
        loop_advance(run, events, t);
    }
}

static bool is_in_instant(const Run *run) {
    return run->t == run->instant.progress.opened_at || run->t == run->history.last;
}

/* The present time becomes an instant, as a timer's would. A doubt may send the run back first. */
static void open_instant(Run *run) {
    double t = run->t;
    Arrival arrival;
    while (run_goes_on(run) && !is_in_instant(run)) {
        if (arrival_on_schedule(run, &arrival)) {
            loop_take_effect(run, instant_resolve(run, &arrival), arrival.owed_time);
            return;
        }
        loop_advance(run, INT64_MAX, t);
    }
}

void pause_intervene(Run *run, Action action, const double *values) {
    bool at_end = run->result.status == SALTUS_FINISHED;
    run->result.status = SALTUS_RUNNING;
    open_instant(run);
    if (run_goes_on(run)) {
        action.target = run->stage->mode->plan.index;
        loop_take_effect(run, instant_intervene(run, &action, values), run->detection.owed_time);
    }
    if (run_goes_on(run)) {
        /* A replay from before here would not know of the change. */
        rehearsal_set_origin(run);
        run->result.status = at_end ? SALTUS_FINISHED : SALTUS_RUNNING;
    }
}
