#include "sim/instant/instant.h"

#include "sim/contacts/contacts.h"
#include "sim/instant/action.h"
#include "sim/instant/now.h"
#include "sim/instant/queue.h"
#include "sim/instant/schedule.h"
#include "sim/integrate/constraints.h"
#include "sim/local/local.h"
#include "sim/record.h"
#include "sim/sides/crossing.h"
#include "sim/sides/reading.h"
#include "sim/sides/sides.h"
#include "sim/sliding/capture.h"
#include "sim/sliding/drift.h"
#include "sim/sliding/sliding.h"
#include "sim/status.h"
#include "sim/variation/variation.h"
#include "sim/zeno/zeno.h"

/* The last defence against a hang: instants that follow each other with no time between them. */
static void check_progress(Run *run) {
    Progress *progress = &run->instant.progress;
    progress->repeats =
        run->t - progress->opened_at <= run_time_grain(run, run->t) ? progress->repeats + 1 : 0;
    progress->opened_at = run->t;
    if (progress->repeats == RESOLUTION) {
        run->sliding.capture = CAPTURE_ANY;
    }
    if (progress->repeats > AGENDA_LONGEST_CHAIN + 4 * run->stage->mode->guard_count) {
        status_end(run, SALTUS_CHATTER,
                   "a guard is met again and again without time passing; add hysteresis, or a mode "
                   "for the motion along it");
    }
}

/* Logged events have a limit of their own. */
static void check_budget(Run *run) {
    if ((double)(++run->instant.progress.count - run->result.events) > run_inner_budget(run)) {
        status_end(run, SALTUS_FAILED,
                   "the limit of %.0f steps is reached, by %.0f switches that log no event",
                   run->settings.max_steps, run_inner_budget(run));
    }
}

/* The queued event that stands for an accumulation: one with a `zeno` action, else one that
 * changes something. NULL if only a switch in a flow is at work. */
static const CompiledEvent *accumulating_event(Run *run) {
    const CompiledEvent *best = NULL;
    for (int i = 0; i < run->agenda.queue.count; i++) {
        const CompiledEvent *event =
            mode_find_event(run->stage->mode, run->agenda.queue.items[i].id);
        if (!action_is_allowed(run, event)) {
            continue;
        }
        if (event->zeno.source) {
            return event;
        }
        if (!best || event->action.source->classes) {
            best = event;
        }
    }
    return best;
}

static bool resolve_accumulation(Run *run) {
    const CompiledEvent *event = accumulating_event(run);
    if (!zeno_is_reached(run, event && event->zeno.source)) {
        return false;
    }
    run->agenda.round++;
    if (event) {
        action_fire_zeno(run, event);
    } else {
        zeno_end(run, NULL);
    }
    return true;
}

static void end_endless(void *context, const Event *event) {
    Run *run = context;
    const char *name = event ? event->name : "slide.begin";
    if (event && zeno_is_near(run)) {
        run->agenda.round = 0;
        action_fire_zeno(run, mode_find_event(run->stage->mode, event->id));
    } else if (run->settling.reversals > AGENDA_LONGEST_CHAIN / 4) {
        status_end(run, SALTUS_CHATTER,
                   "event '%s' and others switch back and forth across a surface without time "
                   "passing, and define no single sliding flow. Add hysteresis, or a mode for the "
                   "motion along it",
                   name);
    } else {
        status_end(run, SALTUS_LOOP,
                   "event '%s' is still firing after %d rounds at this instant: the actions keep "
                   "making each other's conditions true",
                   name, AGENDA_LONGEST_CHAIN);
    }
}

static const CompiledEvent *compiled(const Run *run, const Event *event) {
    return mode_find_event(run->stage->mode, event->id);
}

static const Event *event_by_id(void *context, int id) {
    const Run *run = context;
    return mode_find_event(run->stage->mode, id)->plan->source;
}

static bool allows(void *run, const Event *event) {
    return event->condition == NO_NODE || action_is_allowed(run, compiled(run, event));
}

static void postpone(void *context, const Event *source) {
    Run *run = context;
    const CompiledEvent *event = compiled(run, source);
    double delay;
    run_program(run, event->delay, run->t, run->stage->y, &delay);
    VARIATION(postpone, run, event, delay);
    schedule_delay(run, event, delay);
}

static double rank(void *context, const Event *event) {
    Run *run = context;
    double priority;
    run_program(run, compiled(run, event)->rank, run->t, run->stage->y, &priority);
    if (!isfinite(priority)) {
        status_end(run, SALTUS_FAILED, "the priority of event '%s' is %g", event->name, priority);
        return NAN;
    }
    return priority;
}

static void act(void *context, const Event *source, int delay) {
    Run *run = context;
    run->instant.mark = delay;
    VARIATION(take_turn, run, compiled(run, source));
    action_fire(run, compiled(run, source));
}

static bool review(void *context) {
    Run *run = context;
    while (run_goes_on(run)) {
        if (run->stage->slide || run->sliding.unlogged) {
            sliding_review(run);
        }
        if (run->scenario->contact_count > 0) {
            contacts_review(run);
        }
        queue_triggers(run);
        VARIATION(review, run);
        if (run_goes_on(run) && !(zeno_is_reached(run, true) && resolve_accumulation(run)) &&
            !(run->agenda.queue.count >= LOCAL_MANY && local_play_queue(run))) {
            return true;
        }
    }
    return false;
}

/* With no event left, what remains is a surface that the flows on both sides point at. */
static bool idle(void *context) {
    Run *run = context;
    if (run->settling.attracting < 0) {
        return (run->move.valid && action_completes_relay(run)) ||
               (run->instant.spent >= 0 && action_ends_collapse(run)) ||
               (run->sliding.capture && capture_here(run)) ||
               (run->stage->slide && sliding_conclude(run)) || (run->scenario->now && now_end(run));
    }
    if (++run->agenda.round > AGENDA_LONGEST_CHAIN) {
        end_endless(run, NULL);
    } else if (zeno_is_near(run)) {
        zeno_end(run, NULL);
    } else {
        sliding_begin_on_switch(run);
    }
    return true;
}

static const Executor IN_NUMBERS = {review,   idle, event_by_id, allows,
                                    postpone, act,  end_endless, rank};

/* A trigger without a value could never fire, and must not pass for one that merely does not. */
static void check_triggers_defined(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; i < mode->plan.event_count; i++) {
        const CompiledEvent *event = &mode->events[i];
        if (event->plan->trigger != NO_NODE && isnan(run->frame[event->plan->trigger])) {
            status_end(run, SALTUS_FAILED,
                       "the trigger of event '%s' has no value (NaN); check the arguments of sqrt, "
                       "log, powers and divisions",
                       event->plan->source->name);
        }
    }
}

void instant_finish(Run *run) {
    action_fire_owed(run);
    agenda_play(&run->agenda, &IN_NUMBERS, run);
    run->instant.over = run_goes_on(run);
    if (run_goes_on(run)) {
        run->settling.rate_doubt = 0;
        check_triggers_defined(run);
        schedule_update(run);
        VARIATION(depart, run);
    }
}

static void play(Run *run) {
    run->instant.spent = -1;
    queue_crossings(run);
    if (run->settling.unsettled) {
        constraints_note(run);
        crossing_take_effect(run);
        sides_settle(run);
        constraints_confirm(run);
        queue_withdraw_touches(run);
        VARIATION(switch, run);
    } else if (run->stage->mode->reads_sides) {
        run_prelude(run);
    }
    instant_finish(run);
}

void instant_at_start(Run *run) {
    run->instant.located_by = "start";
    run->instant.residual = 0;
    run->instant.acted = true;
    run->move.valid = false;
    reading_refresh(run);

    play(run);
}

Effects instant_resolve(Run *run, const Arrival *arrival) {
    Instant *instant = &run->instant;
    int64_t entries = run->entries;
    instant->located_by = arrival->located_by;
    instant->residual = run->settings.profile != 0 ? arrival->residual : 0;
    instant->acted = instant->moved = instant->leapt = run->move.valid = false;
    check_progress(run);
    check_budget(run);
    if (run->stage->slide) {
        record_before(run);
        drift_note(run);
    }
    VARIATION(arrive, run, arrival);
    crossing_catch_up(run, arrival);
    if (run->settling.conditions_stale) {
        queue_catch_up(run);
    }
    crossing_begin(run, arrival);
    VARIATION(cross, run, arrival);
    if (run->scenario->now) {
        now_begin(run, false);
        run_prelude(run);
    }
    play(run);
    bool restart = instant->moved || run->entries != entries || crossing_changed_flow(run);
    return (Effects){
        .restart = restart, .leapt = instant->leapt, .rescan = restart || run->settling.revised};
}

Effects instant_intervene(Run *run, const Action *action, const double *values) {
    Instant *instant = &run->instant;
    int64_t entries = run->entries;
    instant->located_by = "caller";
    instant->residual = 0;
    instant->moved = instant->leapt = run->move.valid = false;
    instant->spent = -1;
    action_intervene(run, action, values);
    instant_finish(run);
    bool restart = instant->moved || run->entries != entries || crossing_changed_flow(run);
    return (Effects){.restart = restart, .leapt = instant->leapt, .rescan = true};
}
