#include "command/interrupt.h"

#include "command/clock.h"

#include <signal.h>
#include <stdatomic.h>

static atomic_bool requested;
static atomic_llong first_signal_ms;
static _Atomic(saltus_run *) watched[INTERRUPT_SLOTS];

void interrupt_request(void) {
    atomic_store(&requested, true);
    for (int i = 0; i < INTERRUPT_SLOTS; i++) {
        saltus_run *run = atomic_load(&watched[i]);
        if (run) {
            saltus_run_interrupt(run);
        }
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
    interrupt_request();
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

void interrupt_watch(int slot, saltus_run *run) {
    atomic_store(&watched[slot], run);
    if (run && interrupt_requested()) {
        saltus_run_interrupt(run);
    }
}
