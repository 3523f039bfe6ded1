#include "sim/algebraic/branches.h"

#include "sim/algebraic/algebraic.h"
#include "sim/algebraic/limits.h"
#include "sim/sides/stairs.h"

#include <string.h>

/* A clock's switch is an instant of its own, and no path reaches it. */
static bool is_switch(const Guard *guard) {
    return guard->feeds && guard->shape != GUARD_CLOCK;
}

void branches_init(Branches *branches, Arena *arena, Stage *stage) {
    int count = stage->mode->guard_count;
    *branches = (Branches){
        .stage = stage,
        .progress = 1,
        .values = ARENA_NEW(arena, double, count),
        .trial = ARENA_NEW(arena, double, count),
        .margins = ARENA_NEW(arena, double, count),
        .reached = ARENA_NEW(arena, bool, count),
        .wrong = ARENA_NEW(arena, bool, count),
        .shifted = ARENA_NEW(arena, double, stage->mode->plan.size),
    };
    for (int i = 0; i < count; i++) {
        branches->any |= is_switch(&stage->mode->guards[i]);
    }
}

static void apply_changes(const Branches *branches) {
    for (int i = 0; i < branches->changes.count; i++) {
        Change change = branches->changes.items[i];
        branches->stage->run->frame[change.slot] =
            change.to + (1 - branches->progress) * (change.from - change.to);
    }
}

/* Some of the changed slots are read by the prelude, and others are written by it. */
void branches_refresh(const Branches *branches) {
    apply_changes(branches);
    run_prelude(branches->stage->run);
    if (branches->progress < 1) {
        apply_changes(branches);
    }
}

static const Stair *stair_at(const Branches *branches, int guard) {
    const CompiledMode *mode = branches->stage->mode;
    return stair_of(mode, guard) < 0 ? NULL : &mode->stairs[stair_of(mode, guard)];
}

static Branch branch_of(const Branches *branches, int guard) {
    const double *frame = branches->stage->run->frame;
    const Stair *stair = stair_at(branches, guard);
    return (Branch){frame[branches->stage->mode->guards[guard].side],
                    stair ? frame[stair->count] : 0};
}

static void set_branch(const Branches *branches, int guard, Branch branch) {
    double *frame = branches->stage->run->frame;
    const Stair *stair = stair_at(branches, guard);
    frame[branches->stage->mode->guards[guard].side] = branch.side;
    if (stair) {
        frame[stair->count] = branch.count;
    }
}

void branches_save(const Branches *branches, Branch *saved) {
    for (int i = 0; i < branches->stage->mode->guard_count; i++) {
        saved[i] = branch_of(branches, i);
    }
}

void branches_restore(const Branches *branches, const Branch *saved) {
    for (int i = 0; i < branches->stage->mode->guard_count; i++) {
        set_branch(branches, i, saved[i]);
    }
    branches_refresh(branches);
}

bool branches_differ(const Branches *branches, const Branch *saved, int guard) {
    Branch now = branch_of(branches, guard);
    return !same_side(now.side, saved[guard].side) || !same_side(now.count, saved[guard].count);
}

/* The sign that the guard has inside its branch. */
static double inside(const Branches *branches, int guard) {
    const Stair *stair = stair_at(branches, guard);
    if (!stair) {
        return branch_of(branches, guard).side;
    }
    return branches->stage->mode->guards[guard].surface == stair->lower ? 1 : -1;
}

static double room(const Branches *branches, int guard, double value) {
    double side = inside(branches, guard);
    return fabs(side) == 1 ? side * value : -fabs(value);
}

static bool is_outside(const Branches *branches, int guard, double value) {
    const Stage *stage = branches->stage;
    return is_switch(&stage->mode->guards[guard]) &&
           (branches->turning == TURN_ALL || !run_guard_state(stage->run, guard)->on_boundary) &&
           room(branches, guard, value) < -branches->margins[guard];
}

static void read(const Branches *branches, double t, const double *y, double *values) {
    run_program(branches->stage->run, branches->stage->mode->guard_values, t, y, values);
}

/* To the branch in which the guard has this value; a stair goes by one step unless `far`. */
static void turn(Branches *branches, int guard, double value, bool far) {
    Run *run = branches->stage->run;
    const CompiledMode *mode = branches->stage->mode;
    const Stair *stair = stair_at(branches, guard);
    if (!stair) {
        run->frame[mode->guards[guard].side] = sign_of(value);
        branches->reached[guard] = !far;
        return;
    }
    run->frame[stair->count] = stairs_count_beyond(run, guard, far ? value : 0);
    for (int i = 0; i < mode->guard_count; i++) {
        if (stair_at(branches, i) == stair) {
            run->frame[mode->guards[i].side] = inside(branches, i);
            branches->reached[i] = !far && i != guard;
        }
    }
}

/* What a tolerance of each unknown does to the guards, and the slack that the run allows them. */
static void find_margins(Branches *branches, double t, const double *y) {
    const Stage *stage = branches->stage;
    const Run *run = stage->run;
    for (int i = 0; i < stage->problem.size; i++) {
        double tolerance = stage->user_atol[i] + ROUNDINGS * DBL_EPSILON * fabs(y[i]);
        branches->shifted[i] = y[i] + tolerance / (1 + i % RETRIES);
    }
    read(branches, t, y, branches->values);
    read(branches, t, branches->shifted, branches->trial);
    for (int i = 0; i < stage->mode->guard_count; i++) {
        double shift = fabs(branches->trial[i] - branches->values[i]);
        double slack = branches->turning == TURN_ALL ? 0 : run_guard_state(run, i)->slack;
        branches->margins[i] = (isfinite(shift) ? shift : 0) + slack;
        branches->reached[i] = false;
    }
}

void branches_begin(Branches *branches, double t, const double *y) {
    int count = branches->stage->mode->guard_count;
    if (branches->turning == TURN_NONE) {
        return;
    }
    branches->pivoting = (Pivoting){0};
    find_margins(branches, t, y);
    /* A switch inside another changes that one's value. */
    for (int pass = 0; pass <= count; pass++) {
        bool turned = false;
        for (int i = 0; i < count; i++) {
            if (is_outside(branches, i, branches->values[i])) {
                turn(branches, i, branches->values[i], true);
                turned = true;
            }
        }
        if (!turned) {
            return;
        }
        branches_refresh(branches);
        read(branches, t, y, branches->values);
    }
}

double branches_reach(Branches *branches, double t, const double *y) {
    double reach = 1;
    if (branches->turning == TURN_NONE) {
        return reach;
    }
    read(branches, t, y, branches->trial);
    for (int i = 0; i < branches->stage->mode->guard_count; i++) {
        double before = room(branches, i, branches->values[i]);
        double after = room(branches, i, branches->trial[i]);
        bool leaves = is_outside(branches, i, branches->trial[i]) && after < before;
        branches->wrong[i] = leaves && (branches->reached[i] || !(before > branches->margins[i]));
        if (leaves) {
            reach =
                branches->wrong[i] ? 0 : smaller(reach, larger(before / (before - after), DBL_MIN));
        }
    }
    return reach;
}

bool branches_turn(Branches *branches, double t, const double *y) {
    int count = branches->stage->mode->guard_count;
    if (!pivoting_choose(&branches->pivoting, branches->wrong, count)) {
        return false;
    }
    for (int i = 0; i < count; i++) {
        if (branches->wrong[i]) {
            turn(branches, i, branches->trial[i], false);
        }
    }
    branches_refresh(branches);
    read(branches, t, y, branches->values);
    return true;
}

void branches_advance(Branches *branches, double t, const double *y) {
    if (branches->turning == TURN_NONE) {
        return;
    }
    branches->pivoting = (Pivoting){0};
    read(branches, t, y, branches->trial);
    for (int i = 0; i < branches->stage->mode->guard_count; i++) {
        double before = room(branches, i, branches->values[i]);
        branches->reached[i] =
            isfinite(before) && room(branches, i, branches->trial[i]) <= REACHED * before;
        branches->values[i] = branches->trial[i];
    }
}

int branches_nearest_free(Branches *branches, Tangent *tangent, double t, const double *y) {
    const Stage *stage = branches->stage;
    branches->turning = TURN_ALL;
    find_margins(branches, t, y);
    tangent_find_null_vector(tangent);
    for (int i = 0; i < stage->problem.size; i++) {
        double move = i < tangent->first ? 0 : tangent->probe[i - tangent->first];
        branches->shifted[i] = y[i] + move / (LEAST_JUMP * LEAST_JUMP);
    }
    read(branches, t, branches->shifted, branches->trial);
    int nearest = -1;
    double least = INFINITY;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        double change = fabs(branches->trial[i] - branches->values[i]);
        if (stage->mode->guards[i].steers && !stair_at(branches, i) &&
            change > branches->margins[i] && fabs(branches->values[i]) < least * change) {
            least = fabs(branches->values[i]) / change;
            nearest = i;
        }
    }
    return nearest;
}

bool branches_jump_at(Branches *branches, Tangent *tangent, double t, const double *y, int guard) {
    const Run *run = branches->stage->run;
    int size = branches->stage->problem.size;
    Branch own = branch_of(branches, guard);
    double *terms = tangent->image;
    memset(terms, 0, (size_t)size * sizeof *terms);
    tangent_add_terms(tangent, t, y, RESOLUTION / LEAST_JUMP, terms);
    memcpy(branches->shifted, tangent->flow, (size_t)size * sizeof *terms);
    set_branch(branches, guard,
               stair_at(branches, guard) ? (Branch){own.side, stairs_count_beyond(run, guard, 0)}
                                         : (Branch){own.side < 0 ? 1 : -1, 0});
    branches_refresh(branches);
    tangent_add_terms(tangent, t, y, RESOLUTION / LEAST_JUMP, terms);
    set_branch(branches, guard, own);
    branches_refresh(branches);
    for (int i = 0; i < size; i++) {
        if (!(fabs(tangent->flow[i] - branches->shifted[i]) <= LEAST_JUMP * terms[i])) {
            return true;
        }
    }
    return false;
}

/* Near a singular point a guard's band, and with it its slack, has no bound. A solver's own root
 * finding misses a guard that starts on zero or a rounding error beyond it. */
static bool may_hide(const Run *run, int guard, double value) {
    double doubt = run_guard_state(run, guard)->slack + run->stage->readings[guard].band;
    return run_solver_finds_roots(run) || run->frame[run->stage->mode->guards[guard].side] == 0 ||
           fabs(value) <= RESOLUTION * doubt;
}

/* A guard whose crossing is postponed may be on the wrong side of a true jump, but only by noise.
 */
static bool is_noise_at_jump(Branches *branches, Tangent *tangent, int guard, double value) {
    Run *run = branches->stage->run;
    return branches->stage->mode->guards[guard].decisive &&
           fabs(value) <= RESOLUTION * algebraic_direct_band(run, guard, 0) &&
           branches_jump_at(branches, tangent, run->t, run->stage->y, guard);
}

/* On a stiff branch, a switch's slack can be more than it ever gets from zero, and would hide its
 * next crossing. So the slack ends once the switch is inside the branch. */
static void end_slack(const Branches *branches, int guard, double t) {
    GuardState *state = run_guard_state(branches->stage->run, guard);
    if (state->slack > 0 && is_switch(&branches->stage->mode->guards[guard]) &&
        room(branches, guard, branches->values[guard]) > RESOLUTION * branches->margins[guard]) {
        state->clear_at = smaller(t, state->clear_at);
    }
}

bool branches_hide_error(Branches *branches, Tangent *tangent, double t, const double *y) {
    const Run *run = branches->stage->run;
    branches->turning = TURN_ALL;
    find_margins(branches, t, y);
    for (int i = 0; i < branches->stage->mode->guard_count; i++) {
        double value = branches->values[i];
        if (is_outside(branches, i, value / RESOLUTION) && may_hide(run, i, value) &&
            branches_jump_at(branches, tangent, t, y, i) &&
            !is_noise_at_jump(branches, tangent, i, value)) {
            return true;
        }
        end_slack(branches, i, t);
    }
    return false;
}
