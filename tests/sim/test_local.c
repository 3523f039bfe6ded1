/* Local clocks, quantised states, and work that must not grow with the square of a model's size. */
#include "sim/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const Pairing AUTO = {"auto", "auto"};

static Outcome *open_with(const char *text, const char *solver, const char *setting, double value) {
    Outcome *run = outcome_open(text, (Pairing){solver, "auto"});
    cr_assert(saltus_run_tune(run->run, setting, value, NULL));
    return run;
}

static Outcome *finish(Outcome *run) {
    saltus_run_to_end(run->run);
    run->result = saltus_run_result(run->run);
    return run;
}

/* Cell i fires with the period log((1 + i/50)/(i/50)). */
static const char CELLS[] =
    "states: {'v[i in 1..200]': 0}\n"
    "flow: {'v[i in 1..200]': '1 + i/50 - v[i]'}\n"
    "events: {'spike[i in 1..200]': {when: 'v[i] >= 1', set: {'v[i]': 0}}}\n"
    "run: {until: 2}\n";

Test(local, auto_gives_uncoupled_cells_their_own_clocks) {
    Outcome *run = simulate(CELLS, AUTO);
    expect_status(run, SALTUS_FINISHED);
    cr_expect_str_eq(run->result->solvers, "local");
    EXPECT_TIMES(run, "spike[50]", 1e-13, log(2), 2 * log(2));
    int count = 0;
    for (int i = 1; i <= 200; i++) {
        count += (int)(2 / log(1 + 50.0 / i));
    }
    cr_expect_eq(run->count, count);
    cr_expect_lt(run->result->flow_evals, 40 * count);
    outcome_free(run);
}

Test(local, a_stiff_cell_ends_the_clocks) {
    Outcome *run = simulate("states: {'v[i in 1..50]': 0, fast: 0}\n"
                            "flow: {'v[i in 1..50]': '2 - v[i]', fast: 1e9*(cos(t) - fast)}\n"
                            "events: {spike: {when: 'v[1] >= 1', set: {'v[1]': 0}}}\n"
                            "run: {until: 2}\n",
                            AUTO);
    EXPECT_TIMES(run, "spike", 1e-7, log(2), 2 * log(2));
    cr_expect_lt(run->result->steps, 50000);
    outcome_free(run);
}

Test(local, a_caller_can_pause_them_change_a_state_and_go_back) {
    Outcome *run = outcome_open(CELLS, AUTO);
    int column = saltus_model_find(run->model, "v[50]");
    for (int k = 1; k <= 10; k++) {
        cr_assert(saltus_run_advance(run->run, 0.05 * k, NULL));
        expect_near(run, "v[50]", saltus_run_result(run->run)->values[column],
                    2 - 2 * exp(-0.05 * k), 1e-13);
    }
    cr_assert(saltus_run_assign(run->run, &column, &(double){0}, 1, 0, NULL));
    cr_assert(saltus_run_advance(run->run, 0.6, NULL));
    char *saved = strdup(saltus_run_save(run->run, NULL));
    cr_assert(saltus_run_advance(run->run, 1.5, NULL));
    cr_assert(saltus_run_restore(run->run, saved, strlen(saved), NULL));
    EXPECT_TIMES(finish(run), "spike[50]", 1e-12, 0.5 + log(2), 0.5 + log(2), 0.5 + 2 * log(2));
    cr_expect_str_eq(run->result->solvers, "local");
    free(saved);
    outcome_free(run);
}

Test(local, a_guard_at_rest_is_seen_to_leave_by_its_second_derivative) {
    FOR_EACH_RUN(run, "parameters: {a: 0}\nstates: {x: 0, v: 0}\nflow: {x: v, v: a}\n"
                      "events: {push: {at: 1, set: {a: 1}}, moves: {when: x > 0}}\n"
                      "run: {until: 2}\n") {
        EXPECT_TIMES(run, "moves", 1e-9, 1);
    }
}

static bool count_decision(void *counts, const saltus_decision *decision) {
    ((int *)counts)[0] += strcmp(decision->why, "found by henon") == 0;
    ((int *)counts)[1] += strcmp(decision->why, "found by halley") == 0;
    return true;
}

Test(local, many_stairs_in_one_step_are_followed_one_by_one) {
    int counts[2] = {0};
    Outcome *run = outcome_open("states: {x: 0}\nflow: {x: 1}\nrun: {until: 10.0001}\n"
                                "events: {'a[i in 1..100]': {when: 'mod(x, 1 + i/101) > 0.7'}}\n",
                                AUTO);
    saltus_run_on_decision(run->run, count_decision, counts);
    expect_status(finish(run), SALTUS_FINISHED);
    double period = 1 + 100.0 / 101;
    EXPECT_TIMES(run, "a[100]", 1e-13, 0.7, 0.7 + period, 0.7 + 2 * period, 0.7 + 3 * period,
                 0.7 + 4 * period);
    cr_expect_lt(20 * counts[0], counts[1], "%d instants of the whole model", counts[0]);
    outcome_free(run);
}

/* The second half of the actions waits for an event that only the whole model can play. */
Test(local, many_events_at_one_instant_read_all_guards_only_a_few_times) {
    static const char TEXT[] =
        "parameters: {'q[i in 1..300]': 0}\noutputs: {order: 0}\nstates: {x: 0, y: 1}\n"
        "flow: {x: 'sum(q[i] for i in 1..300)', y: -y}\nevents:\n"
        "  a[i in 1..150]: {every: 1, set: {'q[i]': 'q[i] + 1', order: order + 1}}\n"
        "  middle: {every: 1, set: {order: 2*order}, zeno: {stop: true}}\n"
        "  b[i in 151..300]: {every: 1, set: {'q[i]': 'q[i] + 1', order: order + 1}}\n"
        "  far[i in 1..300]: {when: 'q[i] + y > 1e3'}\nrun: {until: 2.5}\n";
    Outcome *run = simulate(TEXT, (Pairing){"cvode-bdf", "brent"});
    expect_status(run, SALTUS_FINISHED);
    expect_final(run, "x", 300 + 300, 1e-5);
    expect_final(run, "order", (450 + 150) * 2 + 150, 0);
    cr_expect_lt(run->result->guard_evals, 100);
    outcome_free(run);
}

Test(local, a_long_list_of_times_follows_its_parameters) {
    char *text;
    size_t length;
    FILE *file = open_memstream(&text, &length);
    fputs("parameters: {shift: 0}\nstates: {x: 0}\nflow: {x: 1}\nrun: {until: 50}\nevents:\n"
          "  move: {at: 20.5, set: {shift: -0.25}}\n  tick: {at: [7",
          file);
    double times[40];
    for (int i = 0; i < 40; i++) {
        fprintf(file, ", %d + shift", 1 + 17 * i % 40);
        times[i] = i < 20 ? i + 1 : i + 0.75;
    }
    fputs("]}\n", file);
    fclose(file);
    FOR_EACH_RUN(run, text) {
        expect_time_list(run, "tick", 0, times, 40);
    }
    free(text);
}

/* ---- Quantised states ---- */

static const struct {
    const char *name;
    int order;
} QUANTISED[] = {{"qss3", 3}, {"liqss2", 2}};

Test(local, quantised_errors_follow_the_quantum_and_steps_its_root) {
    static const char TEXT[] = "states: {x: 1, v: 0, z: 1}\nflow: {x: v, v: -x, z: -z^2*cos(t)/2}\n"
                               "events: {zero: {crossing: x}}\nrun: {until: 5}\n";
    for (int i = 0; i < 2; i++) {
        double steps[2];
        for (int k = 0; k < 2; k++) {
            double rtol = k ? 1e-8 : 1e-5;
            Outcome *run = finish(open_with(TEXT, QUANTISED[i].name, "rtol", rtol));
            expect_status(run, SALTUS_FINISHED);
            cr_expect_str_eq(run->result->solvers, QUANTISED[i].name);
            EXPECT_TIMES(run, "zero", 10 * rtol, M_PI / 2, 3 * M_PI / 2);
            /* An error in z grows as z^2, by a factor of 8 from its lowest point. */
            expect_final(run, "z", 1 / (1 + sin(5) / 2), 8 * 10 * rtol);
            steps[k] = (double)run->result->steps;
            outcome_free(run);
        }
        double order = log(1e3) / log(steps[1] / steps[0]);
        cr_expect(fabs(order - QUANTISED[i].order) < 0.3, "%s: %g", QUANTISED[i].name, order);
    }
}

Test(local, liqss2_takes_long_steps_on_a_stiff_state) {
    Outcome *run = finish(open_with("states: {x: 1, y: 0}\nflow: {x: -x, y: 1e6*(x - y)}\n"
                                    "run: {until: 2}\n",
                                    "liqss2", "rtol", 1e-4));
    expect_status(run, SALTUS_FINISHED);
    expect_final(run, "y", exp(-2), 1e-4);
    cr_expect_lt(run->result->steps, 3000);
    outcome_free(run);
}

Test(local, liqss2_comes_to_rest) {
    Outcome *run = finish(open_with("states: {w: 1}\nflow: {w: 5 - 801*w}\nrun: {until: 200}\n",
                                    "liqss2", "rtol", 1e-3));
    expect_final(run, "w", 5.0 / 801, 1e-5);
    cr_expect_lt(run->result->steps, 1000);
    outcome_free(run);
}

Test(local, quantised_states_switch_modes_and_run_backward) {
    static const char TEXT[] =
        "states: {T: 20}\nrun: {until: 0.4}\nmodes:\n"
        "  idle: {flow: {T: 5 - T}, events: {cold: {when: T <= 19, goto: heating}}}\n"
        "  heating: {flow: {T: 35 - T}, events: {warm: {when: T >= 21, goto: idle}}}\n";
    double first = log(15.0 / 14);
    for (int i = 0; i < 2; i++) {
        Outcome *run = simulate(TEXT, (Pairing){QUANTISED[i].name, "auto"});
        EXPECT_TIMES(run, "cold", 1e-7, first, first + 2 * log(16.0 / 14));
        outcome_free(run);
        run = finish(open_with(TEXT, QUANTISED[i].name, "until", -0.4));
        expect_final(run, "T", 5 + 15 * exp(0.4), 1e-6);
        outcome_free(run);
    }
}

Test(local, quantised_states_say_what_they_cannot_tell) {
    for (int i = 0; i < 2; i++) {
        Outcome *run = finish(open_with("states: {x: 0, v: 1}\nflow: {x: v, v: -x}\n"
                                        "events: {top: {when: x > 1.0002}}\nrun: {until: 3}\n",
                                        QUANTISED[i].name, "rtol", 1e-4));
        expect_warning(run, "graze", "quantised");
        outcome_free(run);
        run = simulate("states: {x: 0}\nflow: {x: exp(-1e6*(t - 1)^2)}\nrun: {until: 3}\n",
                       (Pairing){QUANTISED[i].name, "auto"});
        expect_status(run, SALTUS_REFUSED);
        expect_message(run, "--max-step");
        outcome_free(run);
        run = finish(open_with("states: {x: 1}\nflow: {x: x^2}\nrun: {until: 2}\n",
                               QUANTISED[i].name, "rtol", 1e-5));
        expect_status(run, SALTUS_FAILED);
        expect_near(run, "the end", run->result->t, 1, 1e-3);
        outcome_free(run);
    }
}
