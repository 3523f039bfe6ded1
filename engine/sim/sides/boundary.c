#include "sim/sides/boundary.h"

#include "sim/sides/reading.h"
#include "sim/sides/stairs.h"

/* A value can be zero only if it is at most this part of what the guard would travel in the run. */
static const double NEGLIGIBLE = 1e-7;

/* Solving the equations again moves a guard by no more than this part of its band. */
static const double UNMOVED = 1e-3;

/* No derivative is significant. Either the guard rests, or stiffness hides how it moves. */
static double undecided_side(const Run *run, int guard, double side) {
    const Reading *reading = &run->stage->readings[guard];
    if (run_guard_state(run, guard)->unknown) {
        return reading_exceeds_rounding(run, reading->value, reading->band)
                   ? sign_of(reading->value)
                   : 0;
    }
    return reading_exceeds_rounding(run, reading->rate / ROUNDINGS, reading->rate_band) ? side : 0;
}

static double departure_side(Run *run, int guard, double side) {
    const Reading *reading = &run->stage->readings[guard];
    GuardState *state = run_guard_state(run, guard);
    if (reading_rate_counts(run, reading) ||
        (guard == run->settling.vouched && reading->rate == state->arrival_rate)) {
        /* If nothing has changed its rate, the crossing itself is the better witness. */
        bool undisturbed =
            state->crossed && fabs(reading->rate - state->arrival_rate) <= reading->rate_band;
        side = undisturbed ? state->crossed : sign_of(reading->rate);
        state->slack = larger(0, -side * reading->value);
        return side;
    }
    int tangent = reading_departure(run, guard).side;
    state->slack = TANGENT_SLACK * reading->band + fabs(reading->value);
    if (tangent) {
        return tangent;
    }
    /* Resting on one side's flow, and pushed back there by the literal one, it stays put. */
    return state->reversals >= 2 && side != 0 ? side : undecided_side(run, guard, side);
}

/* For a guard that is new or has jumped. A large offset or a loose tolerance makes for a wide band,
 * and a crossing that is still some way off must then be left to come by itself. */
static bool starts_on_boundary(Run *run, int index) {
    const Guard *guard = &run->stage->mode->guards[index];
    const Reading *reading = &run->stage->readings[index];
    if (!(fabs(reading->value) <= reading->band) ||
        reading_is_zero_but_for_rounding(run, reading)) {
        return fabs(reading->value) <= reading->band;
    }
    /* What only a switch has moved is where the numerical solution says it is. */
    if (!run->instant.acted || stair_of(run->stage->mode, index) >= 0) {
        return false;
    }
    Departure departure = reading_rate_counts(run, reading)
                              ? (Departure){reading->rate > 0 ? 1 : -1, 1, fabs(reading->rate)}
                              : reading_departure(run, index);
    double reach = departure.size * pow(run->settings.until - run->settings.from, departure.order);
    if (departure.side * reading->value < 0 && !guard->matters[departure.side > 0]) {
        return true;
    }
    return departure.side == 0 ||
           fabs(reading->value) <= smaller(10 * run->settings.rtol, NEGLIGIBLE) * reach;
}

/* Whether a guard has jumped since the instant began. A continuous switch inside it, or solving
 * the equations again, moves it only by what the locator or the solver had left over. */
static bool has_moved(const Run *run, const Reading *reading, double before) {
    double change = reading->value == before ? 0 : fabs(reading->value - before);
    double moment = SIMULTANEOUS * (run->t - run->settings.from);
    if (change == 0 || !(change <= reading->band)) {
        return change != 0;
    }
    return change > fabs(reading->rate) * moment &&
           (run->stage->algebraic ? change > UNMOVED * reading->band
                                  : reading_exceeds_rounding(run, change, reading->band));
}

double boundary_side_wanted(Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    GuardState *state = run_guard_state(run, guard);
    double side = run->frame[run->stage->mode->guards[guard].side];
    if (!state->unknown && has_moved(run, reading, state->arrival_value)) {
        state->unknown = true;
        state->crossed = 0;
    }
    if (state->unknown) {
        state->on_boundary = starts_on_boundary(run, guard);
    }
    /* A switch can put it to rest without its rate ever telling, as in max(x, 0)^2. */
    state->on_boundary |= reading->value == 0 && !reading_rate_counts(run, reading) &&
                          reading_departure(run, guard).side == 0;
    if (state->on_boundary) {
        return departure_side(run, guard, side);
    }
    if (state->unknown || side * reading->value < -reading->band) {
        state->slack = 0;
        return sign_of(reading->value);
    }
    state->slack = larger(0, -side * reading->value);
    return side;
}
