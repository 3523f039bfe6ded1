/* The rates through an instant. Each of its causes has a time of its own, since a change of the
 * parameters may part what coincides. */
#include "sim/detect/detect.h"
#include "sim/integrate/driver.h"
#include "sim/sides/reading.h"
#include "sim/sides/stairs.h"
#include "sim/variation/state.h"

/* Its time starts as the present one. */
static double *add_cause(Run *run, int guard, const CompiledEvent *event) {
    Variation *own = run->variation;
    LIST_PUSH(own->arena, own->causes,
              (Cause){run->stage->mode, guard, event, event != NULL, NULL});
    rows_reserve(own, &own->cause_times, own->causes.count * own->time_rows * own->width);
    double *time = time_of(own, own->causes.count - 1);
    row_copy(own, time, kept_row(own, TIME_NODE));
    return time;
}

/* ---- Guards ---- */

/* A located state lies on its guard, up to a rounding error away from its time. Deep in an
 * accumulation that is much of the time between two events. */
static void catch_up(Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    if (run->stepping.open && run->stage->mode->guards[guard].shape == GUARD_AFFINE) {
        double lag = (reading->value - detect_value(run, guard, run->t)) / reading->rate;
        if (lag != 0 && fabs(lag) <= run_time_grain(run, run->t) && joint_read(run, run->t, lag)) {
            rates_keep(run);
        }
    }
}

/* A stiff flow magnifies the states' errors beyond their rates, which the step itself knows better.
 * Not so in an accumulation, whose steps are down to the rounding of the time. */
static bool has_noisy_rate(const Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    return run->stepping.open && run->step.degree > 0 && !driver_on_series(run->stage) &&
           !run->variation->recurring.begun &&
           reading->rate_band * (run->step.end - run->step.start) > RESOLUTION * reading->band;
}

/* A guard's rate along the old flow: what a lead in time adds to its row. */
static double rate_along_flow(Run *run, int guard) {
    Variation *own = run->variation;
    const Program *values = run->stage->mode->guard_values;
    double lead = (run->t - run->settings.from) / own->sizes[0];
    for (int k = 0; k < own->width; k++) {
        own->dt[k] = lead;
    }
    rates_at(run, own->dt, own->old_flow.items);
    rates_push(run, values, run->t, run->stage->y, NULL);
    return (*work_row(own, values->outputs[guard]) - *row_of(own, own->guard_rows.items, guard)) /
           lead;
}

void variation_arrive(Run *run, const Arrival *arrival) {
    Variation *own = run->variation;
    const CompiledMode *mode = run->stage->mode;
    own->causes.count = 0;
    own->grazed = -1;
    own->arrived_in = run->stage;
    if (run->stage->slide && own->kind == VARY_INITIAL) {
        ties_check_sliding(run);
    }
    if (arrival->guard >= 0) {
        catch_up(run, arrival->guard);
    }
    memcpy(rows_reserve(own, &own->old_flow, mode->plan.size), rates_flow(run),
           (size_t)mode->plan.size * sizeof(double));
    rates_shift(run, NULL, NULL);
    rates_push(run, mode->guard_values, run->t, run->stage->y, NULL);
    double *rows = rows_reserve(own, &own->guard_rows, mode->guard_count * own->width);
    for (int i = 0; i < mode->guard_count; i++) {
        row_copy(own, row_of(own, rows, i), work_row(own, mode->guard_values->outputs[i]));
    }
    own->stiff_guard =
        arrival->guard >= 0 && has_noisy_rate(run, arrival->guard) ? arrival->guard : -1;
    if (own->stiff_guard >= 0) {
        rates_filter_flow(run, own->old_flow.items);
        own->stiff_rate = rate_along_flow(run, arrival->guard);
    }
}

static void add_crossing(Run *run, int guard, bool jumps) {
    Variation *own = run->variation;
    Reading reading = run->stage->readings[guard];
    if (guard == own->stiff_guard) {
        reading.rate = own->stiff_rate;
        reading.rate_band = NOISE * reading.band / (run->step.end - run->step.start);
    }
    const double *rates = row_of(own, own->guard_rows.items, guard);
    double *time = add_cause(run, guard, NULL);
    Cause *cause = &own->causes.items[own->causes.count - 1];
    for (int k = 0; k < own->width; k++) {
        double rate = jumps ? NAN : -rates[k] / reading.rate;
        time[k] = isfinite(rate) ? rate : 0;
        if (rates[k] != 0 && (!isfinite(rate) || !reading_rate_counts(run, &reading))) {
            cause->doubt = jumps ? "jumps across zero" : "only just reaches zero";
        }
    }
}

static bool is_switch(const Cause *cause) {
    const Guard *guard = cause->event ? NULL : &cause->mode->guards[cause->guard];
    return guard && guard->feeds && guard->decisive;
}

void variation_cross(Run *run, const Arrival *arrival) {
    Variation *own = run->variation;
    int leading = -1;
    for (int i = 0; i < run->stage->mode->guard_count; i++) {
        bool jumps = i == arrival->guard && arrival->direction == 0;
        if (!jumps && !run_guard_state(run, i)->crossed) {
            continue;
        }
        add_crossing(run, i, jumps);
        int newest = own->causes.count - 1;
        const Cause *cause = &own->causes.items[newest];
        if (leading < 0 ? is_switch(cause) || !cause->doubt
                        : is_switch(cause) && !is_switch(&own->causes.items[leading])) {
            leading = newest;
        }
        own->grazed = is_switch(cause) && cause->doubt ? newest : own->grazed;
        ties_check_newest(run);
    }
    if (leading >= 0) {
        rates_shift(run, time_of(own, leading), own->old_flow.items);
    }
    own->held_for = NULL;
}

/* Adds the jump that one switch makes in the flow, times its lead over the present time. */
static void add_lead(Run *run, int cause) {
    Variation *own = run->variation;
    const CompiledMode *mode = run->stage->mode;
    int guard = own->causes.items[cause].guard;
    int stair = stair_of(mode, guard);
    double *branch = &run->frame[stair < 0 ? mode->guards[guard].side : mode->stairs[stair].count];
    double present = *branch;
    const double *flow = rates_flow(run);
    double *other = own->numbers.items;
    *branch = run_guard_state(run, guard)->arrival_branch;
    run_prelude(run);
    run_program(run, mode->flow, run->t, run->stage->y, other);
    *branch = present;
    run_prelude(run);
    for (int k = 0; k < own->width; k++) {
        double lead = time_of(own, cause)[k] - kept_row(own, TIME_NODE)[k];
        for (int i = 0; lead != 0 && i < mode->plan.differential; i++) {
            kept_row(own, mode->plan.unknowns[i])[k] += (other[i] - flow[i]) * lead;
        }
    }
}

void variation_switch(Run *run) {
    Variation *own = run->variation;
    for (int i = 0; i < own->causes.count; i++) {
        Cause *cause = &own->causes.items[i];
        if (!is_switch(cause) || rates_differ(run, time_of(own, i), kept_row(own, TIME_NODE)) < 0) {
            continue;
        }
        if (run->stage == own->arrived_in && !run->stage->algebraic) {
            add_lead(run, i);
        } else {
            cause->doubt = "switches together with another";
            ties_warn_of_doubt(run, cause);
        }
    }
}

/* ---- Events ---- */

static void time_of_timer(Run *run, const CompiledEvent *event, double *time) {
    const Variation *own = run->variation;
    const EventPlan *plan = event->plan;
    rates_hold(run);
    int nearest = 0;
    for (int i = 1; i < plan->source->time_count; i++) {
        nearest = fabs(run->frame[plan->times[i]] - run->t) <
                          fabs(run->frame[plan->times[nearest]] - run->t)
                      ? i
                      : nearest;
    }
    bool listed = plan->source->time_count > 0;
    row_copy(own, time, listed ? work_row(own, plan->times[nearest]) : own->from);
    if (event->trigger == TRIGGER_EVERY) {
        double origin = listed ? run->frame[plan->times[0]] : run->settings.from;
        double count = round((run->t - origin) / run->frame[plan->trigger]);
        for (int k = 0; k < own->width; k++) {
            time[k] += count * work_row(own, plan->trigger)[k];
        }
    }
}

/* Also forgets those that were cancelled, and whose time has passed. */
static void time_of_delay(Run *run, int id, double *time) {
    Variation *own = run->variation;
    int length = delay_length(own);
    double grain = run_time_grain(run, run->t);
    bool found = false;
    int left = 0;
    for (int at = 0; at < own->delays.count; at += length) {
        const double *entry = own->delays.items + at;
        bool is_it = !found && entry[DELAY_EVENT] == id && fabs(entry[DELAY_DUE] - run->t) <= grain;
        if (is_it) {
            memcpy(time, entry + DELAY_ROW, (size_t)(length - DELAY_ROW) * sizeof *time);
            found = true;
        } else if (entry[DELAY_DUE] >= run->t - grain) {
            memmove(own->delays.items + left, entry, (size_t)length * sizeof *entry);
            left += length;
        }
    }
    own->delays.count = left;
}

/* The crossing that has triggered an event, or -1. */
static int crossing_for(const Run *run, const CompiledEvent *event) {
    const Variation *own = run->variation;
    int found = -1;
    for (int i = 0; i < own->causes.count && !own->causes.items[i].event; i++) {
        const Cause *cause = &own->causes.items[i];
        const Guard *crossed = &cause->mode->guards[cause->guard];
        for (int k = 0; k < event->guard_count; k++) {
            found = run->stage->mode->guards[event->guards[k]].side == crossed->side ? i : found;
        }
    }
    return found;
}

static void add_event(Run *run, Turn turn) {
    Variation *own = run->variation;
    const CompiledEvent *event = mode_find_event(run->stage->mode, turn.id);
    double *time = add_cause(run, -1, event);
    int crossing = turn.round == 1 ? crossing_for(run, event) : -1;
    if (turn.delay != NOT_DELAYED) {
        time_of_delay(run, turn.id, time);
    } else if (event->trigger == TRIGGER_AT || event->trigger == TRIGGER_EVERY) {
        time_of_timer(run, event, time);
    } else if (crossing >= 0) {
        row_copy(own, time, time_of(own, crossing));
        own->causes.items[own->causes.count - 1].doubt = own->causes.items[crossing].doubt;
    }
    ties_check_newest(run);
}

/* The cause of an event that waits for its turn, or -1. */
static int waiting_cause(const Variation *own, int id) {
    int i = own->causes.count - 1;
    while (i >= 0 && !(own->causes.items[i].waiting && own->causes.items[i].event->id == id)) {
        i--;
    }
    return i;
}

void variation_review(Run *run) {
    Variation *own = run->variation;
    own->held_for = NULL;
    for (int i = 0; i < run->agenda.queue.count; i++) {
        if (waiting_cause(own, run->agenda.queue.items[i].id) < 0) {
            add_event(run, run->agenda.queue.items[i]);
        }
    }
    if (own->recurring.wanted) {
        int first = run->agenda.queue.count ? waiting_cause(own, run->agenda.queue.items->id) : -1;
        rates_shift(run, first < 0 ? kept_row(own, TIME_NODE) : time_of(own, first), NULL);
        limit_note(run);
    }
}

void variation_take_turn(Run *run, const CompiledEvent *event) {
    Variation *own = run->variation;
    int index = waiting_cause(own, event->id);
    if (index < 0) {
        return;
    }
    Cause *cause = &own->causes.items[index];
    cause->waiting = false;
    own->acting = index;
    if (cause->doubt) {
        ties_warn_of_doubt(run, cause);
    }
    rates_shift(run, time_of(own, index), NULL);
}

void variation_postpone(Run *run, const CompiledEvent *event, double delay) {
    Variation *own = run->variation;
    variation_take_turn(run, event);
    rates_at(run, kept_row(own, TIME_NODE), NULL);
    rates_push(run, event->delay, run->t, run->stage->y, NULL);
    int at = own->delays.count;
    own->delays.count += delay_length(own);
    double *entry = rows_reserve(own, &own->delays, own->delays.count) + at;
    entry[DELAY_DUE] = run->t + delay;
    entry[DELAY_EVENT] = event->id;
    for (int k = 0; k < own->width; k++) {
        entry[DELAY_ROW + k] =
            kept_row(own, TIME_NODE)[k] + work_row(own, event->delay->outputs[0])[k];
    }
    if (event->plan->source->keeps_values) {
        const Program *values = event->action.values;
        rates_push(run, values, run->t, run->stage->y, NULL);
        for (int i = 0; i < values->output_count; i++) {
            row_copy(own, row_of(own, entry + DELAY_ROW, 1 + i), work_row(own, values->outputs[i]));
        }
    }
}

void variation_assign(Run *run, const CompiledEvent *event, const Action *action) {
    Variation *own = run->variation;
    bool ordinary = action == event->action.source;
    bool was_kept = ordinary && event->plan->source->keeps_values;
    const Program *values = ordinary ? event->action.values : event->zeno.values;
    own->held_for = NULL;
    rates_shift(run, kept_row(own, TIME_NODE), NULL);
    if (values) {
        rates_push(run, values, run->t, run->stage->y, NULL);
    }
    for (int i = 0; i < action->set_count; i++) {
        double *row = kept_row(own, action->set[i].variable);
        if (values) {
            row_copy(own, row,
                     was_kept ? row_of(own, time_of(own, own->acting), 1 + i)
                              : work_row(own, values->outputs[i]));
        } else {
            memset(row, 0, (size_t)own->width * sizeof *row); /* the caller gives the value */
        }
    }
    own->held_for = NULL;
}

/* ---- Leaving ---- */

/* A switch that changes no flow needs no time. */
static bool flow_has_jumped(Run *run) {
    const Stage *stage = run->stage;
    const double *flow = rates_flow(run);
    bool jumped = stage != run->variation->arrived_in;
    for (int i = 0; !jumped && i < stage->problem.differential; i++) {
        jumped =
            fabs(flow[i] - run->variation->old_flow.items[i]) * (run->t - run->settings.from) >
            RESOLUTION * stage->user_atol[i] + sqrt(run->settings.rtol) * stage->scales[i].peak;
    }
    return jumped;
}

void variation_depart(Run *run) {
    Variation *own = run->variation;
    own->held_for = NULL;
    if (own->grazed >= 0 && flow_has_jumped(run)) {
        ties_warn_of_doubt(run, &own->causes.items[own->grazed]);
    }
    if (own->kind == VARY_INITIAL && run->t == run->settings.from) {
        ties_check_limit(run, own->from, "start");
    }
    if (own->kind == VARY_INITIAL && run->t >= run->settings.until) {
        ties_check_limit(run, own->until, "end");
    }
    if (run->instant.acted) {
        ties_check_boundaries(run);
    }
    rates_shift(run, NULL, NULL);
    if (own->kind == VARY_LYAPUNOV && run->instant.progress.count == 0) {
        lyapunov_begin(run);
    }
}
