/* Random chains and stacks of blocks with dry friction, against Moreau's time stepping. */
#include "sim/harness.h"
#include "support/random.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_BLOCKS = 6, MOST_BRAKES = 2 * MOST_BLOCKS, FLOOR = MOST_BLOCKS, STEPS = 20000 };
static const double SPAN = 4;

typedef struct {
    int block, other; /* which may be the floor */
    double limit;
} Brake;

/* Block i has a spring to block i - 1. The floor has no speed, and an inverse mass of 0. */
typedef struct {
    int count, brake_count;
    double inverse_mass[FLOOR + 1], x[FLOOR + 1], v[FLOOR + 1];
    double spring[MOST_BLOCKS], push[MOST_BLOCKS], frequency[MOST_BLOCKS];
    Brake brakes[MOST_BRAKES];
    bool on_floor;
} Chain;

static Chain random_chain(uint64_t seed) {
    Chain chain = {.count = 2 + random_below(&seed, MOST_BLOCKS - 1)};
    int kind = random_below(&seed, 3); /* on the floor, on each other, or both */
    chain.on_floor = kind != 1;
    for (int i = 0; i < chain.count; i++) {
        chain.inverse_mass[i] = random_between(&seed, 0.5, 2);
        chain.x[i] = random_below(&seed, 2) * random_between(&seed, -0.5, 0.5);
        chain.v[i] = random_below(&seed, 2) * random_between(&seed, -1, 1);
        chain.spring[i] = i > 0 ? random_between(&seed, 0, 3) : 0;
        chain.push[i] = random_below(&seed, 2) * random_between(&seed, -3, 3);
        chain.frequency[i] = random_between(&seed, 0.5, 3);
        if (chain.on_floor) {
            chain.brakes[chain.brake_count++] = (Brake){i, FLOOR, random_between(&seed, 0.2, 1.5)};
        }
        if (kind > 0 && i > 0) {
            chain.brakes[chain.brake_count++] = (Brake){i, i - 1, random_between(&seed, 0.2, 1.5)};
        }
    }
    return chain;
}

static void write_flow(FILE *file, const Chain *chain, int i) {
    fprintf(file, "  x%d: v%d\n  v%d: %.17g*(%.17g*sin(%.17g*t)", i, i, i, chain->inverse_mass[i],
            chain->push[i], chain->frequency[i]);
    for (int k = i - 1; k <= i + 1; k += 2) {
        if (k >= 0 && k < chain->count) {
            fprintf(file, " + %.17g*(x%d - x%d)", chain->spring[k > i ? k : i], k, i);
        }
    }
    for (const Brake *brake = chain->brakes; brake < chain->brakes + chain->brake_count; brake++) {
        if (brake->block == i || brake->other == i) {
            fprintf(file, " %c %.17g*sign(v%d - v%d)", brake->block == i ? '-' : '+', brake->limit,
                    brake->block, brake->other);
        }
    }
    fputs(")\n", file);
}

/* `work` is what the pushes have put in, less what friction has taken. */
static char *text_of(const Chain *chain) {
    char *text;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    fprintf(file, "run: {until: %g}\nparameters: {v%d: 0}\nstates:\n  work: 0\n", SPAN, FLOOR);
    for (int i = 0; i < chain->count; i++) {
        fprintf(file, "  x%d: %.17g\n  v%d: %.17g\n", i, chain->x[i], i, chain->v[i]);
    }
    fputs("flow:\n  work: 0", file);
    for (int i = 0; i < chain->count; i++) {
        fprintf(file, " + %.17g*sin(%.17g*t)*v%d", chain->push[i], chain->frequency[i], i);
    }
    for (const Brake *brake = chain->brakes; brake < chain->brakes + chain->brake_count; brake++) {
        fprintf(file, " - %.17g*abs(v%d - v%d)", brake->limit, brake->block, brake->other);
    }
    fputs("\n", file);
    for (int i = 0; i < chain->count; i++) {
        write_flow(file, chain, i);
    }
    fclose(file);
    return text;
}

static void apply(Chain *chain, Brake brake, double impulse) {
    chain->v[brake.block] += chain->inverse_mass[brake.block] * impulse;
    chain->v[brake.other] -= chain->inverse_mass[brake.other] * impulse;
}

/* Projected Gauss-Seidel, from the impulses of the last step. */
static void brake_all(Chain *chain, double h, double *impulses) {
    for (int k = 0; k < chain->brake_count; k++) {
        apply(chain, chain->brakes[k], impulses[k]);
    }
    double change = INFINITY;
    for (int sweep = 0; sweep < 100 && change > 1e-5 * h; sweep++) {
        change = 0;
        for (int k = 0; k < chain->brake_count; k++) {
            Brake brake = chain->brakes[k];
            double slip = chain->v[brake.block] - chain->v[brake.other];
            double give = chain->inverse_mass[brake.block] + chain->inverse_mass[brake.other];
            double next = fmin(fmax(impulses[k] - slip / give, -h * brake.limit), h * brake.limit);
            apply(chain, brake, next - impulses[k]);
            change = fmax(change, fabs(next - impulses[k]));
            impulses[k] = next;
        }
    }
}

static Chain stepped(Chain chain) {
    double h = SPAN / STEPS;
    double impulses[MOST_BRAKES] = {0};
    for (int step = 0; step < STEPS; step++) {
        for (int i = 0; i < chain.count; i++) {
            chain.x[i] += h / 2 * chain.v[i];
        }
        for (int i = 0; i < chain.count; i++) {
            double force = chain.push[i] * sin(chain.frequency[i] * (step + 0.5) * h);
            force += i > 0 ? chain.spring[i] * (chain.x[i - 1] - chain.x[i]) : 0;
            force += i + 1 < chain.count ? chain.spring[i + 1] * (chain.x[i + 1] - chain.x[i]) : 0;
            chain.v[i] += h * chain.inverse_mass[i] * force;
        }
        brake_all(&chain, h, impulses);
        for (int i = 0; i < chain.count; i++) {
            chain.x[i] += h / 2 * chain.v[i];
        }
    }
    return chain;
}

static Chain at_end(const Outcome *run, Chain chain) {
    for (int i = 0; i < chain.count; i++) {
        chain.x[i] = final_value(run, (char[]){'x', (char)('0' + i), 0});
        chain.v[i] = final_value(run, (char[]){'v', (char)('0' + i), 0});
    }
    return chain;
}

static double energy_of(const Chain *chain) {
    double twice = 0;
    for (int i = 0; i < chain->count; i++) {
        twice += pow(chain->v[i], 2) / chain->inverse_mass[i] +
                 (i > 0 ? chain->spring[i] * pow(chain->x[i] - chain->x[i - 1], 2) : 0);
    }
    return twice / 2;
}

/* Less what the pushes have given by the time t. */
static double momentum_of(const Chain *chain, double t) {
    double sum = 0;
    for (int i = 0; i < chain->count; i++) {
        sum += chain->v[i] / chain->inverse_mass[i] -
               chain->push[i] * (1 - cos(chain->frequency[i] * t)) / chain->frequency[i];
    }
    return sum;
}

/* Time stepping is of the first order: at each reversal it is off by a step of the friction. */
static void check(const Outcome *run, const Chain *start, const Chain *truth) {
    Chain end = at_end(run, *start);
    expect_status(run, SALTUS_FINISHED);
    for (int i = 0; i < start->count; i++) {
        expect_near(run, "x", end.x[i], truth->x[i], 10 * SPAN / STEPS);
        expect_near(run, "v", end.v[i], truth->v[i], 10 * SPAN / STEPS);
    }
    expect_final(run, "work", energy_of(&end) - energy_of(start), 1e-5);
    if (!start->on_floor) {
        expect_near(run, "momentum", momentum_of(&end, SPAN), momentum_of(start, 0), 2e-6);
    }
}

Test(friction_chains, agree_with_time_stepping_and_keep_their_balances) {
    const char *asked = getenv("SALTUS_PROPERTY_MODELS");
    int64_t events = 0;
    int count = asked ? (int)strtol(asked, NULL, 10) : 60;
    for (int seed = 0; seed < count; seed++) {
        Chain chain = random_chain((uint64_t)seed);
        Chain truth = stepped(chain);
        char *text = text_of(&chain);
        for (int k = 0; k < 2; k++) {
            Outcome *run = simulate(text, PAIRINGS[k * (1 + seed % (PAIRING_COUNT - 1))]);
            check(run, &chain, &truth);
            events += run->result->events;
            outcome_free(run);
        }
        free(text);
    }
    cr_expect_gt(events, 10 * count);
}
