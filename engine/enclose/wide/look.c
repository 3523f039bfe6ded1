#include "enclose/wide/look.h"

/* There are many looks, so a large basis gets a short search. */
static int affordable_effort(const Space *space) {
    return FLINT_MIN(2 + 2000 / space->basis.ends[space->basis.degree], 2 * BRIEF_SEARCH);
}

Evaluator *look_at(Cell *cell, const Stride *stride, const GuardScan *scan, Model time) {
    Space *space = cell->space;
    Region region = stride->branch.region;
    for (int i = 0; i < stride->branch.phase->frozen->guards.count; i++) {
        region = region_with(region, series_at(space, stride_guard(stride, i), time));
        if (scan->courses[i] != GUARD_CLEAR && region_is_empty(space, &region)) {
            return NULL;
        }
    }
    Branch there = stride_after(cell, stride, time);
    Members *members = members_create(cell, region, affordable_effort(space));
    return members_values(members, space->arena, there.phase, there.models);
}

typedef struct {
    Cell *cell;
    Stride stride;
    const GuardScan *scan;
    Window *window;
    Range times;
    double excess;
} Viewer;

/* How long after the start of the step each member is at this time. */
static Model delay_until(const Viewer *viewer, Range time) {
    Space *space = viewer->cell->space;
    Model gap =
        model_sum(space, model_of_range(space, time), -1, viewer->stride.branch.models[TIME_SLOT]);
    return model_scaled(space, gap, viewer->cell->prover->direction);
}

static Model delay_until_edge(const Viewer *viewer, bool far) {
    double edge =
        far == (viewer->cell->prover->direction > 0) ? viewer->times.high : viewer->times.low;
    return delay_until(viewer, (Range){edge, edge});
}

static Snapshot snapshot_at(const Viewer *viewer, Model time, bool clipped) {
    Space *space = viewer->cell->space;
    Stride stride = viewer->stride;
    Region *region = &stride.branch.region;
    for (int far = 0; far <= 1 && clipped; far++) {
        Model gap = model_sum(space, delay_until_edge(viewer, far), -1, time);
        *region = region_with(*region, model_scaled(space, gap, far ? 1 : -1));
    }
    Evaluator *values =
        region_is_empty(space, region) ? NULL : look_at(viewer->cell, &stride, viewer->scan, time);
    const Phase *phase = stride.branch.phase;
    return values ? snapshot_of_values(space->arena, values, phase->frozen->mode, phase->exact)
                  : snapshot_empty(space->arena, viewer->cell->prover);
}

static void widen(const Viewer *viewer, Snapshot snapshot) {
    snapshot_join(viewer->window->arena, viewer->cell->prover, &viewer->window->bounds, snapshot,
                  0);
}

static bool adds_little(const Viewer *viewer, Snapshot snapshot) {
    Snapshot hull = viewer->window->bounds;
    bool little = true;
    for (int i = 0; i < snapshot.count - 1 && little; i++) {
        const Bound *bound = &snapshot.bounds[i];
        little = !bound->low ||
                 (hull.bounds[i].low && bound_excess(bound, &hull.bounds[i]) <=
                                            viewer->excess * bound_width(&hull.bounds[i]) +
                                                1e-12 * fabs(ball_middle(bound->low)));
    }
    return little;
}

static void look_once(const Viewer *viewer, double time) {
    widen(viewer, snapshot_at(viewer, model_of_number(viewer->cell->space, time), true));
}

/* Returns how many looks are left. */
static int look_over(const Viewer *viewer, Range piece, int looks) {
    Space *space = viewer->cell->space;
    Arena *outer = space_enter(space);
    Snapshot snapshot = snapshot_at(viewer, model_of_spare(space, piece), true);
    bool settled = looks < 4 || adds_little(viewer, snapshot);
    if (settled) {
        widen(viewer, snapshot);
    } else {
        look_once(viewer, range_middle(piece));
    }
    space_leave(space, outer);
    if (settled) {
        return looks - 1;
    }
    int share = (looks - 2) / 2;
    looks += look_over(viewer, (Range){piece.low, range_middle(piece)}, share) - share - 2;
    return look_over(viewer, (Range){range_middle(piece), piece.high}, looks);
}

/* At a single time each member has its own delay, so nothing is lost to the length of a piece. */
static bool look_at_one_time(const Viewer *viewer) {
    Model delay = delay_until(viewer, viewer->times);
    double length = viewer->stride.length;
    if (range_width(viewer->times) > 0x1p-30 * length + 0x1p-50 * range_size(viewer->times) ||
        model_radius(delay) > length) {
        return false;
    }
    widen(viewer, snapshot_at(viewer, delay, false));
    return true;
}

void look_through(Cell *cell, const Stride *stride, const GuardScan *scan, Window *window,
                  Care care) {
    Space *space = cell->space;
    Arena *outer = space_enter(space);
    Viewer viewer = {cell, *stride, scan, window, range_of_ball(window->times), care.excess};
    Range piece = model_range(delay_until(&viewer, viewer.times));
    piece = (Range){fmax(piece.low, 0), fmin(piece.high, stride->length)};
    Model length = model_of_number(space, stride->length);
    if (piece.low <= piece.high &&
        stride_restrict(cell, &viewer.stride, delay_until_edge(&viewer, true)) &&
        stride_restrict(cell, &viewer.stride,
                        model_sum(space, length, -1, delay_until_edge(&viewer, false))) &&
        !look_at_one_time(&viewer)) {
        double inset = 0x1p-24 * range_width(piece);
        look_once(&viewer, piece.low + inset);
        look_once(&viewer, piece.high - inset);
        look_over(&viewer, piece, care.looks);
    }
    space_leave(space, outer);
}
