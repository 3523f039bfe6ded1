/* What counts as a difference between a run and a tighter one. */
#include "analysis/verify/difference.h"

#include <criterion/criterion.h>
#include <math.h>

/* Lists end with {0}. Each run starts at 0. */
static TrialRun trial_of(const LoggedFiring *firings, double rtol, saltus_status status,
                         double end) {
    TrialRun trial = {.result = {.status = status, .t = end, .rtol = rtol}, .direction = 1};
    for (; firings->name; firings++) {
        log_add(&trial.log, firings->name, firings->t);
    }
    log_sort(&trial.log);
    return trial;
}

static double parting(TrialRun run, TrialRun tight, double horizon) {
    RunDifference difference;
    cr_assert(difference_find(&difference, &run, &tight, horizon));
    log_free(&run.log);
    log_free(&tight.log);
    return difference.t;
}

#define AT(name, t)                                                                                \
    { name, t, 0 }
#define ENDED(rtol, status, end, ...)                                                              \
    trial_of((LoggedFiring[]){__VA_ARGS__, {0}}, rtol, status, end)
#define RUN(...) ENDED(1e-6, SALTUS_FINISHED, 10, __VA_ARGS__)
#define TIGHT(...) ENDED(1e-10, SALTUS_FINISHED, 10, __VA_ARGS__)

Test(difference, an_extra_event_counts_before_the_horizon_and_the_very_end) {
    cr_expect_eq(parting(RUN(AT("a", 1), AT("b", 5)), TIGHT(AT("a", 1)), INFINITY), 5);
    cr_expect_eq(parting(RUN(AT("a", 1)), TIGHT(AT("a", 1), AT("b", 9.99)), INFINITY), 9.99);
    cr_expect(isinf(parting(RUN(AT("a", 1)), TIGHT(AT("a", 1), AT("b", 9.99999)), INFINITY)));
    cr_expect(isinf(parting(RUN(AT("a", 1), AT("b", 5)), TIGHT(AT("a", 1)), 4)));
}

Test(difference, a_time_counts_only_when_it_is_far_off) {
    cr_expect(isinf(parting(RUN(AT("a", 5.01)), TIGHT(AT("a", 5)), INFINITY)));
    cr_expect_eq(parting(RUN(AT("a", 6)), TIGHT(AT("a", 5)), INFINITY), 5);
}

Test(difference, order_counts_where_the_tighter_run_can_tell) {
    cr_expect_eq(
        parting(RUN(AT("b", 1), AT("a", 1)), TIGHT(AT("a", 1), AT("b", 1 + 1e-5)), INFINITY), 1);
    cr_expect(isinf(
        parting(RUN(AT("b", 1), AT("a", 1)), TIGHT(AT("a", 1), AT("b", 1 + 1e-9)), INFINITY)));
}

Test(difference, an_early_end_counts_unless_both_have_it) {
    cr_expect_eq(parting(ENDED(1e-6, SALTUS_ZENO, 3, AT("a", 1)), TIGHT(AT("a", 1)), INFINITY), 3);
    cr_expect_eq(parting(ENDED(1e-6, SALTUS_STOPPED, 3, AT("a", 3)), TIGHT(AT("b", 7)), INFINITY),
                 3);
    cr_expect(isinf(parting(ENDED(1e-6, SALTUS_FAILED, 3, AT("a", 1)),
                            ENDED(1e-10, SALTUS_FAILED, 3.01, AT("a", 1)), INFINITY)));
}
