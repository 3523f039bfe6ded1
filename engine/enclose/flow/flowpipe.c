#include "enclose/flow/flowpipe.h"

#include "enclose/events/ties.h"
#include "enclose/events/timers.h"

/* Without an end, no segment may last longer than so many spans of the run. */
enum { ENDLESS_SPANS = 100 };

static const Owner the_end = {OWNER_END, ""};

Flowpipe *flowpipe_create(Arena *parent, Prover *prover, PassPlan plan) {
    Arena *arena = arena_child(parent);
    Flowpipe *flowpipe = ARENA_NEW(arena, Flowpipe, 1);
    *flowpipe = (Flowpipe){
        .prover = prover,
        .arena = arena,
        .plan = plan,
        .outcome = outcome_create(parent, prover),
        .discrete = {.mode = prover->scenario->info.start_mode,
                     .flags = ARENA_NEW(arena, EventFlags, prover->scenario->event_id_count)},
        .control = {.guess = INFINITY, .accurate_slopes = plan.box.offsets},
        .monitor = monitor_create(arena, prover)};
    if (prover->scenario->run.until_low != NO_NODE && plan.horizon == NO_NODE && !plan.endless) {
        flowpipe->ending =
            window_create(flowpipe->outcome->arena, prover, plan.span->near, plan.span->far);
    }
    prover->failure = (Failure){0};
    prover->pass++;
    flowpipe->outcome->work = -prover->work;
    return flowpipe;
}

static arb_srcptr end_time(const Flowpipe *flowpipe) {
    return flowpipe->segment->held + prover_slot(flowpipe->prover, END_SLOT);
}

double flowpipe_remaining(const Flowpipe *flowpipe) {
    arb_t gap;
    arb_init(gap);
    arb_sub(gap, end_time(flowpipe),
            flowpipe->plan.endless ? flowpipe->plan.span->start : flowpipe->segment->set->box,
            flowpipe->prover->bits.value);
    double remaining = exp2(ball_log_size(gap));
    arb_clear(gap);
    return flowpipe->plan.endless ? ENDLESS_SPANS * (remaining > 0 ? remaining : 1) : remaining;
}

int flowpipe_past_end(const Flowpipe *flowpipe, const arb_t times) {
    int order = arb_gt(times, end_time(flowpipe)) - arb_lt(times, end_time(flowpipe));
    return arb_is_finite(times) ? order * flowpipe->prover->direction : 0;
}

static bool reaches_window(const Flowpipe *flowpipe, Snapshot snapshot) {
    const Bound *time = snapshot_time(snapshot);
    return flowpipe->prover->direction > 0 ? !arb_lt(time->high, flowpipe->ending.times)
                                           : !arb_gt(time->low, flowpipe->ending.times);
}

/* The run has come to its end or been stopped, at this moment. */
static void conclude(Flowpipe *flowpipe, InstantState *state, bool acted) {
    Prover *prover = flowpipe->prover;
    PassOutcome *outcome = flowpipe->outcome;
    Snapshot last = snapshot_of_state(outcome->arena, state, flowpipe->discrete.mode);
    if (flowpipe->plan.grid && (acted || !flowpipe->segment)) {
        grid_observe_end(flowpipe->plan.grid, prover, last);
    }
    outcome->final = last;
    if (flowpipe->ending.times && reaches_window(flowpipe, last)) {
        snapshot_join(outcome->arena, prover, &flowpipe->ending.bounds, last,
                      state->values->set->seeds);
        outcome->final = flowpipe->ending.bounds;
    }
    flowpipe->finished = true;
}

/* The frozen mode after the instant, with the guard of the end; NULL if the pass is over. */
static FrozenMode *pass_instant(Flowpipe *flowpipe, const Arrival *arrival) {
    InstantState *state = arrival->state;
    int earlier = flowpipe->outcome->firings.count;
    FrozenMode *frozen = instant_run(arrival, &flowpipe->discrete, flowpipe->outcome);
    if (flowpipe->overrunning && flowpipe->outcome->firings.count > earlier) {
        prover_fail(flowpipe->prover, REASON_ORDER,
                    "'%s' may come before or after the end of the run",
                    flowpipe->outcome->firings.items[earlier].event->name);
        return NULL;
    }
    bool ends = flowpipe->outcome->stopped;
    Node end = flowpipe->prover->slots[prover_slot(flowpipe->prover, END_SLOT)];
    if (frozen && !flowpipe->plan.endless && !flowpipe->overrunning &&
        !timer_check_time(state, end, the_end, &ends, &frozen->guards)) {
        return NULL;
    }
    if (ends) {
        conclude(flowpipe, state, outcome_acted(flowpipe->outcome, earlier));
        return NULL;
    }
    return frozen && (!state->nominal || ties_leave_start(state, frozen)) ? frozen : NULL;
}

bool flowpipe_act(Flowpipe *flowpipe, const Arrival *arrival) {
    InstantState *state = arrival->state;
    PassOutcome *outcome = flowpipe->outcome;
    int earlier = outcome->firings.count;
    const FrozenMode *frozen = pass_instant(flowpipe, arrival);
    if (frozen) {
        Segment *next = segment_create(flowpipe->arena, state, frozen);
        monitor_note_branches(&flowpipe->monitor, state);
        state_destroy(state);
        segment_destroy(flowpipe->segment);
        flowpipe->segment = next;
        monitor_note_set(&flowpipe->monitor, next);
        return true;
    }
    if (flowpipe->overrunning) {
        outcome->firings.count = earlier;
        outcome->stopped = false;
    } else if (outcome->final.mode == NO_MODE) {
        outcome->final = snapshot_of_state(outcome->arena, state, flowpipe->discrete.mode);
    }
    if (!flowpipe->segment) {
        outcome->influence = monitor_influence(outcome->arena, state->values->set);
    }
    state_destroy(state);
    return false;
}

/* Replaces the symptom by the likely cause. */
static void diagnose(Flowpipe *flowpipe) {
    Prover *prover = flowpipe->prover;
    Reason reason = prover->failure.reason;
    if (reason == REASON_NONE || reason >= REASON_ZENO) {
        return;
    }
    double now = ball_middle(flowpipe->segment->set->center);
    double ahead = monitor_time_to_zeno(&flowpipe->monitor) - flowpipe->segment->elapsed;
    double gone = fabs(now - ball_middle(flowpipe->plan.span->start));
    if (ahead < flowpipe_remaining(flowpipe) && ahead < 1e-3 * gone) {
        fail_zeno(prover);
    } else if (reason != REASON_BLOW_UP &&
               monitor_error(&flowpipe->monitor, flowpipe->segment) > -4) {
        prover_fail(prover, REASON_BLOW_UP, "the bounds have grown too wide: %s",
                    prover->failure.message);
    }
}

static void set_ending_time(const Flowpipe *flowpipe) {
    const Span *span = flowpipe->plan.span;
    bool forward = flowpipe->prover->direction > 0;
    Bound *time = snapshot_time(flowpipe->outcome->final);
    arb_ptr unused = balls(flowpipe->arena, 1);
    ball_ends(time->low, unused, forward ? span->near : span->far, flowpipe->prover->bits.value);
    ball_ends(unused, time->high, forward ? span->far : span->near, flowpipe->prover->bits.value);
}

PassOutcome *flowpipe_finish(Flowpipe *flowpipe) {
    PassOutcome *outcome = flowpipe->outcome;
    const Segment *segment = flowpipe->segment;
    if (flowpipe->overrunning) {
        outcome->final = flowpipe->finished ? flowpipe->ending.bounds : flowpipe->before_overrun;
    } else if (segment && outcome->final.mode == NO_MODE) {
        Evaluator *values = segment_values(flowpipe->arena, segment, NULL);
        outcome->final =
            snapshot_of_values(outcome->arena, values, flowpipe->discrete.mode, segment->exact);
    }
    if (flowpipe->finished && flowpipe->ending.times && !outcome->stopped &&
        flowpipe->plan.horizon == NO_NODE) {
        set_ending_time(flowpipe);
    }
    outcome->log_error = -INFINITY;
    if (segment) {
        diagnose(flowpipe);
        outcome->log_error = monitor_width(&flowpipe->monitor, segment);
        outcome->influence = monitor_influence(outcome->arena, segment->set);
    }
    outcome->failure = flowpipe->prover->failure;
    outcome->work += flowpipe->prover->work;
    arena_destroy(flowpipe->arena);
    return outcome;
}

PassOutcome *flowpipe_prove(Arena *parent, Prover *prover, PassPlan plan) {
    Flowpipe *flowpipe = flowpipe_create(parent, prover, plan);
    Arrival arrival = {.state =
                           state_at_start(flowpipe->arena, prover, plan.box, plan.derivatives)};
    InstantState *start = arrival.state;
    if (plan.horizon != NO_NODE) {
        state_put(start, prover_slot(prover, END_SLOT), evaluate(start->values, plan.horizon),
                  plan.horizon);
    }
    if (!state_is_defined(start)) {
        flowpipe->outcome->final =
            snapshot_of_state(flowpipe->outcome->arena, start, flowpipe->discrete.mode);
        return flowpipe_finish(flowpipe);
    }
    while (flowpipe_act(flowpipe, &arrival) && flowpipe_advance(flowpipe, &arrival)) {
    }
    return flowpipe_finish(flowpipe);
}
