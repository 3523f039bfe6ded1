#include "hybrid/sides.h"

#include "hybrid/reading.h"
#include "hybrid/schedule.h"
#include "hybrid/status.h"

/* So many reversals of one guard in one settling show that neither side will have it. */
enum { TORN_REVERSALS = 6, SPARE_PASSES = 64, ROUNDINGS = 64 };

/* Crossings within the tolerances of each other are one instant only if their times also agree to
 * this part of the time run. */
static const double SIMULTANEOUS = 1e-9;

/* A value can be zero only if it is at most this part of what the guard would travel in the run. */
static const double NEGLIGIBLE = 1e-7;

/* Solving the equations again moves a guard by no more than this part of its band. */
static const double UNMOVED = 1e-3;

static double sign_of(double value) {
    return isnan(value) ? NAN : (double)((value > 0) - (value < 0));
}

static bool same_side(double a, double b) {
    return a == b || (isnan(a) && isnan(b));
}

/* ---- Stairs ---- */

static double edge_of(const CompiledMode *mode, const Stair *stair, double count) {
    const Table *tables = mode->graph->tables.items;
    return stair->table < 0 ? count : table_apply(&tables[stair->table], OP_KNOT, count);
}

static double count_at(const CompiledMode *mode, const Stair *stair, double argument) {
    const Table *tables = mode->graph->tables.items;
    return stair->table < 0 ? floor(argument) : table_segment(&tables[stair->table], argument);
}

static void renew_edge(Run *run, int surface, double side) {
    Watch *watch = &run->watches[surface];
    *watch = (Watch){.clear_at = INFINITY, .unknown = true, .reversals = watch->reversals};
    run->frame[run->stage->mode->surfaces[surface].side] = side;
}

/* Moves a stair whose argument has left it by one of its two guards. The edge just passed
 * becomes the other edge of the next count, and keeps what is known of it. */
static void climb(Run *run, int guard, double value) {
    const CompiledMode *mode = run->stage->mode;
    int surface = mode->guards[guard].surface;
    const Stair *stair = &mode->stairs[mode->surfaces[surface].stair];
    double *count = &run->frame[stair->count];
    double side = run->frame[mode->guards[guard].side];
    bool up = surface == stair->upper;
    if (isnan(side)) {
        *count = NAN;
    }
    if (up ? !(side >= 0) : !(side < 0)) {
        return;
    }
    Watch passed = run->watches[surface];
    int other = up ? stair->lower : stair->upper;
    renew_edge(run, stair->lower, 1);
    renew_edge(run, stair->upper, -1);
    if (passed.on_boundary) {
        passed.reversals = run->watches[other].reversals;
        run->watches[other] = passed;
        run->frame[mode->surfaces[other].side] = side;
        *count += up ? 1 : -1;
    } else {
        double next = count_at(mode, stair, value + edge_of(mode, stair, *count + up));
        *count = up ? larger(next, *count + 1) : smaller(next, *count - 1);
    }
}

static int stair_of(const CompiledMode *mode, int guard) {
    return mode->surfaces[mode->guards[guard].surface].stair;
}

/* Climbs each stair at most once: a climb outdates the readings of both its guards. */
static bool climb_stairs(Run *run) {
    const Stage *stage = run->stage;
    const CompiledMode *mode = stage->mode;
    bool moved = false;
    int last = -1;
    for (int i = 0; i < mode->guard_count; i++) {
        int stair = stair_of(mode, i);
        if (stair >= 0 && stair != last) {
            double before = run->frame[mode->stairs[stair].count];
            climb(run, i, stage->readings[i].value);
            if (!same_side(before, run->frame[mode->stairs[stair].count])) {
                last = stair;
                moved = true;
                run->stepping.restart |= mode->guards[i].steers;
            }
        }
    }
    return moved;
}

/* A stair without a count has no edges to tell when its argument has a value again. */
static void revive_stairs(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    for (int i = 0; i < mode->guard_count; i++) {
        int stair = stair_of(mode, i);
        if (stair >= 0 && !isfinite(run->frame[mode->stairs[stair].count])) {
            run->frame[mode->stairs[stair].count] = 0;
        }
    }
}

/* ---- Arrival ---- */

void sides_arrive(Run *run) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Reading *reading = &stage->readings[i];
        const Watch *old = run_watch(run, i);
        double side = run->frame[stage->mode->guards[i].side];
        bool cleared = run->t >= old->clear_at || side * reading->value > old->slack;
        double slack = cleared ? 0 : old->slack;
        *run_watch(run, i) = (Watch){
            .slack = slack,
            .clear_at = INFINITY,
            .after_break = old->after_break,
            .arrival_value = reading->value,
            .arrival_rate = reading->rate,
            .on_boundary = side == 0 || slack > 0,
            .unknown = isnan(side) || isnan(reading->value),
        };
        run->instant.unsettled |= isnan(side) != isnan(reading->value);
    }
}

void sides_cross(Run *run, int guard, int direction) {
    const Guard *own = &run->stage->mode->guards[guard];
    Watch *watch = run_watch(run, guard);
    watch->crossed = run->frame[own->side] == 0 ? 0 : direction;
    watch->on_boundary = true;
    watch->slack = larger(0, -direction * watch->arrival_value);
    run->frame[own->side] = direction;
    run->stepping.restart |= own->steers;
    run->instant.unsettled |= own->feeds;
}

static bool is_zero_but_for_rounding(const Run *run, const Reading *reading) {
    double in_time = ROUNDINGS * run_time_grain(run, run->t) * fabs(reading->rate);
    return fabs(reading->value) <= reading->band &&
           (fabs(reading->value) <= in_time ||
            !reading_exceeds_rounding(run, reading->value / ROUNDINGS, reading->band));
}

/* Whether the guard is past zero already, or is as good as there and heading for it. */
static bool reaches_zero(const Run *run, int index, double side) {
    const Guard *guard = &run->stage->mode->guards[index];
    const Reading *reading = &run->stage->readings[index];
    double room = side * reading->value + run_watch(run, index)->slack;
    if (room > reading->band || !(side * reading->rate < 0)) {
        return false;
    }
    if (room < -reading->band || !reading_rate_counts(run, reading)) {
        return room < -reading->band;
    }
    /* A switch, or the end of a condition, must not come early: that would lose a narrow pulse. */
    double share = guard->feeds || !guard->matters[side < 0]
                       ? 0
                       : smaller(10 * run->settings.rtol, SIMULTANEOUS);
    return room <= fabs(reading->rate) * share * (run->t - run->settings.from) ||
           is_zero_but_for_rounding(run, reading);
}

static bool is_here(const Run *run, const Passage *passage) {
    const Reading *reading = &run->stage->readings[passage->guard];
    double grain = run_time_grain(run, run->t);
    double side = run->frame[run->stage->mode->guards[passage->guard].side];
    return passage->kind == PASSAGE_CROSSING && side != passage->direction &&
           passage->early <= run->t + grain &&
           passage->late <=
               run->t + (fabs(reading->value) <= reading->band ? ROUNDINGS : 1) * grain;
}

static bool joins(const Run *run, int index) {
    const Guard *guard = &run->stage->mode->guards[index];
    double side = run->frame[guard->side];
    if (run_watch(run, index)->crossed || fabs(side) != 1) {
        return false;
    }
    if (guard->shape == GUARD_CLOCK) {
        return schedule_clock_time(run, guard) <= run->t + run_time_grain(run, run->t);
    }
    return !run_solver_finds_roots(run) && reaches_zero(run, index, side);
}

void sides_gather(Run *run) {
    const Stage *stage = run->stage;
    bool any = false;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        if (joins(run, i)) {
            sides_cross(run, i, (int)-run->frame[stage->mode->guards[i].side]);
            any = true;
        }
    }
    for (int k = 0; k < stage->passage_count && run->stepping.scanned; k++) {
        if (is_here(run, &stage->passages[k])) {
            sides_cross(run, stage->passages[k].guard, stage->passages[k].direction);
            any = true;
        }
    }
    /* Their passages are spent. */
    run->stepping.scanned &= !any;
}

void sides_follow_leap(Run *run) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        const Reading *reading = &stage->readings[i];
        Watch *watch = run_watch(run, i);
        double side = run->frame[stage->mode->guards[i].side];
        watch->crossed = 0;
        watch->arrival_value = reading->value;
        if (!watch->on_boundary && side * reading->value < 0) {
            watch->on_boundary = true;
            if (side * reading->rate < 0) {
                sides_cross(run, i, (int)-side);
            }
        }
    }
}

void sides_follow_crossings(Run *run) {
    if (run->stage->mode->has_stairs) {
        climb_stairs(run);
    }
    run_prelude(run);
}

/* ---- Settling ---- */

void sides_guess(Run *run) {
    Stage *stage = run->stage;
    const CompiledMode *mode = stage->mode;
    bool again = true;
    for (int pass = 0; again && pass <= 2 * mode->guard_count + 1; pass++) {
        again = false;
        run_program(run, mode->guard_values, run->t, stage->y, stage->out);
        for (int i = 0; i < mode->guard_count; i++) {
            double side = sign_of(stage->out[i]);
            stage->readings[i].value = stage->out[i];
            if (run_watch(run, i)->unknown && !same_side(side, run->frame[mode->guards[i].side])) {
                run->frame[mode->guards[i].side] = side;
                again |= mode->guards[i].feeds;
            }
        }
        if (mode->has_stairs) {
            climb_stairs(run);
            revive_stairs(run);
        }
        run_prelude(run);
    }
}

/* No derivative is significant. Either the guard rests, or stiffness hides how it moves. */
static double undecided_side(const Run *run, int guard, double side) {
    const Reading *reading = &run->stage->readings[guard];
    if (run_watch(run, guard)->unknown) {
        return reading_exceeds_rounding(run, reading->value, reading->band)
                   ? sign_of(reading->value)
                   : 0;
    }
    return reading_exceeds_rounding(run, reading->rate / ROUNDINGS, reading->rate_band) ? side : 0;
}

static double departure_side(Run *run, int guard, double side) {
    const Reading *reading = &run->stage->readings[guard];
    Watch *watch = run_watch(run, guard);
    if (reading_rate_counts(run, reading) ||
        (guard == run->instant.vouched && reading->rate == watch->arrival_rate)) {
        /* If nothing has changed its rate, the crossing itself is the better witness. */
        bool undisturbed =
            watch->crossed && fabs(reading->rate - watch->arrival_rate) <= reading->rate_band;
        side = undisturbed ? watch->crossed : sign_of(reading->rate);
        watch->slack = larger(0, -side * reading->value);
        return side;
    }
    int tangent = reading_departure(run, guard).side;
    watch->slack = TANGENT_SLACK * reading->band + fabs(reading->value);
    if (tangent) {
        return tangent;
    }
    /* Resting on one side's flow, and pushed back there by the literal one, it stays put. */
    return watch->reversals >= 2 && side != 0 ? side : undecided_side(run, guard, side);
}

/* For a guard that is new or has jumped. A large offset or a loose tolerance makes for a wide band,
 * and a crossing that is still some way off must then be left to come by itself. */
static bool starts_on_boundary(Run *run, int index) {
    const Guard *guard = &run->stage->mode->guards[index];
    const Reading *reading = &run->stage->readings[index];
    if (!(fabs(reading->value) <= reading->band) || is_zero_but_for_rounding(run, reading)) {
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

static double wanted_side(Run *run, int guard) {
    const Reading *reading = &run->stage->readings[guard];
    Watch *watch = run_watch(run, guard);
    double side = run->frame[run->stage->mode->guards[guard].side];
    if (!watch->unknown && has_moved(run, reading, watch->arrival_value)) {
        watch->unknown = true;
        watch->crossed = 0;
    }
    if (watch->unknown) {
        watch->on_boundary = starts_on_boundary(run, guard);
    }
    if (watch->on_boundary) {
        return departure_side(run, guard, side);
    }
    if (watch->unknown || side * reading->value < -reading->band) {
        watch->slack = 0;
        return sign_of(reading->value);
    }
    watch->slack = larger(0, -side * reading->value);
    return side;
}

/* Derivatives mean nothing while a switch that is clear of its boundary is on the wrong side.
 * Returns false then, with only those switches wishing to change. */
static bool find_wishes(Run *run) {
    const Stage *stage = run->stage;
    const CompiledMode *mode = stage->mode;
    bool stale = false;
    for (int i = 0; i < mode->guard_count; i++) {
        const Guard *guard = &mode->guards[i];
        stage->wishes[i] = wanted_side(run, i);
        stale |= guard->feeds && !run_watch(run, i)->on_boundary &&
                 !same_side(stage->wishes[i], run->frame[guard->side]);
    }
    for (int i = 0; stale && i < mode->guard_count; i++) {
        if (run_watch(run, i)->on_boundary) {
            stage->wishes[i] = run->frame[mode->guards[i].side];
        }
    }
    return !stale;
}

static bool is_torn(const Run *run, int guard) {
    const Stage *stage = run->stage;
    const Guard *own = &stage->mode->guards[guard];
    const Watch *watch = run_watch(run, guard);
    return own->steers && watch->on_boundary && watch->reversals >= TORN_REVERSALS &&
           stage->wishes[guard] * run->frame[own->side] < 0;
}

/* Prefers a guard that the flows meet head-on to one that only follows it. */
static bool find_torn(Run *run) {
    const Stage *stage = run->stage;
    Instant *instant = &run->instant;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        if (is_torn(run, i) &&
            (instant->torn < 0 || (reading_rate_counts(run, &stage->readings[i]) &&
                                   !reading_rate_counts(run, &stage->readings[instant->torn])))) {
            instant->torn = i;
            instant->torn_region = (int)run->frame[stage->mode->guards[i].side];
        }
    }
    return instant->torn >= 0;
}

/* Until sliding begins, the guards that would go on reversing have their literal values. */
static void rest_torn_guards(Run *run) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->mode->guard_count; i++) {
        double *side = &run->frame[stage->mode->guards[i].side];
        run_watch(run, i)->flipped = stage->wishes[i] * *side < 0;
        if (run_watch(run, i)->flipped && stair_of(stage->mode, i) < 0) {
            *side = 0;
        }
    }
    run_prelude(run);
}

/* Returns whether the readings are outdated by that. */
static bool grant_wishes(Run *run) {
    const Stage *stage = run->stage;
    const CompiledMode *mode = stage->mode;
    bool changed = false;
    bool outdated = false;
    for (int i = 0; i < mode->guard_count; i++) {
        const Guard *guard = &mode->guards[i];
        Watch *watch = run_watch(run, i);
        if (!same_side(stage->wishes[i], run->frame[guard->side])) {
            run->frame[guard->side] = stage->wishes[i];
            watch->reversals += watch->on_boundary;
            watch->flipped = changed = true;
            run->instant.reversals += watch->on_boundary;
            run->stepping.restart |= guard->steers;
            outdated |= guard->feeds;
        }
    }
    if (mode->has_stairs && climb_stairs(run)) {
        changed = outdated = true;
    }
    if (changed && mode->reads_sides) {
        run_prelude(run);
    }
    return outdated;
}

bool sides_settle(Run *run) {
    Stage *stage = run->stage;
    const CompiledMode *mode = stage->mode;
    run->instant.torn = -1;
    run->instant.unsettled = false;
    run->stepping.scanned = false;
    for (int i = 0; i < mode->guard_count; i++) {
        run_watch(run, i)->reversals = 0;
        run_watch(run, i)->flipped = false;
    }
    if (mode->has_stairs) {
        revive_stairs(run);
        run_prelude(run);
    }
    for (int pass = 0; pass < SPARE_PASSES + 2 * mode->guard_count; pass++) {
        if (!reading_take(run)) {
            return false;
        }
        bool sound = find_wishes(run);
        if (pass >= TORN_REVERSALS && find_torn(run)) {
            rest_torn_guards(run);
            return true;
        }
        for (int i = 0; sound && i < mode->guard_count; i++) {
            run_watch(run, i)->last_rate = stage->readings[i].rate;
        }
        if (!grant_wishes(run)) {
            return true;
        }
    }
    return status_end(run, SALTUS_CHATTER,
                      "no choice of branches for the discontinuous functions agrees with the "
                      "values that it gives; smooth one of them, or add hysteresis");
}
