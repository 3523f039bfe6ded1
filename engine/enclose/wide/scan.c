#include "enclose/wide/scan.h"

enum { MOST_HALVINGS = 60, BISECTIONS = 5, ROOT_BISECTIONS = 50 };

/* At most so many first terms are known not to be negative, and the rest must be positive. */
static bool is_clear(Cell *cell, const Stride *stride, int index, double length) {
    const Branch *branch = &stride->branch;
    const SignedGuard *guard = &branch->phase->frozen->guards.items[index];
    int known = FLINT_MIN(1 + (branch->fresh ? guard->contact : 0),
                          stride->smooth[phase_guard_row(branch->phase, index)]);
    bool clear = guard->side == 0;
    for (int first = 0; first <= known && !clear; first++) {
        Series tail = series_tail(stride_guard(stride, index), first);
        clear = series_has_sign(cell->space, &branch->region, &tail, length, 1);
    }
    return clear;
}

static GuardCourse course_of(Cell *cell, const Stride *stride, int guard) {
    if (is_clear(cell, stride, guard, stride->length)) {
        return GUARD_CLEAR;
    }
    Series rate = series_derivative(cell->space, stride_guard(stride, guard));
    bool falls = stride->smooth[phase_guard_row(stride->branch.phase, guard)] > 0 &&
                 series_has_sign(cell->space, &stride->branch.region, &rate, stride->length, -1);
    return falls ? GUARD_FALLING : GUARD_GRAZED;
}

static bool has_sign_at(Cell *cell, const Stride *stride, int guard, double time, int sign) {
    Space *space = cell->space;
    Arena *outer = space_enter(space);
    Model value = series_at(space, stride_guard(stride, guard), model_of_number(space, time));
    bool holds = region_has_sign(space, &stride->branch.region, value, sign);
    space_leave(space, outer);
    return holds;
}

/* A time soon after all members have crossed, if the end of the step is one. */
static double time_through(Cell *cell, const Stride *stride, int guard) {
    if (!has_sign_at(cell, stride, guard, stride->length, -1)) {
        return INFINITY;
    }
    Range times = {0, stride->length};
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = range_middle(times);
        *(has_sign_at(cell, stride, guard, middle, -1) ? &times.high : &times.low) = middle;
    }
    return times.high;
}

/* Once a guard moves less in the step than it differs among the members, shorter is no better. */
static bool moves_too_far(const Stride *stride, int guard) {
    const Series *series = stride_guard(stride, guard);
    return series_movement(series, stride->length) > model_radius(series->terms[0]);
}

static void classify(Cell *cell, const Stride *stride, GuardScan *scan) {
    scan->threats = 0;
    for (int i = 0; i < stride->branch.phase->frozen->guards.count; i++) {
        if (scan->courses[i] != GUARD_CLEAR) {
            scan->courses[i] = course_of(cell, stride, i);
        }
        scan->threats += scan->courses[i] != GUARD_CLEAR;
        scan->last = scan->courses[i] != GUARD_CLEAR ? i : scan->last;
    }
}

static int unsettled_guard(const Stride *stride, const GuardScan *scan) {
    for (int i = 0; i < stride->branch.phase->frozen->guards.count; i++) {
        if (scan->courses[i] == GUARD_GRAZED && moves_too_far(stride, i)) {
            return i;
        }
    }
    return -1;
}

/* Ends the step when all members have crossed, or else before the first has. */
static void trim(Cell *cell, Stride *stride, GuardScan *scan) {
    int count = stride->branch.phase->frozen->guards.count;
    double through = INFINITY;
    for (int i = 0; i < count; i++) {
        through = scan->courses[i] ? fmin(through, time_through(cell, stride, i)) : through;
    }
    bool can_retreat = true;
    for (int i = 0; i < count && isinf(through) && can_retreat; i++) {
        can_retreat = !scan->courses[i] || is_clear(cell, stride, i, stride->length / 2);
    }
    scan->through = isfinite(through);
    stride->length = scan->through ? through : stride->length / (can_retreat ? 2 : 1);
    classify(cell, stride, scan);
}

bool scan_guards(Cell *cell, Stride *stride, GuardScan *scan) {
    const GuardList *guards = &stride->branch.phase->frozen->guards;
    *scan = (GuardScan){.courses = ARENA_NEW(cell->space->arena, GuardCourse, guards->count)};
    for (int i = 0; i < guards->count; i++) {
        scan->courses[i] = GUARD_GRAZED;
    }
    classify(cell, stride, scan);
    int halvings = 0;
    for (int i = unsettled_guard(stride, scan); i >= 0; i = unsettled_guard(stride, scan)) {
        if (halvings++ == MOST_HALVINGS) {
            return fail_graze(cell->prover, guards->items[i].owner);
        }
        stride->length /= 2;
        classify(cell, stride, scan);
    }
    if (halvings > 0) {
        stride->branch.guess = 16 * stride->length;
    }
    if (scan->threats > 0) {
        trim(cell, stride, scan);
    }
    return true;
}

static double center_at(const Series *series, double time) {
    double sum = 0;
    for (int k = series->order; k >= 0; k--) {
        sum = sum * time + series->terms[k]->terms[0];
    }
    return sum;
}

static double center_root(const Series *series, double length) {
    Range times = {0, length};
    for (int i = 0; i < ROOT_BISECTIONS; i++) {
        double middle = range_middle(times);
        *(center_at(series, middle) > 0 ? &times.low : &times.high) = middle;
    }
    return range_middle(times);
}

/* Each round of the chord method settles one more degree. The result is a choice, not a bound. */
static Model estimate_root(Space *space, const Series *series, const Series *rate, double length) {
    double root = center_root(series, length);
    double slope = center_at(rate, root);
    Model time = model_of_number(space, root);
    for (int round = 0; round < space->basis.degree + 3; round++) {
        TaylorModel *next =
            model_copy(space, model_sum(space, time, -1 / slope, series_at(space, series, time)));
        next->rem = 0;
        time = model_seal(space, next);
    }
    return time;
}

/* By the mean-value theorem, the true time is within the residual over the least slope. */
Model scan_crossing_time(Cell *cell, const Stride *stride, int guard) {
    Space *space = cell->space;
    const Region *region = &stride->branch.region;
    const Series *series = stride_guard(stride, guard);
    Series rate = series_derivative(space, series);
    Model estimate = estimate_root(space, series, &rate, stride->length);
    Range times =
        range_hull(region_range(space, region, estimate, BRIEF_SEARCH), (Range){0, stride->length});
    Series early = series_shifted(space, &rate, (Range){times.low, times.low});
    double slope = -series_range(space, region, &early, round_up(range_width(times))).high;
    double residual = model_size(series_at(space, series, estimate));
    double error = round_up(residual / slope);
    if (!(slope > 0 && error < stride->length / 2)) {
        return model_of_spare(space, (Range){0, stride->length});
    }
    return model_sum(space, estimate, 1, model_of_spare(space, (Range){-error, error}));
}
