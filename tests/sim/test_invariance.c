/* A model has the same events however it is written, and at any tolerance, or else there is a
 * warning. The reference is a run at rtol 1e-12 with an atol that no state comes near.
 * SALTUS_PROPERTY_MODELS sets how many models there are. */
#include "sim/generated.h"
#include "sim/harness.h"
#include "support/random.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { QUICK_MODELS = 100 };

typedef struct {
    bool (*respell)(Spelling *spelling, const Generated *model, uint64_t *seed);
    double error;  /* of times, as a part of the run, and of values */
    double warned; /* the share of the runs that may warn */
} Property;

static bool same_events(const Outcome *run, const Outcome *reference, double time_error) {
    bool same = run->result->status == reference->result->status && run->count == reference->count;
    for (int k = 0; same && k < run->count && k < MOST_LOGGED; k++) {
        same = strcmp(run->log[k].name, reference->log[k].name) == 0 &&
               fabs(run->log[k].t - reference->log[k].t) <= time_error;
    }
    return same;
}

static bool same_values(const Outcome *run, const Outcome *reference, int count, double error) {
    bool same = true;
    for (int i = 0; same && i < count; i++) {
        char name[16];
        snprintf(name, sizeof name, "u%d", i);
        double expected = final_value(reference, name);
        same = fabs(final_value(run, name) - expected) <= error * fmax(1, fabs(expected));
    }
    return same;
}

static Outcome *run_spelled(const Generated *model, const Spelling *spelling, const char *solver) {
    return simulate(spell_model(model, spelling), (Pairing){solver, "auto"});
}

static void release(Outcome *outcome) {
    free((char *)outcome->text);
    outcome_free(outcome);
}

/* Within the transient that an event starts, values depend on the time since that event. */
static bool same_values_since_event(const Outcome *run, const Outcome *reference, Generated model,
                                    const Spelling *tight, double error) {
    int last = run->count - 1;
    if (last < 0 || last >= MOST_LOGGED) {
        return false;
    }
    model.until += reference->log[last].t - run->log[last].t;
    Outcome *aligned = run_spelled(&model, tight, "auto");
    bool same = same_values(run, aligned, model.state_count, error);
    release(aligned);
    return same;
}

static bool same_results(const Outcome *run, const Outcome *reference, const Generated *model,
                         const Spelling *tight, double error) {
    return same_events(run, reference, error * model->until) &&
           (error >= 0.01 || same_values(run, reference, model->state_count, 10 * error) ||
            same_values_since_event(run, reference, *model, tight, 10 * error));
}

static const char *solver_for(const Generated *model, long number) {
    const char *solvers[] = {"auto", "cvode-bdf", model->stiff ? "auto" : "ode45"};
    return solvers[number % 3];
}

static void check(Property property) {
    const char *wanted = getenv("SALTUS_PROPERTY_MODELS");
    long count = wanted ? strtol(wanted, NULL, 10) : QUICK_MODELS;
    long warned = 0;
    for (long i = 0; i < count; i++) {
        uint64_t seed = (uint64_t)i << 20;
        Generated model = generate_model((uint64_t)i);
        Spelling tight = plain_spelling();
        Spelling spelling = plain_spelling();
        tight.tolerances =
            model.vanishes ? ", rtol: 1e-12, atol: 1e-40" : ", rtol: 1e-12, atol: 1e-16";
        if (!property.respell(&spelling, &model, &seed)) {
            continue;
        }
        Outcome *reference = run_spelled(&model, &tight, "auto");
        Outcome *run = run_spelled(&model, &spelling, solver_for(&model, i));
        bool warns = run->result->warning_count > 0 || reference->result->warning_count > 0;
        warned += warns;
        cr_expect(warns || same_results(run, reference, &model, &tight, property.error),
                  "model %ld on %s: %d events against %d. %s\n%s", i, run->pairing.solver,
                  run->count, reference->count, run->result->message, run->text);
        release(reference);
        release(run);
    }
    cr_log_info("%ld of %ld runs warn", warned, count);
    cr_expect((double)warned <= property.warned * (double)count, "%ld of %ld runs warn", warned,
              count);
}

static bool change_units(Spelling *spelling, const Generated *model, uint64_t *seed) {
    for (int i = 0; i < model->state_count; i++) {
        spelling->units[i] = pow(10, random_between(seed, -15, 15));
    }
    return true;
}

static bool add_offsets(Spelling *spelling, const Generated *model, uint64_t *seed) {
    for (int i = 0; i < model->state_count; i++) {
        spelling->offsets[i] =
            (random_below(seed, 2) ? 1 : -1) * pow(10, random_between(seed, 0, 3));
    }
    return !model->vanishes;
}

static bool reverse_keys(Spelling *spelling, const Generated *model, uint64_t *seed) {
    (void)model, (void)seed;
    return spelling->reversed = true;
}

static bool add_idle_event(Spelling *spelling, const Generated *model, uint64_t *seed) {
    (void)model, (void)seed;
    return spelling->idle_event = true;
}

static bool loosen(Spelling *spelling, const Generated *model, uint64_t *seed) {
    (void)model, (void)seed;
    spelling->tolerances = ", rtol: 1e-3";
    return true;
}

Test(invariance, units) {
    check((Property){change_units, 1e-4, 0.01});
}

/* With an offset, rtol allows a thousand times the error. */
Test(invariance, offsets) {
    check((Property){add_offsets, 3e-3, 0.03});
}

Test(invariance, order_of_keys) {
    check((Property){reverse_keys, 1e-4, 0.01});
}

Test(invariance, an_event_that_never_fires) {
    check((Property){add_idle_event, 1e-4, 0.01});
}

Test(invariance, a_loose_tolerance) {
    check((Property){loosen, 0.05, 0.1});
}
