#include "sim/section/section.h"

#include "sim/instant/schedule.h"
#include "sim/journal.h"
#include "sim/loop.h"
#include "sim/record.h"
#include "sim/rehearsal.h"
#include "sim/section/point.h"
#include "sim/sides/stairs.h"
#include "sim/status.h"
#include "sim/variation/state.h"

/* The event is given up after so many times the span of the run; or, once there has been a lap,
 * after one span and so many of those. */
enum { MOST_SPANS = 100, MOST_PERIODS = 20 };

static void tally(Section *self, int mark) {
    Lap *lap = self->lap;
    while (lap->tallies.count <= mark) {
        LIST_PUSH(self->arena, lap->tallies, 0);
    }
    lap->tallies.items[mark]++;
}

static int mark_of(Section *self, const char *name) {
    for (int i = 0; i < self->marks.count; i++) {
        if (strcmp(self->marks.items[i], name) == 0) {
            return i;
        }
    }
    const char *copy = arena_string(self->arena, name, strlen(name));
    LIST_PUSH(self->arena, self->marks, copy);
    return self->marks.count - 1;
}

/* Two kinds of kink are left out: the knots of a table, which are many, and those of equations,
 * where a diode that floats may switch by noise alone. */
static void tally_switches(Section *self) {
    Run *run = self->run;
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; i < mode->guard_count; i++) {
        const Guard *guard = &mode->guards[i];
        if (!guard->steers || !run_guard_state(run, i)->crossed || guard->shape == GUARD_CLOCK ||
            (!guard->decisive && (stair_of(mode, i) >= 0 || run->stage->algebraic))) {
            continue;
        }
        if (node_map_get(&self->guard_marks, guard->side) == NO_NODE) {
            node_map_put(&self->guard_marks, guard->side, mark_of(self, journal_label(run, i)));
        }
        tally(self, node_map_get(&self->guard_marks, guard->side));
    }
}

static bool on_event(void *user, const saltus_event *event) {
    Section *self = user;
    const Run *run = self->run;
    Lap *lap = self->lap;
    if (strcmp(event->classes, scenario_class_name(0)) != 0) {
        tally(self, mark_of(self, event->name));
    }
    if (strcmp(event->name, self->event) != 0) {
        return true;
    }
    self->firings++;
    lap->mode = event->to;
    lap->mode_before = event->from;
    size_t bytes = (size_t)run->scenario->info.variable_count * sizeof(double);
    memcpy(lap->before, event->before, bytes);
    memcpy(lap->after, event->after, bytes);
    row_copy(run->variation, self->time_row, kept_row(run->variation, TIME_NODE));
    return self->goes_on(self->user);
}

Section *section_create(Run *run, const char *event, int parameter) {
    Arena *arena = arena_child(run->arena);
    Section *self = ARENA_NEW(arena, Section, 1);
    *self = (Section){run,
                      arena,
                      event,
                      parameter,
                      chart_create(arena, run->scenario, event),
                      .guard_marks.arena = arena};
    int count = self->count = self->chart.coordinates.count;
    self->units = ARENA_NEW(arena, double, count);
    self->unit_rates = ARENA_NEW(arena, double, count);
    self->values = ARENA_NEW(arena, double, run->scenario->variable_count);
    self->switches = ARENA_NEW(arena, double, self->chart.switches.count);
    self->time_row = ARENA_NEW(arena, double, count + 1);
    int *seeds = ARENA_NEW(arena, int, count + 1);
    for (int k = 0; k <= count; k++) {
        seeds[k] = k == count ? parameter : -1;
    }
    if (!variation_request(run, VARY_RETURN, seeds, count + (parameter >= 0))) {
        arena_exhausted(arena);
    }
    saltus_run_on_event(run, on_event, self);
    return self;
}

Lap section_new_lap(const Section *section) {
    Arena *arena = section->arena;
    size_t width = (size_t)section->count + 1;
    int columns = section->run->scenario->info.variable_count;
    return (Lap){.start = ARENA_NEW(arena, double, width),
                 .end = ARENA_NEW(arena, double, width),
                 .gap = ARENA_NEW(arena, double, width),
                 .slopes = ARENA_NEW(arena, double, width *width),
                 .mean_slopes = ARENA_NEW(arena, double, width *width),
                 .time_slopes = ARENA_NEW(arena, double, width),
                 .speeds = ARENA_NEW(arena, double, width),
                 .sizes = ARENA_NEW(arena, double, width),
                 .is_state = ARENA_NEW(arena, bool, width),
                 .after = ARENA_NEW(arena, double, columns),
                 .before = ARENA_NEW(arena, double, columns)};
}

static bool fail(Section *self, const char *never) {
    const Run *run = self->run;
    self->fault = run->result.status == SALTUS_FINISHED
                      ? arena_format(self->arena, "'%s' %s by t = %.6g", self->event, never,
                                     run_user_time(run, run->t))
                      : arena_format(self->arena, "%s", run->message);
    return false;
}

/* Goes through the instant of the next firing. False if the run ends first, or in it. */
static bool go_to_firing(Section *self) {
    Run *run = self->run;
    for (int firings = self->firings; self->firings == firings && run_goes_on(run);) {
        int64_t instants = run->instant.progress.count;
        double t = run->t;
        if (run->doubt.kind) {
            rehearsal_hold(run);
        } else {
            loop_turn(run, INFINITY);
            if (run->instant.progress.count > instants) {
                tally_switches(self);
            }
        }
        if (self->laps > 0) {
            point_add_to_mean(self, run->t - t, self->lap);
        }
        if (self->firings > firings && run->result.status == SALTUS_FINISHED) {
            return true;
        }
    }
    return run_goes_on(run);
}

static bool read_end(Section *self, Lap *lap) {
    if (self->run->delayed.count > 0) {
        self->fault = arena_format(self->arena,
                                   "a delayed action is waiting as '%s' fires; choose an event at "
                                   "which none is, such as the delayed one",
                                   self->event);
        return false;
    }
    point_read(self, lap);
    return true;
}

bool section_reach(Section *section, bool last, Lap *lap) {
    Run *run = section->run;
    section->lap = lap;
    if (saltus_run_prepare(run) != SALTUS_RUNNING) {
        return fail(section, "");
    }
    double rtol = larger(run->settings.rtol, TIGHTEST_RTOL);
    section->error = smaller(NOISE * RESOLUTION * rtol, sqrt(rtol));
    section->span = run->settings.until - run->settings.from;
    bool fires = go_to_firing(section);
    if (!fires && run->result.status == SALTUS_FINISHED) {
        run->result.status = SALTUS_RUNNING;
        run->settings.until += (MOST_SPANS - 1) * section->span;
        schedule_update(run);
        fires = go_to_firing(section);
        last = false;
    }
    if (!fires) {
        return fail(section, "has not fired");
    }
    bool reached = false;
    do {
        section->level = run->accuracy.level;
        point_choose_cycles(section);
        reached |= read_end(section, lap);
    } while (last && run_goes_on(run) && go_to_firing(section));
    return run->result.status == SALTUS_INTERRUPTED ? fail(section, "") : reached;
}

bool section_lap(Section *section, const Lap *from, const double *start, int returns, Lap *lap) {
    Run *run = section->run;
    int width = section->count + 1;
    section->lap = lap;
    section->laps++;
    lap->period = NAN;
    section->firings = lap->tallies.count = 0;
    memcpy(lap->start, start, (size_t)width * sizeof *start);
    memset(lap->mean_slopes, 0, (size_t)width * (size_t)width * sizeof(double));
    for (int k = 0; k < run->variation->width; k++) {
        double size = k < section->count ? from->sizes[k] : fabs(start[k]);
        run->variation->sizes[k] = size > 0 ? size : 1;
    }
    journal_clear(run);
    snapshot_restore(run, &from->anchor);
    run->settings.until = run->t + (from->period > 0 ? MOST_PERIODS * from->period + section->span
                                                     : returns * MOST_SPANS * section->span);
    const Stage *stage = run->stage;
    point_write(section, start, section->chained ? from->slopes : NULL);
    double began = run->t;
    record_row(run);
    while (section->firings < returns) {
        if (!run_goes_on(run) || !go_to_firing(section)) {
            return fail(section, "has not fired again");
        }
    }
    record_row(run);
    if (!read_end(section, lap)) {
        return false;
    }
    lap->period = run->t - began;
    lap->changed = run->stage == stage ? NULL : "";
    for (int i = 0; i < width * width; i++) {
        lap->mean_slopes[i] /= lap->period;
    }
    point_compare(section, lap);
    return true;
}

static int tally_of(const Lap *lap, int mark) {
    return mark < lap->tallies.count ? lap->tallies.items[mark] : 0;
}

const char *lap_differs(const Section *section, const Lap *one, const Lap *other) {
    for (int mark = 0; mark < section->marks.count; mark++) {
        int more = tally_of(other, mark) - tally_of(one, mark);
        if (more > 0 || (more < 0 && !isnan(other->period))) {
            return section->marks.items[mark];
        }
    }
    return NULL;
}

const char *section_pending(Section *section) {
    Run *run = section->run;
    const CompiledMode *mode = run->stage->mode;
    if (section->chart.has_stamps) {
        return NULL;
    }
    for (int i = 0; i < mode->plan.event_count; i++) {
        const CompiledEvent *event = &mode->events[i];
        if (event->trigger == TRIGGER_AT && event->action.source->classes &&
            isfinite(run->timers[event->id].due)) {
            return event->plan->source->name;
        }
    }
    for (int i = 0; section->chart.forcings.count == 0 && i < mode->guard_count; i++) {
        const Guard *guard = &mode->guards[i];
        if (guard->shape == GUARD_CLOCK && guard->steers &&
            isfinite(schedule_clock_time(run, guard))) {
            return journal_label(run, i);
        }
    }
    return NULL;
}
