#include "sim/integrate/pulses.h"

#include "sim/detect/dense.h"

typedef struct {
    Run *run;
    const Pulse *pulse;
    Interval allowed; /* of the phase */
    int pieces;
} PulseSearch;

/* Where an argument is in its pulse, on a scale on which the flanks are a few units long. */
static double phase_of(const PulseSearch *search, double argument) {
    if (search->pulse->kind == PULSE_TAIL) {
        return asinh(smaller(PULSE_TAIL_END, larger(-PULSE_TAIL_END, argument)));
    }
    if (search->pulse->kind == PULSE_HILL) {
        return asinh(smaller(PULSE_TAIL_END,
                             log1p(fabs(argument / search->run->frame[search->pulse->held]))));
    }
    double exponent =
        search->pulse->kind == PULSE_POWER ? search->run->frame[search->pulse->held] : -1;
    return exponent * log(fabs(argument));
}

/* True for NaN, which is for the solver to deal with. */
static bool is_allowed(const PulseSearch *search, double argument) {
    double phase = phase_of(search, argument);
    return !(phase < search->allowed.low || phase > search->allowed.high);
}

static double phase_at(const PulseSearch *search, double t) {
    return phase_of(search, dense_value(search->run, search->pulse->argument, t));
}

/* Bounds only prune the search. It takes a point to refuse a step, so loose bounds do no harm. */
static double first_excess(PulseSearch *search, double left, double right) {
    const JetTape *tape = search->pulse->argument;
    double middle = left + 0.5 * (right - left);
    if (++search->pieces > FREE_PIECES || middle <= left || middle >= right) {
        return NAN;
    }
    dense_load(search->run, tape, middle, right - middle, 0, true);
    Interval range = dense_range(search->run, tape)->terms[0];
    bool dips =
        search->pulse->kind == PULSE_HILL && !interval_sign(range) && !is_allowed(search, 0);
    if (!dips && is_allowed(search, range.low) && is_allowed(search, range.high)) {
        return NAN;
    }
    bool exceeds = !is_allowed(search, dense_value(search->run, tape, middle));
    double found = first_excess(search, left, middle);
    return !isnan(found) ? found : exceeds ? middle : first_excess(search, middle, right);
}

/* A tail may move by a stride, since two steep steps can make a pulse between them. A divisor or a
 * power must have no peak that both ends of the step are blind to. */
static double search_pulse(Run *run, const Pulse *pulse) {
    PulseSearch search = {run, pulse, {0, 0}, 0};
    dense_load_step(run, pulse->argument, 0);
    Interval range = dense_range(run, pulse->argument)->terms[0];
    double spread = fabs(phase_of(&search, range.high) - phase_of(&search, range.low));
    bool is_tail = pulse->kind == PULSE_TAIL || pulse->kind == PULSE_HILL;
    bool is_pole = !is_tail && !interval_sign(range) && phase_of(&search, 0) > 0;
    if (is_pole ||
        (spread <= PULSE_STRIDE && (pulse->kind == PULSE_TAIL || interval_sign(range)))) {
        return NAN;
    }
    double start = phase_at(&search, run->t);
    search.allowed =
        is_tail
            ? interval_around(start, PULSE_STRIDE)
            : (Interval){-INFINITY, larger(start, phase_at(&search, run->step.end)) + PULSE_STRIDE};
    return first_excess(&search, run->t, run->step.end);
}

double pulses_missed_by(Run *run) {
    const CompiledMode *mode = run->stage->mode;
    double first = NAN;
    for (int i = 0; i < mode->pulse_count; i++) {
        first = fmin(first, search_pulse(run, &mode->pulses[i]));
    }
    return first;
}
