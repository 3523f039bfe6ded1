#include "sim/zeno/zeno.h"

#include "sim/record.h"
#include "sim/status.h"
#include "sim/zeno/recurrence.h"

/* Each kind of instant is also followed at every twelfth occurrence, which evens out patterns of
 * 2, 3, 4, 6 or 12 unequal intervals. */
enum { STRIDE = 12, PATIENCE = 8, MOST_UNRESOLVED = 1000 };

/* The solver's tolerance is kept to this part of an excursion, but is tightened no more than so. */
static const double RESOLUTION = 1e-8;
static const double GREATEST_TIGHTENING = 1e-4;

/* Unresolved instants that would come this many more times are given up on. */
static const double HOPELESS_COUNT = 1e7;
static const double HOPELESS_SHRINKING_COUNT = 1e4;

typedef struct {
    int64_t epoch;
    Recurrence every, strided;
    int count, unresolved;
    double stride_size; /* the greatest excursion in this stride, in bands */
    bool has_converged;
} InstantKind;

struct Zeno {
    InstantKind *kinds; /* the events, then each surface's two directions */
    int kind_capacity;
    const char **names;
    double *values; /* by variable: at the snapshot, and later at the limit; NaN if unknown */
    int64_t epoch;

    const Recurrence *snapshot_of;
    double snapshot_time, snapshot_expires;

    bool reached;
    int waited;
    double time, interval; /* of the accumulation, and the last interval before it */
    double near_until;
    double handler_time;
    const Event *actor; /* the last event that changed the motion */
    double actor_time;
    double tightening, tight_until;
};

static int kind_of_surface(const Run *run, int surface) {
    return run->scenario->event_id_count + 2 * surface;
}

void zeno_reserve(Run *run, int surfaces) {
    Zeno *zeno = run->zeno;
    const InstantKind *before = zeno->kinds;
    zeno->kinds = arena_reserve(run->workspace, zeno->kinds, &zeno->kind_capacity,
                                kind_of_surface(run, surfaces), sizeof(InstantKind));
    if (zeno->kinds != before) {
        zeno->snapshot_of = NULL;
    }
}

Zeno *zeno_create(Run *run) {
    Zeno *zeno = ARENA_NEW(run->workspace, Zeno, 1);
    zeno->kind_capacity = kind_of_surface(run, run->automaton->surfaces.count);
    zeno->kinds = ARENA_NEW(run->workspace, InstantKind, zeno->kind_capacity);
    zeno->names = ARENA_NEW(run->workspace, const char *, run->scenario->event_id_count);
    zeno->values = ARENA_NEW(run->workspace, double, run->scenario->variable_count);
    return zeno;
}

void zeno_reset(Run *run) {
    Zeno *zeno = run->zeno;
    *zeno = (Zeno){.kinds = zeno->kinds,
                   .kind_capacity = zeno->kind_capacity,
                   .names = zeno->names,
                   .values = zeno->values,
                   .epoch = zeno->epoch + 1,
                   .near_until = -INFINITY,
                   .handler_time = -INFINITY,
                   .tight_until = -INFINITY};
}

static void forget_values(Run *run) {
    for (int i = 0; i < run->scenario->variable_count; i++) {
        run->zeno->values[i] = NAN;
    }
}

static void take_snapshot(Run *run, const Recurrence *recurrence) {
    Zeno *zeno = run->zeno;
    const ModePlan *plan = &run->stage->mode->plan;
    forget_values(run);
    for (int i = 0; i < plan->differential; i++) {
        zeno->values[plan->unknowns[i]] = run->stage->y[i];
    }
    zeno->snapshot_of = recurrence;
    zeno->snapshot_time = run->t;
    zeno->snapshot_expires = run->t + 2 * recurrence->interval;
}

/* At like instants, the states approach their limits in step with the time that remains. */
static void extrapolate_states(Run *run, double time) {
    Zeno *zeno = run->zeno;
    const ModePlan *plan = &run->stage->mode->plan;
    double reach =
        run->t > zeno->snapshot_time ? (time - run->t) / (run->t - zeno->snapshot_time) : 0;
    for (int i = 0; i < plan->differential; i++) {
        double *value = &zeno->values[plan->unknowns[i]];
        bool held =
            graph_is_constant(run->stage->mode->graph, plan->flows[i], 0); /* a counter, say */
        *value = run->stage->y[i] + (held ? 0 : reach * (run->stage->y[i] - *value));
    }
    zeno->time = time;
    zeno->reached = true;
}

void zeno_declare_now(Run *run) {
    forget_values(run);
    run->zeno->time = run->t;
    run->zeno->reached = true;
}

static void follow_accumulation(Run *run, const Recurrence *recurrence, bool timed) {
    Zeno *zeno = run->zeno;
    double limit = recurrence_limit(recurrence);
    double tightening = larger(GREATEST_TIGHTENING, smaller(1, RESOLUTION * recurrence->size));
    zeno->tightening = smaller(zeno_tightening(run), tightening);
    zeno->tight_until = run->t + 2 * recurrence->interval;
    zeno->interval = recurrence->interval;
    if (recurrence->size <= 1e4) {
        zeno->near_until = limit + 2 * recurrence->interval;
    }
    /* What is scheduled before the limit, the end of the run included, has to come first. */
    if (zeno->reached || limit > (timed ? run->settings.until : run->due)) {
        return;
    }
    if (zeno->snapshot_of == recurrence && run->t <= zeno->snapshot_expires) {
        extrapolate_states(run, limit);
    } else if ((!zeno->snapshot_of || run->t > zeno->snapshot_expires) &&
               recurrence_is_exhausted(recurrence, run->settings.from,
                                       run_time_grain(run, run->t))) {
        take_snapshot(run, recurrence);
    }
}

/* Instants that stay too close to resolve, and no longer draw closer, would never end. */
static void watch_for_stall(Run *run, InstantKind *kind) {
    const Recurrence *every = &kind->every;
    double count = every->mark_count == 3 ? HOPELESS_SHRINKING_COUNT : HOPELESS_COUNT;
    bool hopeless = run->settings.until - run->t > count * every->interval;
    bool unresolved =
        every->interval <= 8 * run_time_grain(run, run->t) || (every->size <= 1 && hopeless);
    kind->unresolved = unresolved ? kind->unresolved + 1 : 0;
    if (kind->has_converged && every->interval <= run_time_grain(run, run->t) &&
        !run->zeno->reached) {
        zeno_declare_now(run);
    } else if (kind->unresolved >= MOST_UNRESOLVED && !kind->has_converged) {
        status_end(run, SALTUS_CHATTER,
                   "a guard is crossed every %.3g, too closely to resolve at these tolerances; add "
                   "hysteresis, or a mode for the motion along it",
                   every->interval);
    } else if (kind->unresolved >= MOST_UNRESOLVED && hopeless) {
        zeno_declare_now(run);
    }
}

/* `pace` is the guard's rate over its band; infinite for a timer, which has no band. */
static void note(Run *run, int index, double pace, bool timed) {
    InstantKind *kind = &run->zeno->kinds[index];
    if (kind->epoch != run->zeno->epoch) {
        *kind = (InstantKind){.epoch = run->zeno->epoch};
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
        follow_accumulation(run, &kind->every, timed);
    }
    if (++kind->count == STRIDE) {
        bool evened = recurrence_note(&kind->strided, run->t, kind->stride_size);
        kind->has_converged = converges || evened;
        if (evened && !converges) {
            follow_accumulation(run, &kind->strided, timed);
        }
        kind->count = 0;
        kind->stride_size = 0;
    }
    watch_for_stall(run, kind);
}

void zeno_note_crossing(Run *run, int guard) {
    const Guard *own = &run->stage->mode->guards[guard];
    const Reading *reading = &run->stage->readings[guard];
    int index = kind_of_surface(run, own->surface) + (run_guard_state(run, guard)->crossed > 0);
    note(run, index, fabs(reading->rate) / reading->band, own->shape == GUARD_CLOCK);
}

void zeno_note_timer(Run *run, int id) {
    const InstantKind *kind = &run->zeno->kinds[id];
    if (kind->epoch != run->zeno->epoch || kind->every.time != run->t) {
        note(run, id, INFINITY, true);
    }
}

void zeno_note_firing(Run *run, const Event *event) {
    Zeno *zeno = run->zeno;
    if (event->zeno) {
        zeno->handler_time = run->t;
    }
    if (event->action.classes) {
        zeno->actor = event;
        zeno->actor_time = run->t;
    }
}

bool zeno_is_reached(Run *run, bool handled) {
    Zeno *zeno = run->zeno;
    if (!zeno->reached || handled) {
        return zeno->reached;
    }
    bool handler_takes_part = run->t - zeno->handler_time <= 4 * zeno->interval;
    return !handler_takes_part || zeno->waited++ >= PATIENCE;
}

bool zeno_is_near(Run *run) {
    if (!run->zeno->reached && run->t <= run->zeno->near_until) {
        zeno_declare_now(run);
    }
    return run->zeno->reached;
}

void zeno_leap(Run *run) {
    const Zeno *zeno = run->zeno;
    Stage *stage = run->stage;
    double time = smaller(larger(zeno->time, run->t), run->settings.until);
    if (record_wants_rows(run)) {
        record_until(run, time, NULL);
    }
    run->t = time;
    for (int i = 0; i < stage->problem.differential; i++) {
        double value = zeno->values[stage->mode->plan.unknowns[i]];
        stage->y[i] = isfinite(value) ? value : stage->y[i];
    }
    run->instant.located_by = "extrapolation";
    zeno_reset(run);
}

bool zeno_end(Run *run, const Event *event) {
    const Zeno *zeno = run->zeno;
    if (!(event && event->action.classes) && zeno->actor &&
        run->t - zeno->actor_time <= 4 * zeno->interval) {
        event = zeno->actor;
    }
    zeno_leap(run);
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

double zeno_tightening(const Run *run) {
    return run->t <= run->zeno->tight_until ? run->zeno->tightening : 1;
}

bool zeno_relax(Run *run) {
    bool was_tight = zeno_tightening(run) != 1;
    run->zeno->tight_until = -INFINITY;
    return was_tight;
}

const char *zeno_event_name(Run *run, const Event *event) {
    const char **name = &run->zeno->names[event->id];
    if (!*name) {
        *name = arena_format(run->arena, "%s.zeno", event->name);
    }
    return *name;
}
