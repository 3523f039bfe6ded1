/* The ordinary run that the readable output shows beside the bounds. */
#include "cli/enclose.h"
#include "command/interrupt.h"
#include "command/message.h"

#include <stdlib.h>
#include <string.h>

/* Where a proof has failed, the run must not be what keeps the user waiting. */
static const double MOST_STEPS = 2e6;

static bool is_within(const saltus_event *event, const saltus_proved_event *proved) {
    return strcmp(event->name, proved->name) == 0 && event->t >= proved->t.low &&
           event->t <= proved->t.high;
}

static bool is_only_possible(const Ordinary *ordinary, const saltus_event *event) {
    const saltus_proof *proof = ordinary->proof;
    bool possible = false;
    for (int k = 0; k < proof->possible_count; k++) {
        possible = possible || is_within(event, proof->possible[k]);
    }
    return possible && (ordinary->matched == proof->event_count ||
                        !is_within(event, proof->events[ordinary->matched]));
}

static bool on_event(void *user, const saltus_event *event) {
    Ordinary *ordinary = user;
    const saltus_proof *proof = ordinary->proof;
    if (is_only_possible(ordinary, event)) {
        return true;
    }
    if (ordinary->matched == proof->event_count) {
        ordinary->differs |= proof->status == SALTUS_PROVED;
        return proof->status == SALTUS_PROVED;
    }
    ordinary->differs |= strcmp(event->name, proof->events[ordinary->matched]->name) != 0;
    if (!ordinary->differs) {
        ordinary->times[ordinary->matched++] = event->t;
    }
    return true;
}

int ordinary_run(Ordinary *ordinary, const saltus_proof *proof) {
    ordinary->proof = proof;
    ordinary->times = calloc((size_t)proof->event_count + 1, sizeof *ordinary->times);
    if (!ordinary->times) {
        return complain_of_memory();
    }
    saltus_run_tune(ordinary->run, "max_steps", MOST_STEPS, NULL);
    saltus_run_on_event(ordinary->run, on_event, ordinary);
    interrupt_watch(ordinary->run);
    saltus_status status = saltus_run_to_end(ordinary->run);
    interrupt_watch(NULL);
    const saltus_result *result = saltus_run_result(ordinary->run);
    if ((status == SALTUS_FINISHED || status == SALTUS_STOPPED) && proof->status == SALTUS_PROVED) {
        ordinary->values = result->values;
    }
    if (ordinary->matched < proof->event_count) {
        saltus_bound missed = proof->events[ordinary->matched]->t;
        ordinary->differs |=
            result->until > result->from ? result->t > missed.high : result->t < missed.low;
    }
    return EXIT_OK;
}

void ordinary_free(Ordinary *ordinary) {
    saltus_run_free(ordinary->run);
    free(ordinary->times);
}
