/* Reading the clock takes longer than most laps do, and its cost changes with the machine's load.
 * So an empty lap is timed just before each real one, and taken off it. */
#include "sim/stopwatch.h"

#include <time.h>

static int64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* Not inlined, so that an empty lap takes the same path as a real one. */
__attribute__((noinline)) static void read_clock(Stopwatch *watch) {
    int64_t now = nanoseconds();
    watch->elapsed = now - watch->last;
    watch->last = now;
}

void stopwatch_lap(Stopwatch *watch, double *account) {
    if (watch->account) {
        int64_t empty = watch->elapsed;
        read_clock(watch);
        /* An empty lap that was interrupted must not wipe out many real ones. */
        double spent = (double)watch->elapsed - smaller((double)empty, 2 * (double)watch->elapsed);
        *watch->account = larger(*watch->account + 1e-9 * spent, 0);
    }
    watch->account = account;
    if (account) {
        read_clock(watch);
        read_clock(watch);
    }
}

/* Root finding looks ahead for a change of sign, and turns back only to locate one. A lap that a
 * step has followed, as after a restart, has no known end and is dropped. */
void stopwatch_root_call(Run *run, double t) {
    Stopwatch *watch = &run->stopwatch;
    bool turns_back = t < watch->root_time;
    watch->root_time = t;
    if (!watch->account || watch->flow_evals != run->result.flow_evals) {
        watch->flow_evals = run->result.flow_evals;
        watch->account = NULL;
        stopwatch_detect(run);
    } else if (turns_back && watch->account == &run->result.detect_seconds) {
        stopwatch_locate(run);
    }
}

void stopwatch_roots_done(Run *run) {
    if (run->stopwatch.flow_evals != run->result.flow_evals) {
        run->stopwatch.account = NULL;
    }
    stopwatch_stop(run);
}
