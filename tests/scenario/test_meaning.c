/* What a scenario that loads comes to. */
#include "support.h"

TestSuite(meaning, .fini = clean_up);

Test(meaning, parameters_come_in_any_order_and_through_defines) {
    const Scenario *s = load("parameters: {c: twice + f(a), b: a + 1, a: 2}\n"
                             "define: {twice: 2*b}\n"
                             "tables: {f: {points: [[0, 0], [4, 2]]}}\n"
                             "states: {x: c^2}\nflow: {x: 0}\nrun: {until: twice}");
    cr_assert_eq(initial_value(s, "x"), 49);
    cr_assert_eq(value_of(s, s->run.until, initial_values(s)), 6);
}

Test(meaning, names_that_yaml_or_c_would_take_are_ordinary) {
    const Scenario *s = load("parameters: {on: 1, off: 2, no: 3, n: 4, ω₀: 5, max: 6, te: 7}\n"
                             "states: {y: on + off + no + n + ω₀ + max(max, te)}\n"
                             "flow: {y: 0}\n" UNTIL);
    cr_assert_eq(initial_value(s, "y"), 22);
}

Test(meaning, an_interval_has_its_midpoint_as_value) {
    const Scenario *s = load("parameters: {p: [1, 2*2]}\nstates: {x: p}\nflow: {x: 0}\n" UNTIL);
    const saltus_variable_info *p = &s->columns[scenario_find(s, "p")];
    cr_assert(p->is_interval && p->settable && p->low == 1 && p->high == 4);
    cr_assert_eq(initial_value(s, "x"), 2.5);
    cr_assert_not(s->columns[scenario_find(s, "x")].is_interval);
}

static const char MODES[] = "parameters: {p: 1}\ninputs: {u: p*t}\noutputs: {o: 0}\n"
                            "states: {x: 1}\n"
                            "define: {sum: x + y, k: 1, force: k*x}\n"
                            "modes:\n"
                            "  a:\n"
                            "    flow: {x: force + u}\n"
                            "    events:\n"
                            "      log: {at: 1, set: {o: 1}, goto: a, stop: true}\n"
                            "      all: {at: 1, set: {x: 0, u: 0, p: 2, o: 1}}\n"
                            "      swap: {at: 1, goto: b}\n"
                            "      grow: {at: 1, goto: c, set: {y: 0}}\n"
                            "      both: {at: 1, goto: c, set: {y: 0, x: 0}, class: SE-M + SE-S}\n"
                            "      dae: {at: 1, goto: d, set: {y: 3}, zeno: {set: {p: 0}}}\n"
                            "  b: {flow: {x: force}, define: {k: 5, y: 2}}\n"
                            "  c: {flow: {x: y, y: 0}, solver: 'ode45'}\n"
                            "  d:\n"
                            "    algebraic: {y: 0}\n"
                            "    equations: [y = x, 2*der(x) = y]\n"
                            "    events: {guess: {at: 1, set: {y: -1}}}\n"
                            "events: {home: {at: 2, goto: a, class: SE-D}}\n" UNTIL;

Test(meaning, classes_follow_from_the_action) {
    const Scenario *s = load(MODES);
    const char *const classes[] = {"SE-O",      "SE-P+SE-I+SE-S", "SE-D", "SE-M",
                                   "SE-S+SE-M", "SE-M",           "SE-O"};
    cr_assert_eq(s->mode_infos[0].event_count, COUNT(classes));
    for (size_t i = 0; i < COUNT(classes); i++) {
        cr_expect_str_eq(s->event_infos[0][i].classes, classes[i]);
    }
    cr_expect_str_eq(s->event_infos[0][5].zeno_classes, "SE-P");
    cr_expect_str_eq(s->event_infos[1][0].classes, "SE-D");
    cr_expect_str_eq(s->event_infos[2][0].classes, "SE-M");
    cr_expect_str_eq(s->event_infos[3][0].classes, "SE-S");
    cr_expect_eq(s->modes[1].events[0].id, s->event_id_count - 1);
}

Test(meaning, defines_are_resolved_mode_by_mode) {
    const Scenario *s = load(MODES);
    double *values = initial_values(s);
    values[variable_of(s, "y")] = 10;
    cr_expect(isnan(shown_value(s, 0, "sum", values)));
    cr_expect_eq(shown_value(s, 1, "sum", values), 3);
    cr_expect_eq(shown_value(s, 2, "sum", values), 11);
    cr_expect_eq(value_of(s, s->modes[0].flows[0].value, values), 1);
    cr_expect_eq(value_of(s, s->modes[1].flows[0].value, values), 5);
    cr_expect_str_eq(s->modes[2].solver, "ode45");
}

Test(meaning, columns_go_by_kind_and_then_by_the_file) {
    const Scenario *s = load(MODES);
    const char *const names[] = {"x", "y", "p", "u", "o", "sum", "k", "force"};
    cr_assert_eq(s->info.variable_count, COUNT(names));
    for (size_t i = 0; i < COUNT(names); i++) {
        cr_expect_str_eq(s->columns[i].name, names[i]);
        cr_expect_eq(s->columns[i].settable, i == 0 || i == 2 || i == 4);
    }
}

Test(meaning, an_implicit_state_gets_its_derivative_as_an_unknown) {
    const Scenario *s = load(MODES);
    const Mode *mode = &s->modes[3];
    cr_assert(mode->state_count == 1 && mode->algebraic_count == 2);
    int rate = mode->guesses[1].variable;
    cr_assert_eq(s->variables[rate].kind, VARIABLE_DERIVATIVE);
    cr_assert_eq(mode->flows[0].value, s->variables[rate].node);
    double *values = initial_values(s);
    values[rate] = 4;
    values[variable_of(s, "y")] = 3;
    cr_assert_eq(value_of(s, mode->residuals[1], values), 5);
    cr_assert_eq(s->mode_infos[3].algebraic_count, 1);
}

Test(meaning, der_of_a_state_with_a_flow_is_that_flow) {
    const Scenario *s = load("states: {x: 3, y: 0}\nflow: {y: der(x) + 1, x: x^2}\n" UNTIL);
    cr_assert_eq(value_of(s, s->modes[0].flows[0].value, initial_values(s)), 10);
}

static void act(const Scenario *s, int event, double *values) {
    const Action *action = &s->modes[0].events[event].action;
    const double *before = arena_copy(test_arena(), values, s->variable_count, sizeof *values);
    for (int i = 0; i < action->set_count; i++) {
        values[action->set[i].variable] = value_of(s, action->set[i].value, before);
    }
}

Test(meaning, a_new_signal_runs_with_t_and_freezes_the_rest) {
    const Scenario *s =
        load("parameters: {p: 2}\ninputs: {u: p*t}\ndefine: {high: x > 0}\n" DECAY "events:\n"
             "  ramp: {at: 1, set: {u: u + p*x*(t - te)}}\n"
             "  pick: {at: 1, set: {u: if(high, t, 0)}}\n" UNTIL);
    double *values = initial_values(s);
    values[0] = 3;
    values[variable_of(s, "p")] = 5;
    cr_assert_eq(shown_value(s, 0, "u", values), 15);
    act(s, 0, values);
    values[0] = 5;
    values[variable_of(s, "p")] = values[variable_of(s, "x")] = 100;
    cr_assert_eq(shown_value(s, 0, "u", values), 15 + 5 * 2);
    act(s, 1, values);
    values[0] = 7;
    values[variable_of(s, "x")] = -1;
    cr_assert_eq(shown_value(s, 0, "u", values), 7);
    act(s, 0, values);
    cr_assert_eq(shown_value(s, 0, "u", values), 7);
}

Test(meaning, values_that_move_in_steps_can_be_equal) {
    const Scenario *s = load("inputs: {gear: {points: [[0, 1], [2, 3]], interpolate: hold}}\n"
                             "define: {third: gear == 3, other: floor(t) != 2}\n" DECAY UNTIL);
    double *values = initial_values(s);
    cr_assert(shown_value(s, 0, "third", values) == 0 && shown_value(s, 0, "other", values) == 1);
    values[0] = 2.5;
    cr_assert(shown_value(s, 0, "third", values) == 1 && shown_value(s, 0, "other", values) == 0);
}

Test(meaning, triggers_keep_their_details) {
    const Scenario *s = load(DECAY "events:\n"
                                   "  a: {crossing: x - 1, direction: falling, priority: -2}\n"
                                   "  b: {every: 1/4, from: 1, delay: x, if: x > 0}\n"
                                   "  c: {at: [3,1,2]}\n"
                                   "reference: {a: [1/2], c: []}\n" UNTIL);
    const Event *events = s->modes[0].events;
    cr_expect(events[0].direction == -1 && events[0].priority == -2 && events[0].delay == NO_NODE);
    cr_expect(events[1].time_count == 1 && value_of(s, events[1].expression, NULL) == 0.25);
    cr_expect(events[2].time_count == 3 && events[2].expression == NO_NODE);
    cr_expect_str_eq(s->event_infos[0][0].trigger, "crossing x - 1 falling");
    cr_expect_str_eq(s->event_infos[0][1].trigger, "every 1/4 from 1");
    cr_expect_str_eq(s->event_infos[0][2].trigger, "at 3, 1, 2");
    cr_expect(s->reference_count == 2 && s->references[0].times[0] == 0.5);
}

static const char SPRING[] = "parameters: {k: 4, w: sqrt(k)}\nstates: {x: w, v: 0}\n"
                             "algebraic: {z: 1}\nequations: [z^2 = 7]\ninputs: {u: 0}\n"
                             "define: {d: 1}\nflow: {x: v*3, v: 7*x*k + u}\n"
                             "run: {until: 1, atol: {x: 1e-3}, native: false}\n";

Test(meaning, overrides_replace_what_the_file_says) {
    cr_expect_eq(initial_value(load_with(SPRING, "k", "3^2"), "x"), 3);
    cr_expect_eq(initial_value(load_with(SPRING, "v", " [k, max(k, 6)]"), "v"), 5);
    const Scenario *s = load_with(SPRING, "run.until", "[5, 3*w]");
    cr_expect_eq(value_of(s, s->run.until_high, initial_values(s)), 6);
    cr_expect_str_eq(s->run.native, "off");
    cr_expect_neq(s->info.fingerprint, load(SPRING)->info.fingerprint);
    s = load_with(SPRING, "run.atol", "1e-5");
    cr_expect(s->run.atol != NO_NODE && s->variables[variable_of(s, "x")].atol == NO_NODE);
    s = load_with(SPRING, "z", "-2");
    cr_expect_eq(value_of(s, s->modes[0].guesses[0].value, NULL), -2);
    s = load_with(SPRING, "u", "k + t");
    cr_expect_eq(shown_value(s, 0, "u", initial_values(s)), 4);
    cr_expect_eq(initial_value(load_with("flow: {x: 1}\n" UNTIL, "x", "8"), "x"), 8);
}

Test(meaning, faults_in_overrides_name_the_override) {
    const char *const cases[][3] = {{"K", "1",
                                     "K=1: the scenario has no parameter or state 'K'; "
                                     "did you mean 'k'?"},
                                    {"k", "9,81", "k=9,81: a number has no comma"},
                                    {"k", "w", "defined through itself"},
                                    {"k", "[1, ", "k=[1, : not valid YAML"},
                                    {"d", "1", "'d' is a define"},
                                    {"run.until", "soon", "until=soon: unknown name 'soon'"},
                                    {"run.rtoll", "1", "'rtol'"},
                                    {"run.step", "-1", "step=-1: 'step' must be above 0"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        expect_says(refusal_with(SPRING, cases[i][0], cases[i][1]), cases[i][2]);
    }
}

Test(meaning, a_parameter_value_leaves_the_flows_as_they_are) {
    const Scenario *a = load_with(SPRING, "k", "7");
    const Scenario *b = load_with(SPRING, "k", "1.5 + 2.5");
    for (Node node = 0; node <= a->modes[0].residuals[0]; node++) {
        const Term *x = graph_term(a->graph, node);
        const Term *y = graph_term(b->graph, node);
        cr_assert(x->op == y->op && x->index == y->index && x->value == y->value);
        cr_assert_arr_eq(x->args, y->args, sizeof x->args);
    }
    cr_assert_lt(a->modes[0].flows[1].value, a->modes[0].residuals[0]);
}

Test(meaning, likely_mistakes_are_warnings) {
    const char *warnings = load("parameters: {spare: 1, e: 0.8}\nstates: {h: 1, v: 0, w: 0}\n"
                                "define: {never: h + w}\n"
                                "modes:\n"
                                "  fall:\n"
                                "    flow: {h: v, v: -1}\n"
                                "    events: {hit: {when: h < 0, set: {v: -e*v}}}\n"
                                "  lost: {flow: {w: 0}}\n" UNTIL)
                               ->info.warnings;
    expect_says(warnings, "m.yaml:1:14: warning: 'spare' is an unused parameter");
    expect_says(warnings, "m.yaml:2:22: warning: this initial value is unused");
    expect_says(warnings, "m.yaml:3:10: warning: 'never' never has a value");
    expect_says(warnings, "m.yaml:7:14: warning: 'hit' looks like a bounce");
    expect_says(warnings, "m.yaml:8:3: warning: mode 'lost' is unreachable");
    cr_expect_str_empty(load("states: {h: 1, v: 0}\nflow: {h: v, v: -1}\nevents:\n"
                             "  elastic: {when: h < 0, set: {v: -v}}\n"
                             "  handled: {when: h > 2, set: {v: -v/2}, zeno: {stop: true}}\n" UNTIL)
                            ->info.warnings);
}
