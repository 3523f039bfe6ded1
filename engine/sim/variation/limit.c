/* The rates at the end of an accumulation. Values approach it like r^n, and so their derivatives
 * like (a + b*n)*r^n. With r from the intervals, three instants give the limit. */
#include "sim/integrate/accuracy.h"
#include "sim/journal.h"
#include "sim/variation/state.h"

void variation_note_recurrence(Run *run, int earlier) {
    Recurring *recurring = &run->variation->recurring;
    recurring->count = earlier < recurring->count ? earlier : recurring->count;
    recurring->wanted = true;
}

/* 0 where the intervals are down to rounding, and nothing remains to add. */
static double ratio_of(const double *times) {
    double ratio = (times[0] - times[1]) / (times[1] - times[2]);
    return ratio > 0 && ratio < 1 ? ratio : 0;
}

static double limit_of(const double *rates, size_t stride, double ratio) {
    double step = rates[0] - rates[stride];
    double before = rates[stride] - rates[2 * stride];
    return rates[0] + ratio * ((2 - ratio) * step - ratio * before) / ((1 - ratio) * (1 - ratio));
}

/* The limit of one rate from its newest instants, and how far that is from the one before. */
static double estimate(const Variation *own, size_t index, size_t stride, double *doubt) {
    const double *times = own->recurring.times, *rates = own->recurring_rows + index;
    double limit = limit_of(rates, stride, ratio_of(times));
    *doubt =
        fabs(limit - limit_of(rates + stride, stride, ratio_of(times + 1))) / (1 - ratio_of(times));
    return limit;
}

void limit_note(Run *run) {
    Variation *own = run->variation;
    Recurring *recurring = &own->recurring;
    size_t numbers = (size_t)run->scenario->variable_count * (size_t)own->width;
    size_t older = (size_t)(recurring->count - (recurring->count == RECURRENCE_POINTS));
    memmove(own->recurring_rows + numbers, own->recurring_rows, older * numbers * sizeof(double));
    memmove(recurring->times + 1, recurring->times, older * sizeof(double));
    memcpy(own->recurring_rows, own->kept.items, numbers * sizeof(double));
    recurring->times[0] = run->t;
    recurring->count = (int)older + 1;
    recurring->wanted = false;
    for (size_t i = 0; i < numbers; i++) {
        double *rates = own->recurring_rows + i;
        double doubt = INFINITY;
        double limit =
            recurring->count == RECURRENCE_POINTS ? estimate(own, i, numbers, &doubt) : 0;
        rates[RECURRING_PEAK * numbers] =
            larger(recurring->begun ? rates[RECURRING_PEAK * numbers] : 0, fabs(*rates));
        if (!recurring->begun || doubt < rates[RECURRING_DOUBT * numbers]) {
            rates[RECURRING_BEST * numbers] = limit;
            rates[RECURRING_DOUBT * numbers] = doubt;
        }
    }
    recurring->begun = true;
}

/* The part of an interval that is rounding, as the doubt of an estimate magnifies it. */
static double rounding_of_estimate(const Run *run) {
    const double *times = run->variation->recurring.times;
    return run_time_grain(run, times[0]) / (times[0] - times[1]) / pow(1 - ratio_of(times), 3);
}

/* The last instants are so close that rounding shows in their rates. So the estimate that was most
 * certain is taken, if the last agrees with it. Returns whether the limit is known. */
static bool take_limit(Run *run, size_t index, size_t numbers) {
    Variation *own = run->variation;
    const double *rates = own->recurring_rows + index;
    size_t width = (size_t)own->width, variable = index / width;
    double doubt, limit = estimate(own, index, numbers, &doubt);
    double size = variable == 0 ? run->t - run->settings.from
                                : larger(run->scales[variable].peak, fabs(run->frame[variable]));
    double scale = rates[RECURRING_PEAK * numbers] + size / own->sizes[index % width];
    bool agrees = fabs(rates[RECURRING_BEST * numbers] - limit) <= SIGNIFICANCE * doubt;
    own->kept.items[index] = agrees ? rates[RECURRING_BEST * numbers] : limit;
    if (agrees && doubt <= scale * rounding_of_estimate(run)) {
        doubt = rates[RECURRING_DOUBT * numbers];
    }
    return size == 0 || doubt <= RESOLUTION * sqrt(accuracy_rtol(run)) * scale;
}

void variation_leap(Run *run) {
    Variation *own = run->variation;
    const double *times = own->recurring.times;
    size_t numbers = (size_t)run->scenario->variable_count * (size_t)own->width;
    /* Otherwise the bounces have ended at once, and there is nothing to extrapolate. */
    bool follows = own->recurring.count == RECURRENCE_POINTS &&
                   run->t - times[0] <= RELAPSE * (times[0] - times[1]);
    bool sure = true;
    for (size_t i = 0; follows && i < numbers; i++) {
        sure &= take_limit(run, i, numbers);
    }
    if (!sure) {
        journal_warn_of(run, "accumulation", -1,
                        "events accumulate, and the derivatives do not settle with them. Those "
                        "from here on may be wrong");
    }
    own->recurring = (Recurring){0};
    own->held_for = NULL;
    for (int i = 0; i < own->causes.count; i++) {
        row_copy(own, time_of(own, i), kept_row(own, TIME_NODE));
        own->causes.items[i].doubt = NULL;
    }
}
