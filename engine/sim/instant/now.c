#include "sim/instant/now.h"

/* The variables hold the user's times, so in a backward run they change places. */
static double *edge(const Run *run, bool later) {
    return &run->frame[run->scenario->now + (later == (run->automaton->direction > 0))];
}

void now_begin(Run *run, bool first) {
    double grain = run_time_grain(run, run->t);
    double taken = first ? -INFINITY : run_user_time(run, *edge(run, false));
    double before = larger(taken, nextafter(run->t - grain, -INFINITY));
    *edge(run, false) = run_user_time(run, before);
    *edge(run, true) = run_user_time(run, nextafter(larger(run->t + grain, before), INFINITY));
}

bool now_end(Run *run) {
    if (*edge(run, false) == *edge(run, true)) {
        return false;
    }
    *edge(run, false) = *edge(run, true) = nextafter(*edge(run, true), *edge(run, false));
    run_prelude(run);
    return true;
}
