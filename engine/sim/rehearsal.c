#include "sim/rehearsal.h"

#include "sim/instant/schedule.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/driver.h"
#include "sim/integrate/regrowth.h"
#include "sim/journal.h"
#include "sim/local/local.h"
#include "sim/loop.h"
#include "sim/sides/order.h"
#include "sim/snapshot.h"
#include "sim/stage.h"

#include <string.h>

static void resume(Run *run, const Snapshot *snapshot, double level) {
    snapshot_restore(run, snapshot);
    run->accuracy.level = level;
}

/* ---- Looking ahead ---- */

static bool has_small_unknown(const Stage *stage) {
    for (int i = 0; i < stage->problem.size; i++) {
        if (stage->scales[i].unsized && stage->scales[i].peak < SMALL_SIZE) {
            return true;
        }
    }
    return false;
}

/* Returns whether a size is so near the tolerance it was found with that it may be mere error. */
static bool note_sizes(Run *run) {
    bool unsure = false;
    local_release(run);
    stage_store_scales(run);
    for (int i = 0; i < run->scenario->variable_count; i++) {
        double peak = run->scales[i].peak;
        double known = run->foreseen[i] > 0 && run->foreseen[i] < SMALL_SIZE ? run->foreseen[i] : 1;
        double atol = DEFAULT_ATOL * run->settings.tighten * run->accuracy.level * known;
        if (run->scales[i].unsized) {
            unsure |= peak < RESOLUTION * atol && peak > larger(atol / LEVEL_RATIO, LEAST_SIZE);
            run->foreseen[i] = larger(peak, LEAST_SIZE);
        }
    }
    return unsure;
}

static void look_ahead(Run *run) {
    double level = run->accuracy.level;
    bool unsure = true;
    JOURNAL_DECISION(run, -1, "look ahead", "a state leaves zero, and its atol needs its size");
    snapshot_take(run, &run->detour);
    run->streams.muted = true;
    for (int round = 0; unsure && round < RETRIES; round++) {
        resume(run, &run->detour, level * LEVEL_RATIO);
        for (int turn = 0;
             turn < LOOK_AHEAD_TURNS && run_goes_on(run) && has_small_unknown(run->stage); turn++) {
            loop_turn(run, INFINITY);
        }
        unsure = note_sizes(run);
    }
    run->streams.muted = false;
    resume(run, &run->detour, level);
}

/* ---- Replaying ---- */

void rehearsal_set_origin(Run *run) {
    if (!run->streams.muted) {
        snapshot_take(run, &run->origin);
        regrowth_set_origin(run);
    }
}

bool rehearsal_can_repeat(const Run *run) {
    return run->origin.count > 0 && !run->streams.muted && !run->doubt.diverged &&
           !driver_is_fixed_step(run->stage);
}

bool rehearsal_can_replay(const Run *run) {
    return accuracy_rtol(run) > NOISE * TIGHTEST_RTOL && !run_solver_finds_roots(run) &&
           rehearsal_can_repeat(run);
}

void rehearsal_ask(Run *run, DoubtKind kind, int surface, const char *why) {
    run->doubt.kind = kind;
    run->doubt.surface = surface;
    run->doubt.why = why;
}

bool rehearsal_request(Run *run, int guard, const char *why) {
    if (!rehearsal_can_replay(run)) {
        return false;
    }
    if (run->doubt.kind != DOUBT_ERROR) {
        JOURNAL_DECISION(run, guard, "replay", "it %s", why);
        rehearsal_ask(run, DOUBT_ERROR, run->stage->mode->guards[guard].surface, why);
    }
    return true;
}

/* What the listeners have seen, and a replay must come to again. */
typedef struct {
    double t, leeway; /* the times of two passes may differ by the second */
    int64_t events;
    History history;
    double level;
} Target;

static bool replay_events(Run *run, const Target *target) {
    resume(run, &run->origin, target->level);
    while (run_goes_on(run) && run->result.events < target->events &&
           run->t <= target->t + target->leeway) {
        loop_turn(run, INFINITY);
    }
    return run_goes_on(run) && run->result.events == target->events &&
           run->history.hash == target->history.hash &&
           fabs(run->history.last - target->history.last) <= target->leeway;
}

static bool is_as_expected(const Run *run) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->problem.differential; i++) {
        double gap = fabs(stage->y[i] - run->expected[stage->variables[i]]);
        if (gap > stage->scales[i].peak / NOISE + NOISE * stage->user_atol[i] * LEVEL_RATIO) {
            return false;
        }
    }
    return true;
}

/* Leaves the run at the target, or else just after the last event that has been reported, if the
 * next comes sooner than it seemed to. Returns what is wrong with the results so far, or NULL. */
static const char *replay(Run *run, const Target *target) {
    if (!replay_events(run, target)) {
        snapshot_restore(run, &run->detour);
        run->doubt.diverged = true;
        return "a run at tighter tolerances has other events before this time";
    }
    /* Just short of it, as an instant may be due there. */
    double pause = target->t - ROUNDINGS * run_time_grain(run, target->t);
    while (run_goes_on(run) && run->result.events == target->events && run->t < pause) {
        loop_turn(run, pause);
    }
    local_release(run);
    if (run_goes_on(run) && run->result.events == target->events) {
        bool close = run->t > target->t || run->t - run->history.last < target->leeway ||
                     is_as_expected(run);
        return close ? NULL
                     : "a run at tighter tolerances, which takes over here, is far from the values "
                       "so far";
    }
    bool late = run->t < target->t - target->leeway;
    replay_events(run, target);
    return late ? "a run at tighter tolerances, which takes over here, has an event that the rows "
                  "before this time lack"
                : NULL;
}

static int guard_of_surface(const Run *run, int surface) {
    int guard = run->stage->mode->guard_count - 1;
    while (guard >= 0 && run->stage->mode->guards[guard].surface != surface) {
        guard--;
    }
    return guard;
}

static void go_back(Run *run, Doubt doubt) {
    Target target = {run->t,
                     SIGNIFICANCE * (run->t - run->settings.from) / run->accuracy.resolution,
                     run->result.events, run->history,
                     run->accuracy.level / (doubt.kind == DOUBT_DEPTH ? 1 : LEVEL_RATIO)};
    snapshot_take(run, &run->detour);
    memcpy(run->expected, run->frame, (size_t)run->scenario->variable_count * sizeof *run->frame);
    run->doubt.end_is_clear = false;
    run->streams.muted = true;
    const char *fault = replay(run, &target);
    local_release(run);
    run->streams.muted = false;
    run->doubt.diverged |= run->accuracy.level > target.level; /* the solver could not do it */
    if (atomic_load(&run->interrupted)) {
        snapshot_restore(run, &run->detour); /* the run ends where the listeners have seen it */
    } else if (fault) {
        journal_warn_at(run, target.t, "sensitive",
                        doubt.surface < 0 ? JOURNAL_NO_SUBJECT
                                          : guard_of_surface(run, doubt.surface),
                        "%s, and %s. The model magnifies errors: tighten rtol", doubt.why, fault);
    }
    if (run->stepping.open && run_goes_on(run)) {
        regrowth_review(run);
    }
}

/* ---- Looking beyond the end ---- */

/* Whether a guard fires an event so soon after the end that it may belong before it. */
static bool has_event_beyond_end(Run *run) {
    double until = run->settings.until;
    bool found = false;
    snapshot_take(run, &run->detour);
    run->settings.until += order_phase_error(run);
    schedule_update(run);
    run->streams.muted = true;
    for (int turn = 0; turn < LOOK_AHEAD_TURNS && run_goes_on(run) && !found; turn++) {
        int64_t events = run->result.events;
        double due = run->due;
        loop_turn(run, INFINITY);
        found = run->result.events > events && run->t < due;
    }
    run->streams.muted = false;
    run->settings.until = until;
    snapshot_restore(run, &run->detour);
    return found;
}

static void look_beyond_end(Run *run) {
    static const char WHY[] = "an event lies so soon after the end that it may belong to the run";
    run->doubt.end_is_clear = !has_event_beyond_end(run);
    if (!run->doubt.end_is_clear) {
        JOURNAL_DECISION(run, -1, "replay", "%s", WHY);
        rehearsal_ask(run, DOUBT_ERROR, -1, WHY);
    }
}

void rehearsal_hold(Run *run) {
    Doubt doubt = run->doubt;
    run->doubt.kind = DOUBT_NONE;
    if (doubt.kind == DOUBT_SIZES) {
        look_ahead(run);
    } else if (doubt.kind == DOUBT_END) {
        look_beyond_end(run);
    } else {
        go_back(run, doubt);
    }
}
