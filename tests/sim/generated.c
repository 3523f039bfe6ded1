#include "sim/generated.h"

#include "support/random.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SETS_Q = -1, LOGS = -2 };

typedef struct {
    uint64_t seed;
    Generated model;
} Dice;

static double between(Dice *dice, double low, double high) {
    return random_between(&dice->seed, low, high);
}

static double magnitude(Dice *dice, double low, double high) {
    return pow(10, between(dice, low, high));
}

static int below(Dice *dice, int count) {
    return random_below(&dice->seed, count);
}

__attribute__((format(printf, 2, 3))) static void append(char *line, const char *format, ...) {
    size_t used = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + used, LINE_BYTES - used, format, arguments);
    va_end(arguments);
}

static char *add_state(Dice *dice, double initial) {
    dice->model.initial[dice->model.state_count] = initial;
    return dice->model.flows[dice->model.state_count++];
}

static char *add_event(Dice *dice, int target, const char *value) {
    int index = dice->model.event_count++;
    dice->model.events[index].target = target;
    append(dice->model.events[index].value, "%s", value);
    return dice->model.events[index].trigger;
}

/* Half of the models get a fast state that follows u0, with a guard on it. */
static void add_follower(Dice *dice, double level) {
    int own = dice->model.state_count;
    if (below(dice, 2)) {
        dice->model.stiff = true;
        append(add_state(dice, 0), "%g*(u0 - u%d)", magnitude(dice, 3, 7), own);
        append(add_event(dice, LOGS, ""), "crossing: u%d - %g", own, level);
    }
}

static void forced_oscillator(Dice *dice) {
    static const char *const FORCES[] = {"0", "-0.3*u1*abs(u1)", "-2*max(u0 - 0.4, 0)",
                                         "-0.1*sign(u1)", "-0.5*u0^3"};
    append(add_state(dice, below(dice, 2) * between(dice, -1, 0.5)), "u1");
    char *flow = add_state(dice, 0);
    append(flow, "-u0 - %g*u1 + %s", between(dice, 0.1, 0.8), FORCES[below(dice, 5)]);
    append(flow, " + %g*sin(%g*t)", between(dice, 0.3, 1), 0.5 + 0.25 * below(dice, 7));
    append(add_event(dice, LOGS, ""), "crossing: u0 - %g", between(dice, -1, 1));
    append(add_event(dice, LOGS, ""), "when: u0^2 + u1^2 > %g", between(dice, 0.3, 1.5));
    if (below(dice, 2)) {
        append(add_event(dice, 1, "-0.7*u1"), "when: u0 >= %g", between(dice, 0.7, 1.2));
    }
    add_follower(dice, between(dice, -0.8, 0.6));
    dice->model.until = between(dice, 8, 25);
}

/* A dose passes through compartments that start empty, and is washed out to a trace. */
static void compartments(Dice *dice) {
    int count = 2 + below(dice, 4);
    double rate = magnitude(dice, -0.3, 0.5);
    bool pulsed = below(dice, 2);
    char *first = add_state(dice, !pulsed);
    append(first, "-%g*u0", rate);
    if (pulsed) {
        double width = magnitude(dice, -3, -1);
        append(first, " + exp(-((t - %g)/%g)^2)/%g", between(dice, 1, 9), width, 2 * width);
    }
    for (int i = 1; i < count; i++) {
        bool fast = below(dice, 3) == 0;
        dice->model.stiff |= fast;
        append(add_state(dice, 0), "%g*(u%d - u%d)",
               fast ? magnitude(dice, 3, 5) : magnitude(dice, -0.3, 0.5), i - 1, i);
    }
    dice->model.vanishes = below(dice, 2);
    double trace = dice->model.vanishes ? magnitude(dice, -18, -6) : magnitude(dice, -5, -2);
    append(add_event(dice, LOGS, ""), "crossing: u%d - %g", count - 1, between(dice, 0.05, 0.5));
    append(add_event(dice, LOGS, ""), "crossing: u%d - %g, direction: falling", below(dice, count),
           trace);
    append(add_event(dice, LOGS, ""), "when: u%d < 0", count - 1);
    dice->model.until = between(dice, 20, 90);
}

/* A heater with a lag, and a set point that it can only just reach. */
static void thermostat(Dice *dice) {
    double high = 1 - magnitude(dice, -4, -0.3);
    append(add_state(dice, 0), "%g*(u1 - u0)", magnitude(dice, 0, 0.7));
    append(add_state(dice, 0), "%g*(q - u1)", magnitude(dice, 0, 1.5));
    append(add_event(dice, SETS_Q, "0"), "when: u0 >= %.9g", high);
    append(add_event(dice, SETS_Q, "1"), "when: u0 <= %.9g", high - magnitude(dice, -2.5, -0.5));
    add_follower(dice, high * between(dice, 0.5, 0.99));
    dice->model.until = between(dice, 8, 25);
}

/* Two cells that fire at nearly the same rate, and excite each other. */
static void neurons(Dice *dice) {
    double drive = 1 + magnitude(dice, -3, 0);
    for (int i = 0; i < 2; i++) {
        append(add_state(dice, i * between(dice, 0, 0.9)), "%.9g - u%d + %g*u%d",
               drive + i * magnitude(dice, -5, -1), i, between(dice, 0, 0.02), 1 - i);
        append(add_event(dice, i, "0"), "when: u%d >= 1", i);
    }
    append(add_event(dice, LOGS, ""), "every: %g", between(dice, 1, 3));
    add_follower(dice, between(dice, 0.2, 0.9));
    dice->model.until = between(dice, 10, 30);
}

/* Prey that falls to a trace between its outbreaks, and a clock that runs while it is plenty. */
static void predators(Dice *dice) {
    append(add_state(dice, 1), "u0*(1 - u1)");
    append(add_state(dice, between(dice, 2, 25)), "%g*u1*(u0 - 1)", between(dice, 0.7, 1.5));
    append(add_state(dice, 0), "if(u0 > %g, 0.1, 0)", between(dice, 0.5, 1.5));
    append(add_event(dice, LOGS, ""), "crossing: u1 - %g", between(dice, 0.5, 1.9));
    dice->model.until = between(dice, 20, 60);
    dice->model.vanishes = true;
}

Generated generate_model(uint64_t seed) {
    static void (*const FAMILIES[])(Dice *) = {forced_oscillator, compartments, thermostat, neurons,
                                               predators};
    Dice dice = {.seed = seed};
    FAMILIES[seed % (sizeof FAMILIES / sizeof *FAMILIES)](&dice);
    return dice.model;
}

Spelling plain_spelling(void) {
    Spelling spelling = {.tolerances = ""};
    for (int i = 0; i < MOST_STATES; i++) {
        spelling.units[i] = 1;
    }
    return spelling;
}

enum { STATES, DEFINE, FLOW, SECTIONS };

static void write_section(FILE *text, const Generated *model, const Spelling *spelling,
                          int section) {
    fputs((const char *[]){"states:\n", "define:\n", "flow:\n"}[section], text);
    for (int k = 0; k < model->state_count; k++) {
        int i = spelling->reversed ? model->state_count - 1 - k : k;
        double unit = spelling->units[i];
        double offset = spelling->offsets[i];
        if (section == STATES) {
            fprintf(text, "  x%d: %.17g\n", i, offset + unit * model->initial[i]);
        } else if (section == DEFINE) {
            fprintf(text, "  u%d: (x%d - %.17g)/%.17g\n", i, i, offset, unit);
        } else {
            fprintf(text, "  x%d: %.17g*(%s)\n", i, unit, model->flows[i]);
        }
    }
}

static void write_events(FILE *text, const Generated *model, const Spelling *spelling) {
    fputs(spelling->idle_event
              ? "events:\n  idle: {when: u0 + u1^2 < -50 or t > 1000, set: {q: 5}}\n"
              : "events:\n",
          text);
    for (int k = 0; k < model->event_count; k++) {
        int i = model->events[k].target;
        fprintf(text, "  e%d: {%s", k, model->events[k].trigger);
        if (i == SETS_Q) {
            fprintf(text, ", set: {q: %s}", model->events[k].value);
        } else if (i != LOGS) {
            fprintf(text, ", set: {x%d: %.17g + %.17g*(%s)}", i, spelling->offsets[i],
                    spelling->units[i], model->events[k].value);
        }
        fputs("}\n", text);
    }
}

char *spell_model(const Generated *model, const Spelling *spelling) {
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) {
        abort();
    }
    fprintf(stream, "parameters: {q: 1}\nrun: {until: %g%s}\n", model->until, spelling->tolerances);
    for (int k = 0; k < SECTIONS; k++) {
        write_section(stream, model, spelling, spelling->reversed ? SECTIONS - 1 - k : k);
    }
    write_events(stream, model, spelling);
    if (fclose(stream) != 0) {
        abort();
    }
    return text;
}
