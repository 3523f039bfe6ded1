#include "enclose/flow/monitor.h"

#include <string.h>

Monitor monitor_create(Arena *arena, const Prover *prover) {
    Monitor monitor = {.peaks = ARENA_NEW(arena, double, prover->slot_count),
                       .first_peak = -INFINITY,
                       .peak = -INFINITY};
    for (int slot = 0; slot < prover->slot_count; slot++) {
        monitor.peaks[slot] = -INFINITY;
    }
    return monitor;
}

/* The logarithm of the largest term of row i of matrix*vector. */
static double largest_term(arb_srcptr matrix, arb_srcptr vector, int i, int columns) {
    double largest = -INFINITY;
    for (int j = 0; j < columns; j++) {
        largest =
            fmax(largest, ball_log_size(matrix + i * columns + j) + ball_log_size(vector + j));
    }
    return largest;
}

static bool is_state(const Segment *segment, int coordinate) {
    return coordinate > 0 && system_moves(segment->system, coordinate);
}

void monitor_note_set(Monitor *monitor, const Segment *segment) {
    const Set *set = segment->set;
    for (int i = 0; i < set->size; i++) {
        double *peak = &monitor->peaks[segment->coordinates[i]];
        double size = ball_log_size(set->center + i);
        size = size > largest_term(set->frame, set->error, i, set->size) - 2 ? size : -INFINITY;
        *peak = fmax(*peak, fmax(size, largest_term(set->linear, set->reach, i, set->seeds)));
        monitor->peak = is_state(segment, i) ? fmax(monitor->peak, *peak) : monitor->peak;
    }
    monitor->first_peak = isfinite(monitor->first_peak) ? monitor->first_peak : monitor->peak;
}

void monitor_note_branches(Monitor *monitor, const InstantState *state) {
    for (int slot = 0; slot < state->prover->slot_count; slot++) {
        Form form = state->values->slots[slot];
        monitor->peaks[slot] =
            fmax(monitor->peaks[slot], form.rough ? ball_log_size(form.range) : -INFINITY);
    }
}

void monitor_note_floors(Monitor *monitor, const TaylorStep *step) {
    for (int i = 0; i < step->set->size; i++) {
        monitor->peak = fmax(monitor->peak, step->floors[i]);
    }
}

bool monitor_is_exploding(const Monitor *monitor) {
    return monitor->peak > monitor->first_peak + 16;
}

void monitor_note_segment(Monitor *monitor, double duration) {
    memmove(monitor->segments + 1, monitor->segments,
            sizeof monitor->segments - sizeof *monitor->segments);
    monitor->segments[0] = duration;
    monitor->segment_count += monitor->segment_count < REMEMBERED_SEGMENTS;
}

static double widest(const Monitor *monitor, const Segment *segment, bool only_error) {
    const Set *set = segment->set;
    double result = -INFINITY;
    for (int i = 0; i < set->size; i++) {
        double width = ball_log_radius(set->box + i);
        if (only_error) {
            width = fmin(width, largest_term(set->frame, set->error, i, set->size));
        }
        result = is_state(segment, i) ? fmax(result, width) : result;
    }
    return result - (isfinite(monitor->peak) ? monitor->peak : 0);
}

double monitor_width(const Monitor *monitor, const Segment *segment) {
    return widest(monitor, segment, false);
}

double monitor_error(const Monitor *monitor, const Segment *segment) {
    return widest(monitor, segment, true);
}

double monitor_time_to_zeno(const Monitor *monitor) {
    int half = monitor->segment_count / 4 * 2;
    double recent = 0;
    double earlier = 0;
    for (int i = 0; i < half; i++) {
        recent += monitor->segments[i];
        earlier += monitor->segments[half + i];
    }
    return half >= 4 && recent < 0.999 * earlier ? recent * recent / (earlier - recent) : INFINITY;
}

double *monitor_influence(Arena *arena, const Set *set) {
    double *influence = ARENA_NEW(arena, double, set->seeds);
    for (int i = 0; i < set->size; i++) {
        double largest = largest_term(set->linear, set->reach, i, set->seeds);
        double size = fmax(ball_log_size(set->center + i), largest);
        for (int j = 0; j < set->seeds && isfinite(largest); j++) {
            double term = ball_log_size(set->linear + i * set->seeds + j);
            influence[j] += exp2(term + ball_log_size(set->reach + j) - (largest + size) / 2);
        }
    }
    return influence;
}
