/* Seeded random networks give the same events on local clocks as when all states step together.
 * SALTUS_PROPERTY_MODELS sets how many there are. */
#include "sim/harness.h"
#include "support/random.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { QUICK_MODELS = 60, SECTIONS = 4 };

/* Each has a state x. `#` stands for the cell's number, `@` for that of another, and A and B for
 * numbers between 0 and 1. */
static const struct {
    const char *sections[SECTIONS];
} CELLS[] = {
    {{"", "x#: A*0.9", "x#: 1.5 + B - x#", "fire#: {when: x# >= 1, set: {x#: 0, x@: x@ + 0.03}}"}},
    {{"on#: 1", "x#: A*0.9", "x#: on#*(2 + B - x#)",
      "fire#: {when: x# >= 1, set: {x#: 0, on#: 0, x@: x@ + 0.01}}\n"
      "  wake#: {when: on# < 0.5, delay: 0.1 + A/5, set: {on#: 1}}"}},
    {{"q#: 0", "x#: 0.5", "x#: 2*q# - B/2 - x#",
      "cold#: {when: x# <= 0.3 + A/10, set: {q#: 1}}\n  warm#: {when: x# >= 0.7, set: {q#: 0}}"}},
    {{"", "x#: 0.2 + A\n  v#: 0", "x#: v#\n  v#: -9 - 0.1*v#*abs(v#)",
      "hit#: {crossing: x#, direction: falling, set: {v#: -(0.95 + B/50)*v#}}"}},
    {{"", "x#: A", "x#: 1 + B + 0.3*sin(7*mod(x#, 0.37))",
      "lap#: {crossing: floor(2*x#) - x# - 1.3, set: {x@: x@ + 0.02}}"}},
    {{"p#: 0.3 + A", "x#: B", "x#: -x#",
      "tick#: {every: p#, set: {x#: x# + 0.5, p#: 0.9*p# + 0.02}}\n"
      "  once#: {at: [0.5, 1, 1 + A], if: x@ > 0.41, set: {x@: x@ + 0.01}}"}},
    {{"", "x#: 0.2 + A\n  v#: 0", "x#: v#\n  v#: -(9 + 9*B)*sin(x#)",
      "meet#: {crossing: x#^2 + x@^2 - 0.61}\n  turn#: {crossing: v#, if: x# > 0}"}},
    {{"until#: A", "x#: B/2\n  g#: 0", "x#: if(t >= until#, 2.1 - x# + g#, 0)\n  g#: -5*g#",
      "fire#: {when: x# >= 1, priority: 1, set: {x#: 0, until#: t + 0.11, g#: g# - 0.3}}"}},
    {{"", "x#: A", "x#: if(mod(t + B, 0.7) < 0.3, 2, 0) - max(x#, 0.2)",
      "both#: {when: x# > 0.55 and x@ < 0.8, set: {total: total + x#}}"}},
    {{"", "x#: A*0.9\n  r#: 0", "x#: 3 + B - x#\n  r#: 'if(r# > 0, -1, 0)'",
      "fire#: {when: x# >= 1 and r# <= 0, set: {x#: 0, r#: 0.2 + A/2}}"}},
};

enum { KINDS = sizeof CELLS / sizeof *CELLS };

typedef struct {
    int kind, other;
    double a, b;
} Cell;

static void spell(FILE *file, const char *text, int index, Cell cell) {
    fputs(*text ? "  " : "", file);
    for (const char *c = text; *c; c++) {
        if (*c == '#' || *c == '@') {
            fprintf(file, "%d", *c == '#' ? index : cell.other);
        } else if (*c == 'A' || *c == 'B') {
            fprintf(file, "%.17g", *c == 'A' ? cell.a : cell.b);
        } else {
            fputc(*c, file);
        }
    }
    fputs(*text ? "\n" : "", file);
}

/* Some cells repeat the one before, so that events share their instants. */
static char *network(uint64_t seed) {
    static const char *const HEADS[SECTIONS] = {"outputs: {total: 0}\nparameters:\n  unused: 0\n",
                                                "states:\n", "flow:\n", "events:\n"};
    Cell cells[24];
    int count = 2 + random_below(&seed, 9);
    for (int i = 0; i < count; i++) {
        bool repeats = i > 0 && random_below(&seed, 4) == 0;
        cells[i] = repeats ? cells[i - 1]
                           : (Cell){random_below(&seed, KINDS), 0, random_between(&seed, 0, 1),
                                    random_between(&seed, 0, 1)};
        cells[i].other = (i + 1 + random_below(&seed, count - 1)) % count;
    }
    char *text;
    size_t length;
    FILE *file = open_memstream(&text, &length);
    for (int section = 0; section < SECTIONS; section++) {
        fputs(HEADS[section], file);
        for (int i = 0; i < count; i++) {
            spell(file, CELLS[cells[i].kind].sections[section], i, cells[i]);
        }
    }
    fputs("run: {until: 3.01, rtol: 1e-12, atol: 1e-14}\n", file);
    fclose(file);
    return text;
}

static bool count_handovers(void *count, const saltus_decision *decision) {
    *(int *)count += strcmp(decision->decided, "leave local clocks") == 0;
    return true;
}

static void expect_same_run(const Outcome *got, const Outcome *plain, int seed) {
    cr_expect_eq(got->result->status, plain->result->status, "model %d: %s\n%s", seed,
                 got->result->message, got->text);
    for (int i = 0; i < got->count || i < plain->count; i++) {
        Logged a = i < got->count ? got->log[i] : (Logged){NAN, "none", ""};
        Logged b = i < plain->count ? plain->log[i] : (Logged){NAN, "none", ""};
        if (strcmp(a.name, b.name) != 0 || !(fabs(a.t - b.t) < 1e-8)) {
            cr_expect_fail("model %d: event %d is %s at %.15g, expected %s at %.15g\n%s", seed, i,
                           a.name, a.t, b.name, b.t, got->text);
            return;
        }
    }
    for (int i = 0; i < saltus_model_describe(got->model)->variable_count; i++) {
        expect_near(got, saltus_model_variable(got->model, i)->name, got->result->values[i],
                    plain->result->values[i], 1e-7);
    }
}

Test(local_properties, networks_have_the_events_of_the_plain_engine) {
    const char *wanted = getenv("SALTUS_PROPERTY_MODELS");
    int models = wanted ? (int)strtol(wanted, NULL, 10) : QUICK_MODELS;
    int events = 0;
    int handovers = 0;
    for (int seed = 0; seed < models; seed++) {
        char *text = network((uint64_t)seed);
        Outcome *plain = simulate(text, (Pairing){"taylor", "auto"});
        Outcome *local = outcome_open(text, (Pairing){"local", "auto"});
        saltus_run_on_decision(local->run, count_handovers, &handovers);
        saltus_run_to_end(local->run);
        local->result = saltus_run_result(local->run);
        cr_assert_lt(plain->count, MOST_LOGGED);
        expect_same_run(local, plain, seed);
        events += local->count;
        outcome_free(local);
        outcome_free(plain);
        free(text);
    }
    /* Each run ends with one. Many more would mean that the plain engine met itself. */
    cr_expect_lt(handovers - models, events / 100, "%d of %d", handovers - models, events);
}
