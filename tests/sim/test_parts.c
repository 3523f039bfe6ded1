/* Parts, and the trigger `after`, against closed forms. */
#include "sim/harness.h"

#define TIGHT ", rtol: 1e-10, atol: 1e-12}\n"

Test(parts, nest_and_take_values_from_outside) {
    const char *text =
        "parameters: {k: 2}\n"
        "functions: {twice(x): k*x}\n"
        "components:\n"
        "  lag:\n"
        "    {parameters: {a: 1}, inputs: {u: 0}, states: {x: 1}, flow: {x: u - a*x}}\n"
        "  bank:\n"
        "    parameters: {N: 1}\n"
        "    define: {total: 'twice(sum(cell[i].x for i in 1..N))'}\n"
        "    parts: {'cell[i in 1..N]': {use: lag, with: {a: i, x: 2}}}\n"
        "parts:\n"
        "  left: {use: bank, with: {N: k, 'cell[2].a': 3}}\n"
        "  right: {use: bank, with: {cell.u: 'left.cell[1].x'}}\n"
        "run: {until: 1" TIGHT;
    FOR_EACH_RUN(outcome, text) {
        expect_final(outcome, "left.total", 4 * (exp(-1) + exp(-3)), 1e-7);
        expect_final(outcome, "right.cell[1].x", 4 * exp(-1), 1e-7);
    }
}

Test(parts, run_after_their_parent_and_in_file_order) {
    const char *text = "components:\n"
                       "  leaf: {events: {e: {at: 1}}}\n"
                       "  stem: {parts: {x: {use: leaf}}, events: {e: {at: 1}}}\n"
                       "parts: {b: {use: stem}, 'a[1..2]': {use: leaf}}\n"
                       "states: {y: 0}\nflow: {y: 1}\n"
                       "events: {last: {at: 1}, each: {after: a.e}, one: {after: [b.e, last]}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(outcome, text) {
        expect_order(outcome, "last one b.e one b.x.e a[1].e each a[2].e each");
    }
}

Test(parts, a_follower_runs_once_for_each_firing) {
    const char *text = "states: {x: 0}\nflow: {x: 1}\noutputs: {n: 0}\n"
                       "events:\n"
                       "  e[i in 1..4]: {when: x >= 1, if: i != 2}\n"
                       "  count: {after: e, set: {n: n + 1}}\n"
                       "  next[i in 1..2]: {after: 'e[i]', delay: 0.5}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(outcome, text) {
        expect_final(outcome, "n", 3, 0);
        EXPECT_TIMES(outcome, "next[1]", 1e-9, 1.5);
        expect_count(outcome, "next[2]", 0);
    }
}

Test(parts, one_comes_to_rest_while_another_bounces_on) {
    const char *text = "components:\n"
                       "  ball:\n"
                       "    states: {h: 1, v: 0}\n"
                       "    modes:\n"
                       "      flight:\n"
                       "        flow: {h: v, v: -2}\n"
                       "        events:\n"
                       "          hit: {when: h <= 0, set: {v: -v/2},\n"
                       "                zeno: {set: {h: 0, v: 0}, goto: rest}}\n"
                       "      rest: {flow: {h: 0, v: 0}}\n"
                       "parts: {'ball[i in 1..2]': {use: ball, with: {h: 1.3^(2*i - 2)}}}\n"
                       "define: {resting: 'sum(active(ball[i].rest) for i in 1..2)'}\n"
                       "events: {still: {after: ball.hit.zeno}}\n"
                       "run: {until: 5" TIGHT;
    FOR_EACH_RUN(outcome, text) {
        expect_status(outcome, SALTUS_FINISHED);
        EXPECT_TIMES(outcome, "still", 1e-6, 3, 3.9);
        expect_final(outcome, "resting", 2, 0);
    }
}

/* Its guards would have no value, and accumulate at t = 1. */
Test(parts, an_idle_mode_has_no_effect) {
    const char *text = "components:\n"
                       "  c:\n"
                       "    states: {x: 1}\n"
                       "    modes:\n"
                       "      odd:\n"
                       "        flow: {x: 'sign(sin(1/x))'}\n"
                       "        events: {e: {crossing: sqrt(x) - 0.5}, f: {every: p}}\n"
                       "      plain: {flow: {x: -1}}\n"
                       "    parameters: {p: -1}\n"
                       "parts: {a: {use: c, start: plain}}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(outcome, text) {
        expect_status(outcome, SALTUS_FINISHED);
        expect_final(outcome, "a.x", -1, 1e-9);
        cr_expect_eq(outcome->count, 0);
    }
}

/* In mode a, x is a state and y follows it. In b, it is the other way round. In c, y is a root. */
Test(parts, a_name_changes_its_kind_between_modes) {
    const char *text = "components:\n"
                       "  c:\n"
                       "    states: {x: 0}\n"
                       "    modes:\n"
                       "      a: {flow: {x: 1}, define: {y: 2*x},\n"
                       "          events: {e: {when: y >= 4, set: {y: y}, goto: b}}}\n"
                       "      b: {flow: {y: 1}, define: {x: y/2},\n"
                       "          events: {f: {when: x >= 2.5, set: {x: x}, goto: c}}}\n"
                       "      c: {algebraic: {y: -1}, equations: [2*der(x) = 3, y^2 = x]}\n"
                       "parts: {p: {use: c, with: {x: 1}}}\n"
                       "run: {until: 3" TIGHT;
    Outcome *outcome = simulate(text, PAIRINGS[0]);
    expect_status(outcome, SALTUS_FINISHED);
    EXPECT_TIMES(outcome, "p.f", 1e-8, 2);
    expect_final(outcome, "p.x", 4, 1e-8);
    expect_final(outcome, "p.y", 2, 1e-8);
    outcome_free(outcome);
}

/* A half-wave rectifier on a resistor: the scenario supplies the diode's other equation. */
Test(parts, share_their_equations_with_the_scenario) {
    const char *text = "components:\n"
                       "  diode:\n"
                       "    modes:\n"
                       "      on: {algebraic: {u: 0, i: 0}, equations: [u = 0],\n"
                       "           events: {block: {when: i < 0, goto: off}}}\n"
                       "      off: {algebraic: {u: 0, i: 0}, equations: [i = 0],\n"
                       "            events: {conduct: {when: u > 0, goto: on}}}\n"
                       "parts: {d: {use: diode}}\n"
                       "states: {q: 0}\nflow: {q: d.i}\nequations: [cos(t) = d.u + 2*d.i]\n"
                       "run: {until: 2*pi" TIGHT;
    Outcome *outcome = simulate(text, PAIRINGS[0]);
    expect_status(outcome, SALTUS_FINISHED);
    expect_order(outcome, "d.block d.conduct");
    expect_final(outcome, "q", 1, 1e-7);
    outcome_free(outcome);
}

Test(parts, have_contacts_whose_events_can_be_followed) {
    const char *text = "components:\n"
                       "  ball:\n"
                       "    states: {h: 1, v: 0}\n"
                       "    flow: {h: v, v: N - 2}\n"
                       "    contacts: {floor: {gap: h, force: N}}\n"
                       "parts: {'b[i in 1..2]': {use: ball, with: {h: i^2}}}\n"
                       "events: {landed: {after: b.floor.close}}\n"
                       "run: {until: 3" TIGHT;
    Outcome *outcome = simulate(text, PAIRINGS[0]);
    EXPECT_TIMES(outcome, "landed", 1e-8, 1, 2);
    expect_final(outcome, "b[2].N", 2, 1e-9);
    outcome_free(outcome);
}

/* The part slides along x = 0 from t = 1, a quarter of the time in `cold`, where y grows. */
Test(parts, sliding_between_two_modes_keeps_the_events_of_both) {
    const char *text =
        "components:\n"
        "  c:\n"
        "    states: {x: 1, y: 0}\n"
        "    modes:\n"
        "      hot:\n"
        "        flow: {x: -1, y: 0}\n"
        "        events: {cool: {when: x <= 0, goto: cold}, half: {when: y >= 0.5},\n"
        "                 tick: {at: [0.5, 2.5, 4]}, off: {when: y >= 2, goto: rest}}\n"
        "      cold:\n"
        "        flow: {x: 3, y: 4}\n"
        "        events: {warm: {when: x >= 0, goto: hot}, one: {crossing: y - 1},\n"
        "                 tock: {every: 0.7}, late: {when: y >= 1.7, delay: 1}}\n"
        "      rest: {flow: {x: 0, y: 0}}\n"
        "parts: {p: {use: c}}\n"
        "run: {until: 5" TIGHT;
    FOR_EACH_RUN(outcome, text) {
        expect_status(outcome, SALTUS_FINISHED);
        EXPECT_TIMES(outcome, "p.half", 1e-7, 1.5);
        EXPECT_TIMES(outcome, "p.one", 1e-7, 2);
        EXPECT_TIMES(outcome, "p.tick", 1e-7, 0.5, 2.5);
        EXPECT_TIMES(outcome, "p.tock", 1e-7, 1.4, 2.1, 2.8);
        EXPECT_TIMES(outcome, "p.off", 1e-7, 3);
        expect_count(outcome, "p.late", 0);
        expect_final(outcome, "p", 2, 0);
    }
}

Test(parts, pass_their_units_on) {
    const char *text =
        "components: {c: {states: {x: 0, y: 0}, flow: {x: 1, y: 1}, units: {x: m}}}\n"
        "parts: {'p[1..2]': {use: c}}\n"
        "units: {t: s, p.y: K, 'p[2].y': °C}\n"
        "run: {until: 1}\n";
    const char *const expected[] = {"m", "K", "m", "°C"};
    Outcome *outcome = outcome_open(text, PAIRINGS[0]);
    for (int i = 0; i < 4; i++) {
        cr_expect_str_eq(saltus_model_variable(outcome->model, i)->unit, expected[i]);
    }
    cr_expect_str_eq(saltus_model_describe(outcome->model)->time_unit, "s");
    outcome_free(outcome);
}

Test(parts, active_also_tests_the_modes_of_the_scenario) {
    const char *text = "states: {x: 0}\ndefine: {rate: 1 + active(b)}\n"
                       "modes:\n"
                       "  a: {flow: {x: rate}, events: {e: {at: 1, goto: b}}}\n"
                       "  b: {flow: {x: rate}}\n"
                       "run: {until: 2}\n";
    Outcome *outcome = simulate(text, PAIRINGS[0]);
    expect_final(outcome, "x", 3, 1e-9);
    outcome_free(outcome);
}
