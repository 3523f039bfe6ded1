#include "sim/algebraic/path.h"

#include "sim/algebraic/limits.h"

typedef struct {
    Tangent *tangent;
    Branches *branches;
    double t, *y;
    Gait gait;
    double size; /* of the present correction */
    double part; /* of it that is tried first */
    PathEnd end;
} Path;

static bool end_with(Path *path, PathEnd end) {
    path->end = end;
    return false;
}

/* What is left of the correction at a distance along it, in tolerances, with literal branches.
 * States are left out: theirs always falls, and would pass for progress of the equations. */
static double left_at(const Path *path, double distance) {
    Tangent *tangent = path->tangent;
    double along = 0;
    double whole = 0;
    tangent_move(tangent, path->y, distance / path->size);
    branches_begin(path->branches, path->t, path->y);
    if (isnan(tangent_try(tangent, path->t, path->y))) {
        return NAN;
    }
    for (int i = tangent->stage->problem.differential - tangent->first; i < tangent->count; i++) {
        double direction = tangent->correction[i] / path->size / tangent->tolerance[i];
        along += direction * (tangent->next[i] / path->size / tangent->tolerance[i]);
        whole += direction * direction;
    }
    return along / whole;
}

/* Looks for the nearest point at which the residual has clearly changed. True if it has fallen. */
static bool falls_towards(const Path *path, double direction) {
    double near = 0;
    double far = INFINITY;
    for (int i = 0; i < MOST_PROBES; i++) {
        double distance = far < INFINITY ? (near + far) / 2 : larger(4 * near, CONVERGED);
        double left = left_at(path, direction * distance);
        if (left > 1 + CLEAR_CHANGE) {
            return false;
        }
        if (left >= 0 && left < 1 - CLEAR_CHANGE) {
            return true;
        }
        *(left >= 0 ? &near : &far) = distance;
    }
    return false;
}

/* Near a singular point the correction lies along the null vector. Beyond the point the residual
 * goes on falling, as for q*abs(q) or a flat stretch, or it rises again, which makes a fold. */
static bool pass_singular_point(Path *path) {
    bool bracketed = path->size <= 1 && !(left_at(path, 1) > 0);
    path->part = 1;
    if (!bracketed && path->gait != GAIT_DIRECT &&
        (falls_towards(path, 1) || falls_towards(path, -1))) {
        return true;
    }
    tangent_move(path->tangent, path->y, 0);
    branches_begin(path->branches, path->t, path->y);
    return end_with(path, bracketed ? PATH_SOLVED : PATH_FOLD);
}

static bool turn_corner(Path *path) {
    Branches *branches = path->branches;
    tangent_move(path->tangent, path->y, 0);
    if (branches_turn(branches, path->t, path->y)) {
        return true;
    }
    for (int i = 0; i < branches->stage->mode->guard_count; i++) {
        if (branches->wrong[i] && branches_jump_at(branches, path->tangent, path->t, path->y, i)) {
            return end_with(path, PATH_JUMP);
        }
    }
    return tangent_at_rounding_level(path->tangent, path->t, path->y) ? end_with(path, PATH_SOLVED)
                                                                      : pass_singular_point(path);
}

static double deviation(const Tangent *tangent, double part) {
    double most = 0;
    for (int i = 0; i < tangent->count; i++) {
        double miss = tangent->next[i] - (1 - part) * tangent->correction[i];
        most = larger(most, fabs(miss) / tangent->tolerance[i]);
    }
    return most;
}

typedef enum { TRIAL_BAD, TRIAL_GOOD, TRIAL_FINAL } Trial;

/* A step that a switch has cut short may be too small to show more than rounding. */
static Trial judge(const Path *path, double part, bool cut) {
    Tangent *tangent = path->tangent;
    double next = tangent_try(tangent, path->t, path->y);
    bool fits = !isnan(next) && deviation(tangent, part) <= MOST_DEVIATION * part * path->size;
    if (path->gait == GAIT_ROUGH && next < path->size) {
        return part == 1 && path->size <= CONVERGED ? TRIAL_FINAL : TRIAL_GOOD;
    }
    if (isnan(next) || !(fits || cut)) {
        return TRIAL_BAD;
    }
    double bend = part * path->size <= 1 ? NAN : tangent_bend(tangent, path->t, path->y);
    if (part == 1 && next <= CONVERGED && !(bend > 0)) {
        return TRIAL_FINAL;
    }
    return !(bend > 0) || (fits && bend <= MOST_BEND) ? TRIAL_GOOD : TRIAL_BAD;
}

static bool finish(Path *path) {
    const Tangent *tangent = path->tangent;
    for (int i = 0; i < tangent->count; i++) {
        path->y[tangent->first + i] -= tangent->next[i];
    }
    return end_with(path, PATH_SOLVED);
}

/* Along a null vector, the correction has no sign of its own. Where no switch lies ahead and one
 * lies behind, that one must turn, as a diode does when a coil's current has no other way. */
static void face_switch(const Path *path) {
    Tangent *tangent = path->tangent;
    tangent_move(tangent, path->y, 1 / LEAST_PART);
    if (branches_reach(path->branches, path->t, path->y) < 1) {
        return;
    }
    tangent_move(tangent, path->y, -1);
    if (branches_reach(path->branches, path->t, path->y) < 1) {
        for (int i = 0; i < tangent->count; i++) {
            tangent->correction[i] = -tangent->correction[i];
        }
    }
}

/* Returns whether the path goes on. */
static bool take_step(Path *path) {
    Tangent *tangent = path->tangent;
    if (tangent->singular) {
        face_switch(path);
    }
    for (double part = path->part; part > 0;) {
        tangent_move(tangent, path->y, part);
        double reach = branches_reach(path->branches, path->t, path->y);
        if (reach == 0) {
            return turn_corner(path);
        }
        double taken = part * reach;
        if (reach < 1) {
            tangent_move(tangent, path->y, taken);
        }
        Trial trial = judge(path, taken, reach < 1);
        if (trial == TRIAL_FINAL) {
            return finish(path);
        }
        if (trial == TRIAL_GOOD) {
            branches_advance(path->branches, path->t, path->y);
            path->part = smaller(1, 4 * part);
            return true;
        }
        tangent_move(tangent, path->y, 0);
        if (part == path->part && tangent_at_rounding_level(tangent, path->t, path->y)) {
            return end_with(path, PATH_SOLVED);
        }
        part = path->gait == GAIT_DIRECT || taken < LEAST_PART ? 0 : taken / 2;
    }
    return pass_singular_point(path);
}

PathEnd path_follow(Tangent *tangent, Branches *branches, double t, double *y, Gait gait) {
    const Stage *stage = tangent->stage;
    Path path = {tangent, branches, t, y, gait, .part = 1};
    int most = MOST_ITERATIONS + ITERATIONS_PER_SWITCH * stage->mode->guard_count;
    branches_begin(branches, t, y);
    for (int iteration = 0; iteration < most; iteration++) {
        path.size = tangent_aim(tangent, t, y);
        if (isnan(path.size)) {
            return iteration == 0 ? PATH_UNDEFINED : PATH_LOST;
        }
        /* Next to the zero of a square root, a correction is small however far the solution is. */
        if (path.size == 0 || (path.size <= CONVERGED && !stage->run->automaton->partial)) {
            tangent_move(tangent, y, 1);
            return PATH_SOLVED;
        }
        if (!take_step(&path)) {
            return path.end;
        }
    }
    return PATH_LOST;
}
