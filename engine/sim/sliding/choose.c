#include "sim/sliding/choose.h"

#include "sim/algebraic/state.h"
#include "sim/journal.h"
#include "sim/sides/boundary.h"
#include "sim/sides/departure.h"
#include "sim/sides/reading.h"
#include "sim/sides/stairs.h"
#include "sim/sliding/companions.h"
#include "sim/sliding/drift.h"
#include "sim/sliding/grip.h"
#include "sim/status.h"

#include <string.h>

static const Hold *hold_of(const Run *run, int which) {
    return &run->stage->slide->holds[which];
}

static const Switch *switch_of(const Run *run, int which) {
    return &run->stage->slide->switches[which];
}

static bool has_lost_effect(Run *run) {
    Stage *stage = run->stage;
    bool lost = false;
    if (stage->algebraic) {
        algebraic_linearise(stage, run->t, stage->y);
        return stage->algebraic->tangent.singular;
    }
    run_program(run, stage->mode->guard_values, run->t, stage->y, stage->out);
    for (int i = 0; i < stage->slide->count; i++) {
        lost |= grip_of(run, i)->basic && !isfinite(stage->out[hold_of(run, i)->exits[0]]);
    }
    return lost;
}

static bool is_free_to_turn(const Run *run, int which) {
    return !switch_is_relay(switch_of(run, which)) &&
           (hold_of(run, which)->acts || grip_of(run, which)->on);
}

/* Those that still have an effect take hold again as the pivoting goes on. */
void choose_prepare(Run *run, bool first) {
    bool any = false;
    if (first) {
        run->stage->holding->pivoting = (Pivoting){0};
    }
    for (int i = 0; i < run->stage->slide->count; i++) {
        any |= grip_of(run, i)->basic;
    }
    if (!any || !has_lost_effect(run)) {
        return;
    }
    for (int i = 0; i < run->stage->slide->count; i++) {
        if (grip_of(run, i)->basic && is_free_to_turn(run, i)) {
            grip_release(run, i, 0);
        }
    }
}

int choose_exit(Run *run, int which) {
    const double *wanted = run->stage->wanted_sides;
    const int *exits = hold_of(run, which)->exits;
    if (wanted[exits[0]] > 0 && wanted[exits[1]] > 0) {
        status_end(run, SALTUS_CHATTER,
                   "both flows let go of %s at once, so the motion that follows is not unique. Add "
                   "an event that chooses",
                   journal_label(run, hold_of(run, which)->guard));
    }
    return (wanted[exits[1]] > 0) - (wanted[exits[0]] > 0);
}

int choose_jump(const Run *run, int which) {
    const Grip *grip = grip_of(run, which);
    int beyond = grip->on ? drift_beyond(run, which, 0, RESOLUTION + 2 * grip->offset) : -1;
    return beyond < 0 ? 0 : (int)sign_of(run->stage->holding->drift[2 * beyond]);
}

static bool follow_jumps(Run *run) {
    bool any = false;
    drift_measure(run);
    for (int i = 0; i < run->stage->slide->count; i++) {
        int side = is_free_to_turn(run, i) ? choose_jump(run, i) : 0;
        if (side != 0) {
            grip_release(run, i, side);
            any = true;
        }
    }
    return any;
}

/* ---- What each switch wants ---- */

/* It has a bound for its level if it has just crossed or let go. */
static double level_of(const Run *run, int which) {
    const Grip *grip = grip_of(run, which);
    double side = run->frame[run->stage->mode->guards[hold_of(run, which)->guard].side];
    return grip->on ? grip->level : side;
}

/* The others may have stopped it just short of its own crossing. */
static bool is_on_surface(const Run *run, int which) {
    int guard = hold_of(run, which)->guard;
    bool is_there = run_guard_state(run, guard)->on_boundary;
    return (is_there || !reading_rate_counts(run, &run->stage->readings[guard])) &&
           !isnan(level_of(run, which)) && drift_beyond(run, which, is_there, NOISE) < 0;
}

/* Where a redundant switch's surface would go; its exits have the derivatives. */
static double direction_of(Run *run, int which) {
    const Hold *hold = hold_of(run, which);
    if (!grip_of(run, which)->on) {
        return run->stage->wanted_sides[hold->guard];
    }
    int exit = choose_exit(run, which);
    return exit != 0 ? exit : departure_of(run, hold->exits[1]).side;
}

typedef enum { KEEP, BE_BASIC, BE_REDUNDANT, LET_GO } Wish;

static bool others_are_basic(const Run *run) {
    for (int i = 0; i < run->stage->slide->count; i++) {
        if (grip_of(run, i)->basic) {
            return true;
        }
    }
    return false;
}

/* For one that is not basic, and on its surface. */
static Wish wish_of(Run *run, int which, Trial *trial) {
    bool on = grip_of(run, which)->on;
    double level = level_of(run, which);
    if (!hold_of(run, which)->acts) {
        const int *exits = hold_of(run, which)->exits;
        const double *wanted = run->stage->wanted_sides;
        return wanted[exits[0]] <= 0 && wanted[exits[1]] <= 0 ? KEEP : LET_GO;
    }
    double direction = on ? NAN : direction_of(run, which);
    bool leaves = direction != 0 && (direction == level || level == 0);
    if (!on && leaves && !others_are_basic(run)) {
        return KEEP;
    }
    *trial = grip_try(run, which);
    if (trial_is_redundant(*trial)) {
        return on && choose_exit(run, which) == 0 ? KEEP : BE_REDUNDANT;
    }
    double margin = SIMULTANEOUS * trial->gain;
    if (trial->attracts_alone && trial->rates[0] < -margin && trial->rates[1] > margin) {
        status_end(run, SALTUS_CHATTER,
                   "%s meets a surface that slides, and the motion can leave it to either side, so "
                   "it is not unique. Add an event that chooses",
                   journal_label(run, hold_of(run, which)->guard));
        return KEEP;
    }
    if (on) {
        direction = direction_of(run, which);
        return trial_attracts(*trial) && (direction != level || level == 0) ? BE_BASIC : LET_GO;
    }
    /* At rest, it must be held from both sides, or else its relations stay literal. */
    bool held = direction != 0 || (trial->rates[0] > margin && trial->rates[1] < -margin);
    return !leaves && held && trial_attracts(*trial) ? BE_BASIC : KEEP;
}

/* ---- Turning ---- */

static bool differs(double a, double b, double least) {
    return fabs(a - b) > sqrt(DBL_EPSILON) * (fabs(a) + fabs(b)) + least;
}

/* A redundant multiplier is free, so nothing that matters may depend on it. */
static bool check_redundancy(Run *run, int which) {
    Trial trial = grip_try(run, which);
    const Stage *stage = run->stage;
    const SlideMemory *memory = stage->holding;
    int guard = hold_of(run, which)->guard;
    double rounding = SIMULTANEOUS * trial.gain;
    for (int i = 0; i < stage->problem.differential; i++) {
        double least = stage->user_atol[i] / (run->settings.until - run->settings.from);
        if (differs(memory->flows[0][i], memory->flows[1][i], larger(least, rounding))) {
            return status_end(run, SALTUS_CHATTER,
                              "other surfaces hold the motion on %s too, so the switched terms can "
                              "share the load in many ways. The flow of '%s' depends on which, so "
                              "the motion is not unique. Add a spring or a mode that decides",
                              journal_label(run, guard), status_unknown_name(run, i));
        }
    }
    for (int i = 0; i < stage->mode->shown->output_count; i++) {
        if (differs(memory->shown[0][i], memory->shown[1][i], rounding)) {
            const Mode *mode = &run->scenario->modes[stage->mode->plan.index];
            JOURNAL_WARN(
                run, "indeterminate", guard,
                "is held by other surfaces too. The motion is unique, but '%s' is only one "
                "of many values that hold it",
                run->scenario->columns[mode->shown[i].column].name);
            break;
        }
    }
    return true;
}

void choose_doubt_residual(Run *run, int which, int side) {
    int exit = hold_of(run, which)->exits[side > 0];
    if (side != 0 && run_guard_state(run, exit)->on_boundary) {
        run->settling.rate_doubt =
            larger(run->settling.rate_doubt, 2 * fabs(run->stage->readings[exit].value));
    }
}

/* Earlier turns of this round may have changed what it wants, so it is asked again. */
static void turn(Run *run, int which) {
    Grip *grip = grip_of(run, which);
    Trial trial = {0};
    Wish wish = grip->basic ? LET_GO : wish_of(run, which, &trial);
    if (wish == LET_GO) {
        int side = grip->basic ? choose_exit(run, which) : (int)direction_of(run, which);
        choose_doubt_residual(run, which, side);
        grip_release(run, which, side);
    } else if (wish != KEEP && !grip->on && companions_differ(run, which)) {
        run->settling.attracting = hold_of(run, which)->guard;
    } else if (wish == BE_BASIC || wish == BE_REDUNDANT) {
        grip->level = level_of(run, which);
        grip->leeway = 2 * SIMULTANEOUS * trial.gain;
        grip_take(run, which, wish == BE_BASIC);
    }
}

/* A guard that coincides with the surface rests on zero with it, until it clearly parts. */
static bool has_parted(Run *run, int which) {
    const Switch *own = switch_of(run, which);
    for (int i = 0; own->contrast_count > 1 && i < own->contrast_count; i++) {
        int guard = grip_guard_of(run, own->contrasts[i]);
        if (guard < 0 || run->stage->wanted_sides[guard] == 0) {
            continue;
        }
        if (fabs(run->stage->readings[guard].value) >
            SIGNIFICANCE * run->stage->readings[guard].band) {
            return true;
        }
        run->stage->wanted_sides[guard] = 0;
        boundary_postpone(run, guard);
    }
    return false;
}

/* Marks the bound that the switch is to leave or to reach. */
static bool mark(Run *run, int which, bool *wrong) {
    const Grip *grip = grip_of(run, which);
    double bound = 0;
    if (!is_free_to_turn(run, which)) {
        return false;
    }
    if (grip->basic) {
        bound = choose_exit(run, which);
    } else if ((grip->on || is_on_surface(run, which)) &&
               wish_of(run, which, &(Trial){0}) != KEEP) {
        bound = level_of(run, which) < 0 ? -1 : 1;
    }
    return wrong[bound > 0] = bound != 0;
}

/* One that does not act depends on the others, so it waits until they agree. */
static bool mark_all(Run *run) {
    int count = run->stage->slide->count;
    bool *wrong = run->stage->holding->wrong;
    bool any = false;
    memset(wrong, 0, 2 * (size_t)count * sizeof *wrong);
    for (int acts = 1; acts >= 0 && !any; acts--) {
        for (int i = 0; i < count; i++) {
            any |= hold_of(run, i)->acts == acts && mark(run, i, wrong + 2 * i);
        }
    }
    return any;
}

static bool finish_round(Run *run) {
    if (run->stage->mode->has_stairs) {
        stairs_climb(run);
        run_prelude(run);
    }
    for (int i = 0; i < run->stage->mode->guard_count; i++) {
        run_guard_state(run, i)->reversals = 0;
    }
    return true;
}

bool choose_grips(Run *run, bool sound) {
    const Slide *slide = run->stage->slide;
    SlideMemory *memory = run->stage->holding;
    if (follow_jumps(run)) {
        return finish_round(run);
    }
    for (int i = 0; i < slide->count; i++) {
        if (grip_of(run, i)->on && has_parted(run, i)) {
            run->settling.attracting = hold_of(run, i)->guard;
            return true;
        }
    }
    if (!sound || !mark_all(run)) {
        for (int i = 0; sound && memory->pivoting.fewest > 0 && i < slide->count; i++) {
            if (grip_of(run, i)->on && !grip_of(run, i)->basic && hold_of(run, i)->acts &&
                !check_redundancy(run, i)) {
                break;
            }
        }
        return !run_goes_on(run);
    }
    if (!pivoting_choose(&memory->pivoting, memory->wrong, 2 * slide->count)) {
        for (int i = 0; i < 2 * slide->count; i++) {
            run->settling.attracting =
                memory->wrong[i] ? hold_of(run, i / 2)->guard : run->settling.attracting;
        }
        return true;
    }
    for (int i = 0; i < slide->count && run_goes_on(run) && run->settling.attracting < 0; i++) {
        if (memory->wrong[2 * i] || memory->wrong[2 * i + 1]) {
            turn(run, i);
        }
    }
    drift_project(run);
    return finish_round(run);
}
