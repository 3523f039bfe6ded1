/* Outside plugins in real runs. */
#include "support/event_log.h"

#include <math.h>

#define PLUGINS BINARY_DIR "/test-plugins"

static const char ball[] = "states: {h: 5, v: 0}\n"
                           "flow: {h: v, v: -10}\n"
                           "events: {bounce: {when: h <= 0, set: {v: -v}}}\n"
                           "run: {until: 10, step: 0.03}\n";

Test(outside, a_solver_and_a_locator_find_the_bounces) {
    LoggedRun run = log_text(ball, PLUGINS "/good/heun.so", PLUGINS "/good/ridders.so");
    log_expect_times(&run, "bounce", (double[]){1, 3, 5, 7, 9}, 5, 1e-12);
    cr_assert_str_eq(run.result->solvers, "heun");
    cr_assert_str_eq(run.events[0].located_by, "ridders");
    log_free(&run);
}

Test(outside, an_answer_outside_the_bracket_fails_the_run) {
    static const char *const locators[] = {PLUGINS "/odd/overshoots.so",
                                           PLUGINS "/odd/answers_nan.so"};
    for (int i = 0; i < 2; i++) {
        LoggedRun run = log_text(ball, "ode45", locators[i]);
        cr_assert_eq(run.result->status, SALTUS_FAILED);
        cr_assert_eq(run.count, 0);
        cr_assert_not_null(strstr(run.result->message, "bracket"), "%s", run.result->message);
        log_free(&run);
    }
}
