#include "enclose/wide/advance.h"

#include "enclose/wide/fork.h"
#include "enclose/wide/watch.h"

enum { MOST_SQUEEZES = 12, MOST_HALVINGS = 8 };

/* Steps of unequal length wrap the errors, so a set that is more steps deep is halved first. */
enum { DEEPEST_SQUEEZE = 400 };

/* A squeeze takes a member at most this share of the way to the guard. */
static const double SQUEEZE = 0.8;

static void keep_going(Cell *cell, const Branch *branch) {
    Branch *kept = branch_keep(cell, branch);
    if (kept) {
        LIST_PUSH(cell->arena, cell->waiting, kept);
    }
}

static void halve(Cell *cell, const Branch *branch, const Series *guard) {
    Space *space = cell->space;
    Model input =
        model_of_input(space, (Range){-1, 1}, region_input_to_cut(space, guard->terms, 2));
    for (int side = -1; side <= 1; side += 2) {
        Branch half = *branch;
        half.region = region_with(half.region, model_scaled(space, input, side));
        half.whole = false;
        keep_going(cell, &half);
    }
}

static bool can_halve(const Series *guard) {
    return guard->terms[0]->varying > model_slack(guard->terms[0]);
}

/* Some members may be at a guard while others move along it, though none does both. */
static bool halve_at_graze(Cell *cell, Stride *stride, const GuardScan *scan) {
    for (int i = 0; i <= scan->last && stride->branch.halvings < MOST_HALVINGS; i++) {
        if (scan->courses[i] == GUARD_GRAZED && can_halve(stride_guard(stride, i))) {
            stride->branch.halvings++;
            halve(cell, &stride->branch, stride_guard(stride, i));
            return true;
        }
    }
    return false;
}

/* Each member goes on for a time in proportion to its distance from the guard, as in Hénon's change
 * of variable. A set that would take many steps to cross is thus gathered in front of the guard. */
static bool squeeze(Cell *cell, Stride *stride, const GuardScan *scan) {
    Space *space = cell->space;
    Branch *branch = &stride->branch;
    if (scan->through || scan->threats > 1 || scan->courses[scan->last] != GUARD_FALLING ||
        branch->squeezes >= MOST_SQUEEZES) {
        return false;
    }
    const Series *guard = stride_guard(stride, scan->last);
    Series rate = series_derivative(space, guard);
    double speed = -series_range(space, &branch->region, &rate, stride->length).low;
    double farthest = region_range(space, &branch->region, guard->terms[0], BRIEF_SEARCH).high;
    double pace = fmin(SQUEEZE / speed, 0.99 * stride->length / farthest);
    if (!(pace > 0 && isfinite(pace))) {
        return false;
    }
    if (farthest > DEEPEST_SQUEEZE * speed * stride->length && can_halve(guard)) {
        halve(cell, branch, guard);
        return true;
    }
    Model time = model_scaled(space, guard->terms[0], pace);
    watch_stride(cell, stride, scan);
    Branch after = stride_after(cell, stride, time);
    after.squeezes += pace == SQUEEZE / speed;
    keep_going(cell, &after);
    return true;
}

static const Event *event_named(const Cell *cell, const Phase *phase, const char *name) {
    const Mode *mode = &cell->prover->scenario->modes[phase->frozen->mode];
    for (int i = 0; i < mode->event_count; i++) {
        if (mode->events[i].name == name) {
            return &mode->events[i];
        }
    }
    return NULL;
}

/* A guard that changes no value need not be crossed. True if the prover has now dropped it. */
static bool stop_watching(Cell *cell, const Phase *phase, const SignedGuard *guard) {
    Prover *prover = cell->prover;
    const Event *event =
        guard->owner.kind == OWNER_EVENT ? event_named(cell, phase, guard->owner.name) : NULL;
    if (guard->at_kink && !prover->keeps_kinks) {
        prover->keeps_kinks = cell->wants_repeat = true;
    } else if (event && event_only_logs(event)) {
        prover->muted[event->id] = cell->wants_repeat = true;
    }
    return cell->wants_repeat;
}

/* Whether an exact touch fires is a matter of convention, so only the user may have both taken. */
static bool may_graze(Cell *cell, const Phase *phase, const SignedGuard *guard) {
    if (stop_watching(cell, phase, guard)) {
        return false;
    }
    cell->result->crude = true;
    cell->grazed = !cell->prover->request->grazes;
    return cell->prover->request->grazes || fail_graze(cell->prover, guard->owner);
}

/* The members that reach this guard first. Where it may be grazed, the time stays unknown. */
static bool cross(Cell *cell, const Stride *whole, const GuardScan *scan, int guard) {
    Space *space = cell->space;
    Stride stride = *whole;
    Model time = model_of_spare(space, (Range){0, stride.length});
    if (scan->courses[guard] == GUARD_FALLING) {
        Model last =
            series_at(space, stride_guard(&stride, guard), model_of_number(space, stride.length));
        if (!stride_restrict(cell, &stride, model_scaled(space, last, -1))) {
            return true;
        }
        time = scan_crossing_time(cell, &stride, guard);
    }
    Branch there = stride_after(cell, &stride, time);
    there.whole = there.whole && scan->through && scan->threats == 1;
    there.squeezes = 0;
    for (int i = 0; i < there.phase->frozen->guards.count; i++) {
        if (scan->courses[i] == GUARD_GRAZED || (scan->courses[i] && i != guard)) {
            Model value = series_at(space, stride_guard(&stride, i), time);
            there.region = region_with(there.region, value);
            there.region = i == guard ? region_with(there.region, model_scaled(space, value, -1))
                                      : there.region;
            if (region_is_empty(space, &there.region)) {
                return true;
            }
        }
    }
    const SignedGuard *crossed = &there.phase->frozen->guards.items[guard];
    return (scan->courses[guard] == GUARD_FALLING || may_graze(cell, there.phase, crossed)) &&
           fork_at_guard(cell, &there, scan, guard);
}

/* The members that cross no guard. */
static void pass_by(Cell *cell, const Stride *stride, const GuardScan *scan) {
    Space *space = cell->space;
    Model time = model_of_number(space, stride->length);
    Branch after = stride_after(cell, stride, time);
    for (int i = 0; i < after.phase->frozen->guards.count; i++) {
        if (scan->courses[i] != GUARD_CLEAR) {
            after.region =
                region_with(after.region, series_at(space, stride_guard(stride, i), time));
            after.whole = false;
            if (region_is_empty(space, &after.region)) {
                return;
            }
        }
    }
    after.region = scan->threats ? region_simplified(space, after.region) : after.region;
    keep_going(cell, &after);
}

/* A step may reach well past the end, so that all members are seen to reach that. */
static double longest_step(const Cell *cell, const Branch *branch) {
    const Phase *phase = branch->phase;
    Range end = range_of_ball(phase->held + prover_slot(cell->prover, END_SLOT));
    Range times = range_hull(model_range(branch->models[TIME_SLOT]), end);
    return 1.25 * range_width(times) + 0x1p-30 * range_size(times);
}

static bool step(Cell *cell, Stride *stride) {
    GuardScan scan;
    branch_renew_errors(cell, &stride->branch, 0);
    if (!stride_take(cell, stride, longest_step(cell, &stride->branch)) ||
        !scan_guards(cell, stride, &scan)) {
        return false;
    }
    if (scan.threats > 0 && (halve_at_graze(cell, stride, &scan) || squeeze(cell, stride, &scan))) {
        return true;
    }
    watch_stride(cell, stride, &scan);
    if (cell->prover->failure.reason) {
        return false;
    }
    for (int i = 0; i < stride->branch.phase->frozen->guards.count; i++) {
        if (scan.courses[i] != GUARD_CLEAR && !cross(cell, stride, &scan, i)) {
            return false;
        }
    }
    if (!scan.through) {
        pass_by(cell, stride, &scan);
    }
    return true;
}

bool branch_advance(Cell *cell, const Branch *branch) {
    Arena *outer = space_enter(cell->space);
    Stride stride = {.branch = *branch};
    stride.branch.models = arena_copy(cell->space->arena, branch->models,
                                      (size_t)cell->prover->slot_count, sizeof(Model));
    bool goes_on = step(cell, &stride) && !cell->prover->failure.reason;
    space_leave(cell->space, outer);
    return goes_on;
}
