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
    {"pulled off", 0, 3, 1e-6, 1,
     "states: {x: 1}\nmodes:\n  held: {flow: {x: 0.3 - sign(x)}}\n  free: {flow: {x: 1}}\n"
     "events: {pull: {at: 2, goto: free}}\nrun: {until: 1}\n"},
    {"stair", 0, 4, 1e-5, 1,
     "states: {x: 0.2}\nflow: {x: 0.5 + 0.2*t - floor(x)}\nevents: {tick: {every: 0.9}}\n"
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
                /* How many firings precede a Zeno point depends on the solver's errors. */
                bool varies = model != CASES;
                next_leg(&cut, varies ? PAIRINGS[random_below(&seed, PAIRING_COUNT)] : pairing);
                saltus_run_tune(cut.leg->run, "tighten",
                                varies && random_below(&seed, 2) ? 1e-3 : 1, NULL);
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

/* ---- Changes ---- */

static const char RAMP[] = "parameters: {a: 1, b: 2*a, c: 3*a}\ninputs: {u: 0}\nstates: {x: 0}\n"
                           "flow: {x: b + u}\nevents:\n  turn: {at: 0.5, set: {c: 7}}\n"
                           "  high: {when: x > 10}\n  mark: {crossing: x - 9}\nrun: {until: 1}\n";

/* The value of x at `until`, with at most one override. Replaces the text by the state there. */
static double ramp_to(double until, char **text, const char *name, const char *value) {
    saltus_model *model = saltus_load_string(RAMP, strlen(RAMP), NULL,
                                             &(saltus_override){name, value}, name != NULL, NULL);
    Outcome outcome = {.text = RAMP, .run = saltus_run_create(model, NULL)};
    outcome.result = saltus_run_result(outcome.run);
    double x = NAN;
    if (!*text || saltus_run_continue(outcome.run, *text, strlen(*text), NULL)) {
        run_to(&outcome, until, INFINITY);
        x = outcome.result->values[saltus_model_find(model, "x")];
        free(*text);
        *text = save(&outcome);
    }
    saltus_run_free(outcome.run);
    saltus_model_free(model);
    return x;
}

Test(saved, an_override_lasts_and_only_a_new_one_changes_anything) {
    char *text = NULL;
    cr_expect(fabs(ramp_to(1, &text, "x", "1") - 3) < 1e-12);
    cr_expect(fabs(ramp_to(2, &text, "x", "1") - 5) < 1e-12, "it repeats the first command");
    cr_expect(fabs(ramp_to(3, &text, "a", "2") - 9) < 1e-12, "b follows a");
    cr_expect(strstr(text, "\"c\": 7"), "but not c, which an event has set: %s", text);
    cr_expect(fabs(ramp_to(4, &text, NULL, NULL) - 13) < 1e-12);
    cr_expect(fabs(ramp_to(5, &text, "x", "0") - 4) < 1e-12);
    cr_expect(fabs(ramp_to(6, &text, "x", "1") - 5) < 1e-12);
    cr_expect(fabs(ramp_to(7, &text, "u", "1") - 10) < 1e-12);
    double unset = ramp_to(8, &text, NULL, NULL);
    cr_expect(isnan(unset), "the input must be given again");
    cr_expect(fabs(ramp_to(8, &text, "u", "1") - 15) < 1e-12);
    free(text);
}

/* Runs to `until`, and leaves the run before its start from there, with an empty log. */
static Outcome *cut_at(const char *model, double until) {
    Outcome *outcome = outcome_open(model, PAIRINGS[0]);
    run_to(outcome, until, INFINITY);
    char *text = save(outcome);
    begin_from(outcome, text);
    free(text);
    outcome->count = 0;
    return outcome;
}

Test(saved, a_changed_value_is_a_jump) {
    Outcome *outcome = cut_at(RAMP, 1);
    saltus_run_set(outcome->run, "x", 20, NULL);
    run_to(outcome, 2, INFINITY);
    expect_order(outcome, "high");
    EXPECT_TIMES(outcome, "high", 0, 1);
    expect_final(outcome, "x", 22, 1e-12);

    saltus_run_reset(outcome->run);
    cr_assert(saltus_run_continue(outcome->run, NULL, 0, NULL));
    run_to(outcome, 2, INFINITY);
    expect_final(outcome, "x", 24, 1e-12);
    outcome_free(outcome);
}

static bool note_row(void *user, const saltus_sample *sample) {
    char *rows = user;
    size_t used = strlen(rows);
    snprintf(rows + used, 64 - used, "%g ", sample->t);
    return true;
}

Test(saved, rows_start_at_the_saved_time_and_keep_their_grid) {
    char rows[64] = "";
    Outcome *outcome = cut_at(RAMP, 1);
    saltus_run_tune(outcome->run, "sample", 0.375, NULL);
    saltus_run_on_sample(outcome->run, note_row, rows);
    run_to(outcome, 2, INFINITY);
    cr_expect_str_eq(rows, "1 1.125 1.5 1.875 2 ");
    cr_expect_eq(outcome->result->from, 1);

    saltus_run_reset(outcome->run);
    saltus_run_sample_at(outcome->run, (double[]){0.5}, 1, NULL);
    cr_expect_eq(run_to(outcome, 2, INFINITY), SALTUS_REFUSED);
    outcome_free(outcome);
}

Test(saved, every_bit_of_a_number_is_kept) {
    static const double VALUES[] = {0.1 + 0.2, -0x1p-1074, 0x1.fffffffffffffp1023, 1e23};
    for (size_t i = 0; i < sizeof VALUES / sizeof *VALUES; i++) {
        Outcome *first = outcome_open(RAMP, PAIRINGS[0]), *next = outcome_open(RAMP, PAIRINGS[0]);
        saltus_run_set(first->run, "c", VALUES[i], NULL);
        begin_from(next, saltus_run_save(first->run, NULL));
        run_to(next, 0.25, INFINITY);
        expect_final(next, "c", VALUES[i], 0);
        outcome_free(first);
        outcome_free(next);
    }
}

/* ---- Files ---- */

static const char *fixture(void) {
    static char text[8192];
    FILE *file = fopen(SOURCE_DIR "/tests/sim/saved-format-1.json", "r");
    cr_assert(file);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    return text;
}

/* Users keep such files, so neither this one nor PLANT may ever change. It was saved at t = 2. */
Test(saved, a_file_of_format_1_opens) {
    Outcome *outcome = outcome_open(PLANT, PAIRINGS[0]);
    begin_from(outcome, fixture());
    run_to(outcome, 12, INFINITY);
    expect_status(outcome, SALTUS_FINISHED);
    cr_expect_float_eq(outcome->log[0].t, 2.4, 1e-12);
    expect_count(outcome, "warm", 0);
    expect_count(outcome, "slide.begin", 0);
    EXPECT_TIMES(outcome, "slide.end", 1e-9, 10.25);
    expect_final(outcome, "n", 15, 0);
    expect_final(outcome, "x", 0.05 * 1.75 * 1.75, 1e-9);
    expect_final(outcome, "y", 132, 1e-9);
    outcome_free(outcome);
}

/* The message with which a text is turned down, at once or at the start; else "". */
static const char *complaint(const char *model, const char *text, double until) {
    static char message[2048];
    saltus_error *error = NULL;
    Outcome *outcome = outcome_open(model, PAIRINGS[0]);
    saltus_run_tune(outcome->run, "max_steps", 2000, NULL);
    bool read = saltus_run_continue(outcome->run, text, strlen(text), &error);
    bool refused = read && run_to(outcome, until, 200) == SALTUS_REFUSED;
    snprintf(message, sizeof message, "%s",
             !read     ? saltus_error_message(error)
             : refused ? outcome->result->message
                       : "");
    saltus_error_free(error);
    outcome_free(outcome);
    return message;
}

static const char *spliced(const char *text, const char *at, size_t length, const char *insert) {
    static char result[16384];
    cr_assert(at);
    snprintf(result, sizeof result, "%.*s%s%s", (int)(at - text), text, insert, at + length);
    return result;
}

static const char *edited(const char *text, const char *old, const char *insert) {
    return spliced(text, strstr(text, old), strlen(old), insert);
}

static void expect_words(const char *message, const char *words) {
    cr_expect(strstr(message, words), "\"%s\" lacks \"%s\"", message, words);
}

Test(saved, a_wrong_file_is_turned_down) {
    static const char *const EDITS[][3] = {
        {"\"saltus_state\": 1", "\"saltus_state\": 2", "format 2"},
        {"\"saltus_state\"", "\"status\"", "not a saved state"},
        {"{", "", "not a JSON object"},
        {"\"t\": 2", "\"t\": -1", "'t' is no time"},
        {"\"t\": 2", "\"t\": 2x", "expected a number"},
        {"\"t\": 2", "\"t\": \"2\"", "'t' is not a number"},
        {"\"gain\": 1, ", "", "'values/gain' is missing"},
        {"\"gain\": 1", "\"gain\": \"nan\"", "'values/gain' is not a number"},
        {"\"main\"", "\"other\"", "'mode' names nothing"},
        {"\"delayed\"", "\"delayd\"", "'delayd' does not belong"},
        {"\"event\": \"tick\"", "\"event\": \"warm\"", "has no delay"},
        {"\"side\": 1", "\"side\": 3", "is not -1, 0 or 1"},
    };
    for (size_t i = 0; i < sizeof EDITS / sizeof *EDITS; i++) {
        expect_words(complaint(PLANT, edited(fixture(), EDITS[i][0], EDITS[i][1]), 3), EDITS[i][2]);
    }
    expect_words(complaint(PLANT, fixture(), 1), "`until` is 1");
    expect_words(complaint(RAMP, fixture(), 3), "another scenario");
    expect_words(complaint(edited(PLANT, "u + load", "u - load"), fixture(), 3), "edited");
    cr_expect_str_empty(complaint(edited(PLANT, "4}", "9}  # longer"), fixture(), 3));
}

Test(saved, a_file_that_is_cut_short_is_turned_down) {
    const char *text = fixture();
    for (const char *at = strrchr(text, '}'); at >= text; at--) {
        expect_words(complaint(PLANT, spliced(text, at, strlen(at), ""), 3), "not a saved state");
    }
}

/* Whatever one value is replaced by, the run is refused with a reason, or runs to some end. */
Test(saved, no_value_in_a_file_crashes_or_hangs_the_run) {
    static const char *const VALUES[] = {"0",
                                         "-1",
                                         "2",
                                         "1e300",
                                         "-1e300",
                                         "1e-300",
                                         "\"nan\"",
                                         "\"inf\"",
                                         "true",
                                         "[]",
                                         "{}",
                                         "null",
                                         "\"x\"",
                                         "\"t\"",
                                         "\"tick\"",
                                         "\"slide.end\"",
                                         "\"floor(t)\"",
                                         "\"done\""};
    const char *wanted = getenv("SALTUS_PROPERTY_CUTS");
    long trials = wanted ? strtol(wanted, NULL, 10) : 100;
    uint64_t seed = 1;
    FOR_EACH_CASE(model) {
        for (long trial = 0; trial < trials; trial++) {
            Journey journey = {.model = model};
            next_leg(&journey, PAIRINGS[0]);
            run_to(journey.leg, model->until, 1 + random_below(&seed, 8));
            char *text = save(journey.leg);
            const char *at = strstr(text + random_below(&seed, (int)strlen(text)), "\": ");
            if (at && !strchr("[{", at[3])) {
                const char *value = VALUES[random_below(&seed, sizeof VALUES / sizeof *VALUES)];
                const char *message =
                    complaint(model->text, spliced(text, at + 3, strcspn(at + 3, ",}\n"), value),
                              model->until);
                cr_expect(*message || (*value != '[' && *value != '{' && *value != 'n'), "%s", at);
            }
            free(text);
            outcome_free(journey.leg);
        }
    }
}

Test(saved, a_run_that_cannot_go_on_has_no_state) {
    static const char *const MODELS[][2] = {
        {"states: {x: 1}\nflow: {x: x^2}\nrun: {until: 2}\n", "'failed'"},
        {"states: {h: 1, v: 0}\nflow: {h: v, v: -9}\nrun: {until: 9}\n"
         "events: {b: {crossing: h, direction: falling, set: {v: -v/2}}}\n",
         "'zeno'"},
        {"states: {x: 0}\nflow: {x: 1}\nevents: {e: {every: 1, delay: 1e9}}\nrun: {until: "
         "100001}\n",
         "too many"},
    };
    for (size_t i = 0; i < sizeof MODELS / sizeof *MODELS; i++) {
        saltus_error *error = NULL;
        Outcome *outcome = simulate(MODELS[i][0], PAIRINGS[0]);
        cr_assert_null(saltus_run_save(outcome->run, &error));
        expect_words(saltus_error_message(error), MODELS[i][1]);
        cr_expect_not(saltus_run_continue(outcome->run, NULL, 0, NULL), "it has started");
        saltus_error_free(error);
        outcome_free(outcome);
    }
}
