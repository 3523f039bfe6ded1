/* Seeded random networks give the same events on local clocks as when all states step together.
 * SALTUS_PROPERTY_MODELS sets how many there are. */
#include "sim/harness.h"
#include "support/random.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { QUICK_MODELS = 60, SECTIONS = 5 };

/* Each has a state x. `#` stands for the cell's number, `@` for that of another, and A and B for
 * numbers between 0 and 1. */
static const struct {
    const char *sections[SECTIONS];
} CELLS[] = {
    {{"", "x#: A*0.9", "x#: 1.5 + B - x#", "fire#: {when: x# >= 1, set: {x#: 0, x@: x@ + 0.03}}",
      ""}},
    {{"on#: 1", "x#: A*0.9", "x#: on#*(2 + B - x#)",
      ("fire#: {when: x# >= 1, set: {x#: 0, on#: 0, x@: x@ + 0.01}}\n"
       "  wake#: {when: on# < 0.5, delay: 0.1 + A/5, set: {on#: 1}}"),
      ""}},
    {{"q#: 0", "x#: 0.5", "x#: 2*q# - B/2 - x#",
      "cold#: {when: x# <= 0.3 + A/10, set: {q#: 1}}\n  warm#: {when: x# >= 0.7, set: {q#: 0}}",
      ""}},
    {{"", "x#: 0.2 + A\n  v#: 0", "x#: v#\n  v#: -9 - 0.1*v#*abs(v#)",
      "hit#: {crossing: x#, direction: falling, set: {v#: -(0.95 + B/50)*v#}}", ""}},
    {{"", "x#: A", "x#: 1 + B + 0.3*sin(7*mod(x#, 0.37))",
      "lap#: {crossing: floor(2*x#) - x# - 1.3, set: {x@: x@ + 0.02}}", ""}},
    {{"p#: 0.3 + A", "x#: B", "x#: -x#",
      ("tick#: {every: p#, set: {x#: x# + 0.5, p#: 0.9*p# + 0.02}}\n"
       "  once#: {at: [0.5, 1, 1 + A], if: x@ > 0.41, set: {x@: x@ + 0.01}}"),
      ""}},
    {{"", "x#: 0.2 + A\n  v#: 0", "x#: v#\n  v#: -(9 + 9*B)*sin(x#)",
      "meet#: {crossing: x#^2 + x@^2 - 0.61}\n  turn#: {crossing: v#, if: x# > 0}", ""}},
    {{"until#: A", "x#: B/2\n  g#: 0", "x#: if(t >= until#, 2.1 - x# + g#, 0)\n  g#: -5*g#",
      "fire#: {when: x# >= 1, priority: 1, set: {x#: 0, until#: t + 0.11, g#: g# - 0.3}}", ""}},
    {{"", "x#: A", "x#: if(mod(t + B, 0.7) < 0.3, 2, 0) - max(x#, 0.2)",
      "both#: {when: x# > 0.55 and x@ < 0.8, set: {total: total + x#}}", ""}},
    {{"", "x#: A*0.9\n  r#: 0", "x#: 3 + B - x#\n  r#: 'if(r# > 0, -1, 0)'",
      "fire#: {when: x# >= 1 and r# <= 0, set: {x#: 0, r#: 0.2 + A/2}}", ""}},
    {{"w#: 0", "x#: A*0.9", "x#: 2 + B - x#",
      ("fire#: {when: x# >= 1, set: {x#: 0}}\n"
       "  send#: {when: x# >= 0.95, delay: 0.4 + A, values: trigger, set: {x@: x@/2, w#: t}}\n"
       "  slow#: {when: x# > 0.3, delay: 0.25 + A/5, cancel: true, priority: x@, set: {w#: -t}}"),
      ""}},
    {{"", "x#: A\n  v#: 1", "x#: v#\n  v#: -(20 + 9*B)*x#",
      ("see#: {crossing: 'mod(9*x# + B, 1) - 0.5', set: {total: total + v#}}\n"
       "  look#: {when: sin(9*v#) > 0.5 and x@ > A, delay: 0.013}"),
      ""}},
    {{"", "x#: A", "x#: r#.T - x#", "note#: {after: r#.cold, set: {x#: x#/2, total: total + x@}}",
      "r#: {use: room, with: {T: 0.35 + A/4, low: 0.3 + B/20}}"}},
};

static const char ROOM[] =
    "components:\n"
    "  watcher: {events: {never: {when: t == 99}}}\n"
    "  room:\n"
    "    parameters: {low: 0.3}\n"
    "    states: {T: 0.5}\n"
    "    modes:\n"
    "      idle: {flow: {T: -3*T}, events: {cold: {when: T <= low, goto: heating},\n"
    "             late: {when: T < 0.4, delay: 0.09, set: {T: T + 0.01}}}}\n"
    "      heating: {flow: {T: 2 - T}, events: {warm: {crossing: T - 0.7, goto: idle},\n"
    "                puff: {every: 0.11, set: {T: T - 0.02}}}}\n";

enum { KINDS = sizeof CELLS / sizeof *CELLS, QUIET_KIND = KINDS - 2 };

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

/* So many cells in a hundred repeat the one before, so that events share their instants, and so
 * many are of the kind whose events leave the motion alone. */
static char *network(uint64_t seed, int fewest, int repeating, int quiet) {
    static const char *const HEADS[SECTIONS] = {"outputs: {total: 0}\nparameters:\n  unused: 0\n",
                                                "states:\n", "flow:\n", "events:\n",
                                                "parts:\n  hall: {use: room}\n"};
    Cell cells[32];
    int count = fewest + random_below(&seed, 9);
    for (int i = 0; i < count; i++) {
        bool repeats = i > 0 && random_below(&seed, 100) < repeating;
        cells[i] = repeats ? cells[i - 1]
                           : (Cell){random_below(&seed, KINDS), 0, random_between(&seed, 0, 1),
                                    random_between(&seed, 0, 1)};
        cells[i].kind = !repeats && random_below(&seed, 100) < quiet ? QUIET_KIND : cells[i].kind;
        cells[i].other = (i + 1 + random_below(&seed, count - 1)) % count;
    }
    char *text;
    size_t length;
    FILE *file = open_memstream(&text, &length);
    fputs(ROOM, file);
    for (int section = 0; section < SECTIONS; section++) {
        fputs(HEADS[section], file);
        for (int i = 0; i < count; i++) {
            spell(file, CELLS[cells[i].kind].sections[section], i, cells[i]);
        }
    }
    fclose(file);
    return text;
}

typedef struct {
    int events, takeovers, handovers, batches;
} Tally;

static bool count_decision(void *context, const saltus_decision *decision) {
    Tally *tally = context;
    tally->takeovers += strcmp(decision->decided, "use local clocks") == 0;
    tally->handovers += strcmp(decision->decided, "leave local clocks") == 0;
    tally->batches += strcmp(decision->decided, "play locally") == 0;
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

/* An event that tests t == T keeps every instant with the whole model. */
static void compare_runs(char *cells, const char *solver, double until, int seed, Tally *tally) {
    char *texts[2];
    for (int i = 0; i < 2; i++) {
        cr_assert_gt(asprintf(&texts[i], "%s%srun: {until: %g, rtol: 1e-12, atol: 1e-14}\n", cells,
                              i ? "  extra: {use: watcher}\n" : "", until),
                     0);
    }
    Outcome *local = outcome_open(texts[0], (Pairing){solver, "auto"});
    Outcome *plain = simulate(texts[1], (Pairing){"taylor", "auto"});
    saltus_run_on_decision(local->run, count_decision, tally);
    saltus_run_to_end(local->run);
    local->result = saltus_run_result(local->run);
    cr_assert_lt(plain->count, MOST_LOGGED);
    expect_same_run(local, plain, seed);
    tally->events += local->count;
    outcome_free(local);
    outcome_free(plain);
    free(texts[0]);
    free(texts[1]);
    free(cells);
}

static int model_count(void) {
    const char *wanted = getenv("SALTUS_PROPERTY_MODELS");
    return wanted ? (int)strtol(wanted, NULL, 10) : QUICK_MODELS;
}

Test(local_properties, networks_have_the_events_of_the_plain_engine) {
    int models = model_count();
    Tally tally = {0};
    for (int seed = 0; seed < models; seed++) {
        compare_runs(network((uint64_t)seed, 2, 25, 0), "local", 3.01, seed, &tally);
    }
    /* Each run ends with one. Many more would mean that the plain engine met itself. */
    cr_expect_lt(tally.handovers - models, tally.events / 100, "%d of %d", tally.handovers - models,
                 tally.events);
}

Test(local_properties, so_do_those_that_borrow_the_queue) {
    int models = model_count() / 2;
    Tally tally = {0};
    for (int seed = 0; seed < models; seed++) {
        char *cells = network((uint64_t)seed, 20, seed % 2 ? 95 : 25, seed % 2 ? 0 : 70);
        compare_runs(cells, seed % 4 ? "taylor" : "radau", 1.01, seed, &tally);
    }
    cr_expect_gt(tally.takeovers, models, "%d steps were lent", tally.takeovers);
    cr_expect_gt(tally.batches, models / 4, "%d instants were lent", tally.batches);
}
