#include "sim/zeno/zeno.h"

#include "sim/integrate/accuracy.h"
#include "sim/integrate/driver.h"
#include "sim/integrate/focus.h"
#include "sim/journal.h"
#include "sim/record.h"
#include "sim/sides/departure.h"
#include "sim/sliding/capture.h"
#include "sim/snapshot.h"
#include "sim/stage.h"
#include "sim/status.h"
#include "sim/variation/variation.h"
#include "sim/zeno/limit.h"
#include "sim/zeno/state.h"

#include <string.h>

void zeno_reserve(Run *run, int surfaces) {
    Zeno *zeno = run->zeno;
    zeno->kinds = arena_reserve(run->workspace, zeno->kinds, &zeno->kind_capacity,
                                kind_of_surface(run, surfaces), sizeof(InstantKind));
}

Zeno *zeno_create(Run *run) {
    Zeno *zeno = ARENA_NEW(run->workspace, Zeno, 1);
    zeno->kind_capacity = kind_of_surface(run, run->automaton->surfaces.count);
    zeno->kinds = ARENA_NEW(run->workspace, InstantKind, zeno->kind_capacity);
    zeno->names = ARENA_NEW(run->workspace, const char *, run->scenario->event_id_count);
    zeno->history =
        ARENA_NEW(run->workspace, double, (size_t)LIMIT_POINTS * run->scenario->variable_count);
    zeno->limits = ARENA_NEW(run->workspace, double, run->scenario->variable_count);
    return zeno;
}

void zeno_reset(Run *run) {
    Zeno *zeno = run->zeno;
    zeno->state = (Accumulation){.epoch = ++zeno->epochs,
                                 .followed = -1,
                                 .expires = -INFINITY,
                                 .near_until = -INFINITY,
                                 .handler_time = -INFINITY,
                                 .actor = -1};
}

void zeno_transfer(Run *run, Transfer *transfer) {
    Zeno *zeno = run->zeno;
    int kinds = zeno->kind_capacity;
    size_t variables = (size_t)run->scenario->variable_count;
    snapshot_transfer(transfer, &zeno->state, sizeof zeno->state);
    snapshot_transfer(transfer, &kinds, sizeof kinds);
    snapshot_transfer(transfer, zeno->kinds, (size_t)kinds * sizeof *zeno->kinds);
    if (zeno->state.points > 0) {
        snapshot_transfer(transfer, zeno->history, LIMIT_POINTS * variables * sizeof(double));
        snapshot_transfer(transfer, zeno->limits, variables * sizeof(double));
    }
}

static void note_variables(Run *run) {
    Zeno *zeno = run->zeno;
    stage_store(run);
    for (int i = 0; i < run->scenario->variable_count; i++) {
        double *values = zeno->history + LIMIT_POINTS * i;
        memmove(values + 1, values, (LIMIT_POINTS - 1) * sizeof *values);
        values[0] = run->frame[i];
    }
    zeno->state.points += zeno->state.points < LIMIT_POINTS;
    zeno->state.noted_before = zeno->state.noted_at;
    zeno->state.noted_at = run->t;
}

/* A value that the actions scale each time has a ratio of its own. Failing that, a state that flows
 * approaches its limit in step with the time that remains. */
static void extrapolate(Run *run, const Recurrence *recurrence) {
    Zeno *zeno = run->zeno;
    const ModePlan *plan = &run->stage->mode->plan;
    double last = zeno->state.noted_at - zeno->state.noted_before;
    double reach = last > 0 ? (zeno->state.time - zeno->state.noted_at) / last : 0;
    int points = recurrence_is_power_law(recurrence) ? 0 : zeno->state.points;
    for (int i = 0; i < run->scenario->variable_count; i++) {
        zeno->limits[i] = limit_of_geometric(zeno->history + LIMIT_POINTS * i, points);
    }
    for (int i = 0; i < plan->differential; i++) {
        const double *values = zeno->history + LIMIT_POINTS * plan->unknowns[i];
        double *limit = &zeno->limits[plan->unknowns[i]];
        if (isnan(*limit) && !graph_is_constant(run->stage->mode->graph, plan->flows[i], 0)) {
            *limit = values[0] + reach * (values[0] - values[1]);
        }
    }
    zeno->state.reached = true;
}

void zeno_declare_now(Run *run) {
    for (int i = 0; i < run->scenario->variable_count; i++) {
        run->zeno->limits[i] = NAN;
    }
    run->zeno->state.time = run->t;
    run->zeno->state.reached = true;
}

/* Whether a guard comes back because other impacts turn it, and not because the flow does. Such a
 * chain may well end. Where time can no longer tell its impacts apart it goes on within an instant,
 * and the speeds show whether it does. */
static bool is_chain_of_impacts(Run *run, int guard, double interval) {
    if (guard < 0 || !run->stage->mode->guards[guard].reflects) {
        return false;
    }
    departure_expand(run, 2);
    double bend = fabs(interval_middle(departure_jet(run->stage, guard)->terms[2]));
    return fabs(run->stage->readings[guard].rate) >
           RESOLUTION * bend * larger(interval, ROUNDINGS * run_time_grain(run, run->t));
}

static bool is_exhausted(Run *run, const Recurrence *recurrence, int guard) {
    if (recurrence_is_too_slow(recurrence, run->settings.from)) {
        return true;
    }
    bool unresolved = recurrence_outruns_time(recurrence, run_time_grain(run, run->t)) ||
                      (recurrence_fades(recurrence) &&
                       !(guard == run->settling.witnessed && focus_can_narrow(run, guard)));
    return unresolved && !is_chain_of_impacts(run, guard, recurrence->interval);
}

/* The limit is the sum of all intervals, so the last ones need the same relative accuracy as the
 * first. A series has that anyway on such short steps. */
static void keep_resolved(Run *run, const Recurrence *recurrence, int guard) {
    double resolution = recurrence->size * larger(accuracy_rtol(run), DEFAULT_RTOL);
    if (guard >= 0 && resolution < 1 && !driver_on_series(run->stage)) {
        focus_on(run, guard, larger(resolution, 1.0 / RESOLUTION) / NOISE);
    }
}

/* Of several accumulations, the one that ends first is followed. */
static void follow_accumulation(Run *run, const Recurrence *recurrence, int which, int guard,
                                bool timed) {
    Accumulation *state = &run->zeno->state;
    double limit = recurrence_limit(recurrence);
    state->interval = recurrence->interval;
    keep_resolved(run, recurrence, guard);
    if (limit - run->t <= LAST_STRETCH * (run->t - run->settings.from)) {
        state->near_until = limit + LAST_STRETCH * (run->t - run->settings.from);
    }
    /* What is scheduled before the limit, the end of the run included, has to come first. */
    if (state->reached || limit > (timed ? run->settings.until : run->due)) {
        return;
    }
    if (run->t > state->expires ||
        (state->followed != which && 2 * (limit - run->t) < state->time - run->t)) {
        state->followed = which;
        state->points = 0;
    }
    if (state->followed == which) {
        VARIATION(note_recurrence, run, state->points);
        note_variables(run);
        state->time = limit;
        state->expires = run->t + 2 * recurrence->interval;
    }
    /* Of the guards that take part, the one that is followed need not fade first. */
    bool takes_same_course = fabs(limit - state->time) <= 0.5 * (state->time - run->t);
    if (takes_same_course && state->points > 1 && is_exhausted(run, recurrence, guard)) {
        JOURNAL_DECISION(run, guard, "accumulates",
                         "its intervals are down to %.3g, and converge at t = %.15g",
                         recurrence->interval, run_user_time(run, limit));
        extrapolate(run, recurrence);
    }
}

/* Instants that stay too close to resolve, and no longer draw closer, would never end. */
static void watch_for_stall(Run *run, InstantKind *kind, int guard) {
    const Recurrence *every = &kind->every;
    double grain = run_time_grain(run, run->t);
    bool hopeless = run->settings.until - run->t >
                    (every->mark_count == 3 ? SLOW_HALVING : HOPELESS) * every->interval;
    bool unresolved = every->interval <= NOISE * grain || (every->size <= NOISE && hopeless);
    kind->unresolved = unresolved ? kind->unresolved + 1 : 0;
    if (kind->unresolved == PATIENCE / 2) {
        run->sliding.capture = CAPTURE_ANY;
    }
    if (kind->has_converged && every->interval <= grain && !run->zeno->state.reached &&
        !is_chain_of_impacts(run, guard, grain)) {
        zeno_declare_now(run);
    } else if (kind->unresolved >= PATIENCE && !kind->has_converged) {
        status_end(run, SALTUS_CHATTER,
                   "a guard is crossed every %.3g, too closely to resolve at these tolerances; add "
                   "hysteresis, or a mode for the motion along it",
                   every->interval);
    } else if (kind->unresolved >= PATIENCE && hopeless) {
        zeno_declare_now(run);
    }
}

/* `pace` is the guard's rate over its band; infinite for a timer, whose guard is -1. */
static void note(Run *run, int index, int guard, double pace, bool timed) {
    InstantKind *kind = &run->zeno->kinds[index];
    if (kind->epoch != run->zeno->state.epoch) {
        *kind = (InstantKind){.epoch = run->zeno->state.epoch};
        recurrence_start(&kind->every, run->t);
        recurrence_start(&kind->strided, run->t);
        return;
    }
    /* The height of a parabola with this slope at its foot. */
    double size = isfinite(pace) ? 0.25 * pace * (run->t - kind->every.time) : INFINITY;
    bool converges = recurrence_note(&kind->every, run->t, size);
    kind->stride_size = larger(kind->stride_size, size);
    if (converges) {
        kind->has_converged = true;
        follow_accumulation(run, &kind->every, 2 * index, guard, timed);
    }
    if (++kind->count == PATTERN_STRIDE) {
        bool evened = recurrence_note(&kind->strided, run->t, kind->stride_size);
        kind->has_converged = converges || evened;
        if (evened && !converges) {
            follow_accumulation(run, &kind->strided, 2 * index + 1, guard, timed);
        }
        kind->count = 0;
        kind->stride_size = 0;
    }
    watch_for_stall(run, kind, guard);
}

void zeno_note_crossing(Run *run, int guard) {
    const Guard *own = &run->stage->mode->guards[guard];
    const Reading *reading = &run->stage->readings[guard];
    int first = kind_of_surface(run, own->surface);
    int rises = run_guard_state(run, guard)->crossed > 0, index = first + rises;
    const InstantKind *same = &run->zeno->kinds[index], *back = &run->zeno->kinds[first + !rises];
    /* A kink that was never crossed back was met too early, and the equations have returned it. */
    if (run->stage->algebraic && !own->decisive && same->epoch == run->zeno->state.epoch &&
        same->every.time < run->t &&
        (back->epoch != same->epoch || back->every.time < same->every.time)) {
        return;
    }
    note(run, index, guard, fabs(reading->rate) / reading->band, own->shape == GUARD_CLOCK);
}

void zeno_note_timer(Run *run, int id) {
    const InstantKind *kind = &run->zeno->kinds[id];
    if (kind->epoch != run->zeno->state.epoch || kind->every.time != run->t) {
        note(run, id, -1, INFINITY, true);
    }
}

void zeno_note_firing(Run *run, const EventPlan *plan) {
    Accumulation *state = &run->zeno->state;
    if (plan->source->zeno) {
        state->handler_time = run->t;
    }
    if (plan->source->action.classes) {
        state->actor = plan->source->id;
        state->actor_mode = plan->mode;
        state->actor_time = run->t;
    }
}

bool zeno_expects_crossing(const Run *run, int guard) {
    const InstantKind *kinds =
        &run->zeno->kinds[kind_of_surface(run, run->stage->mode->guards[guard].surface)];
    for (int i = 0; i < 2; i++) {
        const Recurrence *every = &kinds[i].every;
        if (kinds[i].epoch == run->zeno->state.epoch && !kinds[i].has_converged &&
            every->time - every->interval >= run->accuracy.moved_at &&
            run->t - every->time < RELAPSE * every->interval) {
            return true;
        }
    }
    return false;
}

static bool takes_part(const Run *run, double time) {
    return run->t - time <= RELAPSE * run->zeno->state.interval + run_time_grain(run, run->t);
}

bool zeno_is_reached(Run *run, bool handled) {
    Accumulation *state = &run->zeno->state;
    if (!state->reached || handled) {
        return state->reached;
    }
    return !takes_part(run, state->handler_time) || state->waited++ >= RETRIES;
}

bool zeno_is_near(Run *run) {
    if (!run->zeno->state.reached && run->t <= run->zeno->state.near_until) {
        zeno_declare_now(run);
    }
    return run->zeno->state.reached;
}

void zeno_leap(Run *run) {
    const Zeno *zeno = run->zeno;
    double time = smaller(larger(zeno->state.time, run->t), run->settings.until);
    if (record_wants_rows(run)) {
        record_until(run, time, NULL);
    }
    VARIATION(leap, run);
    run->t = time;
    stage_store(run);
    for (int i = 1; i < run->scenario->variable_count; i++) {
        run->frame[i] = isfinite(zeno->limits[i]) ? zeno->limits[i] : run->frame[i];
    }
    stage_load(run);
    run_prelude(run);
    run->instant.located_by = "extrapolation";
    zeno_reset(run);
}

/* Switches alone need no handler if the motion can stay where they lead. */
static bool leap_and_slide(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    Arena *scratch = arena_child(run->arena);
    bool *guards = ARENA_NEW(scratch, bool, mode->guard_count);
    for (int i = 0; i < 2 * mode->guard_count; i++) {
        const InstantKind *kind =
            &run->zeno->kinds[kind_of_surface(run, mode->guards[i / 2].surface) + i % 2];
        guards[i / 2] |= kind->epoch == run->zeno->state.epoch && takes_part(run, kind->every.time);
    }
    zeno_leap(run);
    run->instant.moved = run->instant.leapt = true;
    bool slides = run_goes_on(run) && capture_at_limit(run, guards);
    arena_destroy(scratch);
    return slides;
}

bool zeno_end(Run *run, const Event *event) {
    const Accumulation *state = &run->zeno->state;
    if (!(event && event->action.classes) && state->actor >= 0 &&
        takes_part(run, state->actor_time)) {
        event =
            mode_find_event(run->automaton->modes[state->actor_mode], state->actor)->plan->source;
    }
    if (event && event->action.classes) {
        zeno_leap(run);
    } else if (leap_and_slide(run)) {
        return run_goes_on(run);
    }
    if (run_goes_on(run)) {
        run->result.zeno_time = run_user_time(run, run->t);
    }
    if (!event) {
        return status_end(run, SALTUS_ZENO,
                          "the switches of a discontinuous function accumulate here. To go on, add "
                          "an event on the same expression, with a key such as\n"
                          "    zeno: {set: {x: 0, v: 0}, goto: rest}");
    }
    return status_end(run, SALTUS_ZENO,
                      "the firings of event '%s' accumulate here, and the model does not say what "
                      "comes next. To go on, give that event a key such as\n"
                      "    zeno: {set: {%s: 0}, goto: rest}\n"
                      "with a mode 'rest' for the motion afterwards, or `zeno: {stop: true}`",
                      event->name,
                      event->action.set_count
                          ? run->scenario->variables[event->action.set[0].variable].name
                          : "x");
}

const char *zeno_event_name(Run *run, const Event *event) {
    const char **name = &run->zeno->names[event->id];
    if (!*name) {
        *name = arena_format(run->arena, "%s.zeno", event->name);
    }
    return *name;
}
