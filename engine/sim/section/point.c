#include "sim/section/point.h"

#include "sim/contacts/contacts.h"
#include "sim/instant/instant.h"
#include "sim/instant/schedule.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/constraints.h"
#include "sim/rehearsal.h"
#include "sim/sides/crossing.h"
#include "sim/sides/reading.h"
#include "sim/sides/sides.h"
#include "sim/stage.h"
#include "sim/variation/state.h"
#include "sim/zeno/zeno.h"

/* ---- Cycles ---- */

/* With the variable at `value` and all else that moves at 0. `*rate` is by the parameter. */
static double evaluate(Section *self, Node node, int variable, double value, double *rate) {
    Run *run = self->run;
    const Variation *own = run->variation;
    for (int i = 0; i < run->scenario->variable_count; i++) {
        self->values[i] = i == variable                           ? value
                          : graph_moves(run->automaton->graph, i) ? 0
                                                                  : run->frame[i];
    }
    value = rates_of_expression(run, run->walk, node, self->values, own->kept.items, own->dt);
    *rate = self->parameter < 0 ? 0 : own->dt[self->count];
    return value;
}

/* 0 unless the argument grows evenly with the variable. */
static double turn_of(Section *self, Cycle cycle, int variable, double *rate) {
    if (cycle.is_clock) {
        return evaluate(self, cycle.node, variable, 0, rate);
    }
    const Term *term = graph_term(self->run->scenario->graph, cycle.node);
    double turn_rate = 0, rates[3], at[3];
    double turn = term->op == OP_MOD   ? evaluate(self, term->args[1], variable, 0, &turn_rate)
                  : term->op == OP_TAN ? M_PI
                  : term->op == OP_SIN || term->op == OP_COS ? 2 * M_PI
                                                             : 1;
    for (int i = 0; i < 3; i++) {
        at[i] = evaluate(self, term->args[0], variable, i, &rates[i]);
    }
    double slope = at[1] - at[0];
    double length = fabs(turn / slope);
    *rate = length * (turn_rate / turn - (rates[1] - rates[0]) / slope);
    return fabs(at[2] - at[1] - slope) < self->error * fabs(slope) ? length : 0;
}

static void find_units(Section *self) {
    for (int i = 0; i < self->count; i++) {
        Coordinate *coordinate = &self->chart.coordinates.items[i];
        double turn =
            coordinate->cycle.node == NO_NODE
                ? 0
                : turn_of(self, coordinate->cycle, coordinate->variable, &self->unit_rates[i]);
        if (!(turn > 0 && isfinite(turn))) {
            coordinate->cycle.node = NO_NODE;
            turn = 1;
            self->unit_rates[i] = 0;
        }
        self->units[i] = turn;
    }
}

void point_choose_cycles(Section *section) {
    Cycle *own = &section->chart.coordinates.items[0].cycle;
    double longest = own->is_clock ? INFINITY : 0, rate;
    for (int i = 0; i < section->chart.forcings.count; i++) {
        double turn = turn_of(section, section->chart.forcings.items[i], 0, &rate);
        *own = turn > longest ? section->chart.forcings.items[i] : *own;
        longest = larger(turn, longest);
    }
    find_units(section);
}

/* Half a period may do, as for abs(sin(t)); the next lap shows whether it does. */
double section_misfit(Section *section, double period) {
    for (int i = 0; i < section->chart.forcings.count; i++) {
        double rate, turn = turn_of(section, section->chart.forcings.items[i], 0, &rate);
        double halves = 2 * period / turn;
        if (turn > 0 && fabs(halves - round(halves)) > sqrt(section->error) * smaller(halves, 1)) {
            return turn;
        }
    }
    return 0;
}

static bool is_forced(const Section *self) {
    return self->chart.coordinates.items[0].cycle.node != NO_NODE;
}

/* ---- Writing ---- */

/* Parameters that are computed from the followed one go with it. */
static void set_parameter(Section *self, double value) {
    Run *run = self->run;
    const Scenario *scenario = run->scenario;
    run->initial[self->parameter] = value;
    walk_reset(run->walk);
    for (int i = 1; i < scenario->variable_count; i++) {
        if (scenario->variables[i].kind == VARIABLE_PARAMETER && !run->given[i] &&
            scenario->variables[i].initial != NO_NODE) {
            run->initial[i] =
                walk_evaluate_further(run->walk, scenario->variables[i].initial, run->initial);
        }
    }
    variation_seed(run);
}

static void clear_rates(Section *self) {
    Run *run = self->run;
    Variation *own = run->variation;
    for (int i = 0; i < run->scenario->variable_count; i++) {
        bool lasts = run->scenario->variables[i].kind == VARIABLE_PARAMETER && !self->chart.ways[i];
        if (lasts && self->parameter >= 0) {
            run->frame[i] = run->initial[i];
        } else {
            memset(kept_row(own, i), 0, (size_t)own->width * sizeof(double));
        }
    }
    own->causes.count = own->delays.count = 0;
    own->recurring = (Recurring){0};
    own->grazed = -1;
    own->held_for = NULL;
}

static void set_coordinates(Section *self, const double *start, const double *slopes) {
    Run *run = self->run;
    Variation *own = run->variation;
    double direction = run->automaton->direction;
    for (int i = !is_forced(self); i < self->count; i++) {
        const Coordinate *coordinate = &self->chart.coordinates.items[i];
        double *row = kept_row(own, coordinate->variable);
        *(i == 0 ? &run->t : &run->frame[coordinate->variable]) =
            start[i] * self->units[i] + (coordinate->is_stamp ? direction * run->t : 0);
        for (int k = 0; k < self->count; k++) {
            row[k] = self->units[i] * (slopes ? slopes[i * (self->count + 1) + k] : i == k);
        }
        if (self->parameter >= 0) {
            row[self->count] = start[i] * self->unit_rates[i];
        }
        for (int k = 0; coordinate->is_stamp && k < own->width; k++) {
            row[k] += direction * kept_row(own, TIME_NODE)[k];
        }
    }
    for (int i = 0; slopes && self->parameter >= 0 && i < run->scenario->variable_count; i++) {
        kept_row(own, i)[self->count] = 0;
    }
    stage_load(run);
    run_prelude(run);
}

/* A clock that has just ticked must not tick again for an error in the time. */
static void move_timers(Run *run, double old_time) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; i < mode->plan.event_count; i++) {
        const CompiledEvent *event = &mode->events[i];
        Timer *timer = &run->timers[event->id];
        double rest = event->trigger == TRIGGER_EVERY ? run->frame[event->plan->trigger] / 2 : 0;
        timer->fired = timer->fired == old_time ? run->t + rest : -INFINITY;
    }
    schedule_timers(run);
}

static void note_pinned(Section *self) {
    Run *run = self->run;
    int count = run->stage->mode->guard_count;
    self->pinned =
        arena_reserve(self->arena, self->pinned, &self->pinned_capacity, count, sizeof(bool));
    for (int i = 0; i < count; i++) {
        self->pinned[i] = run_guard_state(run, i)->on_boundary;
    }
}

/* A guard that the event has left on zero takes its side from its rate, wherever it is now. */
static void settle(Section *self) {
    Run *run = self->run;
    int count = run->stage->mode->guard_count;
    run->settling = (Settling){.attracting = -1, .witnessed = -1};
    for (int i = 0; i < count; i++) {
        *run_guard_state(run, i) = NEW_GUARD;
        run_guard_state(run, i)->unknown = !self->pinned[i];
    }
    sides_guess(run);
    if (!reading_take(run)) {
        return;
    }
    for (int i = 0; i < count; i++) {
        run_guard_state(run, i)->on_boundary = self->pinned[i];
        run_guard_state(run, i)->arrival_value = run->stage->readings[i].value;
        run_guard_state(run, i)->arrival_branch =
            self->pinned[i] ? 0 : run->frame[run->stage->mode->guards[i].side];
    }
    /* Contacts take what is off their zero for drift, and undo it. */
    if (run->stage->mode->contacts) {
        contacts_arrive(run);
        run->settling.contacts_due = true;
    }
    if (sides_settle(run)) {
        instant_at_start(run);
    }
}

/* Nothing that the run has counted or measured in time carries over. */
static void forget_past(const Section *self) {
    Run *run = self->run;
    zeno_reset(run);
    run->doubt = (Doubt){0};
    run->result.events = run->instant.progress.count = 0;
    run->history = (History){.last = run->t};
    run->stepping = (Stepping){.restart = true, .paced_at = run->t, .last_undefined = -1};
    run->detection = (Detection){.stalled_at = NAN, .ended_at = NAN};
    run->accuracy.level = self->level;
    run->accuracy.moved_at = run->accuracy.review_at = run->t;
    run->streams.last_row = run->streams.latest = -INFINITY;
    run->streams.next_sample = (int64_t)((run->t - run->settings.from) / run->settings.sample);
    run->streams.next_sample++;
}

void point_write(Section *section, const double *start, const double *slopes) {
    Run *run = section->run;
    double old_time = run->t;
    note_pinned(section);
    if (section->parameter >= 0) {
        set_parameter(section, start[section->count]);
    }
    clear_rates(section);
    find_units(section);
    for (int i = 0; i < section->chart.switches.count; i++) {
        section->switches[i] = run->frame[section->chart.switches.items[i]];
    }
    set_coordinates(section, start, slopes);
    run->settings.until += run->t - old_time;
    forget_past(section);
    move_timers(run, old_time);
    run->streams.muted = true;
    if (run_goes_on(run)) {
        settle(section);
    }
    run->streams.muted = false;
    if (run_goes_on(run)) {
        rehearsal_set_origin(run);
    }
}

/* ---- Reading ---- */

void point_add_to_mean(const Section *section, double length, Lap *lap) {
    const Variation *own = section->run->variation;
    for (int i = 1; i < section->count; i++) {
        const double *row = kept_row(own, section->chart.coordinates.items[i].variable);
        for (int k = 1; k < section->count; k++) {
            lap->mean_slopes[i * (section->count + 1) + k] += length * row[k] / section->units[i];
        }
    }
}

static void read_coordinate(const Section *self, int i, Lap *lap) {
    Run *run = self->run;
    const Variation *own = run->variation;
    const Coordinate *coordinate = &self->chart.coordinates.items[i];
    double stamp = coordinate->is_stamp ? run->automaton->direction : 0;
    double value = i == 0 ? run->t : run->frame[coordinate->variable] - stamp * run->t;
    double *slopes = lap->slopes + i * (self->count + 1);
    lap->end[i] = isfinite(value) ? value / self->units[i] : 0;
    for (int k = 0; k < own->width; k++) {
        double rate = kept_row(own, coordinate->variable)[k] - stamp * self->time_row[k];
        slopes[k] =
            (rate - (k == self->count ? lap->end[i] * self->unit_rates[i] : 0)) / self->units[i];
    }
    Scale *scale = &run->scales[coordinate->variable];
    if (i > 0 && !graph_moves(run->automaton->graph, coordinate->variable)) {
        scale->peak = larger(scale->peak, fabs(lap->end[i]));
    }
    lap->sizes[i] = coordinate->cycle.node != NO_NODE ? 1
                    : i == 0                          ? 0
                                                      : larger(scale->peak, fabs(lap->end[i]));
    lap->speeds[i] = 0;
    lap->is_state[i] = false;
}

static void read_states(const Section *self, Lap *lap) {
    Run *run = self->run;
    const Stage *stage = run->stage;
    const saltus_mode_info *mode = &run->scenario->mode_infos[stage->mode->plan.index];
    const double *flow = rates_flow(run);
    for (int i = 1; i < self->count; i++) {
        int variable = self->chart.coordinates.items[i].variable;
        for (int j = 0; j < stage->problem.differential; j++) {
            if (stage->variables[j] == variable) {
                lap->speeds[i] = flow[j] / self->units[i];
                lap->sizes[i] =
                    larger(lap->sizes[i], stage->user_atol[j] / self->error / self->units[i]);
            }
        }
        for (int j = 0; j < mode->state_count; j++) {
            lap->is_state[i] |= run->scenario->column_variables[mode->variables[j]] == variable;
        }
    }
}

void point_read(Section *section, Lap *lap) {
    Run *run = section->run;
    run->variation->held_for = NULL;
    rates_shift(run, section->time_row, NULL);
    constraints_note(run);
    stage_store(run);
    stage_store_scales(run);
    for (int i = 0; i < section->count; i++) {
        read_coordinate(section, i, lap);
    }
    read_states(section, lap);
    row_copy(run->variation, lap->time_slopes, section->time_row);
    lap->end[section->count] = section->parameter < 0 ? 0 : run->initial[section->parameter];
    lap->t = run->t;
    snapshot_take(run, &lap->anchor);
}

static void hold_fixed(const Section *self, int i, Lap *lap) {
    for (int k = 0; k <= self->count; k++) {
        lap->slopes[i * (self->count + 1) + k] = 0;
    }
    for (int k = 0; k < self->count; k++) {
        lap->slopes[k * (self->count + 1) + i] = 0;
    }
    lap->gap[i] = 0;
}

void point_compare(const Section *section, Lap *lap) {
    const Run *run = section->run;
    const Variable *variables = run->scenario->variables;
    for (int i = 0; i < section->chart.switches.count; i++) {
        int variable = section->chart.switches.items[i];
        lap->changed =
            run->frame[variable] != section->switches[i] ? variables[variable].name : lap->changed;
    }
    for (int i = 0; i < section->count; i++) {
        const Coordinate *coordinate = &section->chart.coordinates.items[i];
        double gap = lap->end[i] - lap->start[i];
        lap->gap[i] = gap - (coordinate->cycle.node == NO_NODE ? 0
                             : i == 0                          ? larger(round(gap), 1)
                                                               : round(gap));
        if (coordinate->may_count && lap->start[i] == floor(lap->start[i]) && gap == floor(gap)) {
            lap->changed = gap != 0 ? variables[coordinate->variable].name : lap->changed;
            hold_fixed(section, i, lap);
        }
    }
    if (!is_forced(section)) {
        hold_fixed(section, 0, lap);
    }
}
