/* Generated models on wide boxes, whose members often differ in their events. */
#include "enclose/members.h"
#include "support/random.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Each takes one number between 0.5 and 1.5. */
static const char *const flows[] = {
    "{x: y, y: -4*a*sin(%.3f*x)}",
    "{x: y, y: a*(%.3f - x^2)*y - x}",
    "{x: y, y: -3*a*x - %.3f*y*abs(y)}",
    "{x: \"y - max(x, %.3f)\", y: cos(3*t) - a*x}",
    "{x: x*(a - %.3f*y), y: y*(x - 1)}",
    "{x: y, y: \"if(x > %.3f, -3*a, a - y)\"}",
    "{x: f(x) + y, y: -a*x/sqrt(%.3f + y^2)}",
    "{x: \"atan2(y, 4 + x) - exp(-%.3f*t)\", y: a*tanh(1 - 2*x)}",
    "{x: y, y: \"clamp(-4*x - y, -%.3f, 1)*a\"}",
    "{x: \"y - mod(t, %.3f)\", y: (2 + x^2)^0.3 - a*log(2 + y^2) - x}",
};

static const char *const events[] = {
    "seen: {crossing: x - %.3f}",
    "near: {when: x^2 + y^2 < %.3f}",
    "wall: {when: x <= %.3f - 1, set: {y: -0.8*y + 0.3}}",
    "kick: {every: %.3f, set: {y: y*x/2 + 0.1}}",
    "vote: {every: 0.5, if: x > %.3f, set: {y: y - 0.4}}",
    "late: {when: x > %.3f, delay: 0.3*a, set: {a: a/2}}",
    "turn: {crossing: y, direction: falling, set: {x: x - %.3f/4}}",
    "done: {when: x + t > 1 + %.3f, stop: true}",
    "fold: {at: %.3f, set: {y: abs(y - 0.3), x: x + sign(x - 1)/8}}",
    "gate: {when: x < %.3f and t > 0.7, set: {y: y + 0.5}}",
    "tick: {every: %.3f/3}",
};

enum { FLOWS = sizeof flows / sizeof *flows, EVENTS = sizeof events / sizeof *events };

static void write_model(char *text, size_t size, uint64_t *seed) {
    char parts[3][200];
    int first = random_below(seed, EVENTS);
    int second = (first + 1 + random_below(seed, EVENTS - 1)) % EVENTS;
    const char *forms[] = {flows[random_below(seed, FLOWS)], events[first], events[second]};
    for (int i = 0; i < 3; i++) {
        snprintf(parts[i], sizeof parts[i], forms[i], random_between(seed, 0.5, 1.5));
    }
    snprintf(text, size,
             "tables: {f: {points: [[0, -1], [0.9, -0.5], [2, -2]]}}\ndefine: {z: abs(x - 1)*y}\n"
             "flow: %s\nevents:\n  %s\n  %s",
             parts[0], parts[1], parts[2]);
}

static Findings check_generated(int number) {
    char model[1000];
    uint64_t seed = 7919 * (uint64_t)number + 1;
    write_model(model, sizeof model, &seed);
    Trial trial = {.model = model, .until = number % 7 == 6 ? -0.8 : 1.6};
    for (int j = 0; j < 3; j++) {
        trial.low[j] = random_between(&seed, 0.7, 1.2) - (j == 2 ? 0.7 : 0);
        trial.high[j] = trial.low[j] + pow(10, random_between(&seed, -2, -0.5));
    }
    trial.limit = number % 4 == 3 ? round(random_between(&seed, 110, 180)) / 100 : 0;
    return check_members(
        &trial, (Settings){.split = number % 5 > 0, .grazes = number % 3 > 0, .threads = 1}, &seed);
}

Test(generated_boxes, corners_and_random_points_are_inside) {
    const char *asked = getenv("SALTUS_ENCLOSE_BOXES");
    const char *from = getenv("SALTUS_ENCLOSE_FIRST");
    int count = asked ? (int)strtol(asked, NULL, 10) : 12;
    int first = from ? (int)strtol(from, NULL, 10) : 1;
    int proved = 0;
    int differing = 0;
    int answered = 0;
    for (int number = first; number < first + count; number++) {
        Findings findings = check_generated(number);
        proved += findings.proved;
        differing += findings.proved && findings.differs;
        answered += findings.answered;
    }
    cr_log_info("%d proved, %d with possible events; %d conditions answered", proved, differing,
                answered);
    cr_expect_geq(proved, count * 2 / 3);
    cr_expect_geq(differing, count / 10);
}
