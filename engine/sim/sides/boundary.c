#include "sim/sides/boundary.h"

#include "sim/algebraic/algebraic.h"
#include "sim/integrate/accuracy.h"
#include "sim/rehearsal.h"
#include "sim/sides/departure.h"
#include "sim/sides/reading.h"
#include "sim/sides/stairs.h"

void boundary_postpone(Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    GuardState *state = run_guard_state(run, guard);
    state->postponed_at = guard_is_postponed(state) ? state->postponed_at : run->t;
    /* Crossing a kink in error does no harm, but staying on its wrong side can: a stiff branch
     * there holds the guard within its band for good. */
    bool decisive = run->stage->mode->guards[guard].decisive;
    double noise = decisive ? reading->band : reading_rounding(run, guard, reading->band);
    if (!decisive && run->stage->algebraic) {
        /* The dense output satisfies the equations no better than this. */
        noise = larger(noise, algebraic_direct_band(run, guard, run->stage->problem.differential));
    }
    state->slack = NOISE * noise + 2 * fabs(reading->value);
    state->clear_at = INFINITY;
    run->settling.postponing = true;
}

static double take_side(Run *run, int guard, double side) {
    GuardState *state = run_guard_state(run, guard);
    state->slack = larger(0, -side * run->stage->readings[guard].value);
    state->postponed_at = NAN;
    return side;
}

/* No derivative is significant. Either the guard rests, or stiffness hides how it moves. */
static double undecided_side(const Run *run, int guard, double side) {
    const Reading *reading = &run->stage->readings[guard];
    const GuardState *state = run_guard_state(run, guard);
    /* Resting on one side's flow, and pushed back there by the literal one, it stays put. */
    if (side != 0 && (state->reversals >= 2 || (state->reversals > 0 && isnan(reading->rate)))) {
        return side;
    }
    if (state->unknown) {
        return fabs(reading->value) > reading_rounding(run, guard, reading->band)
                   ? sign_of(reading->value)
                   : 0;
    }
    return fabs(reading->rate) > NOISE * reading_rounding(run, guard, reading->rate_band) ? side
                                                                                          : 0;
}

static double departure_side(Run *run, int guard, double side) {
    const Reading *reading = &run->stage->readings[guard];
    const GuardState *state = run_guard_state(run, guard);
    double change = fabs(reading->rate - state->arrival_rate);
    if (state->crossed && run->automaton->partial && !reading_rate_counts(run, reading) &&
        run->stage->mode->guards[guard].decisive && !run->sliding.capture &&
        run->sliding.tried_at != run->t) {
        run->sliding.capture = CAPTURE_CROSSED;
    }
    /* If nothing has changed its rate, the crossing itself is the better witness. */
    if (state->crossed && (reading_rate_counts(run, reading)
                               ? change <= reading->rate_band
                               : guard == run->settling.witnessed && state->reversals == 0 &&
                                     change == 0 && reading->rate != 0)) {
        return take_side(run, guard, state->crossed);
    }
    double leaves =
        reading_rate_counts(run, reading) ? sign_of(reading->rate) : departure_of(run, guard).side;
    /* A loose tolerance can hide the rate under a switch's other branch, which the solver then
     * follows whatever the higher derivatives say. */
    if ((state->reversals > 0 || state->crossed) && leaves * reading->rate < 0 &&
        fabs(reading->rate) >
            SIGNIFICANCE * reading->rate_band * DEFAULT_RTOL / run->stage->problem.rtol +
                run->settling.rate_doubt) {
        rehearsal_request(run, guard, "leaves zero at a rate within its error");
        leaves = -leaves;
    }
    if (leaves != 0) {
        return take_side(run, guard, leaves);
    }
    if (fabs(reading->value) > reading->band && state->reversals < 2) {
        return take_side(run, guard, sign_of(reading->value));
    }
    boundary_postpone(run, guard);
    return undecided_side(run, guard, side);
}

/* For a guard that is new or has jumped. Within a solver's error of zero, it is either meant to be
 * there, as the rope of a pendulum that goes slack is, or it has a crossing just ahead. The time
 * that this would take decides, and a replay checks the decision. */
static bool starts_on_boundary(Run *run, int index) {
    const Reading *reading = &run->stage->readings[index];
    double distance = fabs(reading->value);
    if (!(distance <= reading->band) || reading_is_zero_but_for_rounding(run, index)) {
        return distance <= reading->band;
    }
    /* What only a switch has moved is where the numerical solution says it is. */
    if (!run->instant.acted || stair_of(run->stage->mode, index) >= 0) {
        return false;
    }
    if (run->stage->mode->guards[index].triggers && RESOLUTION * distance > reading->band) {
        rehearsal_request(run, index, "starts within its error of zero");
    }
    Departure departure = departure_of(run, index);
    double reach = departure.size * pow(run->settings.until - run->settings.from, departure.order);
    return departure.side == 0 ||
           distance <= NOISE * smaller(accuracy_rtol(run), DEFAULT_RTOL) * reach;
}

/* Whether a guard has jumped since the instant began. A continuous switch inside it, or solving
 * the equations again, moves it only by what the locator or the solver had left over. */
static bool has_moved(const Run *run, int guard, double before) {
    const Reading *reading = &run->stage->readings[guard];
    double change = reading->value == before ? 0 : fabs(reading->value - before);
    if (change == 0 || !(change <= reading->band)) {
        return change != 0;
    }
    double moment = SIMULTANEOUS * (run->t - run->settings.from);
    return change > fabs(reading->rate) * moment &&
           change > (run->stage->algebraic ? reading->band / RESOLUTION
                                           : reading_rounding(run, guard, reading->band));
}

double boundary_side_wanted(Run *run, int guard) {
    const Guard *own = &run->stage->mode->guards[guard];
    const Reading *reading = &run->stage->readings[guard];
    GuardState *state = run_guard_state(run, guard);
    double side = run->frame[own->side];
    if (!state->unknown && has_moved(run, guard, state->arrival_value)) {
        state->unknown = true;
        state->crossed = 0;
    }
    if (state->unknown) {
        state->on_boundary = starts_on_boundary(run, guard);
        state->peak = fabs(reading->value);
        state->peak_at = run->t;
    }
    /* A switch can put it to rest without its rate ever telling, as in max(x, 0)^2. */
    state->on_boundary |= own->nested && reading->value == 0 &&
                          !reading_rate_counts(run, reading) && departure_of(run, guard).side == 0;
    if (state->on_boundary) {
        return departure_side(run, guard, side);
    }
    if (state->unknown || side * reading->value < -reading->band - state->slack) {
        return take_side(run, guard, sign_of(reading->value));
    }
    /* Its slack would only delay a crossing that the flow now vouches for. */
    bool waits = guard_is_postponed(state) && departure_emerges(run, guard) != -side;
    return waits ? side : take_side(run, guard, side);
}
