/* Seeded random models with arrays or parts have the events of their written-out forms.
 * SALTUS_PROPERTY_MODELS sets how many there are. */
#include "sim/harness.h"
#include "support/random.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { QUICK_MODELS = 40, MOST_CELLS = 6, PARTS = 3, MODES = 3 };
#define RUN "run: {until: 6, rtol: 1e-11, atol: 1e-13}\n"

typedef struct {
    char *bytes;
    size_t size;
    FILE *file;
} Text;

static FILE *begin(Text *text) {
    return text->file = open_memstream(&text->bytes, &text->size);
}

static Outcome *run_text(Text *text, uint64_t seed) {
    fputs(RUN, text->file);
    fclose(text->file);
    Outcome *outcome = simulate(text->bytes, PAIRINGS[seed % PAIRING_COUNT]);
    expect_status(outcome, SALTUS_FINISHED);
    cr_assert(outcome->count > 0 && outcome->count < MOST_LOGGED, "%s", text->bytes);
    return outcome;
}

static void release(Text *text, Outcome *outcome) {
    outcome_free(outcome);
    free(text->bytes);
}

/* The events of `whole` whose names start with `prefix` are those of `plain`. */
static void expect_same(const Outcome *whole, const char *prefix, const Outcome *plain) {
    int count = 0;
    for (const Logged *event = whole->log; event < whole->log + whole->count; event++) {
        if (strncmp(event->name, prefix, strlen(prefix)) == 0) {
            const Logged *twin = &plain->log[count++];
            cr_assert(
                count <= plain->count && strcmp(event->name + strlen(prefix), twin->name) == 0 &&
                    fabs(event->t - twin->t) < 1e-6 && strcmp(event->classes, twin->classes) == 0,
                "%s at %.12g on %s\n%s\n%s", event->name, event->t, whole->pairing.solver,
                whole->text, plain->text);
        }
    }
    cr_expect_eq(count, plain->count, "%s\n%s", whole->text, plain->text);
}

static void check(void (*property)(uint64_t seed)) {
    const char *wanted = getenv("SALTUS_PROPERTY_MODELS");
    for (long i = 0; i < (wanted ? strtol(wanted, NULL, 10) : QUICK_MODELS); i++) {
        property((uint64_t)i);
    }
}

/* ---- Arrays ---- */

typedef struct {
    int first, count, reach;
    double drive, leak, kick, weights[MOST_CELLS][MOST_CELLS];
} Network;

static void write_with_arrays(FILE *file, const Network *net) {
    fprintf(file, "parameters:\n  A: %d\n  N: %d\n  B: A + N - 1\n  W[A..B, A..B]: [", net->first,
            net->count);
    for (int i = 0; i < net->count; i++) {
        for (int j = 0; j < net->count; j++) {
            fprintf(file, "%s%.3f", j ? ", " : i ? "], [" : "[", net->weights[i][j]);
        }
    }
    fprintf(file,
            "]]\nfunctions:\n  pull(x, k): %.3f + k/7 - x\n"
            "states:\n  v[i in A..B]: (i - A)/(N + 0.3)\n"
            "flow:\n  v[i in A..B]: pull(v[i], i - A) + %.3f*if(i > A, v[i - 1], 0)\n"
            "    + sum(W[i, j]*v[j] for j in A..B if j != i)\n"
            "events:\n  low: {crossing: 'min(v[i] for i in A..B) - 0.21', direction: rising}\n"
            "  'spike[i in A..B]':\n    when: v[i] >= 1\n    set:\n      v[i]: 0\n"
            "      v[j in A..B if j != i and abs(j - i) <= %d]: v[j] - %.3f\n",
            net->drive, net->leak, net->reach, net->kick);
}

static void write_without_arrays(FILE *file, const Network *net) {
    fputs("states:\n", file);
    for (int i = 0; i < net->count; i++) {
        fprintf(file, "  v%d: %d/%d.3\n", i, i, net->count);
    }
    fputs("flow:\n", file);
    for (int i = 0; i < net->count; i++) {
        fprintf(file, "  v%d: %.3f + %d/7 - v%d", i, net->drive, i, i);
        for (int j = 0; j < net->count; j++) {
            fprintf(file, " + (%.3f + %.3f)*v%d", j == i ? 0 : net->weights[i][j],
                    j == i - 1 ? net->leak : 0, j);
        }
        fputs("\n", file);
    }
    fputs("events:\n  low:\n    direction: rising\n    crossing: min(v0", file);
    for (int i = 1; i < net->count; i++) {
        fprintf(file, ", v%d", i);
    }
    fputs(") - 0.21\n", file);
    for (int i = 0; i < net->count; i++) {
        fprintf(file, "  spike[%d]:\n    when: v%d >= 1\n    set:\n      v%d: 0\n", net->first + i,
                i, i);
        for (int j = 0; j < net->count; j++) {
            if (j != i && abs(j - i) <= net->reach) {
                fprintf(file, "      v%d: v%d - %.3f\n", j, j, net->kick);
            }
        }
    }
}

static void arrays_agree(uint64_t seed) {
    uint64_t random = seed;
    Network net = {.first = random_below(&random, 5) - 2};
    net.count = 2 + random_below(&random, MOST_CELLS - 1);
    net.reach = random_below(&random, 3);
    net.drive = random_between(&random, 1.6, 2.2);
    net.leak = random_between(&random, 0, 0.2);
    net.kick = random_between(&random, 0.01, 0.1);
    for (int i = 0; i < MOST_CELLS * MOST_CELLS; i++) {
        net.weights[i / MOST_CELLS][i % MOST_CELLS] = random_between(&random, -0.1, 0.1);
    }
    Text compact, plain;
    write_with_arrays(begin(&compact), &net);
    write_without_arrays(begin(&plain), &net);
    Outcome *first = run_text(&compact, seed), *second = run_text(&plain, seed);
    expect_same(first, "", second);
    release(&compact, first);
    release(&plain, second);
}

Test(written_out, arrays_and_functions) {
    check(arrays_agree);
}

/* ---- Parts ---- */

/* In each mode x heads for a target, and one event leads on to the next mode. */
typedef struct {
    double start, rates[MODES], level, period, wait;
    int leaves[MODES];
} Machine;

static Machine draw_machine(uint64_t *random) {
    Machine machine = {.start = random_between(random, -0.2, 0.2)};
    machine.level = random_between(random, 0.3, 0.7);
    machine.period = 0.125 * (3 + random_below(random, 4));
    machine.wait = random_between(random, 0.05, 0.6);
    for (int m = 0; m < MODES; m++) {
        machine.rates[m] = random_between(random, 1, 3);
        machine.leaves[m] = random_below(random, 2);
    }
    return machine;
}

static void write_flow(FILE *file, const Machine *machine, int mode, const char *x, const char *u) {
    fprintf(file, "%s: %.3f*(%d - %s) + 0.1*%s, ", x, machine->rates[mode], mode == 0 ? 2 : -mode,
            x, u);
}

/* Mode 1 is left by a clock; the others at a level. */
static void write_trigger(FILE *file, const Machine *machine, int mode, const char *x) {
    if (mode == 1) {
        fprintf(file, "%s: %s%.3f%s", machine->leaves[mode] ? "every" : "at",
                machine->leaves[mode] ? "" : "[1.5, 2.25, 3, 4.5, ", machine->period,
                machine->leaves[mode] ? "" : "]");
    } else if (mode == 0 && machine->leaves[mode]) {
        fprintf(file, "crossing: %s - %.3f", x, machine->level);
    } else {
        fprintf(file, "when: %s %s%.3f", x, mode == 0 ? ">= " : "<= -", machine->level);
    }
}

/* With `extras`, each mode also has events that stay in it. */
static void write_machine(FILE *file, const Machine *machine, bool extras, const char *indent) {
    fprintf(file, "%sinputs: {u: 0}\n%sstates: {x: %.3f}\n%soutputs: {n: 0}\n%smodes: {", indent,
            indent, machine->start, indent, indent);
    for (int m = 0; m < MODES; m++) {
        fprintf(file, "m%d: {flow: {", m);
        write_flow(file, machine, m, "x", "u");
        fputs("}, events: {", file);
        if (extras) {
            fprintf(file,
                    "late: {when: x > -0.1, delay: %.3f, set: {x: x - 0.013}}, "
                    "tick: {every: %.3f, set: {n: n + 1}}, zero%d: {crossing: x - 0.05}, "
                    "echo: {after: tick, delay: 0.11}, ",
                    machine->wait, machine->period, m);
        }
        fprintf(file, "e%d: {goto: m%d, ", m, (m + 1) % MODES);
        write_trigger(file, machine, m, "x");
        fputs("}}}, ", file);
    }
    fputs("}\n", file);
}

static void write_parts(FILE *file, const Machine *machines, bool coupled) {
    fputs("components:\n", file);
    for (int p = 0; p < PARTS; p++) {
        fprintf(file, "  c%d:\n", p);
        write_machine(file, &machines[p], !coupled, "    ");
    }
    fputs("parts:\n", file);
    for (int p = 0; p < PARTS; p++) {
        fprintf(file, "  p%d: {use: c%d, with: {u: %d*p%d.x}}\n", p, p, coupled, (p + 1) % PARTS);
    }
}

/* A mode's number has a digit for each part, in base MODES. */
static void write_product_mode(FILE *file, const Machine *machines, int mode) {
    static const char *const names[PARTS] = {"x0", "x1", "x2"};
    static const int places[PARTS] = {1, MODES, MODES * MODES};
    fprintf(file, "  m%d: {flow: {", mode);
    for (int p = 0; p < PARTS; p++) {
        write_flow(file, &machines[p], mode / places[p] % MODES, names[p], names[(p + 1) % PARTS]);
    }
    fputs("}, events: {", file);
    for (int p = 0; p < PARTS; p++) {
        int own = mode / places[p] % MODES;
        fprintf(file, "p%d.e%d: {goto: m%d, ", p, own,
                mode + ((own + 1) % MODES - own) * places[p]);
        write_trigger(file, &machines[p], own, names[p]);
        fputs("}, ", file);
    }
    fputs("}}\n", file);
}

static void parts_agree_with_their_product(uint64_t seed) {
    uint64_t random = seed;
    Machine machines[PARTS];
    Text parts, product;
    fputs("states:\n", begin(&product));
    for (int p = 0; p < PARTS; p++) {
        machines[p] = draw_machine(&random);
        fprintf(product.file, "  x%d: %.3f\n", p, machines[p].start);
    }
    fputs("modes:\n", product.file);
    for (int mode = 0; mode < MODES * MODES * MODES; mode++) {
        write_product_mode(product.file, machines, mode);
    }
    write_parts(begin(&parts), machines, true);
    Outcome *first = run_text(&parts, seed), *second = run_text(&product, seed);
    expect_same(first, "", second);
    release(&parts, first);
    release(&product, second);
}

Test(written_out, coupled_parts_and_the_product_of_their_modes) {
    check(parts_agree_with_their_product);
}

static void parts_agree_with_their_components(uint64_t seed) {
    uint64_t random = seed;
    Machine machines[PARTS];
    for (int p = 0; p < PARTS; p++) {
        machines[p] = draw_machine(&random);
    }
    Text parts;
    write_parts(begin(&parts), machines, false);
    Outcome *whole = run_text(&parts, seed);
    for (int p = 0; p < PARTS; p++) {
        Text alone;
        write_machine(begin(&alone), &machines[p], true, "");
        Outcome *own = run_text(&alone, seed);
        expect_same(whole, (const char[]){'p', (char)('0' + p), '.', '\0'}, own);
        release(&alone, own);
    }
    release(&parts, whole);
}

Test(written_out, separate_parts_and_their_components_alone) {
    check(parts_agree_with_their_components);
}
