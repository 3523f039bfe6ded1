#include "sim/invariants.h"

#include "sim/journal.h"
#include "sim/sides/departure.h"
#include "sim/status.h"

static void require(Run *run, bool holds, const char *invariant) {
    if (!holds) {
        status_end(run, SALTUS_FAILED, "internal error: it does not hold that %s", invariant);
    }
}

/* By interval arithmetic, which shares nothing with the search that keeps it true. */
static bool side_agrees(const Run *run, int guard) {
    const GuardState *state = run_guard_state(run, guard);
    const Jet *jet = departure_jet(run->stage, guard);
    double side = run->frame[run->stage->mode->guards[guard].side];
    double slack = state->slack + RESOLUTION * run->stage->readings[guard].band;
    bool below = jet->terms[0].high < -slack;
    bool above = jet->terms[0].low > slack;
    return jet->trouble || state->after_break || !((side >= 0 && below) || (side <= 0 && above));
}

static void check_sides(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    departure_bound_values(run, RESOLUTION);
    for (int i = 0; i < mode->guard_count; i++) {
        if (!side_agrees(run, i)) {
            status_end(run, SALTUS_FAILED,
                       "internal error: the side of %s disagrees with its value",
                       journal_slot_text(run, mode->graph, mode->guards[i].side));
        }
    }
}

void invariants_enforce(Run *run) {
    const Stage *stage = run->stage;
    unsigned inexact = SALTUS_LOCATOR_IN_SOLVER | SALTUS_LOCATOR_STEP_END;
    require(run,
            run->t >= run->settings.from && run->t <= run->due && run->due <= run->settings.until,
            "the run is between its start and its next scheduled time");
    require(run, !run->stepping.open || run->t <= run->step.end,
            "an open step is one that the run is in");
    require(run, run->agenda.queue.count == 0, "no event waits between instants");
    for (int i = 0; i < stage->problem.size; i++) {
        require(run, isfinite(stage->y[i]), "every unknown is finite");
    }
    if (!(run->locator.locator->info.traits & inexact)) {
        check_sides(run);
    }
}
