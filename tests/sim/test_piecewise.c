/* Seeded random conditions made of discontinuous and singular functions, on a circle that is known
 * in closed form, against their literal values. */
#include "sim/harness.h"
#include "support/random.h"

#include <stdio.h>
#include <stdlib.h>

enum { LEAVES = 4, FORMS = 14, DEPTH = 2, QUICK_MODELS = 60, SAMPLES = 4000 };

static const double START = 0.1;
static const double END = 14;
static const double TIME_ERROR = 1e-5;

/* Part i reads parts 2i and 2i + 1; the last half are leaves. */
typedef struct {
    int forms[2 << DEPTH];
    double constants[2 << DEPTH];
    double level;
} Condition;

static const char *const LEAF_TEXTS[LEAVES] = {"x", "y", "x*y", "sin(1.3*t)"};

static const char *const FORM_TEXTS[FORMS] = {"A*B - C/4",
                                              "abs(A) + C*B",
                                              "min(A, C*B)",
                                              "max(A, B - C)",
                                              "floor(C*A + 0.123)*B",
                                              "mod(A + 0.123, C)",
                                              "if(A > C/3, B, C)",
                                              "sign(A)*sqrt(abs(A))",
                                              "max(A, 0)^1.5",
                                              "if(A < C/2, sqrt(C/2 - A), B)",
                                              "asin(max(-1, min(1, C*A)))",
                                              "atan2(A - 0.0321, B + 0.0123)",
                                              "atan(A/(B + 0.0123))",
                                              "C*A - B"};

static double part_value(const Condition *condition, int part, double t) {
    if (part >= 1 << DEPTH) {
        return (double[]){cos(t), sin(t), cos(t) * sin(t), sin(1.3 * t)}[condition->forms[part]];
    }
    double a = part_value(condition, 2 * part, t);
    double b = part_value(condition, 2 * part + 1, t);
    double c = condition->constants[part];
    return (double[FORMS]){a * b - c / 4,
                           fabs(a) + c * b,
                           fmin(a, c * b),
                           fmax(a, b - c),
                           floor(c * a + 0.123) * b,
                           a + 0.123 - c * floor((a + 0.123) / c),
                           a > c / 3 ? b : c,
                           copysign(sqrt(fabs(a)), a),
                           pow(fmax(a, 0), 1.5),
                           a < c / 2 ? sqrt(c / 2 - a) : b,
                           asin(fmax(-1, fmin(1, c * a))),
                           atan2(a - 0.0321, b + 0.0123),
                           atan(a / (b + 0.0123)),
                           c * a - b}[condition->forms[part]];
}

static bool holds(const Condition *condition, double t) {
    return t >= START && part_value(condition, 1, t) > condition->level;
}

static void write_part(FILE *text, const Condition *condition, int part) {
    bool is_leaf = part >= 1 << DEPTH;
    fputc('(', text);
    for (const char *at = (is_leaf ? LEAF_TEXTS : FORM_TEXTS)[condition->forms[part]]; *at; at++) {
        if (*at == 'A' || *at == 'B') {
            write_part(text, condition, 2 * part + (*at == 'B'));
        } else if (*at == 'C') {
            fprintf(text, "%.17g", condition->constants[part]);
        } else {
            fputc(*at, text);
        }
    }
    fputc(')', text);
}

static Condition draw(uint64_t *seed) {
    Condition condition = {.level = random_between(seed, -0.6, 0.6)};
    for (int part = 1; part < 2 << DEPTH; part++) {
        condition.forms[part] = random_below(seed, part < 1 << DEPTH ? FORMS : LEAVES);
        condition.constants[part] = random_between(seed, 0.2, 2);
    }
    return condition;
}

/* The caller frees it. */
static char *write_model(const Condition *condition) {
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    cr_assert(stream);
    fprintf(stream,
            "states: {x: cos(%g), y: sin(%g)}\nflow: {x: -y, y: x}\n"
            "run: {from: %g, until: %g, rtol: 1e-11, atol: 1e-13}\nevents: {hit: {when: '",
            START, START, START, END);
    write_part(stream, condition, 1);
    fprintf(stream, " > %.17g'}}\n", condition->level);
    cr_assert_eq(fclose(stream), 0);
    return text;
}

static void expect_none_missed(const Outcome *run, const Condition *condition) {
    double spacing = (END - START) / SAMPLES;
    for (int i = 0, next = 0; i <= SAMPLES; i++) {
        double t = START + i * spacing;
        if (holds(condition, t) && !holds(condition, t - spacing)) {
            while (next < run->count && run->log[next].t < t - spacing - TIME_ERROR) {
                next++;
            }
            cr_expect(next < run->count && run->log[next].t < t + TIME_ERROR,
                      "%s missed an event before %g:\n%s", run->pairing.solver, t, run->text);
        }
    }
}

/* A pulse may be far shorter than the spacing of the samples, so each event gets a closer look. */
static bool takes_both_values_near(const Condition *condition, double t) {
    bool seen[2] = {false, false};
    for (int i = 0; i < 24; i++) {
        seen[holds(condition, t - ldexp(TIME_ERROR, -i))] = true;
        seen[holds(condition, t + ldexp(TIME_ERROR, -i))] = true;
    }
    return seen[0] && seen[1];
}

Test(properties, piecewise_conditions) {
    const char *wanted = getenv("SALTUS_PROPERTY_MODELS");
    long count = wanted ? strtol(wanted, NULL, 10) / 5 : QUICK_MODELS;
    uint64_t seed = 6;
    for (long i = 0; i < count; i++) {
        Condition condition = draw(&seed);
        char *text = write_model(&condition);
        FOR_EACH_RUN(run, text) {
            expect_status(run, SALTUS_FINISHED);
            expect_none_missed(run, &condition);
            for (int k = 0; k < run->count; k++) {
                cr_expect(takes_both_values_near(&condition, run->log[k].t),
                          "%s made up an event at %.17g:\n%s", run->pairing.solver, run->log[k].t,
                          text);
            }
        }
        free(text);
    }
}
