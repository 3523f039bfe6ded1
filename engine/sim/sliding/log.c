#include "sim/sliding/log.h"

#include "sim/journal.h"
#include "sim/record.h"

void sliding_report(Run *run, int surface) {
    if (run->listeners.phase) {
        record_phase(run, journal_surface(run, surface),
                     run->sliding.grips[surface].logged ? "sliding" : "free");
    }
}

bool sliding_log(Run *run, bool on, int from, bool recorded) {
    bool any = false;
    bool rest = false;
    for (int i = 0; i < run->automaton->surfaces.count; i++) {
        Grip *grip = &run->sliding.grips[i];
        if (grip->on == on && grip->logged != on && run_goes_on(run)) {
            if (any || (!recorded && run->history.last == run->t)) {
                record_before(run);
            }
            grip->logged = on;
            run->streams.surface = record_wants_events(run) ? journal_surface(run, i) : NULL;
            record_event(run, on ? "slide.begin" : "slide.end", CLASS_D, from, true);
            run->streams.surface = NULL;
            sliding_report(run, i);
            any = true;
        }
        rest |= grip->on != grip->logged;
    }
    run->sliding.unlogged = rest;
    return any;
}

void sliding_log_all(Run *run, int from) {
    if (run->settling.attracting < 0) {
        sliding_log(run, true, from, !sliding_log(run, false, from, true));
    }
}
