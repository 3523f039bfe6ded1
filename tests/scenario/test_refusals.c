#include "support.h"

TestSuite(refusals, .fini = clean_up);

typedef struct {
    const char *text;
    const char *place, *says;
} Refusal;

/* Each case has one fault, and must get one message. */
static void check(const Refusal *cases, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const char *message = refusal(cases[i].text);
        const char *start = arena_format(test_arena(), "m.yaml:%s: ", cases[i].place);
        cr_expect_eq(strncmp(message, start, strlen(start)), 0, "not at %s: %s", start, message);
        cr_expect_null(strstr(message, "\nm.yaml"), "more than one fault in:\n%s", message);
        expect_says(message, cases[i].says);
    }
}

Test(refusals, of_yaml) {
    const Refusal cases[] = {
        {"", "1:1", "empty"},
        {"# only a comment\n", "1:1", "empty"},
        {"- a\n- b\n", "1:1", "name: value"},
        {DECAY UNTIL "---\n" DECAY UNTIL, "4:1", "second YAML document"},
        {"states:\n\tx: 1\n", "2:1", "indent with spaces"},
        {"states:\n  x: 1\n\ty: 1\n", "3:1", "indent with spaces"},
        {"states:\n  x:1\n  y: 2\n", "2:4", "space after the colon"},
        {"states:\n  y: 2\n  x:1\n" UNTIL, "3:4", "space after the colon"},
        {"states: {x:1}\n", "1:10", "space after the colon"},
        {"states:\n  x = 1\n", "2:3", "in place of '='"},
        {"states: {x: 1\nflow: {x: 1}\n", "2:5", "bracket on line 1"},
        {"states: {x: 1,\n\ty: 1 z: 2}\n", "2:8", "separate entries with commas"},
        {"name: 'open\n" DECAY, "1:7", "close the quotes"},
        {"states:\n  x: 1\nflow:\n  x: - x\n", "4:6", "leading minus"},
        {"parameters: {g: 9,81}\n" DECAY UNTIL, "1:19", "9.81"},
        {DECAY UNTIL "states: {x: 2}\n", "4:1", "'states' is given twice, first on line 1"},
        {"states: &a {x: *a}\n", "1:16", "inside the value"},
        {"states: *nothing\n", "1:9", "no anchor 'nothing'"},
        {DECAY "run: {until: 1, <<: 3}\n", "3:21", "merges a map"},
        {DECAY "events: {e: {when: !x }}\n", "3:20", "'not'"},
        {"name: a\x01z\n", "1:8", "control character"},
        {"name: \"a\\0z\"\n", "1:7", "control character"},
        {"format: 2\nnovelty: 1\n", "1:9", "format 2"}};
    check(cases, COUNT(cases));
}

Test(refusals, of_keys_and_names) {
    const Refusal cases[] = {
        {"States: {x: 1}\nflow: {x: 1}\n" UNTIL, "1:1", "lower case: 'states'"},
        {DECAY "run: {until: 1, max-step: 1}\n", "3:17", "'max_step'"},
        {DECAY UNTIL "colour: red\n", "4:1", "expected flow"},
        {DECAY UNTIL "solver: ode45\n", "4:1", "under 'run'"},
        {DECAY, "1:1", "until"},
        {"states: {x: 1}\nflow:\nx: 1\n" UNTIL, "3:1", "to put it under 'flow', indent it"},
        {DECAY UNTIL "events: {when: x < 0}\n", "4:10", "give the event a name"},
        {DECAY UNTIL "outputs: {o: t}\n", "4:14", "'define'"},
        {"states: {x: 1}\n" UNTIL, "1:1", "nothing to simulate"},
        {DECAY UNTIL "modes: {a: }\n", "2:1", "each mode has its own 'flow'"},
        {DECAY UNTIL "start: mian\n", "4:8", "'main'"},
        {"parameters: {t: 1}\n" DECAY UNTIL, "1:14", "built in"},
        {"parameters: {and: 1}\n" DECAY UNTIL, "1:14", "operator"},
        {"parameters: {a-b: 1}\n" DECAY UNTIL, "1:14", "not a name"},
        {"parameters: {p: 1}\noutputs: {p: 1}\n" DECAY UNTIL, "2:11", "already a parameter"},
        {"tables: {sin: {points: [[0, 0]]}}\n" DECAY UNTIL, "1:10", "built-in function"},
        {"states: {x: 1}\nflow: {x: 1, der(y): 1}\n" UNTIL, "2:14", "the state itself"},
        {"states: {x: 1, y: 1}\nflow: {x: y}\n" UNTIL, "1:16", "'y' has no flow"},
        {"states: {x: 1}\nflow: {x: y, y: 1}\n" UNTIL, "2:14", "'y' has no initial value"},
        {"states: {x: }\nflow: {x: 1}\n" UNTIL, "1:13", "'x' needs a single value"},
        {"parameters: {µ: 1, speed: 1}\nstates: {x: 1}\nflow: {x: 'µ*sped'}\n" UNTIL, "3:14",
         "'sped'; did you mean 'speed'?"},
        {"states: {x: 1}\nflow:\n  x: >\n    1 +\n    nope\n" UNTIL, "5:5", "'nope'"},
        {"states: {x: 1}\nflow: {x: x(1)}\n" UNTIL, "2:11", "x*(...)"},
        {"tables: {f: {points: [[0, 0]]}}\nstates: {x: 1}\nflow: {x: f}\n" UNTIL, "3:11", "f(x)"},
        {"states: {x: 1}\nflow: {x: te}\n" UNTIL, "2:11", "new signal"}};
    check(cases, COUNT(cases));
}

Test(refusals, of_values) {
    const Refusal cases[] = {
        {"parameters: {a: b, b: c, c: a}\n" DECAY UNTIL, "1:17", "a -> b -> c -> a"},
        {"parameters: {a: d}\ndefine: {d: a}\n" DECAY UNTIL, "1:17", "a -> d -> a"},
        {"define: {d: d + 1}\n" DECAY UNTIL, "1:13", "d -> d"},
        {"states: {x: 1}\nflow: {x: der(x)}\n" UNTIL, "2:11", "through itself"},
        {"parameters: {a: x}\n" DECAY UNTIL, "1:17", "depends on 'x'"},
        {"parameters: {a: 1/0, b: a}\n" DECAY UNTIL, "1:17", "infinite"},
        {"states: {x: t}\nflow: {x: 1}\n" UNTIL, "1:13", "only parameters"},
        {"parameters: {a: [2, 1]}\n" DECAY UNTIL, "1:18", "2 is above 1"},
        {"parameters: {a: [1, 2, 3]}\n" DECAY UNTIL, "1:17", "3 entries"},
        {"parameters: {a: [9,81, 9,82]}\n" DECAY UNTIL, "1:17", "not a comma"},
        {"inputs: {u: x}\n" DECAY UNTIL, "1:13", "signal of t and parameters"},
        {"outputs: {o: 0}\ndefine: {d: o}\nstates: {x: 1}\nflow: {x: d}\n" UNTIL, "4:11",
         "cannot read outputs"},
        {"inputs: {u: [[0, 1]]}\n" DECAY UNTIL, "1:13", "points"},
        {"inputs: {u: {points: [[1, 0], [0, 0]]}}\n" DECAY UNTIL, "1:31", "out of order"},
        {"inputs: {u: {points: [[0,5, 1]]}}\n" DECAY UNTIL, "1:23", "not a comma"},
        {"inputs: {u: {points: [[0, x]]}}\n" DECAY UNTIL, "1:27", "constant"},
        {"inputs: {u: {points: [[0, 0]], interpolate: cubic}}\n" DECAY UNTIL, "1:45", "linear or"},
        {DECAY "run: {until: 1, rtol: 1e8}\n", "3:23", "below 1"},
        {DECAY "run: {until: 1, sample: 0}\n", "3:25", "above 0"},
        {DECAY "run: {until: 1, atol: {X: 1}}\n", "3:24", "did you mean 'x'"},
        {DECAY "run: {until: 1, native: maybe}\n", "3:25", "auto, on or off"},
        {DECAY "run: {until: 1, solver: ./mine.so}\n", "3:25", "path"},
        {DECAY "run: {until: 1, locator: mine.so}\n", "3:26", "path"},
        {DECAY "run: {until: 1, solver: tableau}\n", "3:25", "top-level 'tableau'"},
        {DECAY UNTIL "reference: {e: [1]}\n", "4:13", "no event 'e'"}};
    check(cases, COUNT(cases));
}

#define EVENT(body) "events: {e: {" body "}}\nparameters: {p: 1}\ndefine: {d: x}\n" DECAY UNTIL

Test(refusals, of_events) {
    const Refusal cases[] = {
        {EVENT("stop: true"), "1:10", "needs a trigger"},
        {EVENT("when: x > 1, at: 1"), "1:27", "one trigger"},
        {EVENT("when: x"), "1:20", "not a condition"},
        {EVENT("when: d != p"), "1:22", "crossing"},
        {EVENT("when: t == x"), "1:22", "crossing"},
        {EVENT("at: 1, set: {x: t == 1}"), "1:32", "crossing"},
        {EVENT("at: 1, values: trigger"), "1:21", "goes with 'delay'"},
        {EVENT("at: 1, delay: 1, cancel: true"), "1:31", "goes with 'when'"},
        {EVENT("when: x = 1"), "1:22", "compare with"},
        {EVENT("crossing: x > 1"), "1:24", "goes with 'when'"},
        {EVENT("crossing: x, direction: up"), "1:38", "rising"},
        {EVENT("when: x > 1, direction: rising"), "1:27", "goes with 'crossing'"},
        {EVENT("at: 1, from: 1"), "1:21", "goes with 'every'"},
        {EVENT("at: x"), "1:18", "only parameters"},
        {EVENT("at: []"), "1:18", "needs a time"},
        {EVENT("at: [0,5, 1,5]"), "1:21", "'0.5'"},
        {DECAY UNTIL "events:\n e:\n  at:\n  - 3\n   - 2\n", "7:5", "line up"},
        {EVENT("every: 0"), "1:21", "above 0"},
        {EVENT("at: 1, delay: -1"), "1:28", "0 or more"},
        {EVENT("at: 1, if: p"), "1:25", "not a condition"},
        {EVENT("at: 1, priority: 1/0"), "1:31", "finite"},
        {EVENT("at: 1, stop: 1"), "1:27", "true or false"},
        {EVENT("at: 1, set: {d: 1}"), "1:27", "a define"},
        {EVENT("at: 1, set: {t: 1}"), "1:27", "built in"},
        {EVENT("at: 1, set: {P: 1}"), "1:27", "did you mean 'p'"},
        {EVENT("at: 1, set: x = 1"), "1:26", "in place of '='"},
        {EVENT("at: 1, goto: man"), "1:27", "did you mean 'main'"},
        {EVENT("at: 1, set: {p: 2}, class: SE-S"), "1:41", "class SE-P, not SE-S"},
        {EVENT("at: 1, class: SE-X"), "1:28", "joined by"},
        {EVENT("when: x > 1, zeno: {}"), "1:27", "'zeno' needs"},
        {EVENT("when: x > 1, zeno: {delay: 1}"), "1:34", "set, goto or stop"}};
    check(cases, COUNT(cases));
}

#define TWO_MODES(a, b) "modes:\n  a: {" a "}\n  b: {" b "}\nstates: {x: 1}\n" UNTIL

Test(refusals, of_modes) {
    const Refusal cases[] = {
        {TWO_MODES("flow: {x: 1}, events: {e: {at: 1, goto: b}}", "flow: {y: 1}"), "2:47",
         "set: {y: VALUE}"},
        {TWO_MODES("flow: {x: 1}, events: {e: {when: x > 1, zeno: {goto: b}}}", "flow: {y: 1}"),
         "2:60", "'y'"},
        {TWO_MODES("flow: {x: 1}, define: {y: 1}, events: {e: {at: 1, goto: b}}", "flow: {y: 1}"),
         "2:63", "set: {y: y}"},
        {TWO_MODES("flow: {x: 1}, events: {e: {at: 1, set: {y: 1}}}", "flow: {y: 1}"), "2:47",
         "cannot set 'y'"},
        {TWO_MODES("flow: {x: y}", "flow: {y: 1}"), "2:17", "mode 'a' does not have 'y'"},
        {TWO_MODES("flow: {x: 1}, define: {d: y}", "flow: {y: 1}"), "2:33", "does not have 'y'"},
        {TWO_MODES("flow: {x: d}", "flow: {y: 1}") "define: {d: y}", "2:17", "'d' needs 'y'"},
        {TWO_MODES("flow: {x: 1}", "flow: {y: 1}") "events: {e: {when: x > 1}}", "6:20",
         "mode 'b' does not have 'x'"},
        {TWO_MODES("flow: {x: 1}, events: {e: {at: 1}}", "") "events: {e: {at: 2}}", "2:30",
         "rename one"},
        {TWO_MODES("flow: {x: 1}, define: {x: 1}", ""), "2:30", "both a state and a define"}};
    check(cases, COUNT(cases));
}

Test(refusals, of_equations) {
    const Refusal cases[] = {
        {"algebraic: {z: 0}\n" DECAY UNTIL, "1:1", "0 equations for 1 unknown: 'z'"},
        {"equations: [x = 1]\n" DECAY UNTIL, "1:1", "1 equation for 0 unknowns"},
        {"equations: [z - 1]\nalgebraic: {z: 0}\n" DECAY UNTIL, "1:18", "= 0"},
        {"equations: [z == 1]\nalgebraic: {z: 0}\n" DECAY UNTIL, "1:15", "single '='"},
        {"equations: [der(z) = 1]\nalgebraic: {z: 0}\n" DECAY UNTIL, "1:13", "both"},
        {"equations: [der(2*x) = 1]\n" DECAY UNTIL, "1:13", "name of a state"},
        {"equations: [z = 1]\nalgebraic: {z: x}\n" DECAY UNTIL, "2:16", "first guess"},
        {"equations: [x = sin(t)]\nalgebraic: {z: 0}\n" DECAY UNTIL, "1:13", "index above 1"},
        {"equations: [x = sign(z)]\nalgebraic: {z: 0}\n" DECAY UNTIL, "1:13", "determines 'z'"},
        {"equations: [a = 1, a = x]\nalgebraic: {a: 0, b: 0}\n" DECAY UNTIL, "1:20",
         "'a = 1', 'a = x' hold too few unknowns between them, and nothing determines 'b'"}};
    check(cases, COUNT(cases));
}

Test(refusals, match_a_state_with_its_misspelt_flow) {
    expect_says(refusal("states: {speed: 1}\nflow: {sped: 1}\n" UNTIL),
                "'speed' has no flow, but 'sped' has");
}

Test(refusals, show_the_line_with_a_caret) {
    cr_assert_str_eq(refusal("states: {θ: 1}\nflow: {θ: max(θ,\tz9)}\n" UNTIL),
                     "m.yaml:2:18: unknown name 'z9'\n"
                     "    flow: {θ: max(θ, z9)}\n"
                     "                     ^");
}

Test(refusals, show_only_a_part_of_a_long_line) {
    ScenarioText text = {0};
    append(&text, "states: {x: 1}\nflow: {x: ");
    for (int i = 0; i < 2000; i++) {
        append(&text, i == 1000 ? "oops + " : "x + ");
    }
    append(&text, "x}\n" UNTIL);
    const char *message = refusal(text.items);
    const char *line = strchr(message, '\n');
    const char *caret = strrchr(message, '\n');
    cr_assert_lt(strlen(message), 300);
    cr_assert_eq(strstr(line, "oops") - line, strchr(caret, '^') - caret);
}

Test(refusals, come_together_and_in_file_order) {
    const char *message = refusal("run: {until: 1, rtol: 0}\n"
                                  "states: {x: 1, y: 2 2}\n"
                                  "flow: {x: one + two, y: 0}\n"
                                  "events: {e: {at: 1, goto: away}}\n");
    const char *const places[] = {":1:23:", ":2:21:", ":3:11:", ":3:17:", ":4:27:"};
    for (size_t i = 0; i < COUNT(places); i++) {
        message = strstr(message, places[i]);
        cr_assert_not_null(message, "%s", places[i]);
    }
}

Test(refusals, of_missing_files_are_file_errors) {
    saltus_error *error = NULL;
    cr_assert_null(scenario_load_file(BINARY_DIR "/absent.yaml", NULL, 0, &error));
    expect_says(take_message(error, SALTUS_ERROR_FILE), "absent.yaml: No such file");
    cr_assert_null(scenario_load_file(BINARY_DIR, NULL, 0, &error));
    expect_says(take_message(error, SALTUS_ERROR_FILE), "directory");
    const char *text = "inputs: {u: {file: absent.csv}}\n" DECAY UNTIL;
    cr_assert_null(scenario_load_string(text, strlen(text), BINARY_DIR "/m.yaml", NULL, 0, &error));
    expect_says(take_message(error, SALTUS_ERROR_FILE), "m.yaml:1:20: cannot read " BINARY_DIR);
}

#define X4 "parameters: {N: 4}\nstates: {'x[1..N]': 1}\n"

Test(refusals, of_arrays_and_functions) {
    const Refusal cases[] = {
        {X4 "flow:\n  x[i in 1..N]: x[i - 2]\n" UNTIL, "4:17",
         "no x[-1]: the range of 'x' is 1..4"},
        {X4 "flow:\n  x[i in 1..N]: y\n" UNTIL, "4:17", "unknown name 'y' (i = 1)"},
        {X4 "flow:\n  x[i in 1..N]: x[i/2]\n" UNTIL, "4:19", "whole number"},
        {X4 "flow:\n  x[1..N]: 0\n  x[2]: 0\n" UNTIL, "5:3", "may not overlap"},
        {X4 "flow:\n  x[1..N]: [1, 2, 3]\n" UNTIL, "4:12", "3 entries for a range of 4"},
        {X4 "flow:\n  x[1..N]: 0\nevents: {e: {at: 1, set: {N: 2}}}\n" UNTIL, "5:27", "a size"},
        {"states:\n  x[1..1e8]: 0\n" UNTIL, "2:5", "the limit is 2000000"},
        {"states:\n  x[1..1e4, 1..1e4]: 0\n" UNTIL, "2:13", "100000000 elements"},
        {DECAY "events:\n  e[1..1.5e6]: {at: 1, set: {x: 0}}\n" UNTIL, "4:5", "3000000 elements"},
        {DECAY "functions: {f(x): f(x)}\ndefine: {y: f(1)}\n" UNTIL, "3:19", "no recursion"},
        {DECAY "units: {z: m}\n" UNTIL, "3:9", "no variable 'z'"}};
    check(cases, COUNT(cases));
}

#define LAG "components:\n  c:\n    states: {x: 1}\n"
#define MODAL LAG "    modes:\n      a: {flow: {x: 1}}\n"
#define THREE "parts: {'p[1..3]': {use: c}}\n" UNTIL

Test(refusals, of_parts) {
    const Refusal cases[] = {
        {LAG "    flow: {x: -k}\nparameters: {k: 1}\n" THREE, "4:16",
         "pass it in 'with' (in p[1])"},
        {LAG "    flow: {x: 1}\nparts: {p: {use: cc}}\n" UNTIL, "5:18", "did you mean 'c'"},
        {LAG "    flow: {x: 1}\nparts: {p: c}\n" UNTIL, "5:9", "{use: room}"},
        {LAG "    flow: {x: 1}\nparts: {p: {use: c, with: {y: 1}}}\n" UNTIL, "5:28", "'p.y'"},
        {LAG "    flow: {x: 1}\n    " UNTIL THREE, "5:5", "a component has no 'run'"},
        {LAG "    parts: {q: {use: c}}\n" THREE, "4:22", "cycle"},
        {LAG "    flow: {x: 1}\nparts: {'p[1..1e6]': {use: c}}\n" UNTIL, "5:12",
         "3000000 elements"},
        {LAG "    flow: {x: 1}\ndefine: {y: 'p[2]'}\n" THREE, "5:14", "is a part"},
        {LAG "    flow: {x: 1}\nevents: {e: {after: p.f}}\n" THREE, "5:21", "no event 'p.f'"},
        {MODAL "      b: {flow: {y: x}}\n" THREE, "6:21", "mode 'b' does not have 'p[1].x'"},
        {MODAL "      b: {events: {e: {at: 1, goto: a}}}\n" THREE, "6:37", "needs a value"},
        {MODAL "      b: {algebraic: {z: 0}}\n" THREE, "6:7", "fewer equations"},
        {MODAL "define: {y: 'active(p[4].a)'}\n" THREE, "6:21", "1..3"},
        {MODAL "define: {y: 'active(p[1].b)'}\n" THREE, "6:21", "no mode 'b'"},
        {MODAL "events: {e: {at: 1, set: {'p[1]': 0}}}\n" THREE, "6:27", "which is a part"}};
    check(cases, COUNT(cases));
}
