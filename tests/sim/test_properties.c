/* Seeded random models whose event times are known, at any scale of time and value.
 * SALTUS_PROPERTY_MODELS sets how many there are in all. */
#include "sim/harness.h"
#include "support/random.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FAMILIES = 5, QUICK_MODELS = 250, MOST_TIMES = 256 };

typedef struct {
    uint64_t seed;
    char text[4096];
    int count;
    double times[MOST_TIMES]; /* in the unit T */
    double until, error;
} Model;

__attribute__((format(printf, 2, 3))) static void add(Model *model, const char *format, ...) {
    size_t used = strlen(model->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(model->text + used, sizeof model->text - used, format, arguments);
    va_end(arguments);
}

static double between(Model *model, double low, double high) {
    return random_between(&model->seed, low, high);
}

static double magnitude(Model *model, double low, double high) {
    return pow(10, between(model, low, high));
}

static void expect_at(Model *model, double time) {
    cr_assert(model->count < MOST_TIMES);
    model->times[model->count++] = time;
}

/* Up to three clusters, of `size` roots each. */
static void cluster_roots(Model *model, int size, double least_gap_exponent) {
    int clusters = 1 + random_below(&model->seed, size > 2 ? 3 : 2);
    for (int i = 0; i < clusters; i++) {
        double root = i + between(model, 0.3, 0.7);
        double gap = magnitude(model, least_gap_exponent, -1.3);
        for (int k = random_below(&model->seed, size); k < size; k++) {
            expect_at(model, root);
            root += gap * between(model, 1, 2);
        }
    }
    model->until = clusters + 0.2;
}

static void add_product(Model *model, const char *variable, int skipped) {
    add(model, "1");
    for (int i = 0; i < model->count; i++) {
        if (i != skipped) {
            add(model, "*(%s - %.17g)", variable, model->times[i]);
        }
    }
}

static void polynomial_guard(Model *model) {
    cluster_roots(model, 3, -7);
    add(model, "states: {x: 0}\nflow: {x: V/T}\nevents: {hit: {crossing: V*");
    add_product(model, "x/V", -1);
    add(model, "}}\n");
    model->error = 1e-9;
}

static void polynomial_state(Model *model) {
    cluster_roots(model, 2, -3.5);
    add(model, "states: {x: V*");
    add_product(model, "0", -1);
    add(model, "}\nflow: {x: V/T*(0");
    for (int i = 0; i < model->count; i++) {
        add(model, " + ");
        add_product(model, "t/T", i);
    }
    add(model, ")}\nevents: {hit: {crossing: x}}\n");
    model->error = 3e-5;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* sin a + sin b is zero where (a + b)/2 is a multiple of pi, or (a - b)/2 is pi/2 more. */
static void sum_of_sines(Model *model) {
    double fast = between(model, 5, 60);
    double slow = fast * between(model, 0.1, 0.9);
    double phase = between(model, 0.1, 3);
    model->until = between(model, 1, 5);
    for (int k = 0; k < MOST_TIMES; k++) {
        double roots[2] = {(2 * k * M_PI - phase) / (fast + slow),
                           ((2 * k + 1) * M_PI - phase) / (fast - slow)};
        for (int i = 0; i < 2; i++) {
            if (roots[i] > 0 && roots[i] < model->until) {
                expect_at(model, roots[i]);
            }
        }
    }
    qsort(model->times, (size_t)model->count, sizeof(double), ascending);
    add(model,
        "states: {x: 0}\nflow: {x: V/T}\n"
        "events: {hit: {crossing: V*sin(%.17g*t/T + %.17g) + V*sin(%.17g*x/V)}}\n",
        fast, phase, slow);
    model->error = 1e-7;
}

static void grazed_oscillator(Model *model) {
    double margin = magnitude(model, -7, -1);
    int swings = 1 + random_below(&model->seed, 4);
    for (int k = 0; k < swings; k++) {
        expect_at(model, 2 * M_PI * k + asin(1 - margin));
    }
    add(model,
        "states: {x: 0, y: V}\nflow: {x: y/T, y: -x/T}\nevents: {hit: {when: x > %.17g*V}}\n",
        1 - margin);
    model->until = 2 * M_PI * swings;
    model->error = 1e-5;
}

static void ball(Model *model) {
    double restitution = fmin(1, between(model, 0.5, 1.2));
    double floor_height = random_below(&model->seed, 2) ? between(model, -2, 2) : 0;
    int bounces = 1 + random_below(&model->seed, 8);
    double time = 1;
    double flight = 2;
    for (int k = 0; k < bounces; k++) {
        expect_at(model, time);
        flight *= restitution;
        time += flight;
    }
    add(model,
        "states: {x: (%.17g + 1)*V, y: 0}\nflow: {x: y/T, y: -2*V/T}\n"
        "events: {hit: {when: x <= %.17g*V, set: {y: -%.17g*y}}}\n",
        floor_height, floor_height, restitution);
    model->until = time - 0.5 * flight;
    model->error = 1e-7;
}

static void check_family(void (*generate)(Model *), uint64_t family) {
    const char *wanted = getenv("SALTUS_PROPERTY_MODELS");
    long count = (wanted ? strtol(wanted, NULL, 10) : QUICK_MODELS) / FAMILIES;
    cr_assert(count > 0);
    for (long i = 0; i < count; i++) {
        Model model = {.seed = family << 32 | (uint64_t)i};
        double unit = magnitude(&model, -13, 9);
        add(&model, "parameters: {T: %.17g, V: %.17g}\n", unit, magnitude(&model, -15, 15));
        generate(&model);
        add(&model, "run: {until: %.17g*T, rtol: 1e-12, atol: 1e-13*V}\n", model.until);
        for (int k = 0; k < model.count; k++) {
            model.times[k] *= unit;
        }
        FOR_EACH_RUN(run, model.text) {
            expect_status(run, SALTUS_FINISHED);
            expect_time_list(run, "hit", model.error * unit, model.times, model.count);
        }
    }
}

Test(properties, clustered_roots_of_a_guard) {
    check_family(polynomial_guard, 1);
}

Test(properties, clustered_roots_of_a_state) {
    check_family(polynomial_state, 2);
}

Test(properties, sums_of_sines) {
    check_family(sum_of_sines, 3);
}

Test(properties, grazed_oscillators) {
    check_family(grazed_oscillator, 4);
}

Test(properties, balls) {
    check_family(ball, 5);
}
