/* Crossing a point where the Jacobian is singular and the solution goes on, as q*abs(q) = p does at
 * zero. An algebraic unknown has no finite rate there, so no solver's error test can pass. The
 * states are smooth enough, and one implicit Euler step with literal branches takes them over. */
#include "sim/algebraic/limits.h"
#include "sim/algebraic/state.h"
#include "sim/detect/arrival.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/step.h"
#include "sim/journal.h"
#include "sim/sides/departure.h"
#include "sim/sides/reading.h"
#include "sim/sides/stairs.h"
#include "sim/status.h"

#include <string.h>

bool algebraic_is_stranded(const Run *run) {
    return run->stage->algebraic->stranded;
}

bool algebraic_strand_at_kinks(Run *run) {
    Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    bool any = false;
    for (int i = 0; !stage->slide && i < stage->mode->guard_count; i++) {
        const Guard *guard = &stage->mode->guards[i];
        if (same_side(stage->wanted_sides[i], run->frame[guard->side])) {
            continue;
        }
        if (!guard->feeds || branches_jump_at(&own->branches, &own->tangent, run->t, stage->y, i)) {
            return false;
        }
        any = true;
    }
    if (any) {
        algebraic_strand(stage);
    }
    return any;
}

static Tangent *step_tangent(Run *run, double length) {
    Algebraic *own = run->stage->algebraic;
    if (!own->whole) {
        own->whole = ARENA_NEW(run->workspace, Tangent, 1);
        tangent_init(own->whole, run->workspace, run->stage, 0);
    }
    tangent_forget(own->whole);
    own->whole->past = run->stage->y;
    own->whole->length = length;
    return own->whole;
}

/* Steps in a row grow, for a network that rests on a singular point. */
static double longest_step(const Run *run) {
    double growth = smaller(larger(run->stage->algebraic->crossings, 1), RESOLUTION);
    return growth * LAST_STRETCH * (run->settings.until - run->settings.from);
}

bool algebraic_step_strays(Run *run) {
    Algebraic *own = run->stage->algebraic;
    double length = run->step.end - run->t;
    if (run->stage->slide ||
        !branches_hide_error(&own->branches, &own->tangent, run->step.end, run->step.y_end)) {
        return false;
    }
    JOURNAL_DECISION(run, -1, "shorten the step", "it leaves a branch of the equations unnoticed");
    step_again(run, length / SIGNIFICANCE, 1);
    algebraic_strand(run->stage);
    return true;
}

bool algebraic_step_is_singular(Run *run) {
    Tangent *whole = step_tangent(run, longest_step(run));
    tangent_linearise(whole, run->t, run->stage->y);
    return whole->singular;
}

static PathEnd solve_step_from(Run *run, double length, double shift) {
    Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    memcpy(own->good_y, stage->y, (size_t)stage->problem.size * sizeof(double));
    algebraic_shift(stage, own->good_y, shift);
    branches_restore(&own->branches, own->first_branches);
    own->branches.turning = own->branches.any ? TURN_ALL : TURN_NONE;
    return path_follow(step_tangent(run, length), &own->branches, run->t + length, own->good_y,
                       GAIT_DAMPED);
}

/* A start from nearby must not lead to another root. */
static bool stays_near(const Stage *stage) {
    for (int i = stage->problem.differential; i < stage->problem.size; i++) {
        if (fabs(stage->algebraic->good_y[i] - stage->y[i]) > NUDGE * (1 + fabs(stage->y[i]))) {
            return false;
        }
    }
    return true;
}

/* Leaves the end of the step in Algebraic.good_y, and its branches in the frame. Where many slopes
 * vanish at once, as in a network at rest, the path has no direction and starts from nearby. */
static PathEnd solve_step(Run *run, double length) {
    PathEnd end = solve_step_from(run, length, 0);
    for (int sign = 1; sign >= -1 && end != PATH_SOLVED; sign -= 2) {
        end = solve_step_from(run, length, sign * NUDGE) == PATH_SOLVED && stays_near(run->stage)
                  ? PATH_SOLVED
                  : end;
    }
    return end;
}

/* The explicit step must agree, with the rates in Stage.trial, unless the states hardly move. Its
 * errors are all of one sign and add up, so it gets only a part of a loose tolerance. */
static bool is_accurate(const Stage *stage, double length) {
    const double *end = stage->algebraic->good_y;
    double part = smaller(larger(1.0 / PATIENCE, DEFAULT_RTOL / stage->problem.rtol), 1);
    for (int i = 0; i < stage->problem.differential; i++) {
        double change = end[i] - stage->y[i];
        double error = smaller(fabs(change - length * stage->trial[i]), fabs(change));
        if (!(error <= stage->atol[i] + part * stage->problem.rtol * fabs(end[i]))) {
            return false;
        }
    }
    return true;
}

/* Fills Algebraic.directions for the guards that events read. Returns whether any has crossed. */
static bool find_crossings(Run *run, double t) {
    const Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    bool any = false;
    run_program(run, stage->mode->guard_values, t, own->good_y, stage->out);
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Guard *guard = &stage->mode->guards[i];
        double side = own->first_branches[i].side;
        double slack = run_guard_state(run, i)->slack;
        bool turned = branches_differ(&own->branches, own->first_branches, i);
        bool beyond = (side == 0 ? fabs(stage->out[i]) : -side * stage->out[i]) > slack;
        bool crossed = guard->shape != GUARD_CLOCK && (guard->feeds ? turned : beyond);
        own->directions[i] = crossed ? (int)sign_of(stage->out[i]) : 0;
        any |= crossed && guard->triggers;
    }
    return any;
}

bool algebraic_fails_by_rounding(Run *run) {
    Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    int states = stage->problem.differential;
    if (!tangent_linearise(&own->tangent, run->t, stage->y) || own->tangent.singular) {
        return false;
    }
    departure_bound_values(run, 0);
    for (int i = states; i < stage->problem.size; i++) {
        own->terms[i - states] = stage->jets[stage->mode->jets->outputs[i]].terms[0];
    }
    algebraic_invert_terms(own);
    for (int i = states; i < stage->problem.size; i++) {
        if (interval_radius(own->terms[i - states]) > NUDGE * NUDGE * (1 + stage->scales[i].peak)) {
            return !status_end(run, SALTUS_FAILED,
                               "the terms that determine '%s' are lost in the rounding of the "
                               "equations, as between diodes that all block. Add a small leak, "
                               "such as a conductance of 1e-12",
                               status_unknown_name(run, i));
        }
    }
    return false;
}

/* The longest step that is accurate, and short enough to date its events. 0 if there is none. */
static double find_step(Run *run) {
    double span = run->settings.until - run->settings.from;
    double shortest = ROUNDINGS * run_time_grain(run, run->t);
    double elapsed = larger(run->t - run->settings.from, run->settings.rtol * span);
    double length = smaller(run->due - run->t, smaller(longest_step(run), run->settings.max_step));
    bool folds = true;
    for (int tries = 0; tries < RESOLUTION && (tries == 0 || length > shortest); tries++) {
        PathEnd end = solve_step(run, length);
        if (end == PATH_SOLVED && is_accurate(run->stage, length) &&
            (!find_crossings(run, run->t + length) || length <= run->settings.rtol * elapsed)) {
            return length;
        }
        /* A fold stops every longer step too. A short step alone can fail by rounding. */
        folds &= end != PATH_SOLVED;
        if (folds && end == PATH_FOLD && length <= NOISE * SIMULTANEOUS * elapsed) {
            Algebraic *own = run->stage->algebraic;
            branches_restore(&own->branches, own->first_branches);
            if (!algebraic_fails_by_rounding(run)) {
                algebraic_fail_at_fold(run);
            }
            break;
        }
        length /= SIGNIFICANCE;
    }
    return 0;
}

static void move(Run *run, double length) {
    Stage *stage = run->stage;
    int size = stage->problem.size;
    const double *end = stage->algebraic->good_y;
    double t = length == run->due - run->t ? run->due : run->t + length;
    for (int i = 0; i < size; i++) {
        stage->bridge[i] = stage->y[i];
        stage->bridge[size + i] = end[i] - stage->y[i];
    }
    step_on_bridge(run, t, length, end);
    run->stepping.open = true;
    arrival_move(run, t, end);
    run->stepping.open = false;
    run->result.steps++;
}

/* Guards that events read go back to their old sides, to cross at an instant. Returns whether that
 * is needed. */
static bool hand_over_guards(Run *run) {
    const Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    bool needed = false;
    reading_refresh(run);
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Guard *guard = &stage->mode->guards[i];
        GuardState *state = run_guard_state(run, i);
        double *side = &run->frame[guard->side];
        bool plain = stair_of(stage->mode, i) < 0;
        needed |= own->directions[i] && guard->triggers;
        if (own->directions[i] && guard->triggers && plain) {
            *side = own->first_branches[i].side;
            continue;
        }
        if (own->directions[i]) {
            *side = plain ? own->directions[i] : *side;
            *state = NEW_GUARD;
            state->unknown = false;
            guard_note_peak(state, fabs(stage->readings[i].value), run->t);
        }
        state->slack = larger(state->slack, -*side * stage->readings[i].value);
        own->directions[i] = 0;
    }
    run_prelude(run);
    return needed;
}

Crossed algebraic_cross(Run *run, Arrival *arrival) {
    Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    /* A solver that has stalled may have left any value in an algebraic unknown. */
    if (stage->slide || !algebraic_make_consistent(run)) {
        return CROSS_FAILED;
    }
    own->stranded = false;
    if ((run->stepping.steps - own->crossed_at_step > NOISE && run->stepping.crawling == 0) ||
        run->t > own->headway_at) {
        own->crossings = 0;
    }
    own->crossed_at_step = run->stepping.steps;
    branches_save(&own->branches, own->first_branches);
    run_program(run, stage->mode->flow, run->t, stage->y, stage->trial);
    double length = ++own->crossings > PATIENCE ? 0 : find_step(run);
    if (length == 0) {
        branches_restore(&own->branches, own->first_branches);
        return CROSS_FAILED;
    }
    JOURNAL_DECISION(run, -1, "step over", "the equations are singular here; the step is %.3g long",
                     length);
    move(run, length);
    own->headway_at = run->t + length / NOISE;
    *arrival = (Arrival){"boundary", -1, .directions = own->directions};
    if (hand_over_guards(run)) {
        return CROSS_ARRIVED;
    }
    tangent_linearise(&own->tangent, run->t, stage->y);
    algebraic_fix_free_unknowns(run);
    return CROSS_DONE;
}
