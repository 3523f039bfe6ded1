#include "sim/integrate/dampers.h"

#include "sim/algebraic/algebraic.h"
#include "sim/journal.h"
#include "sim/sides/reading.h"

#include <string.h>

static void set_width(const Run *run, Node slot, double width) {
    run->frame[slot] = width;
    run_prelude(run);
}

/* An infinite width takes the damper away, which leaves the other forces. */
static bool is_forced(Run *run, int guard, Node slot) {
    double rate = reading_at_tolerances(run, true)[guard].rate;
    set_width(run, slot, INFINITY);
    double others = reading_at_tolerances(run, true)[guard].rate;
    set_width(run, slot, 0);
    return !(fabs(rate - others) > NOISE * fabs(others));
}

/* It changes only well outside the width, where both laws give the same force. */
static double width_wanted(Run *run, int guard, Node slot, Reading reading) {
    double width = run->frame[slot];
    double needed = NOISE * reading.band;
    double distance = fabs(reading.value) / larger(needed, width);
    if (width > 0) {
        return distance > RESOLUTION * RESOLUTION ? 0 : needed > 2 * width ? needed : width;
    }
    return distance <= RESOLUTION && is_forced(run, guard, slot) ? needed : 0;
}

bool dampers_review(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    const Reading *readings = NULL;
    bool changed = false;
    for (int i = 0; i < mode->damper_count; i++) {
        int guard = mode->dampers[i];
        const Surface *surface = &mode->surfaces[mode->guards[guard].surface];
        if (run->frame[surface->damps] == 0) {
            continue;
        }
        readings = readings ? readings
                            : memcpy(run->stage->damper_readings, reading_at_tolerances(run, false),
                                     (size_t)mode->guard_count * sizeof *readings);
        double width = width_wanted(run, guard, surface->width, readings[guard]);
        if (width != run->frame[surface->width]) {
            JOURNAL_DECISION(run, guard, width > 0 ? "creeps" : "moves",
                             "its damper is linear within %.2g of zero", width);
            set_width(run, surface->width, width);
            changed = true;
        }
    }
    return changed && (!run->stage->algebraic || algebraic_make_consistent(run));
}
