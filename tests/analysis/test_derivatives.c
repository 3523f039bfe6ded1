/* Derivatives of generated models against closed forms, which a complex step differentiates
 * exactly, and against the bounds that enclose proves. */
#include "analysis/text_model.h"
#include "saltus/enclose.h"
#include "support/random.h"

#include <complex.h>
#include <stdlib.h>

typedef double complex Number;

enum { VALUES = 4 };
static const char *const NAMES[VALUES] = {"a", "b", "c", "d"};

/* A model with the parameters a to d, each from 1 to 2, and the state x. */
typedef struct {
    const char *text;
    double until;
    Number (*solution)(const Number *values, double t, Number *last_event);
} Family;

static Number ball(const Number *p, double t, Number *last) {
    Number g = 5 * p[0], e = 0.4 + p[1] / 4, v = csqrt(p[3] * p[3] + 2 * g * p[2]);
    *last = (p[3] + v) / g;
    for (v *= e; creal(*last + 2 * v / g) < t; v *= e) {
        *last += 2 * v / g;
    }
    return (v - g * (t - *last) / 2) * (t - *last);
}

static Number resting_ball(const Number *p, double t, Number *last) {
    Number e = p[1] / 3;
    *last = csqrt(2 * p[2] / (5 * p[0])) * (1 + e) / (1 - e);
    return p[3] * (t - *last);
}

static Number delayed_relay(const Number *p, double t, Number *last) {
    Number x = 0, goal = 3 * p[0];
    *last = 0;
    for (int on = 1;; on = !on) {
        Number to = on ? goal : 0, level = on ? p[1] : p[1] / 2;
        Number length = clog((x - to) / (level - to)) / p[2] + p[3] / 10;
        if (creal(*last + length) > t) {
            return to + (x - to) * cexp(-p[2] * (t - *last));
        }
        x = to + (x - to) * cexp(-p[2] * length);
        *last += length;
    }
}

static Number doses(const Number *p, double t, Number *last) {
    Number x = 0;
    for (int k = 0; creal(p[0] + k * p[1]) < t; k++) {
        *last = p[0] + k * p[1];
        x += p[2] * cexp(-p[3] * (t - *last));
    }
    return x;
}

static Number into_dae(const Number *p, double t, Number *last) {
    *last = p[1] / p[0];
    return p[1] * p[2] * cexp(-p[3] * (t - *last));
}

static Number braked(const Number *p, double t, Number *last) {
    Number braking = 2 * p[1] + 1 - p[2];
    *last = (3 * p[0] - p[3]) / braking;
    return p[3] * t + braking * *last * *last / 2;
}

static const Family FAMILIES[] = {
    {"states: {x: c, v: d}\nflow: {x: v, v: -5*a}\n"
     "events: {bounce: {when: x <= 0, set: {v: -(0.4 + b/4)*v}}}",
     2.4, ball},
    {"states: {h: c, v: 0, x: 0}\nmodes:\n  air:\n    flow: {h: v, v: -5*a, x: 0}\n"
     "    events: {bounce: {when: h <= 0, set: {v: -b/3*v}, zeno: {goto: rest}}}\n"
     "  rest: {flow: {x: d}}",
     6, resting_ball},
    {"states: {x: 0}\nmodes:\n"
     "  on: {flow: {x: c*(3*a - x)}, events: {hot: {when: x >= b, delay: d/10, goto: off}}}\n"
     "  off: {flow: {x: -c*x}, events: {cold: {when: x <= b/2, delay: d/10, goto: on}}}",
     4, delayed_relay},
    {"states: {x: 0}\nflow: {x: -d*x}\nevents: {dose: {every: b, from: a, set: {x: x + c}}}", 6,
     doses},
    {"states: {y: 0}\nmodes:\n  fill: {flow: {y: a}, events: {full: {when: y >= b, goto: drain, "
     "set: {x: c*y}}}}\n"
     "  drain: {flow: {x: -r}, algebraic: {r: 1}, equations: [r + r^3 = d*x + (d*x)^3]}",
     3, into_dae},
    {"states: {x: 0, v: 3*a}\nflow: {x: v, v: c - (2*b + 1)*sign(v - d)}", 6, braked},
};

static int model_count(void) {
    const char *asked = getenv("SALTUS_PROPERTY_MODELS");
    return asked ? (int)strtol(asked, NULL, 10) : 60;
}

typedef struct {
    double dt[VALUES];
} LastEvent;

static bool note_event(void *user, const saltus_event *event) {
    memcpy(((LastEvent *)user)->dt, event->dt, sizeof(LastEvent));
    return true;
}

static void check_family(const Family *family, const double *values, const char *solver,
                         const char *locator) {
    saltus_model *model = model_of(
        "parameters: {a: %.17g, b: %.17g, c: %.17g, d: %.17g}\n%s\n"
        "run: {until: %g, rtol: 1e-10, atol: 1e-12, solver: %s, locator: %s}",
        values[0], values[1], values[2], values[3], family->text, family->until, solver, locator);
    saltus_run *run = saltus_run_create(model, NULL);
    LastEvent last;
    cr_assert(saltus_run_differentiate(run, NAMES, VALUES, NULL));
    saltus_run_on_event(run, note_event, &last);
    saltus_status status = saltus_run_to_end(run);
    const saltus_result *result = saltus_run_result(run);
    cr_assert(status == SALTUS_FINISHED && !result->warning_count, "%s%s\n%s", result->message,
              result->warning, family->text);
    for (int k = 0; k < VALUES; k++) {
        Number shifted[VALUES] = {values[0], values[1], values[2], values[3]}, time = 0;
        shifted[k] += 1e-30 * I;
        double exact = cimag(family->solution(shifted, family->until, &time)) * 1e30;
        double got = result->sensitivity[saltus_model_find(model, "x") * VALUES + k];
        cr_expect(fabs(got - exact) < 2e-6 * (1 + fabs(exact)) &&
                      fabs(last.dt[k] - cimag(time) * 1e30) < 2e-6 * (1 + fabs(last.dt[k])),
                  "by %s on %s: %.10g for %.10g, and %.10g for %.10g\n%s", NAMES[k], solver, got,
                  exact, last.dt[k], cimag(time) * 1e30, saltus_model_describe(model)->text);
    }
    saltus_run_free(run);
    saltus_model_free(model);
}

Test(derivatives, of_generated_models_are_those_of_their_closed_forms) {
    static const char *const METHODS[][2] = {{"auto", "auto"},
                                             {"radau", "brent"},
                                             {"ida", "henon"},
                                             {"cvode-bdf", "sundials"},
                                             {"ode45", "illinois"}};
    enum { FAMILY_COUNT = sizeof FAMILIES / sizeof *FAMILIES };
    uint64_t seed = 1;
    for (int i = 0; i < model_count(); i++) {
        const Family *family = &FAMILIES[i % FAMILY_COUNT];
        double values[VALUES];
        for (int k = 0; k < VALUES; k++) {
            values[k] = random_between(&seed, 1, 2);
        }
        const char *const *methods =
            METHODS[i / FAMILY_COUNT % (family->solution == into_dae ? 3 : 5)];
        check_family(family, values, methods[0], methods[1]);
    }
}

Test(derivatives, of_generated_oscillators_lie_within_proved_bounds, .disabled = !HAS_ENCLOSE) {
    static const char *const STATES[] = {"x", "v"};
    uint64_t seed = 2;
    for (int i = 0; i < model_count() / 10; i++) {
        double r[5];
        for (int k = 0; k < 5; k++) {
            r[k] = random_between(&seed, 0.2, 0.9);
        }
        saltus_model *model = model_of("states: {x: %.3f, v: %.3f}\nflow: {x: v, v: '-sin(x) - "
                                       "0.1*v + %.3f*cos(2*t) - if(v > 0.1, 0.05, 0)*x'}\n"
                                       "events: {wall: {crossing: x + 0.1*v^2 + %.3f/4, direction: "
                                       "falling, set: {v: -%.3f*v + x/9}}}\n"
                                       "run: {until: 5, rtol: 1e-11, atol: 1e-13}",
                                       r[0] + 0.6, r[1], r[2] / 3, r[3], 0.6 + r[4] / 3);
        saltus_enclosure *enclosure = saltus_enclosure_create(model, NULL);
        saltus_run *run = saltus_run_create(model, NULL);
        cr_assert(saltus_enclosure_tune(enclosure, "sensitivity", 1, NULL) &&
                  saltus_run_differentiate(run, STATES, 2, NULL));
        const saltus_proof *proof = saltus_enclosure_prove(enclosure, NULL);
        cr_assert(proof->status == SALTUS_PROVED && proof->event_count > 0 &&
                      proof->source_count == 2,
                  "%s", proof->message);
        cr_assert_eq(saltus_run_to_end(run), SALTUS_FINISHED);
        for (int k = 0; k < 4; k++) {
            cr_expect_lt(proof->sensitivities[k].width, 1e-12);
            EXPECT_NEAR(saltus_run_result(run)->sensitivity[k], proof->sensitivities[k].low, 1e-8);
        }
        saltus_run_free(run);
        saltus_enclosure_free(enclosure);
        saltus_model_free(model);
    }
}

static void expect_warning(const char *text, const char *kind, const char *name) {
    saltus_model *model = model_of("parameters: {a: 1}\n%s", text);
    saltus_run *run = saltus_run_create(model, NULL);
    cr_assert(saltus_run_differentiate(run, NAMES, 1, NULL));
    saltus_run_to_end(run);
    bool found = false;
    const saltus_warning *warning;
    for (int i = 0; (warning = saltus_run_warning(run, i)); i++) {
        found |= kind && strcmp(warning->kind, kind) == 0 && strstr(warning->message, name);
    }
    cr_expect(kind ? found : !saltus_run_warning(run, 0), "%s\n%s", saltus_run_result(run)->warning,
              text);
    saltus_run_free(run);
    saltus_model_free(model);
}

Test(derivatives, that_do_not_exist_are_warned_of_by_name) {
    expect_warning("states: {x: 1}\nflow: {x: 0}\nrun: {until: 2}\n"
                   "events: {add: {at: a, set: {x: x + 1}}, double: {at: 1, set: {x: 2*x}}}",
                   "tie", "'double'");
    expect_warning("states: {x: 1, y: 1}\nflow: {x: 0, y: 0}\nrun: {until: 2}\n"
                   "events: {add: {at: a, set: {x: x + 1}}, double: {at: 1, set: {y: 2*y}}}",
                   NULL, NULL);
    expect_warning(
        "states: {x: 1}\nflow: {x: 0}\nrun: {until: 1}\nevents: {add: {at: a, set: {x: 2}}}", "tie",
        "'add'");
    expect_warning("states: {x: -a, y: 0}\nflow: {x: 3*(t - 1)^2, y: 0}\nrun: {until: 2}\n"
                   "events: {touch: {when: x >= 0, set: {y: t}}}",
                   "graze", "'touch'");
}

/* Torricelli's tank runs dry at t = 2/a, and the second gets all that it held. */
Test(derivatives, go_on_when_a_tank_has_run_dry) {
    saltus_model *model = model_of("parameters: {a: 1}\nstates: {y: 0, h: 1}\nflow: {y: a*sqrt(h) "
                                   "- y, h: -a*sqrt(h)}\nrun: {until: 3}");
    saltus_run *run = saltus_run_create(model, NULL);
    cr_assert(saltus_run_differentiate(run, NAMES, 1, NULL));
    cr_assert(saltus_run_to_end(run) == SALTUS_FINISHED && !saltus_run_warning(run, 0));
    EXPECT_NEAR(saltus_run_result(run)->sensitivity[0], -2 * exp(-3), 1e-6);
    saltus_run_free(run);
    saltus_model_free(model);
    expect_warning("states: {x: a - 1}\nflow: {x: -sqrt(x)}\nrun: {until: 1}", "derivative", "'a'");
}

/* x trails y = exp(-a*t) by a nanosecond, and its flow is all error. */
Test(derivatives, at_the_guard_of_a_stiff_state) {
    saltus_model *model =
        model_of("parameters: {a: 1}\nstates: {x: 1, y: 1}\nflow: {x: 1e9*(y - x), y: -a*y}\n"
                 "events: {half: {when: x <= 0.5, stop: true}}\nrun: {until: 3, rtol: 1e-7}");
    saltus_run *run = saltus_run_create(model, NULL);
    cr_assert(saltus_run_differentiate(run, NAMES, 1, NULL));
    cr_assert(saltus_run_to_end(run) == SALTUS_STOPPED && !saltus_run_warning(run, 0));
    EXPECT_NEAR(saltus_run_result(run)->dt[0], -M_LN2, 1e-5);
    saltus_run_free(run);
    saltus_model_free(model);
}

Test(derivatives, of_a_backward_run_that_an_event_stops) {
    saltus_model *model =
        model_of("parameters: {a: 2}\nstates: {x: 1, y: 0}\nflow: {x: -a*x, y: 1}\n"
                 "events: {end: {when: x >= 3, stop: true}}\nrun: {until: -5}");
    saltus_run *run = saltus_run_create(model, NULL);
    cr_assert(saltus_run_differentiate(run, NAMES, 1, NULL));
    cr_assert_eq(saltus_run_to_end(run), SALTUS_STOPPED);
    const saltus_result *result = saltus_run_result(run);
    EXPECT_NEAR(result->sensitivity[0], 0.0, 1e-8);
    EXPECT_NEAR(result->sensitivity[1], log(3) / 4, 1e-8);
    EXPECT_NEAR(result->dt[0], log(3) / 4, 1e-8);
    saltus_run_free(run);
    saltus_model_free(model);
}

static void expect_exponents(const char *text, const double *wanted, int count, double tolerance) {
    saltus_model *model = model_of("%s", text);
    saltus_run *run = saltus_run_create(model, NULL);
    cr_assert(saltus_run_find_lyapunov(run, NULL));
    cr_assert_eq(saltus_run_to_end(run), SALTUS_FINISHED);
    const saltus_result *result = saltus_run_result(run);
    cr_assert_eq(result->lyapunov_count, count);
    for (int i = 0; i < count; i++) {
        cr_expect(result->lyapunov[i] == wanted[i] ||
                      fabs(result->lyapunov[i] - wanted[i]) < tolerance,
                  "%g for %g", result->lyapunov[i], wanted[i]);
    }
    saltus_run_free(run);
    saltus_model_free(model);
}

/* Lorenz's are Viswanath's. The others are of maps that a clock applies. */
Test(lyapunov, exponents_are_the_known_ones) {
    expect_exponents("states: {x: 1, y: 1, z: 20}\nflow: {x: 10*(y - x), y: x*(28 - z) - y, z: x*y "
                     "- 8/3*z}\nrun: {until: 1000}",
                     (double[]){0.9056, 0, -14.5723}, 3, 0.03);
    expect_exponents("states: {x: 0.3}\nflow: {x: 0}\nevents: {map: {every: 0.5, set: {x: 4*x*(1 - "
                     "x)}}}\nrun: {until: 500}",
                     (double[]){2 * M_LN2}, 1, 0.01);
    expect_exponents("states: {x: 1, y: 1}\nflow: {x: -x, y: x}\nevents: {wipe: {every: 1, set: "
                     "{y: 0, x: x + 1}}}\nrun: {until: 100}",
                     (double[]){-1, -INFINITY}, 2, 0.01);
}
