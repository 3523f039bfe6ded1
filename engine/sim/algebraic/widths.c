/* How widely a mode's cusps are rounded off (see model/cusps.h), and what the rounding would hide.
 */
#include "sim/algebraic/state.h"
#include "sim/integrate/accuracy.h"
#include "sim/sides/departure.h"
#include "sim/sides/reading.h"
#include "sim/sides/stairs.h"

/* A base below this part of its width is where the literal law would have brought it to zero. */
static const double CORE = 0.25;

/* value*curvature/rate^2 is 1 in a decay, and at most 1/2 where a guard crosses or touches zero. */
static const double DECAY_SHAPE = 0.75;

/* An unknown that is zero but for a trace of the others has no size to take the rounding of. */
static double rounding_of(const Stage *stage, int unknown) {
    double size = larger(stage->scales[unknown].peak, fabs(stage->y[unknown]));
    double atol = smaller(stage->user_atol[unknown], DEFAULT_ATOL);
    return unknown >= stage->problem.differential && size < atol
               ? atol / RESOLUTION
               : ROUNDINGS * DBL_EPSILON * (size + atol / DEFAULT_ATOL);
}

static const CuspReading *read_cusps(const Stage *stage, double t, const double *y) {
    double *point = stage->algebraic->point;
    int size = stage->problem.size;
    for (int i = 0; i < size; i++) {
        point[i] = y[i];
        point[PART_TOLERANCES * size + i] = rounding_of(stage, i);
    }
    run_program(stage->run, stage->mode->cusps, t, point, stage->out);
    return (const CuspReading *)stage->out;
}

/* The rounded part must stand well clear of the noise in the base, and in the law's value. */
static double fitting_square(const CuspReading *cusp) {
    double width = isfinite(cusp->band) ? RESOLUTION * cusp->band : 0;
    if (cusp->exponent > 1 && cusp->exponent <= 2 && isfinite(cusp->room)) {
        width = larger(pow(RESOLUTION * cusp->room, 1 / cusp->exponent), width);
    }
    return larger(width * width, TIGHTEST_ATOL);
}

bool algebraic_fit_widths(Run *run) {
    const Stage *stage = run->stage;
    const CuspReading *cusps = read_cusps(stage, run->t, stage->y);
    bool matters = false;
    for (int i = 0; i < stage->mode->cusp_count; i++) {
        double *square = &run->frame[stage->mode->cusp_widths[i]];
        double fitting = fitting_square(&cusps[i]);
        if (!stage->algebraic->fitted || fitting > NOISE * *square || *square > NOISE * fitting) {
            matters |= !stage->algebraic->fitted ||
                       larger(fitting, *square) >
                           stage->problem.rtol / NOISE * cusps[i].base * cusps[i].base;
            *square = fitting;
        }
    }
    stage->algebraic->fitted = true;
    run_prelude(run);
    return matters;
}

static void note_bases(const Stage *stage, double t, const double *y) {
    const CuspReading *cusps = read_cusps(stage, t, y);
    for (int i = 0; i < stage->mode->cusp_count; i++) {
        stage->algebraic->bases[i] = cusps[i].base;
    }
}

bool algebraic_is_on_cusp(const Stage *stage) {
    const CuspReading *cusps =
        stage->mode->cusps ? read_cusps(stage, stage->run->t, stage->y) : NULL;
    for (int i = 0; cusps && i < stage->mode->cusp_count; i++) {
        if (cusps[i].base * cusps[i].base <= stage->run->frame[stage->mode->cusp_widths[i]]) {
            return true;
        }
    }
    return false;
}

bool algebraic_step_enters_cusp(Run *run) {
    const Stage *stage = run->stage;
    note_bases(stage, run->t, stage->y);
    const CuspReading *cusps = read_cusps(stage, run->step.end, run->step.y_end);
    for (int i = 0; i < stage->mode->cusp_count; i++) {
        double core = CORE * sqrt(run->frame[stage->mode->cusp_widths[i]]);
        if (fabs(stage->algebraic->bases[i]) >= core && fabs(cusps[i].base) < core) {
            return true;
        }
    }
    return false;
}

/* A width covers the rounding of the equations, and its square times this their tolerances. */
static double tolerance_ratio(const Stage *stage) {
    return larger(stage->problem.rtol / (RESOLUTION * ROUNDINGS * DBL_EPSILON), 1);
}

bool algebraic_passes_cusp(Run *run) {
    const Stage *stage = run->stage;
    Algebraic *own = stage->algebraic;
    if (!stage->mode->cusps || !run->stepping.open) {
        return false;
    }
    step_state(&run->step, stage->problem.size, run->step.start, own->point);
    note_bases(stage, run->step.start, own->point);
    const CuspReading *cusps = read_cusps(stage, run->step.end, run->step.y_end);
    for (int i = 0; i < stage->mode->cusp_count; i++) {
        double square = run->frame[stage->mode->cusp_widths[i]];
        double base = smaller(fabs(own->bases[i]), fabs(cusps[i].base));
        if (base * base < RESOLUTION * run->accuracy.resolution * tolerance_ratio(stage) * square &&
            PATIENCE * fabs(cusps[i].base - own->bases[i]) > base + sqrt(square)) {
            return true;
        }
    }
    return false;
}

static void scale_widths(const Run *run, int exponent) {
    for (int i = 0; i < run->stage->mode->cusp_count; i++) {
        double *square = &run->frame[run->stage->mode->cusp_widths[i]];
        *square = ldexp(*square, exponent);
    }
    run_prelude(run);
    algebraic_linearise(run->stage, run->t, run->stage->y);
}

void algebraic_invert_errors(const Run *run) {
    int exponent = run->stage->mode->cusps ? ilogb(tolerance_ratio(run->stage)) : 0;
    if (exponent > 0) {
        scale_widths(run, exponent);
    }
    algebraic_invert_terms(run->stage->algebraic);
    if (exponent > 0) {
        scale_widths(run, -exponent);
    }
}

static bool comes_to_rest(Run *run, int index) {
    const Guard *guard = &run->stage->mode->guards[index];
    const Reading *reading = &run->stage->readings[index];
    double side = run->frame[guard->side];
    if (!guard->decisive || fabs(side) != 1 || stair_of(run->stage->mode, index) >= 0 ||
        side * reading->value > reading->band ||
        run_guard_state(run, index)->peak <= reading->band) {
        return false;
    }
    departure_expand(run, 2);
    double curvature = 2 * interval_middle(departure_jet(run->stage, index)->terms[2]);
    return !reading_rate_counts(run, reading) ||
           (side * reading->rate < 0 &&
            reading->value * curvature >= DECAY_SHAPE * reading->rate * reading->rate);
}

bool algebraic_arrives_at_rest(Run *run, Arrival *arrival) {
    const CompiledMode *mode = run->stage->mode;
    int *directions = run->stage->algebraic->directions;
    bool any = false;
    if (!reading_take(run)) {
        return false;
    }
    for (int i = 0; i < mode->guard_count; i++) {
        directions[i] = comes_to_rest(run, i) ? (int)-run->frame[mode->guards[i].side] : 0;
        any |= directions[i] != 0;
    }
    *arrival = (Arrival){"boundary", -1, .directions = directions};
    return any;
}
