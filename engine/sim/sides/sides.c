#include "sim/sides/sides.h"

#include "sim/algebraic/algebraic.h"
#include "sim/integrate/problem.h"
#include "sim/journal.h"
#include "sim/sides/boundary.h"
#include "sim/sides/reading.h"
#include "sim/sides/stairs.h"
#include "sim/sliding/choose.h"
#include "sim/sliding/grip.h"
#include "sim/status.h"

#include <string.h>

/* So many reversals of one guard in one settling show that neither side will have it. */
enum { ATTRACTING_REVERSALS = RETRIES / 2 };

void sides_guess(Run *run) {
    Stage *stage = run->stage;
    const CompiledMode *mode = stage->mode;
    bool again = true;
    for (int pass = 0; again && pass <= 2 * mode->guard_count + 1; pass++) {
        again = false;
        run_program(run, mode->guard_values, run->t, stage->y, stage->out);
        for (int i = 0; i < mode->guard_count; i++) {
            double side = sign_of(stage->out[i]);
            stage->readings[i].value = stage->out[i];
            if (run_guard_state(run, i)->unknown &&
                !same_side(side, run->frame[mode->guards[i].side])) {
                run->frame[mode->guards[i].side] = side;
                again |= mode->guards[i].feeds;
            }
        }
        if (mode->has_stairs) {
            stairs_climb(run);
            stairs_revive(run);
        }
        run_prelude(run);
    }
}

/* Derivatives mean nothing while a switch that is clear of its boundary is on the wrong side.
 * Returns false then, with only those switches wishing to change. */
static bool find_wanted_sides(Run *run) {
    const Stage *stage = run->stage;
    const CompiledMode *mode = stage->mode;
    bool stale = false;
    for (int i = 0; i < mode->guard_count; i++) {
        const Guard *guard = &mode->guards[i];
        stage->wanted_sides[i] = grip_holds_guard(run, i) ? 0 : boundary_side_wanted(run, i);
        stale |= guard->feeds && !run_guard_state(run, i)->on_boundary &&
                 !same_side(stage->wanted_sides[i], run->frame[guard->side]);
    }
    for (int i = 0; stale && i < mode->guard_count; i++) {
        if (run_guard_state(run, i)->on_boundary) {
            stage->wanted_sides[i] = run->frame[mode->guards[i].side];
        }
    }
    return !stale;
}

static bool is_attracting(const Run *run, int guard) {
    const Stage *stage = run->stage;
    const Guard *own = &stage->mode->guards[guard];
    const GuardState *state = run_guard_state(run, guard);
    return own->steers && state->on_boundary && state->reversals >= ATTRACTING_REVERSALS &&
           stage->wanted_sides[guard] * run->frame[own->side] < 0;
}

/* Prefers a guard that the flows meet head-on to one that only follows it. */
static bool find_attracting(Run *run) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        if (is_attracting(run, i) &&
            (run->settling.attracting < 0 ||
             (reading_rate_counts(run, &stage->readings[i]) &&
              !reading_rate_counts(run, &stage->readings[run->settling.attracting])))) {
            run->settling.attracting = i;
        }
    }
    return run->settling.attracting >= 0;
}

/* Until sliding begins, the guards that would go on reversing have their literal values. */
static void rest_attracting_guards(Run *run) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        double *side = &run->frame[stage->mode->guards[i].side];
        run_guard_state(run, i)->flipped = stage->wanted_sides[i] * *side < 0;
        if (run_guard_state(run, i)->flipped && stair_of(stage->mode, i) < 0) {
            *side = 0;
        }
    }
    run_prelude(run);
}

static const char *side_name(double side) {
    return side > 0    ? "is positive"
           : side < 0  ? "is negative"
           : side == 0 ? "rests on zero"
                       : "has no value";
}

/* Returns whether the readings are outdated by that. */
static bool take_wanted_sides(Run *run) {
    const Stage *stage = run->stage;
    const CompiledMode *mode = stage->mode;
    bool changed = false;
    bool outdated = false;
    for (int i = 0; i < mode->guard_count; i++) {
        const Guard *guard = &mode->guards[i];
        GuardState *state = run_guard_state(run, i);
        if (!same_side(stage->wanted_sides[i], run->frame[guard->side])) {
            JOURNAL_DECISION(run, i, side_name(stage->wanted_sides[i]),
                             state->on_boundary ? "it is on zero, and its derivatives decide"
                                                : "its value is %.6g",
                             stage->readings[i].value);
            run->frame[guard->side] = stage->wanted_sides[i];
            state->reversals += state->on_boundary;
            state->flipped = changed = true;
            run->settling.reversals += state->on_boundary;
            outdated |= guard->feeds;
        }
    }
    if (mode->has_stairs && stairs_climb(run)) {
        changed = outdated = true;
    }
    if (changed && mode->reads_sides) {
        run_prelude(run);
    }
    return outdated;
}

bool sides_settle(Run *run) {
    Stage *stage = run->stage;
    const CompiledMode *mode = stage->mode;
    run->settling.attracting = -1;
    run->settling.unsettled = false;
    run->settling.revised = run->settling.contacts_due = true;
    for (int i = 0; i < mode->guard_count; i++) {
        run_guard_state(run, i)->reversals = 0;
        run_guard_state(run, i)->flipped = false;
    }
    if (mode->has_stairs) {
        stairs_revive(run);
        run_prelude(run);
    }
    for (int pass = 0; pass < RESOLUTION + 2 * mode->guard_count; pass++) {
        if (stage->slide) {
            choose_prepare(run, pass == 0);
        }
        if (stage->algebraic && !algebraic_settle(run, pass == 0)) {
            return false;
        }
        reading_take_as_solved(run);
        bool sound = find_wanted_sides(run);
        if (stage->slide && choose_grips(run, sound)) {
            if (!run_goes_on(run) || run->settling.attracting >= 0) {
                return run_goes_on(run);
            }
            continue;
        }
        if (pass >= ATTRACTING_REVERSALS && stage->algebraic && algebraic_strand_at_kinks(run)) {
            return true;
        }
        if (pass >= ATTRACTING_REVERSALS && find_attracting(run)) {
            rest_attracting_guards(run);
            return true;
        }
        if (!take_wanted_sides(run)) {
            return true;
        }
    }
    return status_end(run, SALTUS_CHATTER,
                      "no choice of branches for the discontinuous functions agrees with the "
                      "values that it gives; smooth one of them, or add hysteresis");
}

bool sides_literal_flow(Run *run, double *rates) {
    Stage *stage = run->stage;
    const CompiledMode *mode = stage->mode;
    for (int i = 0; i < mode->guard_count; i++) {
        double *side = &run->frame[mode->guards[i].side];
        stage->wanted_sides[i] = *side;
        *side = run_guard_state(run, i)->on_boundary && stair_of(mode, i) < 0 ? 0 : *side;
    }
    run_prelude(run);
    bool defined = problem_rates(stage, run->t, stage->y, rates) == SALTUS_DONE;
    for (int i = 0; i < mode->guard_count; i++) {
        run->frame[mode->guards[i].side] = stage->wanted_sides[i];
    }
    run_prelude(run);
    return defined;
}

/* The flow goes to `flow`. Returns a hash of the conditions. */
static uint64_t effect_of_side(Run *run, int guard, double side, double *flow) {
    const CompiledMode *mode = run->stage->mode;
    uint64_t hash = 0;
    run->frame[mode->guards[guard].side] = side;
    run_prelude(run);
    run_program(run, mode->flow, run->t, run->stage->y, flow);
    for (int i = 0; i < mode->plan.event_count; i++) {
        hash = 3 * hash + (mode->events[i].trigger == TRIGGER_WHEN &&
                           run->frame[mode->events[i].plan->trigger] != 0);
    }
    return hash;
}

bool sides_is_idle(Run *run, int guard) {
    Stage *stage = run->stage;
    const Guard *own = &stage->mode->guards[guard];
    double side = run->frame[own->side];
    if ((own->triggers && side != 0 && own->matters[side < 0]) || (own->feeds && !own->steers) ||
        stair_of(stage->mode, guard) >= 0) {
        return false;
    }
    uint64_t conditions =
        effect_of_side(run, guard, sign_of(stage->readings[guard].value), stage->trial);
    return effect_of_side(run, guard, side, stage->out) == conditions &&
           memcmp(stage->trial, stage->out, (size_t)stage->problem.size * sizeof(double)) == 0;
}
