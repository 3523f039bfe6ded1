#include "enclose/flow/grid.h"

#include "enclose/arithmetic/algebra.h"

enum {
    DEFAULT_ROWS = 500,
    MOST_ROWS = 200000,
    TUBE_DEPTH = 3,
    LENGTH_BITS = 10 /* an uncertain length is rounded up to so few, for times that read well */
};

static Node grid_end(Arena *scratch, Prover *prover, const Span *span) {
    if (span->exact_far != NO_NODE) {
        return span->exact_far;
    }
    arb_ptr length = balls(scratch, 1);
    arb_sub(length, span->far, span->start, prover->bits.value);
    arf_set_d(arb_midref(length), ball_bound(length, prover->direction));
    arf_set_round(arb_midref(length), arb_midref(length), LENGTH_BITS, ARF_RND_UP);
    return graph_binary(prover->graph, OP_ADD, span->exact_start,
                        graph_constant(prover->graph, ball_middle(length)));
}

static Node *grid_times(Arena *arena, Evaluator *values, const Span *span, int *count) {
    Graph *graph = values->prover->graph;
    Node end = grid_end(values->arena, values->prover, span);
    Node length = graph_binary(graph, OP_SUB, end, span->exact_start);
    Node spacing = graph_binary(graph, OP_DIV, length, graph_constant(graph, DEFAULT_ROWS));
    if (span->sample != NO_NODE) {
        spacing = graph_binary(graph, OP_MUL, graph_constant(graph, values->prover->direction),
                               span->sample);
    }
    /* Rounded down, so that every row but the last is surely before the end. */
    double gaps =
        ball_bound(evaluate(values, graph_binary(graph, OP_DIV, length, spacing)).range, -1);
    if (gaps > MOST_ROWS) {
        return NULL;
    }
    bool empty = algebra_equal(values->prover, end, span->exact_start);
    *count = empty ? 1 : (int)fmax(ceil(gaps * (1 - 1e-9)), 1) + 1;
    Node *times = ARENA_NEW(arena, Node, *count);
    for (int k = 0; k < *count - 1; k++) {
        Node offset = graph_binary(graph, OP_MUL, graph_constant(graph, k), spacing);
        times[k] = graph_binary(graph, OP_ADD, span->exact_start, offset);
    }
    times[*count - 1] = end;
    return times;
}

Grid *grid_create(Arena *arena, Prover *prover, const Span *span) {
    Arena *scratch = arena_child(arena);
    Evaluator *values = values_of_constants(scratch, prover);
    Grid *grid = ARENA_NEW(arena, Grid, 1);
    grid->times = grid_times(arena, values, span, &grid->count);
    grid->rows = ARENA_NEW(arena, Window, grid->count);
    grid->tubes = prover->request->tube ? ARENA_NEW(arena, Window, grid->count) : NULL;
    for (int k = 0; k < grid->count; k++) {
        arb_srcptr time = evaluate(values, grid->times[k]).range;
        grid->rows[k] = window_create(arena, prover, time, time);
        if (grid->tubes) {
            grid->tubes[k] = window_create(arena, prover, grid->rows[k - (k > 0)].times, time);
        }
    }
    arena_destroy(scratch);
    return grid->times ? grid : NULL;
}

static Window *windows_like(Arena *arena, const Prover *prover, const Window *windows, int count) {
    Window *copies = windows ? ARENA_NEW(arena, Window, count) : NULL;
    for (int k = 0; k < count && windows; k++) {
        copies[k] = window_create(arena, prover, windows[k].times, windows[k].times);
    }
    return copies;
}

Grid *grid_like(Arena *arena, const Prover *prover, const Grid *grid) {
    Grid copy = {grid->count, windows_like(arena, prover, grid->rows, grid->count),
                 windows_like(arena, prover, grid->tubes, grid->count), grid->times};
    return arena_copy(arena, &copy, 1, sizeof copy);
}

void grid_join(Grid *hull, const Prover *prover, const Grid *other) {
    for (int k = 0; k < hull->count; k++) {
        snapshot_join(hull->rows[k].arena, prover, &hull->rows[k].bounds, other->rows[k].bounds, 0);
        if (hull->tubes) {
            snapshot_join(hull->tubes[k].arena, prover, &hull->tubes[k].bounds,
                          other->tubes[k].bounds, 0);
        }
    }
}

int grid_first_row(const Grid *grid, const Prover *prover, const arb_t times) {
    int first = 0;
    for (int high = grid->count; first < high;) {
        int middle = first + (high - first) / 2;
        bool passed = (prover->direction > 0 ? arb_lt : arb_gt)(grid->rows[middle].times, times);
        first = passed ? middle + 1 : first;
        high = passed ? high : middle;
    }
    return first;
}

void grid_observe(Grid *grid, Stretch stretch) {
    int (*before)(const arb_t, const arb_t) =
        stretch.segment->prover->direction > 0 ? arb_lt : arb_gt;
    Arena *scratch = arena_child(stretch.segment->arena);
    arb_ptr times = balls(scratch, 1);
    stretch_times(times, stretch);
    for (int k = grid_first_row(grid, stretch.segment->prover, times); k < grid->count; k++) {
        window_observe(&grid->rows[k], stretch, 0);
        if (grid->tubes && k > 0) {
            window_observe(&grid->tubes[k], stretch, TUBE_DEPTH);
        }
        if (before(times, grid->rows[k].times)) {
            break;
        }
    }
    arena_destroy(scratch);
}

static void join_if_within(Window *window, const Prover *prover, Snapshot snapshot) {
    const Bound *time = snapshot_time(snapshot);
    if (!arb_lt(time->high, window->times) && !arb_gt(time->low, window->times)) {
        snapshot_join(window->arena, prover, &window->bounds, snapshot, 0);
    }
}

void grid_observe_end(Grid *grid, const Prover *prover, Snapshot last) {
    for (int k = 0; k < grid->count; k++) {
        join_if_within(&grid->rows[k], prover, last);
        if (grid->tubes) {
            join_if_within(&grid->tubes[k], prover, last);
        }
    }
}
