/* Guards that spend time within their error of zero: what fires there, and what must not. */
#include "sim/harness.h"

Test(noise, a_root_in_another_flow_does_not_excuse_a_decay) {
    const char *text = "states: {h: 1, x: 1}\n"
                       "flow: {h: -sqrt(h), x: -30*x}\n"
                       "events: {gone: {when: x <= 0}}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "gone", 0);
    }
}

Test(noise, a_chain_that_decays_to_offsets_stays_above_them) {
    const char *text = "states: {a: -10.768295895559881, b: -1.5685367320343597,\n"
                       "         c: 18.028611412846086, d: -260.63806509219086}\n"
                       "define: {p: a + 11.768295895559881, q: b + 1.5685367320343597,\n"
                       "         r: c - 18.028611412846086, s: d + 260.63806509219086}\n"
                       "flow: {a: -1.54678*p, b: 0.847989*(p - q), c: 0.777166*(q - r),\n"
                       "       d: 2.93307*(r - s)}\n"
                       "events:\n"
                       "  peak: {crossing: s - 0.290238}\n"
                       "  low: {crossing: p - 0.00726618, direction: falling}\n"
                       "  below: {when: s < 0}\n"
                       "run: {until: 59.0894}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "below", 0);
    }
}

Test(noise, the_tail_of_a_pulse_makes_nothing_negative) {
    const char *text = "states: {x: 0, y: 0}\n"
                       "flow:\n"
                       "  x: -1.51938*x + exp(-((t - 1.26887)/0.0383011)^2)/0.0766022\n"
                       "  y: 1.01791*(x - y)\n"
                       "events: {below: {when: y < 0}}\n"
                       "run: {until: 40.7174, rtol: 1e-3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "below", 0);
    }
}

/* Karnopp's friction. From the second time on, the speed sticks on the edge of its band, and leaves
 * it as soon as the spring's force reaches 1. */
Test(noise, a_guard_at_rest_on_zero_crosses_as_soon_as_it_is_pushed) {
    const char *text =
        "states: {x: 0, v: 0.2}\n"
        "flow:\n"
        "  x: v\n"
        "  v: if(abs(v - 0.2) < 1e-6, if(x <= 1, 0, 1 - x), -x - 0.6*sign(v - 0.2))\n"
        "events: {slip: {when: abs(v - 0.2) >= 1e-6 and t > 10, stop: true}}\n"
        "run: {until: 20}\n";
    Outcome *run = simulate(text, PAIRINGS[0]);
    expect_status(run, SALTUS_STOPPED);
    expect_final(run, "x", 1, 1e-7);
    outcome_free(run);
}

/* Both tanks run dry at once. The time is from SciPy. */
Test(noise, a_switch_does_not_stop_a_trigger_just_short_of_zero) {
    const char *text = "states: {upper: 1, lower: 0}\n"
                       "define: {q: 0.5*sign(upper - lower)*sqrt(abs(upper - lower))}\n"
                       "flow: {upper: -q, lower: q - 0.3*sqrt(lower)}\n"
                       "events: {low: {when: upper <= 0.01}, empty: {when: upper <= 0}}\n"
                       "run: {until: 30}\n";
    Outcome *run = simulate(text, PAIRINGS[0]);
    expect_status(run, SALTUS_FINISHED);
    EXPECT_TIMES(run, "empty", 1e-6, 10.1928876);
    outcome_free(run);
}

/* A rimless wheel rocks to rest. Its speed stays resolved long after its angle has ceased to be.
 * The time is from SciPy. */
Test(noise, an_accumulation_ends_when_any_of_its_guards_fades) {
    const char *text = "parameters: {low: 0.08 - pi/8, high: 0.08 + pi/8, e: cos(pi/4)}\n"
                       "states: {a: low, w: 0.3}\n"
                       "flow: {a: w, w: 9.81*sin(a)}\n"
                       "events:\n"
                       "  on: {when: a >= high and w > 0, set: {a: low, w: e*w}}\n"
                       "  back: {when: a <= low and w < 0, set: {a: high, w: e*w}}\n"
                       "run: {until: 10}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_ZENO);
        expect_near(run, "t", run->result->t, 0.59571188, 1e-5);
        cr_expect(run->count < 60, "%d events on %s", run->count, run->pairing.solver);
    }
}

/* The product creeps up to the total that is conserved. */
Test(noise, a_guard_that_creeps_to_zero_joins_no_instant) {
    const char *text = "define: {r: 1e8*E*S - 100*C}\n"
                       "states: {E: 1e-9, S: 1e-6, C: 0, P: 0}\n"
                       "flow: {E: -r + 10*C, S: -r, C: r - 10*C, P: 10*C}\n"
                       "events: {over: {when: P > 1e-6}, under: {when: S < 0}}\n"
                       "run: {until: 4000}\n";
    Outcome *run = simulate(text, PAIRINGS[0]);
    expect_status(run, SALTUS_FINISHED);
    expect_order(run, "");
    outcome_free(run);
}

/* On BDF the two times are nearer than their errors. Each event would stop the other's state. */
Test(noise, events_that_disturb_each_other_come_in_their_true_order) {
    const char *text = "parameters: {p: 1, q: 1}\n"
                       "states: {x: 1, y: 1}\n"
                       "flow: {x: p*x, y: -3*q*y}\n"
                       "events:\n"
                       "  grown: {when: x >= exp(2), set: {q: 0}}\n"
                       "  decayed: {when: y <= exp(-3*(2 - 1e-7)), set: {p: 0}}\n"
                       "run: {until: 3}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "decayed");
    }
}

/* The guard's band is read at the zero of its root, and so its margin is far wider than it is. */
Test(noise, a_root_at_its_limit_is_searched_within_a_wide_margin) {
    const char *text =
        "states: {x: cos(0.1), y: sin(0.1)}\n"
        "flow: {x: -y, y: x}\n"
        "define: {u: abs(y) + 0.66840125349490831*x, c: 0.88450105173266058/2}\n"
        "events:\n"
        "  hit:\n"
        "    when: if(u < c, sqrt(c - u), 0.29469890798665016*(x*y) - y) > -0.5750934086235836\n"
        "run: {from: 0.1, until: 14, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_count(run, "hit", 3);
    }
}
