/* The steps of a segment, up to the crossing of its first guard. */
#include "enclose/events/locate.h"
#include "enclose/flow/flowpipe.h"

enum {
    MOST_RETREATS = 7,
    MOST_STRETCHES = 6,
    ENDING_DEPTH = 24,
    EARLY_SPARE_BITS =
        9, /* a pass that has no more than these to spare by halfway will lose them */
    FORECAST_STEPS = 2048 /* after each so many, a pass that would take far too long is given up */
};

/* A step that a guard cuts short ends at this share of the way to it. */
static const double RETREAT = 0.85;

/* Events accumulate if what is left of them is this small a part of the rest of the run. */
static const double ZENO_SHARE = 1e-9;

typedef enum { ADVANCE_OVER, ADVANCE_GOES_ON, ADVANCE_ARRIVED } Advance;

static void observe(Flowpipe *flowpipe, const TaylorStep *step, double length) {
    Stretch stretch = {flowpipe->segment, step, length};
    if (flowpipe->plan.grid) {
        grid_observe(flowpipe->plan.grid, stretch);
    }
    if (flowpipe->ending.times) {
        bool is_span = flowpipe->prover->scenario->run.until_low != NO_NODE;
        window_observe(&flowpipe->ending, stretch, is_span ? ENDING_DEPTH : 0);
    }
}

static Advance move(Flowpipe *flowpipe, const Detection *detection, double length) {
    observe(flowpipe, detection->step, length);
    monitor_note_floors(&flowpipe->monitor, detection->step);
    segment_move(flowpipe->segment, detection->arena, detection->step, length);
    monitor_note_set(&flowpipe->monitor, flowpipe->segment);
    flowpipe->finished =
        flowpipe->overrunning && flowpipe_past_end(flowpipe, flowpipe->segment->set->box) > 0;
    return flowpipe->finished ? ADVANCE_OVER : ADVANCE_GOES_ON;
}

static Advance arrive(Flowpipe *flowpipe, const Detection *detection, const Arrival *arrival) {
    observe(flowpipe, detection->step, detection->located);
    monitor_note_segment(&flowpipe->monitor, flowpipe->segment->elapsed + detection->located);
    flowpipe->retreats = 0;
    arb_srcptr time = arrival->state->values->slots[TIME_SLOT].range;
    flowpipe->finished = flowpipe->overrunning && flowpipe_past_end(flowpipe, time) > 0;
    return flowpipe->finished ? ADVANCE_OVER : ADVANCE_ARRIVED;
}

static int end_guard(const Flowpipe *flowpipe) {
    const GuardList *guards = &flowpipe->segment->frozen->guards;
    for (int i = 0; i < guards->count; i++) {
        if (guards->items[i].owner.kind == OWNER_END) {
            return i;
        }
    }
    return -1;
}

static Detection detect(Flowpipe *flowpipe, Arena *scratch, const TaylorStep *step) {
    return detect_in_step(scratch, flowpipe->segment, step,
                          flowpipe->overrunning ? end_guard(flowpipe) : -1);
}

/* The end cannot be ordered against another guard. If that fires nothing, it need not be. */
static bool begin_overrun(Flowpipe *flowpipe, const Detection *detection) {
    int end = end_guard(flowpipe);
    if (flowpipe->overrunning || detection->leader < 0 ||
        (detection->leader != end && detection->rival != end)) {
        return false;
    }
    Arena *arena = flowpipe->outcome->arena;
    Evaluator *values = segment_values(detection->arena, flowpipe->segment, NULL);
    flowpipe->before_overrun =
        snapshot_of_values(arena, values, flowpipe->discrete.mode, flowpipe->segment->exact);
    if (!flowpipe->ending.times) {
        arb_srcptr time = flowpipe->segment->held + prover_slot(flowpipe->prover, END_SLOT);
        flowpipe->ending = window_create(arena, flowpipe->prover, time, time);
    }
    flowpipe->overrunning = true;
    return true;
}

static Advance fail_at_guard(Flowpipe *flowpipe, const Detection *detection) {
    const SignedGuard *guards = flowpipe->segment->frozen->guards.items;
    Arena *arena = detection->arena;
    int blocking = detection->leader < 0 ? detection->first : detection->rival;
    const char *name = owner_text(arena, guards[blocking].owner);
    if (detection->leader >= 0 && detection->brackets[blocking].through) {
        prover_fail(flowpipe->prover, REASON_ORDER, "it is not known which comes first, %s or %s",
                    owner_text(arena, guards[detection->leader].owner), name);
    } else if (detection->brackets[blocking].cut_short) {
        prover_fail(flowpipe->prover, REASON_BLOW_UP,
                    "the trajectories reach %s too far apart to be carried across it together",
                    name);
    } else {
        fail_graze(flowpipe->prover, guards[blocking].owner);
    }
    return ADVANCE_OVER;
}

/* A wide set may need longer to cross a guard than accuracy would allow a step to be. */
static bool locate_stretched(Flowpipe *flowpipe, Detection *detection, Arrival *arrival) {
    for (int i = 0; i < MOST_STRETCHES; i++) {
        const RootBracket *bracket =
            detection->first < 0 ? NULL : &detection->brackets[detection->first];
        if (!bracket || !bracket->cut_short || bracket->clear > detection->step->length / 2) {
            return false;
        }
        StepControl control = flowpipe->control;
        control.forced = true;
        control.limit = 2 * detection->step->length;
        const TaylorStep *longer = step_take(detection->arena, flowpipe->segment->system,
                                             flowpipe->segment->set, &control);
        if (!longer) {
            return false;
        }
        Detection wider = detect(flowpipe, detection->arena, longer);
        if (wider.first < 0) {
            return false;
        }
        *detection = wider;
        if (locate_crossing(detection, flowpipe->arena, arrival)) {
            return true;
        }
    }
    return false;
}

static Advance pass_guards(Flowpipe *flowpipe, Arena *scratch, const TaylorStep *step,
                           Arrival *arrival) {
    Detection detection = detect(flowpipe, scratch, step);
    if (detection.first < 0) {
        flowpipe->retreats = 0;
        return move(flowpipe, &detection, step->length);
    }
    Detection stretched = detection;
    if (locate_crossing(&stretched, flowpipe->arena, arrival) ||
        locate_stretched(flowpipe, &stretched, arrival)) {
        return arrive(flowpipe, &stretched, arrival);
    }
    double clear = detection.brackets[detection.first].clear;
    if (clear > 0 && flowpipe->retreats++ < MOST_RETREATS) {
        return move(flowpipe, &detection, RETREAT * clear);
    }
    if (begin_overrun(flowpipe, &stretched)) {
        flowpipe->retreats = 0;
        return pass_guards(flowpipe, scratch, step, arrival);
    }
    return fail_at_guard(flowpipe, &stretched);
}

static Advance advance(Flowpipe *flowpipe, Arrival *arrival) {
    Prover *prover = flowpipe->prover;
    Segment *segment = flowpipe->segment;
    Arena *scratch = arena_child(flowpipe->arena);
    /* A step may reach well past the end: a guard there must be seen whole to be ordered against
     * it. */
    flowpipe->control.limit = 1.25 * flowpipe_remaining(flowpipe) + segment->elapsed / 4 +
                              2 * exp2(ball_log_radius(segment->set->box));
    const TaylorStep *step = step_take(scratch, segment->system, segment->set, &flowpipe->control);
    Advance progress = ADVANCE_OVER;
    if (step && step->length > 0x1p-56 * fmin(segment->elapsed, flowpipe->control.limit)) {
        progress = pass_guards(flowpipe, scratch, step, arrival);
    } else if (flowpipe->control.undefined) {
        prover_fail(prover, REASON_UNDEFINED,
                    "a flow or a guard may be undefined or not smooth within the bounds");
    } else if (monitor_is_exploding(&flowpipe->monitor)) {
        prover_fail(prover, REASON_BLOW_UP,
                    "the solution grows without bound, and the steps shrink to nothing");
    } else {
        prover_fail(
            prover, REASON_UNDEFINED,
            "the steps shrink to nothing near a point where a flow or a guard is not smooth");
    }
    prover->work += system_take_work(segment->system);
    prover->steps++;
    flowpipe->steps++;
    arena_destroy(scratch);
    return progress;
}

static bool report_progress(const Flowpipe *flowpipe, double fraction) {
    const Prover *prover = flowpipe->prover;
    const ProofRequest *request = prover->request;
    saltus_proof_progress progress = {ball_middle(flowpipe->segment->set->center), fraction,
                                      prover->pass, (int)prover->bits.value,
                                      flowpipe->outcome->firings.count};
    return !prover->interrupted && !atomic_load(request->interrupted) &&
           (!request->on_progress || request->on_progress(request->progress_user, &progress));
}

/* Whether the latest steps were so short that ten times the allowance would not reach the end. */
static bool has_stalled(Flowpipe *flowpipe, double gone, double remaining) {
    if (flowpipe->steps == 0 || flowpipe->steps % FORECAST_STEPS != 0 ||
        gone == flowpipe->paced_at) {
        return false;
    }
    double step = (gone - flowpipe->paced_at) / FORECAST_STEPS;
    flowpipe->paced_at = gone;
    return !flowpipe->plan.endless &&
           10 * (double)flowpipe->prover->request->max_steps * step < remaining;
}

static bool may_go_on(Flowpipe *flowpipe) {
    Prover *prover = flowpipe->prover;
    double remaining = flowpipe_remaining(flowpipe);
    double gone =
        fabs(ball_middle(flowpipe->segment->set->center) - ball_middle(flowpipe->plan.span->start));
    double fraction = flowpipe->plan.endless || !(gone > 0) ? 0 : gone / (gone + remaining);
    double most = (double)prover->request->max_steps;
    if (!report_progress(flowpipe, fraction)) {
        return prover_interrupted(prover);
    }
    if (monitor_time_to_zeno(&flowpipe->monitor) < ZENO_SHARE * fmin(remaining, gone) &&
        flowpipe->monitor.segment_count == REMEMBERED_SEGMENTS && flowpipe->segment->elapsed == 0) {
        return fail_zeno(prover);
    }
    int wanted = prover->wanted_bits + (fraction < 0.5 ? EARLY_SPARE_BITS : 0);
    if (prover->wanted_bits && monitor_width(&flowpipe->monitor, flowpipe->segment) > -wanted) {
        prover->given_up_at = fmax(fraction, 1e-9);
        return prover_fail(prover, REASON_LIMIT, "the precision is too low");
    }
    if (monitor_error(&flowpipe->monitor, flowpipe->segment) > 1) {
        return prover_fail(prover, REASON_BLOW_UP,
                           "the bounds have grown wider than the solution is large");
    }
    if ((double)flowpipe->steps >= most || has_stalled(flowpipe, gone, remaining)) {
        return prover_fail(prover, REASON_LIMIT, "the proof would need more than %lld steps",
                           (long long)most);
    }
    if (flowpipe->plan.endless && flowpipe->segment->elapsed > remaining) {
        return prover_fail(prover, REASON_NO_ORBIT, "no further event comes");
    }
    return true;
}

bool flowpipe_advance(Flowpipe *flowpipe, Arrival *arrival) {
    Advance progress = ADVANCE_GOES_ON;
    while (progress == ADVANCE_GOES_ON) {
        progress = may_go_on(flowpipe) ? advance(flowpipe, arrival) : ADVANCE_OVER;
    }
    return progress == ADVANCE_ARRIVED;
}
