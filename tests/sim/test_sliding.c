/* Filippov motion along one surface. */
#include "sim/harness.h"

Test(sliding, along_a_circle_without_drift) {
    const char *text = "states: {x: 2, y: 0}\n"
                       "define: {pull: sign(1 - x^2 - y^2)}\n"
                       "flow: {x: pull*x - y, y: pull*y + x}\n"
                       "run: {until: 200}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "slide.begin");
        EXPECT_TIMES(run, "slide.begin", 1e-6, log(2));
        expect_near(run, "radius", hypot(final_value(run, "x"), final_value(run, "y")), 1, 2e-8);
        expect_final(run, "x", cos(200), 1e-4);
    }
}

Test(sliding, sticking_and_slipping) {
    const char *text = "states: {v: 0}\n"
                       "flow: {v: sin(t) - 0.8*sign(v)}\n"
                       "run: {until: 4.5, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "slide.begin slide.end slide.begin slide.end");
        EXPECT_TIMES(run, "slide.end", 1e-9, asin(0.8), M_PI + asin(0.8));
        expect_final(run, "v", -0.6 - cos(4.5) + 0.8 * (4.5 - M_PI - asin(0.8)), 1e-8);
    }
}

Test(sliding, a_mass_on_a_spring_sticks) {
    const char *text = "states: {x: 1, v: 0}\n"
                       "flow: {x: v, v: -x - 0.15*sign(v)}\n"
                       "events: {turn: {crossing: v}}\n"
                       "run: {until: 30, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-8, 3 * M_PI);
        expect_final(run, "x", -0.1, 1e-8);
        expect_count(run, "turn", 3);
    }
}

Test(sliding, between_two_modes_with_other_events) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "modes:\n"
                       "  hot: {flow: {x: -1, y: 0}, events: {cool: {when: x <= 0, goto: cold}}}\n"
                       "  cold:\n"
                       "    flow: {y: 4, x: 3}\n"
                       "    events: {warm: {when: 2*x >= 0, goto: hot}, used: {when: y >= 1}}\n"
                       "events: {kick: {at: 3, set: {x: -3}}}\n"
                       "run: {until: 5, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-9, 1, 4);
        EXPECT_TIMES(run, "slide.end", 0, 3);
        EXPECT_TIMES(run, "used", 1e-9, 2, 4);
        expect_final(run, "y", 7, 1e-8);
    }
}

Test(sliding, a_relay_made_of_a_parameter) {
    const char *text =
        "parameters: {u: -1}\n"
        "states: {x: 0.75}\n"
        "flow: {x: u - t/2}\n"
        "events: {on: {when: x < 0, set: {u: 1}}, off: {when: x > 0, set: {u: -1}}}\n"
        "run: {until: 4, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-9, sqrt(7) - 2);
        EXPECT_TIMES(run, "slide.end", 1e-9, 2);
        expect_final(run, "x", -1, 1e-9);
        expect_final(run, "u", 1, 0);
    }
}

Test(sliding, a_parameter_or_a_knot_ends_it) {
    const char *text = "parameters: {push: 0}\n"
                       "inputs: {goal: {points: [[0, 0], [4, -1]], interpolate: hold}}\n"
                       "states: {x: 1}\n"
                       "flow: {x: push - sign(x - goal)}\n"
                       "events: {on: {at: 2, set: {push: 2}}, off: {at: 2.5, set: {push: 0}}}\n"
                       "run: {until: 6, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-9, 1, 3, 5);
        EXPECT_TIMES(run, "slide.end", 0, 2, 4);
        expect_final(run, "x", -1, 1e-9);
    }
}

Test(sliding, on_the_edge_of_a_stair) {
    const char *text = "states: {x: -0.5, y: 0}\n"
                       "flow: {x: 2.25 - floor(x), y: floor(x)}\n"
                       "run: {until: 10, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "slide.begin");
        expect_final(run, "x", 3, 1e-9);
        expect_final(run, "y", 22.5 - 3.5, 1e-8);
    }
}

Test(sliding, one_surface_written_in_two_ways) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "flow: {x: 'if(x > 0, -1, 3)', y: 'if(2*x > 0, 0, 4)'}\n"
                       "run: {until: 3, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "slide.begin");
        expect_final(run, "y", 2, 1e-9);
    }
}

Test(sliding, in_a_dae) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "algebraic: {z: 0}\n"
                       "flow: {x: z + t/4, y: z^2}\n"
                       "equations: [z^3 + z = -2*sign(x)]\n"
                       "run: {until: 6, rtol: 1e-10, atol: 1e-12}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-7, 4 - sqrt(8));
        EXPECT_TIMES(run, "slide.end", 1e-7, 4);
        expect_final(run, "x", 0.5, 1e-7);
        expect_final(run, "y", 6, 1e-7);
    }
}

Test(sliding, an_event_that_handles_it_comes_first) {
    const char *text =
        "states: {v: 1}\n"
        "modes:\n"
        "  slip: {flow: {v: -sign(v)}, events: {stick: {when: v <= 0, goto: stuck}}}\n"
        "  stuck: {flow: {v: 0}}\n"
        "run: {until: 2, sliding: false}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "stick");
    }
}

Test(sliding, turned_off) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: -sign(x)}\n"
                       "run: {until: 2, sliding: false}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_CHATTER);
        expect_near(run, "t", run->result->t, 1, 1e-9);
    }
}

Test(sliding, both_flows_let_go_at_once) {
    const char *text = "states: {x: 0.25}\n"
                       "flow: {x: (t - 1)*sign(x)}\n"
                       "run: {until: 2}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_CHATTER);
        expect_near(run, "t", run->result->t, 1, 1e-9);
    }
}

Test(sliding, through_switches_that_read_the_sliding_one) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "flow: {x: '-sign(sign(x) + t/8)', y: 'floor(sign(x) + t/2)'}\n"
                       "run: {until: 4, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "slide.begin");
        expect_final(run, "x", 0, 1e-9);
        expect_final(run, "y", 3, 1e-9);
    }
}

Test(sliding, a_switch_inside_the_surface_moves_it_away) {
    const char *text = "states: {x: 1}\n"
                       "flow: {x: '-sign(x + max(sign(sin(t - 2)), 0))'}\n"
                       "run: {until: 4, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-9, 1, 3);
        EXPECT_TIMES(run, "slide.end", 1e-9, 2);
    }
}

Test(sliding, a_coinciding_switch_jumps_away) {
    const char *text = "states: {x: 1, y: 0}\n"
                       "flow: {x: -sign(x), y: 'abs(x - floor(t/2))'}\n"
                       "run: {until: 3, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "y", 1.5, 1e-9);
    }
}

Test(sliding, a_relay_of_two_crossings) {
    const char *text =
        "states: {x: 1}\n"
        "modes:\n"
        "  high: {flow: {x: t/4 - 1}, events: {down: {crossing: x, direction: falling, goto: "
        "low}}}\n"
        "  low: {flow: {x: 1}, events: {up: {crossing: x, direction: rising, goto: high}}}\n"
        "run: {until: 6, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "down slide.begin slide.end");
        expect_final(run, "x", 0.5, 1e-9);
    }
}

Test(sliding, a_reflection_by_a_parameter_is_no_relay) {
    const char *text = "parameters: {p: 1}\n"
                       "states: {x: 0}\n"
                       "flow: {x: p}\n"
                       "events: {turn: {crossing: x^2 - 1, set: {p: -p}}}\n"
                       "run: {until: 4}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_order(run, "turn turn");
    }
}

Test(sliding, until_one_of_the_events_is_disabled) {
    const char *text =
        "parameters: {enabled: 1}\n"
        "states: {x: 0.5}\n"
        "modes:\n"
        "  down: {flow: {x: -1}, events: {low: {when: x < 0, if: enabled == 1, goto: up}}}\n"
        "  up: {flow: {x: 1}, events: {high: {when: x > 0 and not 1 < t < 2, goto: down}}}\n"
        "events: {off: {at: 4, set: {enabled: 0}}}\n"
        "run: {until: 6, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        EXPECT_TIMES(run, "slide.begin", 1e-9, 0.5, 3);
        EXPECT_TIMES(run, "slide.end", 1e-9, 1, 4);
        expect_final(run, "x", -2, 1e-9);
    }
}

Test(sliding, a_relay_whose_values_change) {
    const char *text = "parameters: {u: -2, m: 2}\n"
                       "states: {x: 0.5, effort: 0}\n"
                       "flow: {x: u + 1, effort: u^2}\n"
                       "events:\n"
                       "  high: {when: x > 0, set: {u: -m}}\n"
                       "  low: {when: x < 0, set: {u: m}}\n"
                       "  weaken: {at: 1, set: {m: 1.5}}\n"
                       "  fail: {at: 2, set: {m: 0.5}}\n"
                       "run: {until: 4, rtol: 1e-11, atol: 1e-13}\n";
    FOR_EACH_RUN(run, text) {
        expect_status(run, SALTUS_FINISHED);
        expect_final(run, "x", 1, 1e-9);
        expect_final(run, "effort", 4 + 2.25 + 0.5, 1e-9);
    }
}

/* Without a locator the state is far from the surface, and is moved back along the flows. */
Test(sliding, an_undefined_flow_does_not_spoil_the_state) {
    const char *text =
        "states: {x: 1, y: 0}\n"
        "modes:\n"
        "  high: {flow: {x: -1, y: 1}, events: {down: {when: x < 0, goto: low}}}\n"
        "  low: {flow: {x: 1, y: sqrt(y - 5)}, events: {up: {when: x > 0, goto: high}}}\n"
        "run: {until: 2, step: 0.3}\n";
    Outcome *run = simulate(text, (Pairing){.solver = "ode4", .locator = "none"});
    expect_status(run, SALTUS_FAILED);
    expect_message(run, "the flow of 'y'");
    expect_final(run, "y", 1.2, 1e-12);
    outcome_free(run);
}
