#include "command/interrupt.h"

#include "base/clock.h"

#include <signal.h>
#include <stdatomic.h>

static atomic_bool requested;
static atomic_llong first_signal_ms;
static _Atomic(void (*)(void *)) stopper;
static _Atomic(void *) watched;

static void pass_on(void) {
    void *target = atomic_load(&watched);
    if (target && atomic_load(&requested)) {
        atomic_load (&stopper)(target);
    }
}

/* One Ctrl-C may arrive twice, from the terminal and from a wrapper such as timeout. */
static void on_signal(int number) {
    long long ms = (long long)(clock_seconds() * 1000);
    long long first = 0;
    if (!atomic_compare_exchange_strong(&first_signal_ms, &first, ms) && ms - first >= 1000) {
        signal(number, SIG_DFL);
        raise(number);
    }
    atomic_store(&requested, true);
    pass_on();
}

void interrupt_catch(void) {
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) { /* nohup */
        sigaction(SIGHUP, &action, NULL);
    }
}

bool interrupt_requested(void) {
    return atomic_load(&requested);
}

void interrupt_forward(void (*stop)(void *target), void *target) {
    atomic_store(&watched, NULL);
    if (stop && target) {
        atomic_store(&stopper, stop);
        atomic_store(&watched, target);
        pass_on();
    }
}

static void stop_run(void *run) {
    saltus_run_interrupt(run);
}

void interrupt_watch(saltus_run *run) {
    interrupt_forward(stop_run, run);
}
