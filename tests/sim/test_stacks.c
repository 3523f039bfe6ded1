/* Random models with contacts, against time stepping and against the laws of conservation.
 * SALTUS_PROPERTY_MODELS sets how many there are. */
#include "sim/harness.h"
#include "sim/moreau.h"
#include "support/random.h"

#include <stdio.h>
#include <stdlib.h>

enum { QUICK_MODELS = 18, STEPS = 5000 };

static long model_count(void) {
    const char *wanted = getenv("SALTUS_PROPERTY_MODELS");
    return wanted ? strtol(wanted, NULL, 10) : QUICK_MODELS;
}

static double now_and_then(uint64_t *seed, double low, double high) {
    return random_below(seed, 3) ? random_between(seed, low, high) : 0;
}

/* ---- What must hold at every event ---- */

/* Reads the defines `clearance`, the least gap, and `energy`, which may not grow. */
typedef struct {
    int clearance, energy;
    double least_clearance, least_energy, gain;
} Watch;

static bool watch_row(void *user, const saltus_sample *row) {
    Watch *watch = user;
    watch->least_clearance = fmin(watch->least_clearance, row->values[watch->clearance]);
    watch->least_energy = fmin(watch->least_energy, row->values[watch->energy]);
    watch->gain = fmax(watch->gain, row->values[watch->energy] - watch->least_energy);
    return true;
}

static Outcome *run_watched(const char *text, long number) {
    Outcome *outcome = outcome_open(text, PAIRINGS[number % PAIRING_COUNT]);
    Watch watch = {saltus_model_find(outcome->model, "clearance"),
                   saltus_model_find(outcome->model, "energy"), 0, INFINITY, 0};
    saltus_run_tune(outcome->run, "max_steps", 2e4, NULL);
    saltus_run_on_trace(outcome->run, watch_row, &watch);
    saltus_run_to_end(outcome->run);
    outcome->result = saltus_run_result(outcome->run);
    cr_expect_eq(outcome->result->status, SALTUS_FINISHED, "%s with %s: %s\n%s",
                 outcome->pairing.solver, outcome->pairing.locator, outcome->result->message, text);
    expect_near(outcome, "the least gap", watch.least_clearance, 0, 1e-6);
    expect_near(outcome, "the gain of energy", watch.gain, 0, 2e-5);
    return outcome;
}

/* ---- Stacks of blocks ---- */

static Stack draw_stack(uint64_t seed) {
    Stack stack = {.count = 2 + random_below(&seed, MOST_BLOCKS - 1), .gravity = 10, .until = 1};
    stack.frequency = random_between(&seed, 5, 15);
    stack.shake = now_and_then(&seed, 0, 15) / (stack.frequency * stack.frequency);
    for (int i = 0; i < stack.count; i++) {
        Block *block = &stack.blocks[i];
        block->mass = random_between(&seed, 0.5, 3);
        block->gap = now_and_then(&seed, 0.01, 0.3);
        block->u = now_and_then(&seed, -2, 2);
        block->v = block->gap > 0 ? now_and_then(&seed, -1, 1) : i ? block[-1].v : 0;
        block->pull = now_and_then(&seed, -20, 20);
        block->frequency = random_between(&seed, 2, 10);
        block->restitution = now_and_then(&seed, 0, 0.8);
        block->mu = now_and_then(&seed, 0.05, 0.8);
    }
    return stack;
}

static void write_list(FILE *out, const char *key, const Stack *stack, const double *first) {
    fprintf(out, "  %s[1..n]: [", key);
    for (int i = 0; i < stack->count; i++) {
        fprintf(out, "%s%.17g", i ? ", " : "", first[i * (int)(sizeof(Block) / sizeof(double))]);
    }
    fputs("]\n", out);
}

/* The caller frees it. */
static char *write_stack(const Stack *stack, bool passive) {
    const Block *block = stack->blocks;
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    fprintf(out, "parameters:\n  n: %d\n  g: %g\n  A: %.17g\n  W: %.17g\n", stack->count,
            stack->gravity, stack->shake, stack->frequency);
    write_list(out, "m", stack, &block->mass);
    write_list(out, "d", stack, &block->gap);
    write_list(out, "a", stack, &block->pull);
    write_list(out, "w", stack, &block->frequency);
    write_list(out, "e", stack, &block->restitution);
    write_list(out, "mu", stack, &block->mu);
    fputs("states:\n  x[1..n]: 0\n  y[i in 1..n]: sum(d[j] for j in 1..i)\n", out);
    write_list(out, "u", stack, &block->u);
    write_list(out, "v", stack, &block->v);
    fprintf(out,
            "define:\n"
            "  floor_y: A*(1 - cos(W*t))\n"
            "  gap[i in 1..n]: y[i] - if(i > 1, y[i-1], floor_y)\n"
            "  clearance: min(gap[i] for i in 1..n)\n"
            "  momentum: sum(m[i]*u[i] for i in 1..n)\n"
            "  energy: %d*sum(m[i]*((u[i]^2 + v[i]^2)/2 + g*y[i]) for i in 1..n)\n"
            "flow:\n"
            "  x[i in 1..n]: u[i]\n"
            "  y[i in 1..n]: v[i]\n"
            "  u[i in 1..n]: (a[i]*sin(w[i]*t) + F[i] - if(i < n, F[i+1], 0))/m[i]\n"
            "  v[i in 1..n]: (N[i] - if(i < n, N[i+1], 0))/m[i] - g\n"
            "contacts:\n"
            "  under[i in 1..n]:\n"
            "    gap: gap[i]\n"
            "    force: N[i]\n"
            "    restitution: e[i]\n"
            "    friction:\n"
            "      slip: u[i] - if(i > 1, u[i-1], 0)\n"
            "      force: F[i]\n"
            "      mu: mu[i]\n"
            "run: {until: %g}\n",
            passive, stack->until);
    fclose(out);
    return text;
}

static double distance(const Places *a, const Places *b) {
    double most = 0;
    for (int i = 0; i < MOST_BLOCKS; i++) {
        most = fmax(most, fmax(fabs(a->x[i] - b->x[i]), fabs(a->y[i] - b->y[i])));
    }
    return most;
}

static Places final_places(const Outcome *outcome, int count) {
    Places places = {0};
    for (int i = 0; i < count; i++) {
        char name[16];
        snprintf(name, sizeof name, "x[%d]", i + 1);
        places.x[i] = final_value(outcome, name);
        name[0] = 'y';
        places.y[i] = final_value(outcome, name) - final_value(outcome, "floor_y");
    }
    return places;
}

/* The scheme is of first order, and of less where impacts accumulate, since it takes those within a
 * step as one. So its step is shortened until it agrees. A few may still be on their way then. */
Test(stacks, move_as_time_stepping_says) {
    const double tolerance = 2e-4;
    long unsettled = 0;
    for (long i = 0; i < model_count(); i++) {
        Stack stack = draw_stack((uint64_t)i);
        char *text = write_stack(&stack, false);
        Outcome *outcome = run_watched(text, i);
        Places found = final_places(outcome, stack.count);
        Places stepped = moreau_run(&stack, STEPS);
        double change = 0;
        for (int k = 4; k <= 64 && distance(&found, &stepped) > tolerance; k *= 4) {
            Places finer = moreau_run(&stack, k * STEPS);
            change = fmax(change / 2, distance(&finer, &stepped));
            stepped = finer;
        }
        unsettled += distance(&found, &stepped) > tolerance;
        expect_near(outcome, "the distance from time stepping", distance(&found, &stepped), 0,
                    tolerance + 4 * change);
        outcome_free(outcome);
        free(text);
    }
    cr_expect_leq(unsettled, model_count() / 10);
}

Test(stacks, keep_their_momentum_and_gain_no_energy_on_a_smooth_floor) {
    for (long i = 0; i < model_count(); i++) {
        Stack stack = draw_stack((uint64_t)i << 20);
        double momentum = stack.shake = stack.blocks[0].mu = 0;
        for (Block *block = stack.blocks; block < stack.blocks + stack.count; block++) {
            block->pull = 0;
            momentum += block->mass * block->u;
        }
        char *text = write_stack(&stack, true);
        Outcome *outcome = run_watched(text, i);
        expect_final(outcome, "momentum", momentum, 1e-9);
        outcome_free(outcome);
        free(text);
    }
}

/* ---- A polygon thrown into a trough ---- */

static const char POLYGON[] =
    "parameters: {n: %d, J: %.17g, e: %.17g, mu: %.17g, slope: %.17g, g: 10}\n"
    "states: {x: %.17g, y: 1.2, a: %.17g, u: %.17g, v: 0, w: %.17g}\n"
    "define:\n"
    "  c[k in 1..2]: cos((2*k - 3)*slope)\n"
    "  s[k in 1..2]: sin((2*k - 3)*slope)\n"
    "  across[i in 1..n, k in 1..2]: 0.3*sin(a + 2*pi*i/n - (2*k - 3)*slope)\n"
    "  along[i in 1..n, k in 1..2]: 0.3*cos(a + 2*pi*i/n - (2*k - 3)*slope)\n"
    "  gap[i in 1..n, k in 1..2]: c[k]*y - s[k]*x + across[i, k]\n"
    "  clearance: min(gap[i, k] for i in 1..n, k in 1..2)\n"
    "  energy: (u^2 + v^2 + J*w^2)/2 + g*y\n"
    "flow:\n"
    "  x: u\n"
    "  y: v\n"
    "  a: w\n"
    "  u: sum(c[k]*F[i, k] - s[k]*N[i, k] for i in 1..n, k in 1..2)\n"
    "  v: sum(s[k]*F[i, k] + c[k]*N[i, k] for i in 1..n, k in 1..2) - g\n"
    "  w: sum(along[i, k]*N[i, k] - across[i, k]*F[i, k] for i in 1..n, k in 1..2)/J\n"
    "contacts:\n"
    "  corner[i in 1..n, k in 1..2]:\n"
    "    gap: gap[i, k]\n"
    "    force: N[i, k]\n"
    "    restitution: e\n"
    "    friction:\n"
    "      slip: c[k]*u + s[k]*v - across[i, k]*w\n"
    "      force: F[i, k]\n"
    "      mu: mu\n"
    "run: {until: 3}\n";

/* With both friction and restitution, an impact off the centre can gain energy (Kane's paradox). */
Test(stacks, polygons_stay_out_of_the_walls_and_gain_no_energy) {
    for (long i = 0; i < model_count() / 2; i++) {
        uint64_t seed = (uint64_t)i << 10;
        double drawn[8];
        for (int k = 0; k < 8; k++) {
            drawn[k] = random_between(&seed, 0, 1);
        }
        bool rough = random_below(&seed, 2);
        char text[sizeof POLYGON + 256];
        snprintf(text, sizeof text, POLYGON, 2 + random_below(&seed, 3), 0.02 + 0.05 * drawn[0],
                 rough ? 0 : 0.6 * drawn[1], rough ? 0.6 * drawn[2] : 0, 0.2 + 0.6 * drawn[3],
                 drawn[4] - 0.5, 6 * drawn[5], 2 * drawn[6] - 1, 10 * drawn[7] - 5);
        outcome_free(run_watched(text, i));
    }
}
