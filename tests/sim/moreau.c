#include "sim/moreau.h"

#include <math.h>

enum { MOST_SWEEPS = 2000 };

/* Along one axis. Impulse i acts between blocks i - 1 and i. */
typedef struct {
    double speeds[MOST_BLOCKS], impulses[MOST_BLOCKS];
} Axis;

static double across(const double *values, int i) {
    return values[i] - (i ? values[i - 1] : 0);
}

static void push(const Stack *stack, Axis *axis, int i, double impulse) {
    axis->speeds[i] += impulse / stack->blocks[i].mass;
    if (i) {
        axis->speeds[i - 1] -= impulse / stack->blocks[i - 1].mass;
    }
}

/* Projected Gauss-Seidel, from the impulses of the step before. */
static void solve(const Stack *stack, Axis *axis, const double *wanted, const double *low,
                  const double *high) {
    for (int i = 0; i < stack->count; i++) {
        push(stack, axis, i, axis->impulses[i]);
    }
    double change = 1;
    for (int sweep = 0; sweep < MOST_SWEEPS && change > 1e-10; sweep++) {
        change = 0;
        for (int i = 0; i < stack->count; i++) {
            double mobility = 1 / stack->blocks[i].mass + (i ? 1 / stack->blocks[i - 1].mass : 0);
            double old = axis->impulses[i];
            double new = old + (wanted[i] - across(axis->speeds, i)) / mobility;
            axis->impulses[i] = new < low[i] ? low[i] : new > high[i] ? high[i] : new;
            push(stack, axis, i, axis->impulses[i] - old);
            change += fabs(axis->impulses[i] - old);
        }
    }
}

static void step(const Stack *stack, const Places *middle, double t, double h, Axis *along,
                 Axis *up) {
    double wanted[MOST_BLOCKS] = {0}, low[MOST_BLOCKS] = {0}, high[MOST_BLOCKS] = {0};
    double w = stack->frequency;
    for (int i = 0; i < stack->count; i++) {
        wanted[i] = -stack->blocks[i].restitution * fmin(across(up->speeds, i), 0);
        high[i] = across(middle->y, i) <= h * h ? INFINITY : 0;
    }
    for (int i = 0; i < stack->count; i++) {
        const Block *block = &stack->blocks[i];
        up->speeds[i] -= h * (stack->gravity + stack->shake * w * w * cos(w * t));
        along->speeds[i] += h * block->pull * sin(block->frequency * t) / block->mass;
    }
    solve(stack, up, wanted, low, high);
    for (int i = 0; i < stack->count; i++) {
        wanted[i] = 0;
        high[i] = stack->blocks[i].mu * up->impulses[i];
        low[i] = -high[i];
    }
    solve(stack, along, wanted, low, high);
}

static void drift(const Stack *stack, Places *places, const Axis *along, const Axis *up, double h) {
    for (int i = 0; i < stack->count; i++) {
        places->x[i] += h * along->speeds[i];
        places->y[i] += h * up->speeds[i];
    }
}

Places moreau_run(const Stack *stack, int steps) {
    Places places = {0};
    Axis along = {0}, up = {0};
    double h = stack->until / steps;
    for (int i = 0; i < stack->count; i++) {
        places.y[i] = (i ? places.y[i - 1] : 0) + stack->blocks[i].gap;
        along.speeds[i] = stack->blocks[i].u;
        up.speeds[i] = stack->blocks[i].v;
    }
    for (int k = 0; k < steps; k++) {
        drift(stack, &places, &along, &up, h / 2);
        step(stack, &places, (k + 0.5) * h, h, &along, &up);
        drift(stack, &places, &along, &up, h / 2);
    }
    return places;
}
