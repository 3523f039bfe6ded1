#include "sim/record.h"

#include "sim/detect/polynomial.h"
#include "sim/local/local.h"
#include "sim/status.h"
#include "sim/variation/variation.h"

#include <stdlib.h>

enum { LEAST_TRACE_POINTS = 2, MOST_TRACE_POINTS = 16, EVEN_TRACE_POINTS = 2048 };

/* Without the variables that nobody reads. */
static void select_shown(Run *run) {
    Stage *stage = run->stage;
    const Mode *mode = &run->scenario->modes[stage->mode->plan.index];
    const Program *all = stage->mode->shown;
    Arena *scratch = arena_child(run->workspace);
    NodeMap places = {.arena = scratch};
    NodeList nodes = {0};
    for (int i = 0; i < all->load_count; i++) {
        node_map_put(&places, all->loads[i].node, all->loads[i].unknown);
    }
    stage->watched_columns = ARENA_NEW(run->workspace, int, mode->shown_count);
    for (int i = 0; i < mode->shown_count; i++) {
        if (run->streams.watched[mode->shown[i].column]) {
            stage->watched_columns[nodes.count] = mode->shown[i].column;
            LIST_PUSH(scratch, nodes, all->outputs[i]);
        }
    }
    ProgramBuilder builder = {run->workspace, walk_create(scratch, all->graph), &places,
                              walk_create(scratch, all->graph)};
    stage->watched = program_build(&builder, nodes.items, nodes.count);
    arena_destroy(scratch);
}

static void compute(Run *run, const Program *program, double t, const double *y) {
    if (run->stage->local) {
        local_load(run->stage->local, program, t);
    }
    run_program(run, program, t, y, run->stage->out);
}

static void forget_values(const Run *run, double *values) {
    for (int i = 0; i < run->scenario->info.variable_count; i++) {
        values[i] = NAN;
    }
}

static void watched_values_at(Run *run, double t, const double *y, double *values) {
    Stage *stage = run->stage;
    Streams *streams = &run->streams;
    const Stage **filler = values == streams->before ? &streams->before_by : &streams->after_by;
    if (stage->watch_count != streams->watch_count) {
        select_shown(run);
        stage->watch_count = streams->watch_count;
        streams->before_by = streams->after_by = NULL;
    }
    if (*filler != stage) {
        forget_values(run, values);
        *filler = stage;
    }
    if (stage->watched->output_count > 0) {
        compute(run, stage->watched, t, y);
    }
    for (int i = 0; i < stage->watched->output_count; i++) {
        values[stage->watched_columns[i]] = stage->out[i] + 0.0;
    }
}

static void all_values_at(Run *run, double t, const double *y, double *values) {
    Stage *stage = run->stage;
    const Scenario *scenario = run->scenario;
    const Mode *mode = &scenario->modes[stage->mode->plan.index];
    if (mode->shown_count < scenario->info.variable_count) {
        forget_values(run, values);
    }
    compute(run, stage->mode->shown, t, y);
    for (int i = 0; i < mode->shown_count; i++) {
        values[mode->shown[i].column] = stage->out[i] + 0.0;
    }
}

void record_values(Run *run, double *values) {
    all_values_at(run, run->t, run->stage->y, values);
}

/* For the listeners. */
static void values_at(Run *run, double t, const double *y, double *values) {
    (run->streams.watched ? watched_values_at : all_values_at)(run, t, y, values);
    VARIATION(note_values, run, t, y, values);
}

void record_watch(Run *run, bool *watched) {
    free(run->streams.watched);
    run->streams.watched = watched;
    run->streams.watch_count++;
}

static const double *sensitivity_of(const Run *run, const double *values) {
    return run->variation ? variation_of_values(run, values) : NULL;
}

static void heed(Run *run, bool go_on) {
    if (!go_on) {
        status_end(run, SALTUS_INTERRUPTED, "interrupted");
        run->streams.silenced = true;
    }
}

static void send_row(Run *run, double t, int mode, const double *values, bool trace_only) {
    const Listeners *listeners = &run->listeners;
    /* A replay may bring an event to before the last row. Rows stay in order all the same. */
    if (trace_only && t < run->streams.latest) {
        return;
    }
    t = larger(t, run->streams.latest);
    saltus_sample sample = {run_user_time(run, t), mode, values, sensitivity_of(run, values)};
    if (listeners->sample && !trace_only && !run->streams.times && !run->streams.silenced) {
        heed(run, listeners->sample(listeners->sample_user, &sample));
    }
    if (listeners->trace && !run->streams.silenced) {
        heed(run, listeners->trace(listeners->trace_user, &sample));
    }
    run->streams.latest = t;
    if (!trace_only) {
        run->streams.last_row = t;
    }
}

void record_row(Run *run) {
    Streams *streams = &run->streams;
    if (record_wants_rows(run) && run->t != streams->last_row) {
        double began = status_clock();
        values_at(run, run->t, run->stage->y, streams->after);
        send_row(run, run->t, run->stage->mode->plan.index, streams->after, false);
        streams->callback_seconds += status_clock() - began;
    }
}

void record_change(Run *run) {
    run->streams.last_row = -INFINITY;
    record_row(run);
}

static const double *dense_values(Run *run, const saltus_step *step, double t) {
    Stage *stage = run->stage;
    const double *y = stage->y;
    if (step) {
        step_state(step, stage->problem.size, t, stage->trial);
        y = stage->trial;
    }
    values_at(run, t, y, run->streams.after);
    return run->streams.after;
}

static void send_dense_row(Run *run, const saltus_step *step, double t, bool trace_only) {
    send_row(run, t, run->stage->mode->plan.index, dense_values(run, step, t), trace_only);
}

/* In the automaton's time; infinity when all have been sent. */
static double listed_time(const Run *run, size_t index) {
    const Streams *streams = &run->streams;
    if (index >= streams->time_count) {
        return INFINITY;
    }
    return run->automaton->direction > 0 ? streams->times[index]
                                         : -streams->times[streams->time_count - 1 - index];
}

static void send_listed(Run *run, const saltus_step *step, double before) {
    Streams *streams = &run->streams;
    for (double t; (t = listed_time(run, streams->times_sent)) < before; streams->times_sent++) {
        if (run->listeners.sample && !streams->silenced) {
            saltus_sample sample = {run_user_time(run, t), run->stage->mode->plan.index,
                                    dense_values(run, step, larger(t, run->t)),
                                    sensitivity_of(run, streams->after)};
            heed(run, run->listeners.sample(run->listeners.sample_user, &sample));
        }
    }
}

bool record_check_times(Run *run) {
    const Settings *settings = &run->settings;
    for (size_t i = 0; i < run->streams.time_count; i++) {
        double t = listed_time(run, i);
        if (t < run->automaton->direction * run->result.from - run_time_grain(run, t) ||
            t > settings->until + run_time_grain(run, t)) {
            return status_refuse(
                run, NULL, "a row is asked for at t = %.15g, but the run goes from %.15g to %.15g",
                run_user_time(run, t), run->result.from, run->result.until);
        }
    }
    return true;
}

void record_end(Run *run) {
    record_row(run);
    send_listed(run, NULL, run->t + run_time_grain(run, run->t) + DBL_MIN);
}

void record_decision(Run *run, const saltus_decision *decision) {
    double began = status_clock();
    if (!run->streams.silenced) {
        heed(run, run->listeners.decision(run->listeners.decision_user, decision));
    }
    run->streams.callback_seconds += status_clock() - began;
}

void record_phase(Run *run, const char *subject, const char *phase) {
    if (run->listeners.phase && !run->streams.muted && !run->streams.silenced) {
        saltus_phase entered = {run_user_time(run, run->t), subject, phase};
        heed(run, run->listeners.phase(run->listeners.phase_user, &entered));
    }
}

static double next_grid_time(const Run *run) {
    return run->settings.from + (double)run->streams.next_sample * run->settings.sample;
}

/* A grid time that differs from `to` only by rounding waits for whatever happens there, and one
 * that differs so from the last row is left out. */
static void send_grid(Run *run, const saltus_step *step, double to) {
    Streams *streams = &run->streams;
    for (; next_grid_time(run) < to - run_time_grain(run, to) && run_goes_on(run);
         streams->next_sample++) {
        double t = next_grid_time(run);
        if (atomic_load_explicit(&run->interrupted, memory_order_relaxed)) {
            status_end(run, SALTUS_INTERRUPTED, "interrupted");
        } else if (t > streams->last_row + run_time_grain(run, t)) {
            send_dense_row(run, step, larger(t, streams->latest), false);
        }
    }
}

static void send_trace(Run *run, double to) {
    const saltus_step *step = &run->step;
    int points = step->degree;
    points = points < LEAST_TRACE_POINTS ? LEAST_TRACE_POINTS : points;
    /* A polynomial solution has long steps of low degree. */
    points = points > MOST_TRACE_POINTS || run->stepping.restarted_at == run->t ? MOST_TRACE_POINTS
                                                                                : points;
    for (int k = 1; k <= points && run_goes_on(run); k++) {
        double t = k == points ? to : run->t + (to - run->t) * k / points;
        send_grid(run, step, t);
        if (k < points || next_grid_time(run) > to + run_time_grain(run, to)) {
            send_dense_row(run, step, t, true);
        }
    }
}

/* Local clocks have no common steps to follow. */
static void send_even_trace(Run *run, double to) {
    const Settings *settings = &run->settings;
    double gap = (settings->until - settings->from) / EVEN_TRACE_POINTS;
    for (int k = (int)((run->t - settings->from) / gap) + 1;
         k <= EVEN_TRACE_POINTS && settings->from + k * gap < to - run_time_grain(run, to); k++) {
        double t = larger(settings->from + k * gap, run->t);
        send_grid(run, NULL, t);
        send_dense_row(run, NULL, t, true);
    }
    send_grid(run, NULL, to);
}

void record_until(Run *run, double to, const saltus_step *step) {
    bool traces = run->listeners.trace && to > run->t && (step || run->stage->local);
    if (!traces && next_grid_time(run) >= to && listed_time(run, run->streams.times_sent) >= to) {
        return;
    }
    double began = status_clock();
    send_listed(run, step, to - run_time_grain(run, to));
    if (traces) {
        (step ? send_trace : send_even_trace)(run, to);
    } else {
        send_grid(run, step, to);
    }
    run->streams.callback_seconds += status_clock() - began;
}

void record_before(Run *run) {
    if (record_wants_events(run)) {
        values_at(run, run->t, run->stage->y, run->streams.before);
    }
}

static void send_event(Run *run, const saltus_event *event) {
    const Listeners *listeners = &run->listeners;
    double began = status_clock();
    values_at(run, run->t, run->stage->y, run->streams.after);
    if (event->changes && record_wants_rows(run)) {
        send_row(run, run->t, event->from, event->before, false);
        send_row(run, run->t, event->to, event->after, false);
    }
    if (listeners->event && !run->streams.silenced) {
        heed(run, listeners->event(listeners->event_user, event));
    }
    run->streams.callback_seconds += status_clock() - began;
}

void record_event(Run *run, const char *name, unsigned classes, int from, bool changes) {
    run->result.events++;
    run->history =
        (History){(run->history.hash ^ (uintptr_t)name) * UINT64_C(0x9e3779b97f4a7c15), run->t};
    if (record_wants_events(run)) {
        send_event(run, &(saltus_event){.t = run_user_time(run, run->t),
                                        .name = name,
                                        .classes = scenario_class_name(classes),
                                        .located_by = run->instant.located_by,
                                        .from = from,
                                        .to = run->stage->mode->plan.index,
                                        .before = run->streams.before,
                                        .after = run->streams.after,
                                        .changes = changes,
                                        .surface = run->streams.surface,
                                        .residual = run->instant.residual,
                                        .dt = run->variation ? variation_of_time(run) : NULL});
    }
    if (!run->streams.muted) {
        run->streams.latest = larger(run->streams.latest, run->t);
    }
    if ((double)run->result.events >= run->settings.max_events) {
        status_end(run, SALTUS_STOPPED, "the greatest number of events is reached");
    }
}
