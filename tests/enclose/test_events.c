/* The semantics of events, on models with known answers. */
#include "enclose/proof.h"

typedef struct {
    const char *model, *events;
    const char *x; /* its final value */
} Case;

static void check(const Case *cases, size_t count) {
    for (size_t i = 0; i < count; i++) {
        Proof proof = attempt((Settings){0}, "%s", cases[i].model);
        cr_assert(!*proof.is->reason, "%s\n%s", cases[i].model, proof.is->message);
        assert_events(proof, cases[i].events);
        saltus_bound x = final_value(proof, "x");
        cr_expect(holds(x, "%s", cases[i].x) && x.width < 1e-16, "%s\n[%s, %s]", cases[i].model,
                  x.low_text, x.high_text);
        proof_free(proof);
    }
}

#define CHECK(...)                                                                                 \
    static const Case cases[] = {__VA_ARGS__};                                                     \
    check(cases, sizeof cases / sizeof *cases)

#define DECAY "states: {x: 1}\nflow: {x: -x}\n"
#define CLOCK "states: {x: 0}\nflow: {x: 1}\n"

Test(events, at_one_instant) {
    CHECK({DECAY "events:\n  a: {when: x <= 0.5}\n  b: {when: 1 >= 2*x}\n"
                 "  c: {crossing: x^2 - 0.25, priority: 1}\nrun: {until: 1}",
           "c a b ", "exp(-1)"},
          {DECAY "events:\n  a: {when: x <= 0.5, set: {x: 1}}\n  dropped: {when: x <= 0.5}\n"
                 "  kept: {crossing: x - 0.5}\nrun: {until: 1}",
           "a kept ", "2*exp(-1)"},
          {DECAY "outputs: {n: 0}\nevents:\n  second: {when: n == 1, set: {x: 3*x}}\n"
                 "  first: {at: 0.5, set: {n: 1}}\n  jump: {crossing: x - 1.5, direction: rising}\n"
                 "run: {until: 1}",
           "first second ", "3*exp(-1)"},
          {DECAY "events:\n  no: {crossing: x - 0.5, if: t > 1, set: {x: 0}}\n"
                 "  yes: {crossing: x - 0.5, if: t < 1, stop: true}\n  late: {crossing: x - 0.5}\n"
                 "run: {until: 1}",
           "yes ", "0.5"},
          {DECAY "events:\n  b: {when: x <= 0.5 - 1e-40}\n  a: {when: x <= 0.5}\nrun: {until: 1}",
           "a b ", "exp(-1)"},
          {DECAY "events: {turn: {crossing: x - 0.5, set: {x: sign(x - 0.5)}}}\nrun: {until: 1}",
           "turn ", "-2*exp(-1)"});
}

Test(events, on_the_boundary) {
    CHECK({DECAY "events:\n  holds: {when: x < 1}\n  leaves: {when: x >= 1}\n"
                 "  never: {crossing: x - 1}\nrun: {until: 1}",
           "holds ", "exp(-1)"},
          {"states: {x: 0, v: 0, a: 0}\nflow: {x: v, v: a, a: 6}\n"
           "events:\n  up: {when: x > 0}\n  down: {when: x <= 0}\nrun: {until: 2}",
           "up ", "8"},
          {"states: {x: 0}\nflow: {x: sin(x)}\n"
           "events:\n  literal: {when: x >= 0}\n  strict: {when: x > 0}\nrun: {until: 2}",
           "literal ", "0"},
          {"parameters: {p: 1}\nstates: {x: 1}\nflow: {x: -p*x}\n"
           "events: {halt: {crossing: x - 0.5, set: {p: 0}}}\nrun: {until: 2}",
           "halt ", "0.5"},
          {"states: {x: 1}\nflow:\n  x: if(x > 0, -1, 0)\n"
           "events:\n  never: {when: x < 0}\n  held: {when: x <= 0}\nrun: {until: 2}",
           "held ", "0"},
          {"states: {x: 1}\nflow: {x: -sign(x)}\n"
           "events:\n  never: {when: x < 0}\n  halt: {when: x <= 0, stop: true}\nrun: {until: 2}",
           "halt ", "0"},
          {"states: {x: 1, v: 0}\nflow: {x: v, v: -x - 0.1*sign(v)}\nrun: {until: 7}", "",
           "0.1 + 0.5*cos(7)"});
}

Test(events, at_given_times) {
    CHECK({CLOCK "events:\n  tick: {every: 0.1}\n  listed: {at: [0.3, 0, 0.7], priority: 1}\n"
                 "  level: {when: x >= 0.2}\nrun: {until: 0.3}",
           "listed tick tick level listed tick ", "0.3"},
          {DECAY "events: {turn: {every: pi/3, from: 0, set: {x: -x}}}\nrun: {until: pi}",
           "turn turn turn turn ", "exp(-pi)"},
          {CLOCK
           "parameters: {next: 1}\nevents: {a: {at: next, set: {next: 2*next}}}\nrun: {until: 5}",
           "a a a ", "5"},
          {DECAY "events: {late: {when: x < 0.5, delay: 0.2, set: {x: 10*x}}}\nrun: {until: 1}",
           "late ", "10*exp(-1)"},
          {"states: {x: 1}\nmodes:\n  a:\n    flow: {x: -x}\n    events:\n"
           "      cancelled: {at: 0.1, delay: 0.5, set: {x: 0}}\n      go: {at: 0.3, goto: b}\n"
           "  b:\n    flow: {x: 0}\n    events: {entered: {at: 0.3}}\nrun: {until: 1}",
           "go entered ", "exp(-0.3)"},
          {DECAY "events: {only: {at: 2, set: {x: 7}}}\nrun: {from: 2, until: 2}", "only ", "7"});
}

Test(events, backward) {
    CHECK({DECAY "events:\n  rises: {crossing: x - 2, direction: rising}\n"
                 "  falls: {crossing: x - 2, direction: falling}\n  tick: {every: 0.4}\n"
                 "  late: {when: x > 1.1, delay: 0.8, set: {x: -x}}\nrun: {until: -1}",
           "tick rises tick late ", "-exp(1)"},
          {"states: {x: 0}\nflow: {x: floor(t)}\nrun: {from: 2, until: -1}", "", "0"});
}

Test(events, between_modes) {
    CHECK(
        {"states: {r: 2}\nevents: {everywhere: {when: t > 0.1}}\nmodes:\n"
         "  line:\n    flow: {r: -r}\n"
         "    events: {open: {when: r <= 1, goto: plane, set: {x: r, y: 0}}}\n"
         "  plane:\n    flow: {x: -y, y: x}\n    events: {again: {when: t > 0.1}}\nrun: {until: 2}",
         "everywhere open again ", "cos(2 - log(2))"},
        {"states: {x: 1}\nmodes:\n  down:\n    flow: {x: -x}\n"
         "    events: {low: {when: x <= 0.5, goto: up}}\n  up:\n    flow: {x: x}\n"
         "    events:\n      under: {when: x < 0.5}\n      high: {when: x >= 1, goto: down}\n"
         "run: {until: 1.5}",
         "low high ", "4*exp(-1.5)"},
        {"states: {a: 1}\nmodes:\n  ring:\n    flow: {a: 1/a}\n    events:\n"
         "      off: {at: 1.5, goto: free, set: {x: cos(a), y: sin(a), u: -sin(a), v: cos(a)}}\n"
         "  free:\n    flow: {x: u, y: v, u: 0, v: 0}\n"
         "    events: {outside: {when: x^2 + y^2 > 1}}\nrun: {until: 2.5}",
         "off outside ", "cos(2) - sin(2)"});
}

Test(events, piecewise_expressions) {
    CHECK({"states: {x: 0}\nflow: {x: abs(sin(t))}\nrun: {until: 3*pi}", "", "6"},
          {"states: {x: 0}\nflow: {x: floor(t) + ceil(t/2) + mod(t, 0.75)}\nrun: {until: 3}", "",
           "3 + 4 + 1.125"},
          {"states: {x: 1}\nflow:\n  x: min(x, 2) + max(t - 5, 0)\nrun: {until: 1}", "",
           "4 - 2*log(2)"},
          {"states: {x: 0}\nflow:\n  x: if(1 < t < 2 or not t < 3, 1, if(t > 9, log(-1 - t), 0))\n"
           "run: {until: 4}",
           "", "2"},
          {"inputs:\n  u: {points: [[0, 0], [1/3, 1], [1, 0.1]]}\n"
           "  w: {points: [[0.1, 0], [0.3, 2]], interpolate: hold}\n"
           "states: {x: 0}\nflow: {x: u + w}\nrun: {until: 2}",
           "", "1/6 + 1.1/3 + 0.1 + 3.4"},
          {"tables: {f: {points: [[0, 0], [1, 1], [2, 1]]}}\nstates: {x: 3}\nflow: {x: -f(x)}\n"
           "run: {until: 3}",
           "", "exp(-1)"},
          {"inputs: {u: 1}\nstates: {x: 0}\nflow: {x: u}\n"
           "events: {ramp: {when: x >= 1, set: {u: x + t - te}}}\nrun: {until: 3}",
           "ramp ", "5"},
          {CLOCK "events:\n  saw: {crossing: \"mod(x, 1) - 0.5\"}\nrun: {until: 2}", "saw saw ",
           "2"});
}

Test(events, close_roots_and_near_misses_are_told_apart) {
    CHECK({"states: {x: 1 - 1e-18}\nflow: {x: cos(t)}\nevents: {dip: {crossing: x}}\n"
           "run: {until: 6}",
           "dip dip ", "1 - 1e-18 + sin(6)"},
          {"states: {x: 1 + 1e-18}\nflow: {x: cos(t)}\nevents: {dip: {crossing: x}}\n"
           "run: {until: 6}",
           "", "1 + 1e-18 + sin(6)"},
          {CLOCK "events: {fast: {when: sin(40*t) > 0.99999}}\nrun: {until: 0.5}",
           "fast fast fast ", "0.5"});
}

Test(events, a_stair_has_a_side_only_if_the_mode_has_that_stair) {
    CHECK({CLOCK "events: {e: {when: t >= 1, set: {x: ceil(t)}}}\nrun: {until: 1.5}", "e ", "1.5"},
          {CLOCK "events: {e: {when: ceil(t) > 1, set: {x: ceil(t)}}}\nrun: {until: 1.5}", "e ",
           "2.5"});
}

Test(events, an_action_sees_the_side_of_a_guard_however_it_is_written) {
    static const char *const events[] = {"crossing: x - 0.5, if: x > 1/2, set: {s: 1}",
                                         "crossing: x - 0.5, if: 0.50 < x, set: {s: 1}",
                                         "when: x - 0.5 >= 0, set: {s: sign(x - 0.5)}"};
    for (size_t i = 0; i < sizeof events / sizeof *events; i++) {
        Proof proof = attempt(
            (Settings){0},
            "states: {x: 0}\noutputs: {s: 0}\nflow: {x: 1}\nevents: {e: {%s}}\nrun: {until: 1}",
            events[i]);
        assert_events(proof, "e ");
        EXPECT_HOLDS(final_value(proof, "s"), 0, "1");
        proof_free(proof);
    }
}
