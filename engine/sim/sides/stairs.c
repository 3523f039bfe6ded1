#include "sim/sides/stairs.h"

static double edge_of(const CompiledMode *mode, const Stair *stair, double count) {
    const Table *tables = mode->graph->tables.items;
    return stair->table < 0 ? count : table_apply(&tables[stair->table], OP_KNOT, count);
}

static double count_at(const CompiledMode *mode, const Stair *stair, double argument) {
    const Table *tables = mode->graph->tables.items;
    return stair->table < 0 ? floor(argument) : table_segment(&tables[stair->table], argument);
}

double stairs_count_beyond(const Run *run, int guard, double value) {
    const CompiledMode *mode = run->stage->mode;
    const Stair *stair = &mode->stairs[stair_of(mode, guard)];
    double count = run->frame[stair->count];
    bool up = mode->guards[guard].surface == stair->upper;
    double next = count_at(mode, stair, value + edge_of(mode, stair, count + up));
    return up ? larger(next, count + 1) : smaller(next, count - 1);
}

static void renew_edge(Run *run, int surface, double side) {
    GuardState *state = &run->guard_states[surface];
    GuardState old = *state;
    *state = NEW_GUARD;
    state->reversals = old.reversals;
    state->arrival_branch = old.arrival_branch;
    run->frame[run->stage->mode->surfaces[surface].side] = side;
}

/* The edge just passed becomes the other edge of the next count, and keeps what is known of it. */
void stairs_climb_at(Run *run, int guard, double value) {
    const CompiledMode *mode = run->stage->mode;
    int surface = mode->guards[guard].surface;
    const Stair *stair = &mode->stairs[mode->surfaces[surface].stair];
    double *count = &run->frame[stair->count];
    double side = run->frame[mode->guards[guard].side];
    bool up = surface == stair->upper;
    if (isnan(side)) {
        *count = NAN;
    }
    if (up ? !(side >= 0) : !(side < 0)) {
        return;
    }
    GuardState passed = run->guard_states[surface];
    int other = up ? stair->lower : stair->upper;
    renew_edge(run, stair->lower, 1);
    renew_edge(run, stair->upper, -1);
    if (passed.on_boundary) {
        passed.reversals = run->guard_states[other].reversals;
        run->guard_states[other] = passed;
        run->frame[mode->surfaces[other].side] = side;
        *count += up ? 1 : -1;
    } else {
        *count = stairs_count_beyond(run, guard, value);
    }
}

/* Each at most once: a climb outdates the readings of both its guards. */
bool stairs_climb(Run *run) {
    const Stage *stage = run->stage;
    const CompiledMode *mode = stage->mode;
    bool moved = false;
    int last = -1;
    for (int i = 0; i < mode->guard_count; i++) {
        int stair = stair_of(mode, i);
        if (stair >= 0 && stair != last) {
            double before = run->frame[mode->stairs[stair].count];
            stairs_climb_at(run, i, stage->readings[i].value);
            if (!same_side(before, run->frame[mode->stairs[stair].count])) {
                last = stair;
                moved = true;
            }
        }
    }
    return moved;
}

void stairs_revive(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; i < mode->guard_count; i++) {
        int stair = stair_of(mode, i);
        if (stair >= 0 && !isfinite(run->frame[mode->stairs[stair].count])) {
            run->frame[mode->stairs[stair].count] = 0;
        }
    }
}
