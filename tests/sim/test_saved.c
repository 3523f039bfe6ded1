/* A run that is cut, saved and continued is the same as one that is not.
 * SALTUS_PROPERTY_CUTS sets how often each model is cut at random. */
#include "sim/harness.h"
#include "support/random.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    double from, until;
    double error; /* of times, and of values for their size or for `size` */
    double size;
    const char *text;
} Case;

#define BALL(e)                                                                                    \
    "parameters: {g: 9.81, e: " e "}\nstates: {h: 1, v: 0}\n"                                      \
    "modes:\n  fly:\n    flow: {h: v, v: -g}\n    events:\n"                                       \
    "      bounce: {crossing: h, direction: falling, set: {v: -e*v},\n"                            \
    "               zeno: {set: {h: 0, v: 0}, goto: rest}}\n"                                      \
    "  rest: {flow: {h: 0, v: 0}}\nrun: {until: 1}\n"

static const char PLANT[] =
    "parameters: {u: 1, gain: 1, twice: 2*gain}\ninputs: {load: 0}\noutputs: {n: 0}\n"
    "states: {x: -1, y: 0}\nflow: {x: u + load, y: twice*floor(t)}\nevents:\n"
    "  off: {when: x > 0, set: {u: -1}}\n  on: {when: x < 0, set: {u: 1}}\n"
    "  warm: {when: t > 0.25, set: {load: 0.1*gain*(t - te)}}\n"
    "  tick: {every: 0.7, delay: 1, set: {n: n + 1}}\nrun: {until: 4}\n";

static const Case CASES[] = {
    {"zeno", 0, 3, 1e-5, 1, BALL("0.6")},
    {"collapse", 0, 1, 1e-5, 1, BALL("0")},
    {"plant", 0, 4, 1e-5, 1, PLANT},
    {"clocks", 0.5, 4, 1e-6, 1,
     "parameters: {p: 0.3, n: 0}\nstates: {x: 0}\nflow: {x: 1 + n}\nevents:\n"
     "  tick: {every: p, set: {n: n + 1}}\n  late: {every: 0.5, delay: 1.25, set: {x: x/2}}\n"
     "  listed: {at: [0.5, 1, 2, 4], priority: 1}\n  slow: {at: 2, set: {p: 0.45}}\n"
     "  held: {when: x >= 0}\n  past: {when: t >= 1}\n  beyond: {when: t > 2}\n"
     "  third: {when: n >= 3, set: {x: 0}}\nrun: {until: 1}\n"},
    {"modes", 0, 6, 1e-5, 1,
     "states: {T: 20}\nmodes:\n"
     "  idle: {flow: {T: 5 - T}, events: {turn: {when: T <= 15, goto: heat, set: {w: T}}}}\n"
     "  heat:\n    flow: {T: 35 - T, w: 1}\n    events:\n"
     "      turn: {when: T >= 21, delay: 0.2, goto: idle}\n      lost: {every: 0.23, delay: 0.3}\n"
     "events: {mark: {crossing: T - 18}}\nrun: {until: 1}\n"},
    {"backward", 1, -6, 1e-5, 1,
     "outputs: {n: 0}\nstates: {x: 1, v: 0}\nflow: {x: v, v: -x + 0.1*abs(v)}\nevents:\n"
     "  zero: {crossing: x, delay: 0.9, set: {n: n + 1}}\n  tick: {every: 0.8}\n"
     "  early: {when: t < -2}\nrun: {until: 1}\n"},
    {"friction", 0, 12, 1e-4, 1,
     "states: {x: 0, v: 1}\nflow: {x: v, v: 1.5*sin(t) - sign(v)}\n"
     "events: {tick: {every: 0.9}, turn: {crossing: v}}\nrun: {until: 1}\n"},
    {"pinned", 0, 3, 1e-6, 1,
     "states: {x: 1}\nflow: {x: -sign(x)}\nevents: {low: {when: x <= 0}}\nrun: {until: 1}\n"},
    {"stair", 0, 4, 1e-5, 1,
     "states: {x: 0.2}\nflow: {x: 0.5 + 0.7*t - floor(x)}\nevents: {tick: {every: 0.9}}\n"
     "run: {until: 1}\n"},
    {"relay", 0, 9, 1e-5, 1,
     "states: {x: -0.5}\nmodes:\n"
     "  up: {flow: {x: 1 + 1.5*sin(t)}, events: {high: {when: x > 0, goto: down}}}\n"
     "  down:\n    flow: {x: -1 + 1.5*sin(t)}\n    events: {low: {when: x < 0, goto: up}}\n"
     "  done: {flow: {x: 1}}\nevents: {quit: {at: 6.4, goto: done}}\nrun: {until: 1}\n"},
    {"dae", 0, 6, 1e-4, 1,
     "parameters: {k: 1}\nstates: {x: 1}\nalgebraic: {z: 1}\nflow: {x: 2*sin(2*t) - z}\n"
     "equations: [z^3 + k*z = x]\nevents:\n  zero: {crossing: z - 0.3, set: {x: x}}\n"
     "  low: {when: z < 0, set: {k: 1.1*k}}\nrun: {until: 1}\n"},
    {"sliding dae", 0, 5, 1e-4, 1,
     "states: {x: 0.5}\nalgebraic: {z: 0}\nflow: {x: z}\n"
     "equations: [z^3 + z = 0.3*t - sign(x)]\nevents: {tick: {every: 0.9}}\nrun: {until: 1}\n"},
    {"small", 0, 12, 1e-4, 1e-14,
     "states: {x: 0, v: 0}\nflow: {x: v, v: 1e-14*cos(2*t) - x}\n"
     "events: {up: {when: x > 2e-15}, zero: {crossing: v}}\nrun: {until: 1}\n"},
    {"root", 0, 3, 1e-3, 1,
     "states: {h: 1}\nflow: {h: -sqrt(h)}\nevents: {half: {when: h < 0.5}}\nrun: {until: 1}\n"},
    {"decay", 0, 90, 1e-5, 1,
     "states: {x: 1}\nflow: {x: -x}\nevents: {never: {when: x <= 0}, tick: {every: 20}}\n"
     "run: {until: 1}\n"},
    {"stops", 0, 4, 1e-6, 1,
     "states: {x: 0}\nflow: {x: 1}\nevents:\n  halt: {when: x >= 1, stop: true, priority: 1}\n"
     "  wrap: {when: x >= 1, set: {x: 0.1}}\nrun: {until: 1}\n"},
};

/* ---- Legs of a run ---- */

static char *save(const Outcome *outcome) {
    saltus_error *error = NULL;
    const char *text = saltus_run_save(outcome->run, &error);
    cr_assert(text, "%s\n%s\n%s", saltus_error_message(error), outcome->result->message,
              outcome->text);
    return strdup(text);
}

static void begin_from(Outcome *outcome, const char *text) {
    saltus_error *error = NULL;
    saltus_run_reset(outcome->run);
    cr_assert(saltus_run_continue(outcome->run, text, strlen(text), &error), "%s\n%s",
              saltus_error_message(error), text);
}

static saltus_status run_to(Outcome *outcome, double until, double max_events) {
    saltus_run_tune(outcome->run, "until", until, NULL);
    saltus_run_tune(outcome->run, "max_events", max_events, NULL);
    saltus_run_to_end(outcome->run);
    return saltus_run_result(outcome->run)->status;
}

/* A run in legs. Each is a new run of a new model, so that nothing but the text carries over. */
typedef struct {
    const Case *model;
    Outcome *leg;
    int rows; /* until it is interrupted */
    int count;
    struct {
        double t;
        char name[32];
    } events[256];
} Journey;

static bool note_event(void *user, const saltus_event *event) {
    Journey *journey = user;
    cr_assert(journey->count < 256, "%s does not get on", journey->model->name);
    journey->events[journey->count].t = event->t;
    snprintf(journey->events[journey->count++].name, 32, "%s", event->name);
    return true;
}

static void next_leg(Journey *journey, Pairing pairing) {
    Outcome *next = outcome_open(journey->model->text, pairing);
    saltus_run_on_event(next->run, note_event, journey);
    if (journey->leg) {
        char *text = save(journey->leg);
        begin_from(next, text);
        free(text);
        outcome_free(journey->leg);
    } else {
        saltus_run_tune(next->run, "from", journey->model->from, NULL);
    }
    journey->leg = next;
}

static void finish(Journey *journey, Pairing pairing, double max_events) {
    do {
        next_leg(journey, pairing);
    } while (run_to(journey->leg, journey->model->until, max_events) == SALTUS_STOPPED);
    expect_status(journey->leg, SALTUS_FINISHED);
}

static void expect_same(Journey *cut, const Journey *whole, const char *how) {
    const Case *model = whole->model;
    for (int i = 0; i < cut->count || i < whole->count; i++) {
        cr_assert(strcmp(cut->events[i].name, whole->events[i].name) == 0 &&
                      fabs(cut->events[i].t - whole->events[i].t) <= model->error,
                  "%s on %s, %s: event %d is '%s' at %.17g, expected '%s' at %.17g", model->name,
                  cut->leg->pairing.solver, how, i, cut->events[i].name, cut->events[i].t,
                  whole->events[i].name, whole->events[i].t);
    }
    cr_expect_eq(cut->leg->result->mode, whole->leg->result->mode, "%s, %s", model->name, how);
    for (int i = 0; i < saltus_model_describe(cut->leg->model)->variable_count; i++) {
        double expected = whole->leg->result->values[i];
        if (!isnan(expected)) {
            expect_near(cut->leg, how, cut->leg->result->values[i], expected,
                        model->error * (model->size + fabs(expected)));
        }
    }
    outcome_free(cut->leg);
}

#define FOR_EACH_CASE(model)                                                                       \
    for (const Case *(model) = CASES; (model) < CASES + sizeof CASES / sizeof *CASES; (model)++)

Test(saved, a_cut_after_every_event_changes_nothing) {
    FOR_EACH_CASE(model) {
        for (int k = 0; k < PAIRING_COUNT; k++) {
            Journey whole = {.model = model}, cut = {.model = model};
            finish(&whole, PAIRINGS[k], INFINITY);
            finish(&cut, PAIRINGS[k], 1);
            expect_same(&cut, &whole, "cut at every event");
            outcome_free(whole.leg);
        }
    }
}

static bool count_down(void *user, const saltus_sample *sample) {
    Journey *journey = user;
    (void)sample;
    if (--journey->rows == 0) {
        saltus_run_interrupt(journey->leg->run);
    }
    return true;
}

/* Near a Zeno point, a run that ends before it resolves more firings than one that leaps. */
static double time_of_an_event(const Journey *whole, uint64_t *seed) {
    int count = whole->model == CASES ? 12 : whole->count;
    return whole->events[random_below(seed, count)].t;
}

static void cut_at_random(Journey *cut, const Journey *whole, uint64_t *seed) {
    const Case *model = whole->model;
    saltus_run *run = cut->leg->run;
    double until = model->until;
    switch (random_below(seed, 6)) {
    case 0:
        until = random_between(seed, model->from, model->until);
        break;
    case 1:
        until = time_of_an_event(whole, seed);
        break;
    case 2:
        cut->rows = 1 + random_below(seed, 300);
        saltus_run_on_sample(run, count_down, cut);
        break;
    case 3:
        run_to(cut->leg, until, 1 + random_below(seed, whole->count));
        return;
    default:
        saltus_run_tune(run, "until", until, NULL);
        for (int i = random_below(seed, 5); i > 0; i--) {
            saltus_run_to_event(run);
        }
        return;
    }
    if (run_to(cut->leg, until, INFINITY) == SALTUS_REFUSED) {
        expect_message(cut->leg, "already");
        saltus_run_reset(run);
        saltus_run_tune(run, "until", model->until, NULL);
    }
}

Test(saved, cuts_at_random_change_nothing) {
    const char *wanted = getenv("SALTUS_PROPERTY_CUTS");
    long trials = wanted ? strtol(wanted, NULL, 10) : 24;
    FOR_EACH_CASE(model) {
        for (long trial = 0; trial < trials; trial++) {
            uint64_t seed = (uint64_t)trial;
            Pairing pairing = PAIRINGS[trial % PAIRING_COUNT];
            Journey whole = {.model = model}, cut = {.model = model};
            finish(&whole, pairing, INFINITY);
            for (int legs = 1 + random_below(&seed, 3); legs > 0; legs--) {
                /* How many firings precede a Zeno point depends on the solver. */
                next_leg(&cut,
                         model == CASES ? pairing : PAIRINGS[random_below(&seed, PAIRING_COUNT)]);
                cut_at_random(&cut, &whole, &seed);
            }
            finish(&cut, pairing, INFINITY);
            char how[32];
            snprintf(how, sizeof how, "trial %ld", trial);
            expect_same(&cut, &whole, how);
            outcome_free(whole.leg);
        }
    }
}
