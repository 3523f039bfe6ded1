/* Consistent values at an instant: the solution that is continuous with the past or the guess. */
#include "sim/algebraic/limits.h"
#include "sim/algebraic/state.h"
#include "sim/journal.h"
#include "sim/sides/boundary.h"
#include "sim/sides/reading.h"
#include "sim/sides/stairs.h"
#include "sim/status.h"

#include <stdio.h>
#include <string.h>

enum { NAMES_SHOWN = 6, NAME_BYTES = 70 };

/* Other guesses, in parts of 1 + |guess|. */
static const double SHIFTS[] = {0, NUDGE, -NUDGE, 1, -1, 10, -10, 1e3, -1e3};
enum { SHIFT_COUNT = sizeof SHIFTS / sizeof *SHIFTS };

typedef struct {
    char text[NAMES_SHOWN * NAME_BYTES];
} Names;

static Names names_of_unknowns(const Run *run) {
    const Tangent *tangent = &run->stage->algebraic->tangent;
    Names names = {""};
    for (int i = 0; i < tangent->count && i < NAMES_SHOWN; i++) {
        size_t used = strlen(names.text);
        snprintf(names.text + used, sizeof names.text - used, "%s'%.60s'%s", i ? ", " : "",
                 status_unknown_name(run, tangent->first + i),
                 i == NAMES_SHOWN - 1 && tangent->count > NAMES_SHOWN ? ", ..." : "");
    }
    return names;
}

static bool fail(Run *run, const char *trouble) {
    return status_end(run, SALTUS_FAILED, "the equations %s %s", trouble,
                      names_of_unknowns(run).text);
}

bool algebraic_fail_at_fold(Run *run) {
    return status_end(
        run, SALTUS_FAILED,
        "the solution of the equations for %s ends in a fold, and could only go on "
        "by a jump. Add a state for the fast motion, or an event that sets a new guess",
        names_of_unknowns(run).text);
}

static bool fail_singular(Run *run) {
    static const char TROUBLE[] = "are singular, or of index above 1, and do not determine";
    const Mode *mode = &run->scenario->modes[run->stage->mode->plan.index];
    return run->prepared
               ? fail(run, TROUBLE)
               : status_refuse(run, mode->equation_positions, "the equations of mode '%s' %s %s",
                               mode->name, TROUBLE, names_of_unknowns(run).text);
}

static void save(const Stage *stage, double *y, Branch *branches) {
    memcpy(y, stage->y, (size_t)stage->problem.size * sizeof *y);
    branches_save(&stage->algebraic->branches, branches);
}

static void restore(const Stage *stage, const double *y, const Branch *branches) {
    memcpy(stage->y, y, (size_t)stage->problem.size * sizeof *y);
    branches_restore(&stage->algebraic->branches, branches);
}

static void go_back(const Stage *stage) {
    restore(stage, stage->algebraic->first_y, stage->algebraic->first_branches);
}

static PathEnd follow(const Stage *stage, Gait gait) {
    Algebraic *own = stage->algebraic;
    return path_follow(&own->tangent, &own->branches, stage->run->t, stage->y, gait);
}

void algebraic_shift(const Stage *stage, double *y, double shift) {
    for (int k = stage->problem.differential; k < stage->problem.size; k++) {
        y[k] += shift * (1 + fabs(y[k])) * (1 + 0.5 * sin(k));
    }
}

/* Sound equations are singular at some points, as z^3 = x is at 0, but not all around them. */
static bool is_singular_throughout(const Stage *stage) {
    Algebraic *own = stage->algebraic;
    bool singular = true;
    save(stage, own->good_y, own->good_branches);
    for (int i = 0; singular && i < SHIFT_COUNT; i++) {
        algebraic_shift(stage, stage->y, SHIFTS[i]);
        branches_begin(&own->branches, stage->run->t, stage->y);
        tangent_linearise(&own->tangent, stage->run->t, stage->y);
        singular = own->tangent.singular || tangent_is_nearly_singular(&own->tangent);
        restore(stage, own->good_y, own->good_branches);
    }
    tangent_linearise(&own->tangent, stage->run->t, stage->y);
    return singular;
}

static void set_progress(const Stage *stage, double progress) {
    Branches *branches = &stage->algebraic->branches;
    branches->progress = progress;
    branches_refresh(branches);
    for (int i = 0; stage->run->instant.acted && i < stage->problem.differential; i++) {
        stage->y[i] = stage->run->frame[stage->mode->plan.unknowns[i]];
    }
}

/* A long stride can bring another root close to the old one, as in sin(z - p) = 0. The Jacobian
 * then changes on the way, which a point that no period shares with the ends will show. */
static bool keeps_to_root(const Stage *stage, double from, double to) {
    Tangent *tangent = &stage->algebraic->tangent;
    bool keeps = true;
    for (int i = 0; keeps && i < 2; i++) {
        set_progress(stage, from + i * (to - from) / sqrt(3));
        keeps = tangent_bend(tangent, stage->run->t, stage->y) <= MOST_BEND;
    }
    set_progress(stage, to);
    return keeps;
}

/* Moves the changed values from old to new, in strides that full Newton steps can follow. */
static PathEnd follow_changes(const Stage *stage) {
    Algebraic *own = stage->algebraic;
    double stride = 1;
    double done = 0;
    PathEnd end = PATH_SOLVED;
    save(stage, own->good_y, own->good_branches);
    for (int tries = 0; done < 1; tries++) {
        Gait gait = stride < LEAST_PART ? GAIT_DAMPED : GAIT_DIRECT;
        double next = smaller(1, done + stride);
        set_progress(stage, next);
        own->tangent.curved = false;
        end = tries < RESOLUTION * MOST_ITERATIONS ? follow(stage, gait) : PATH_LOST;
        if (end == PATH_SOLVED &&
            (gait == GAIT_DAMPED || !own->tangent.curved || keeps_to_root(stage, done, next))) {
            save(stage, own->good_y, own->good_branches);
            done = next;
            stride *= 2;
        } else if (gait == GAIT_DIRECT) {
            restore(stage, own->good_y, own->good_branches);
            stride /= 4;
        } else {
            set_progress(stage, 1);
            break;
        }
    }
    return end;
}

static PathEnd search(const Stage *stage, Turning turning) {
    Branches *branches = &stage->algebraic->branches;
    branches->turning = branches->any && !stage->slide ? turning : TURN_NONE;
    return branches->changes.count > 0 ? follow_changes(stage) : follow(stage, GAIT_DAMPED);
}

/* A guess is only a hint, so any solution is better than none. */
static bool search_around(const Stage *stage) {
    for (int i = 0; i < 2 * SHIFT_COUNT; i++) {
        go_back(stage);
        algebraic_shift(stage, stage->y, SHIFTS[i / 2]);
        if (follow(stage, i % 2 ? GAIT_ROUGH : GAIT_DAMPED) == PATH_SOLVED) {
            return true;
        }
    }
    go_back(stage);
    return false;
}

static bool accept(Run *run) {
    Algebraic *own = run->stage->algebraic;
    bool singular = own->tangent.singular;
    bool doubtful = singular || (!own->checked && tangent_is_nearly_singular(&own->tangent));
    own->checked = true;
    if (singular && !run->stage->slide) {
        algebraic_strand(run->stage);
    }
    if (doubtful && own->branches.any && !run->stage->slide) {
        own->branches.turning = TURN_ALL;
    }
    return !(doubtful && is_singular_throughout(run->stage)) || fail_singular(run);
}

/* The branches have no solution here, and are left to algebraic_cross. Until then the values are
 * those of the literal equations or, at a fold, the solver's. */
static bool strand(Run *run) {
    Algebraic *own = run->stage->algebraic;
    go_back(run->stage);
    if (search(run->stage, TURN_ALL) == PATH_SOLVED) {
        branches_restore(&own->branches, own->first_branches);
    } else {
        go_back(run->stage);
    }
    algebraic_strand(run->stage);
    tangent_linearise(&own->tangent, run->t, run->stage->y);
    return true;
}

/* No one path leads from a singular point, such as a network at rest, so none can have folded. */
static bool starts_singular(const Stage *stage) {
    go_back(stage);
    tangent_linearise(&stage->algebraic->tangent, stage->run->t, stage->y);
    return stage->algebraic->tangent.singular || algebraic_is_on_cusp(stage);
}

static bool recover_from_guess(Run *run, PathEnd end) {
    bool folds = end == PATH_FOLD && !starts_singular(run->stage);
    if (!search_around(run->stage)) {
        return is_singular_throughout(run->stage)
                   ? fail_singular(run)
                   : fail(run, "have no solution that can be reached from the guess for");
    }
    if (folds) {
        JOURNAL_WARN(run, "fold", JOURNAL_EQUATIONS,
                     "the path from the guess for %s ends in a fold, so the run has jumped to a "
                     "solution beyond it. Give a guess nearer to the one that is meant",
                     names_of_unknowns(run).text);
    }
    return accept(run);
}

/* Values in between may have no solution although nothing folds, as 0 has for p*z = 1. */
static bool recover_from_changes(Run *run, PathEnd end) {
    if (starts_singular(run->stage) && search_around(run->stage)) {
        return accept(run);
    }
    if (follow(run->stage, GAIT_DAMPED) != PATH_SOLVED) {
        go_back(run->stage);
        return is_singular_throughout(run->stage) ? fail_singular(run)
               : end == PATH_FOLD                 ? algebraic_fail_at_fold(run)
                                                  : fail(run, "have lost their solution for");
    }
    JOURNAL_WARN(run, "fold", JOURNAL_EQUATIONS,
                 "the solution for %s ends between the old values and the new, so the "
                 "run has jumped to another",
                 names_of_unknowns(run).text);
    return accept(run);
}

bool algebraic_make_consistent(Run *run) {
    Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    memcpy(own->first_y, stage->y, (size_t)stage->problem.size * sizeof(double));
    if (stage->mode->cusps && !own->fitted) {
        algebraic_fit_widths(run);
    }
    if (algebraic_solve(stage, run->t, stage->y) == SALTUS_DONE) {
        return accept(run);
    }
    branches_save(&own->branches, own->first_branches);
    return stage->slide ? recover_from_guess(run, PATH_LOST) : strand(run);
}

void algebraic_note_action(Run *run, const Action *action, const double *values) {
    const Stage *stage = run->stage;
    Branches *branches = &stage->algebraic->branches;
    branches->changes.count = 0;
    for (int i = 0; i < action->set_count; i++) {
        Change change = {action->set[i].variable, run->frame[action->set[i].variable], values[i]};
        for (int k = stage->problem.differential; k < stage->problem.size; k++) {
            if (stage->variables[k] == change.slot) {
                branches->changes.count = 0; /* a new guess */
                return;
            }
        }
        if (change.from != change.to && isfinite(change.from - change.to)) {
            LIST_PUSH(run->workspace, branches->changes, change);
        }
    }
}

static bool reads_algebraic(const Stage *stage, const Guard *guard) {
    for (int k = 0; k < guard_input_count(guard); k++) {
        if (guard_input(guard, k) >= stage->problem.differential) {
            return true;
        }
    }
    return false;
}

/* Puts back the switches of time and of the states. Returns whether any had turned. */
static bool undo_switches(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    bool any = false;
    for (int i = 0; i < mode->guard_count; i++) {
        int stair = stair_of(mode, i);
        double *branch = &run->frame[stair < 0 ? mode->guards[i].side : mode->stairs[stair].count];
        double old = run_guard_state(run, i)->arrival_branch;
        if (mode->guards[i].steers && fabs(*branch - old) > 0 &&
            !reads_algebraic(run->stage, &mode->guards[i])) {
            *branch = old;
            any = true;
        }
    }
    return any;
}

static bool is_truth_value(Op op) {
    return op == OP_NOT || op == OP_LESS || op == OP_LESS_EQUAL || op == OP_EQUAL ||
           op == OP_NOT_EQUAL || op == OP_AND || op == OP_OR;
}

/* A step in an input changes a number that the prelude computes, much as an action would. */
static void note_switches(Run *run) {
    Algebraic *own = run->stage->algebraic;
    Branches *branches = &own->branches;
    const Program *prelude = run->stage->mode->prelude;
    if (!undo_switches(run)) {
        return;
    }
    run_prelude(run);
    for (int i = 0; i < prelude->length; i++) {
        Node slot = prelude->code[i].result;
        if (!is_truth_value(prelude->code[i].op)) {
            LIST_PUSH(run->workspace, branches->changes, (Change){slot, run->frame[slot], 0});
        }
    }
    int count = branches->changes.count;
    branches->changes.count = 0;
    branches_restore(branches, own->first_branches);
    for (int i = 0; i < count; i++) {
        Change change = branches->changes.items[i];
        change.to = run->frame[change.slot];
        if (change.from != change.to && isfinite(change.from - change.to)) {
            branches->changes.items[branches->changes.count++] = change;
        }
    }
}

/* Only noise moves such a guard, until another switch turns. */
static void hold_side(Run *run, int guard) {
    GuardState *state = run_guard_state(run, guard);
    boundary_postpone(run, guard);
    state->crossed = 0;
    state->on_boundary = state->unknown = false;
    state->flipped = true;
}

/* Turns one switch and solves again. False, with nothing changed, if something jumps there. */
static bool move_to_switch(Run *run, int guard) {
    const Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    double *side = &run->frame[stage->mode->guards[guard].side];
    save(stage, own->good_y, own->good_branches);
    *side = *side < 0 ? 1 : -1;
    run_prelude(run);
    own->branches.turning = TURN_NONE;
    bool moved = follow(stage, GAIT_DAMPED) == PATH_SOLVED &&
                 !branches_jump_at(&own->branches, &own->tangent, run->t, stage->y, guard);
    if (moved) {
        own->first_branches[guard].side = *side;
    } else {
        restore(stage, own->good_y, own->good_branches);
    }
    tangent_linearise(&own->tangent, run->t, stage->y);
    return moved;
}

/* Nothing fixes the potential between diodes or valves that all block. It is moved to where the
 * nearest of them is about to conduct. With that one conducting nothing, it is fixed. */
void algebraic_fix_free_unknowns(Run *run) {
    const Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    if (!own->tangent.singular || stage->slide || !algebraic_step_is_singular(run)) {
        return;
    }
    for (int i = 0; i < stage->mode->guard_count && own->tangent.singular; i++) {
        tangent_aim(&own->tangent, run->t, stage->y);
        int guard = branches_nearest_free(&own->branches, &own->tangent, run->t, stage->y);
        if (guard < 0 || !move_to_switch(run, guard)) {
            return;
        }
        reading_take_as_solved(run);
        hold_side(run, guard);
    }
}

/* To the settling, a switch that the path has turned is one that a jump has moved. */
static void report_turns(Run *run) {
    const Algebraic *own = run->stage->algebraic;
    for (int i = 0; own->branches.any && i < run->stage->mode->guard_count; i++) {
        if (branches_differ(&own->branches, own->first_branches, i)) {
            GuardState *state = run_guard_state(run, i);
            JOURNAL_DECISION(run, i, "turns", "the solution of the equations has passed it");
            state->unknown = state->flipped = true;
            state->crossed = 0;
        }
    }
}

bool algebraic_settle(Run *run, bool first) {
    Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    save(stage, own->first_y, own->first_branches);
    own->stranded = false; /* that was on other branches */
    if (first && stage->mode->cusps) {
        algebraic_fit_widths(run);
    }
    if (first && !run->instant.acted && stage->mode->reads_sides) {
        note_switches(run);
    }
    PathEnd end = search(stage, TURN_CLEAR);
    if (end != PATH_SOLVED && own->branches.turning == TURN_CLEAR) {
        go_back(stage);
        end = search(stage, TURN_ALL);
    }
    if (end == PATH_JUMP) {
        /* No path leads over it. The settling tries each branch for itself. */
        go_back(stage);
        end = search(stage, TURN_NONE);
    }
    bool changed = own->branches.changes.count > 0;
    own->branches.changes.count = 0;
    if (end == PATH_SOLVED) {
        algebraic_fix_free_unknowns(run);
    }
    bool solved = end == PATH_SOLVED                                ? accept(run)
                  : changed                                         ? recover_from_changes(run, end)
                  : !stage->slide && !(first && run->instant.acted) ? strand(run)
                                                                    : recover_from_guess(run, end);
    report_turns(run);
    /* Switches that are met again and again at one time have no derivatives to go by. */
    if (run->instant.progress.repeats >= RETRIES && !run->instant.acted && !stage->slide) {
        algebraic_strand(stage);
    }
    return solved;
}
