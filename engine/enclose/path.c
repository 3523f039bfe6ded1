#include "enclose/path.h"

#include "enclose/symbols.h"
#include "enclose/timers.h"

/* Without an end, no leg may last longer than so many spans of the run. */
enum { ENDLESS_SPANS = 100 };

static const Owner the_end = {OWNER_END, ""};

Path *path_create(Arena *parent, Prover *prover, Job job) {
    Arena *arena = arena_child(parent);
    Path *path = ARENA_NEW(arena, Path, 1);
    *path = (Path){.prover = prover,
                   .arena = arena,
                   .job = job,
                   .outcome = outcome_create(parent, prover),
                   .logic = {.mode = prover->scenario->info.start_mode,
                             .held = ARENA_NEW(arena, bool, prover->scenario->event_id_count)},
                   .pace = {.guess = INFINITY, .accurate_slopes = job.box.offsets},
                   .health = health_create(arena, prover)};
    if (prover->scenario->run.until_low != NO_NODE && job.horizon == NO_NODE && !job.endless) {
        path->ending = window_create(path->outcome->arena, prover, job.span->near, job.span->far);
    }
    prover->failure = (Failure){0};
    prover->pass++;
    path->outcome->work = -prover->work;
    return path;
}

static arb_srcptr end_time(const Path *path) {
    return path->leg->held + prover_slot(path->prover, END_SLOT);
}

double path_remaining(const Path *path) {
    arb_t gap;
    arb_init(gap);
    arb_sub(gap, end_time(path), path->job.endless ? path->job.span->start : path->leg->set->box,
            path->prover->bits.value);
    double remaining = exp2(ball_log_size(gap));
    arb_clear(gap);
    return path->job.endless ? ENDLESS_SPANS * (remaining > 0 ? remaining : 1) : remaining;
}

int path_past_end(const Path *path, const arb_t times) {
    int order = arb_gt(times, end_time(path)) - arb_lt(times, end_time(path));
    return arb_is_finite(times) ? order * path->prover->direction : 0;
}

static bool reaches_window(const Path *path, Snapshot snapshot) {
    const Bound *time = snapshot_time(snapshot);
    return path->prover->direction > 0 ? !arb_lt(time->high, path->ending.times)
                                       : !arb_gt(time->low, path->ending.times);
}

/* The run has come to its end or been stopped, at this moment. */
static void conclude(Path *path, Moment *moment) {
    Prover *prover = path->prover;
    Outcome *outcome = path->outcome;
    Snapshot last = snapshot_of_moment(outcome->arena, moment, path->logic.mode);
    Grid *grid = outcome->stopped ? NULL : path->job.grid;
    if (grid && path->job.horizon == NO_NODE && path->job.span->exact_far != NO_NODE) {
        Window *windows[] = {grid->rows, grid->tubes};
        for (int i = 0; i < 2 && windows[i]; i++) {
            Window *window = &windows[i][grid->count - 1];
            snapshot_join(window->arena, prover, &window->bounds, last, moment->values->set->seeds);
        }
    }
    outcome->final = last;
    if (path->ending.times && reaches_window(path, last)) {
        snapshot_join(outcome->arena, prover, &path->ending.bounds, last,
                      moment->values->set->seeds);
        outcome->final = path->ending.bounds;
    }
    path->finished = true;
}

/* Beyond the start, exact values must hold for the neighbours of the run too. */
static bool leave_nominal(Moment *moment, const Regime *regime) {
    Prover *prover = moment->prover;
    for (int i = 0; i < regime->guards.count; i++) {
        if (regime->guards.items[i].side == 0) {
            return prover_fail(prover, REASON_GRAZE,
                               "the run rests on %s from its start, so it need not have "
                               "derivatives by its initial values",
                               owner_text(moment->arena, regime->guards.items[i].owner));
        }
    }
    for (int slot = 0; slot < prover->slot_count; slot++) {
        const Form *form = &moment->values->slots[slot];
        if (form->center && form_varies(form, moment->values->set)) {
            moment->exact[slot] = symbol_fresh(prover);
        }
    }
    return true;
}

/* The regime after the instant, with the guard of the end; NULL if the pass is over. */
static Regime *pass_instant(Path *path, const Arrival *arrival) {
    Moment *moment = arrival->moment;
    int earlier = path->outcome->firings.count;
    Regime *regime = instant_run(arrival, &path->logic, path->outcome);
    if (path->overrunning && path->outcome->firings.count > earlier) {
        prover_fail(path->prover, REASON_ORDER, "'%s' may come before or after the end of the run",
                    path->outcome->firings.items[earlier].event->name);
        return NULL;
    }
    bool ends = path->outcome->stopped;
    Node end = path->prover->slots[prover_slot(path->prover, END_SLOT)];
    if (regime && !path->job.endless && !path->overrunning &&
        !timer_check_time(moment, end, the_end, &ends, &regime->guards)) {
        return NULL;
    }
    if (ends) {
        conclude(path, moment);
        return NULL;
    }
    return regime && (!moment->nominal || leave_nominal(moment, regime)) ? regime : NULL;
}

bool path_act(Path *path, const Arrival *arrival) {
    Moment *moment = arrival->moment;
    Outcome *outcome = path->outcome;
    int earlier = outcome->firings.count;
    const Regime *regime = pass_instant(path, arrival);
    if (regime) {
        Leg *next = leg_create(path->arena, moment, regime);
        moment_destroy(moment);
        leg_destroy(path->leg);
        path->leg = next;
        health_note_set(&path->health, next);
        return true;
    }
    if (path->overrunning) {
        outcome->firings.count = earlier;
        outcome->stopped = false;
    } else if (outcome->final.mode == NO_MODE) {
        outcome->final = snapshot_of_moment(outcome->arena, moment, path->logic.mode);
    }
    if (!path->leg) {
        outcome->influence = health_influence(outcome->arena, moment->values->set);
    }
    moment_destroy(moment);
    return false;
}

bool path_fail_zeno(Path *path) {
    return prover_fail(path->prover, REASON_ZENO,
                       "events seem to accumulate just after this time: no finite proof reaches "
                       "past a Zeno point");
}

/* Replaces the symptom by the likely cause. */
static void diagnose(Path *path) {
    Prover *prover = path->prover;
    Reason reason = prover->failure.reason;
    if (reason == REASON_NONE || reason >= REASON_ZENO) {
        return;
    }
    double now = ball_middle(path->leg->set->center);
    double ahead = health_time_to_zeno(&path->health) - path->leg->elapsed;
    double gone = fabs(now - ball_middle(path->job.span->start));
    if (ahead < path_remaining(path) && ahead < 1e-3 * gone) {
        path_fail_zeno(path);
    } else if (reason != REASON_BLOW_UP && health_error(&path->health, path->leg) > -4) {
        prover_fail(prover, REASON_BLOW_UP, "the bounds have grown too wide: %s",
                    prover->failure.message);
    }
}

static void set_ending_time(const Path *path) {
    const Span *span = path->job.span;
    bool forward = path->prover->direction > 0;
    Bound *time = snapshot_time(path->outcome->final);
    arb_ptr unused = balls(path->arena, 1);
    ball_ends(time->low, unused, forward ? span->near : span->far, path->prover->bits.value);
    ball_ends(unused, time->high, forward ? span->far : span->near, path->prover->bits.value);
}

Outcome *path_finish(Path *path) {
    Outcome *outcome = path->outcome;
    const Leg *leg = path->leg;
    if (path->overrunning) {
        outcome->final = path->finished ? path->ending.bounds : path->before_overrun;
    } else if (leg && outcome->final.mode == NO_MODE) {
        Values *values = leg_values(path->arena, leg, NULL);
        outcome->final = snapshot_of_values(outcome->arena, values, path->logic.mode, leg->exact);
    }
    if (path->finished && path->ending.times && !outcome->stopped && path->job.horizon == NO_NODE) {
        set_ending_time(path);
    }
    outcome->log_error = -INFINITY;
    if (leg) {
        diagnose(path);
        outcome->log_error = health_width(&path->health, leg);
        outcome->influence = health_influence(outcome->arena, leg->set);
    }
    outcome->failure = path->prover->failure;
    outcome->work += path->prover->work;
    arena_destroy(path->arena);
    return outcome;
}

static bool starts_defined(Moment *moment) {
    const Scenario *scenario = moment->prover->scenario;
    for (int slot = 0; slot < scenario->variable_count; slot++) {
        arb_srcptr range = moment->values->slots[slot].range;
        if (range && !arb_is_finite(range)) {
            return prover_fail(moment->prover, REASON_UNDEFINED,
                               "the initial value of '%s' may be undefined",
                               scenario->variables[slot].name);
        }
    }
    return true;
}

Outcome *path_prove(Arena *parent, Prover *prover, Job job) {
    Path *path = path_create(parent, prover, job);
    Arrival arrival = {.moment = moment_at_start(path->arena, prover, job.box, job.derivatives)};
    Moment *start = arrival.moment;
    if (job.horizon != NO_NODE) {
        moment_put(start, prover_slot(prover, END_SLOT), evaluate(start->values, job.horizon),
                   job.horizon);
    }
    if (!starts_defined(start)) {
        path->outcome->final = snapshot_of_moment(path->outcome->arena, start, path->logic.mode);
        return path_finish(path);
    }
    while (path_act(path, &arrival) && path_fly(path, &arrival)) {
    }
    return path_finish(path);
}
