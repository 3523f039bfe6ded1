#include "enclose/health.h"

#include <string.h>

Health health_create(Arena *arena, const Prover *prover) {
    Health health = {.peaks = ARENA_NEW(arena, double, prover->slot_count),
                     .first_peak = -INFINITY,
                     .peak = -INFINITY};
    for (int slot = 0; slot < prover->slot_count; slot++) {
        health.peaks[slot] = -INFINITY;
    }
    return health;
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

static bool is_state(const Leg *leg, int coordinate) {
    return coordinate > 0 && system_moves(leg->system, coordinate);
}

void health_note_set(Health *health, const Leg *leg) {
    const Set *set = leg->set;
    for (int i = 0; i < set->size; i++) {
        double *peak = &health->peaks[leg->coordinates[i]];
        double size = ball_log_size(set->center + i);
        size = size > largest_term(set->frame, set->error, i, set->size) - 2 ? size : -INFINITY;
        *peak = fmax(*peak, fmax(size, largest_term(set->linear, set->reach, i, set->seeds)));
        health->peak = is_state(leg, i) ? fmax(health->peak, *peak) : health->peak;
    }
    health->first_peak = isfinite(health->first_peak) ? health->first_peak : health->peak;
}

bool health_is_exploding(const Health *health) {
    return health->peak > health->first_peak + 16;
}

void health_note_leg(Health *health, double duration) {
    memmove(health->legs + 1, health->legs, sizeof health->legs - sizeof *health->legs);
    health->legs[0] = duration;
    health->leg_count += health->leg_count < REMEMBERED_LEGS;
}

static double widest(const Health *health, const Leg *leg, bool only_error) {
    const Set *set = leg->set;
    double result = -INFINITY;
    for (int i = 0; i < set->size; i++) {
        double width = ball_log_radius(set->box + i);
        if (only_error) {
            width = fmin(width, largest_term(set->frame, set->error, i, set->size));
        }
        result = is_state(leg, i) ? fmax(result, width) : result;
    }
    return result - (isfinite(health->peak) ? health->peak : 0);
}

double health_width(const Health *health, const Leg *leg) {
    return widest(health, leg, false);
}

double health_error(const Health *health, const Leg *leg) {
    return widest(health, leg, true);
}

double health_time_to_zeno(const Health *health) {
    int half = health->leg_count / 4 * 2;
    double recent = 0;
    double earlier = 0;
    for (int i = 0; i < half; i++) {
        recent += health->legs[i];
        earlier += health->legs[half + i];
    }
    return half >= 4 && recent < 0.999 * earlier ? recent * recent / (earlier - recent) : INFINITY;
}

double *health_influence(Arena *arena, const Set *set) {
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
