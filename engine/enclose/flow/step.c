#include "enclose/flow/step.h"

#include "enclose/flow/accuracy.h"

enum { INFLATIONS = 3, ATTEMPTS = 200 };

/* What the validation of one step works with. */
typedef struct {
    Arena *arena;
    System *system;
    TaylorStep *step;
    arb_ptr tube;     /* the a-priori enclosure of all solutions over the step */
    Expansion inside; /* of solutions that start anywhere in the tube */
} StepTrial;

static Expansion expansion_create(Arena *arena, int rows, int order, int slopes_per_row) {
    return (Expansion){order, balls(arena, rows * (order + 1)),
                       slopes_per_row ? balls(arena, rows * slopes_per_row * (order + 1)) : NULL};
}

static arb_ptr last_of(arb_ptr series, int order, int index) {
    return series + index * (order + 1) + order;
}

static TaylorBound nth(arb_srcptr series, int order, int index, slong bits) {
    return (TaylorBound){series + index * (order + 1), order, bits};
}

TaylorBound step_center(const TaylorStep *step, int row) {
    return nth(step->center.values, step->center.order, row, step->set->bits.value);
}

static TaylorBound slope_of(const TaylorStep *step, int index) {
    return nth(step->spread.slopes, step->spread.order, index, step->set->bits.slope);
}

/* Adds 2^shift times its own radius to a ball, and at least 2^least. */
static void inflate(arb_t x, int shift, double least) {
    mag_t margin;
    mag_init(margin);
    mag_mul_2exp_si(margin, arb_radref(x), shift);
    arb_add_error_mag(x, margin);
    arb_add_error_2exp_si(x, (slong)fmax(fmin(least, 1e9), -1e9));
    mag_clear(margin);
}

/* Whether the polynomial is strictly inside its bound over the step. If not, the bound grows. */
static bool stay_inside(arb_t bound, TaylorBound p, double length, int round, double least) {
    arb_t range;
    arb_init(range);
    polynomial_from_start(range, p, length);
    bool inside = round > 0 && arb_is_finite(range) && arb_contains_interior(bound, range);
    if (!inside) {
        arb_swap(bound, range);
        inflate(bound, round == 0 ? -4 : -2, least);
    }
    arb_clear(range);
    return inside;
}

/* While a solution is in the tube, Taylor's theorem puts it in the range of the polynomial whose
 * last coefficient is taken over the tube. If that range is strictly inside the tube, the solution
 * can never reach its wall, so it exists and stays there (Corliss and Rihm). */
static bool find_tube(StepTrial *trial, double length, const double *scales) {
    const Set *set = trial->step->set;
    Expansion spread = trial->step->spread;
    _arb_vec_set(trial->tube, set->box, set->size);
    for (int round = 0; round <= INFLATIONS; round++) {
        if (round > 0 &&
            !system_expand(trial->system, trial->tube, trial->inside, set->bits.slope)) {
            return false;
        }
        bool inside = true;
        for (int i = 0; i < set->size; i++) {
            arb_ptr last = last_of(spread.values, spread.order, i);
            arb_zero(last);
            if (round > 0) {
                arb_set(last, last_of(trial->inside.values, spread.order, i));
            }
            if (system_moves(trial->system, i)) {
                TaylorBound p = nth(spread.values, spread.order, i, set->bits.value);
                double least = scales[i] - (double)set->bits.value + 4;
                inside &= stay_inside(trial->tube + i, p, length, round, least);
            }
        }
        if (inside) {
            return true;
        }
    }
    return false;
}

/* The slopes' remainders are their last coefficients over the tube, times the slopes themselves. */
static void set_slope_remainders(StepTrial *trial, arb_srcptr bounds, int rows) {
    Expansion spread = trial->step->spread;
    int n = trial->step->set->size;
    for (int index = 0; index < rows * n; index++) {
        arb_srcptr row = last_of(trial->inside.slopes, spread.order, index / n * n);
        arb_dot(last_of(spread.slopes, spread.order, index), NULL, 0, row, spread.order + 1,
                bounds + index % n, n, n, trial->step->set->bits.slope);
    }
}

/* The same argument as for the tube, on the variational equation. */
static bool bound_slopes(StepTrial *trial, double length, const double *scales) {
    TaylorStep *step = trial->step;
    int n = step->set->size;
    arb_ptr bounds = balls(trial->arena, n * n);
    for (int round = 0; round <= n + INFLATIONS; round++) {
        set_slope_remainders(trial, bounds, n);
        bool inside = true;
        for (int index = 0; index < n * n; index++) {
            TaylorBound slope = slope_of(step, index);
            bool fixed = _arb_vec_is_zero(slope.coefficients + 1, slope.degree);
            double least = scales[index / n] - scales[index % n] - 40;
            if (fixed && (round == 0 || arb_contains(bounds + index, slope.coefficients))) {
                /* A slope that cannot move needs no margin, which keeps exact zeros exact. */
                arb_set(bounds + index, slope.coefficients);
            } else {
                least = fmax(least, ball_log_size(bounds + index) - 20);
                inside &= stay_inside(bounds + index, slope, length, round, least);
            }
        }
        if (round > 0 && inside) {
            set_slope_remainders(trial, bounds, step->rows);
            return true;
        }
    }
    return false;
}

static bool bound_center(StepTrial *trial) {
    TaylorStep *step = trial->step;
    Expansion over_tube = trial->inside;
    int order = step->center.order;
    if (order != over_tube.order) {
        over_tube = expansion_create(trial->arena, step->rows, order, 0);
        if (!system_expand(trial->system, trial->tube, over_tube, step->set->bits.slope)) {
            return false;
        }
    }
    for (int row = 0; row < step->rows; row++) {
        arb_set(last_of(step->center.values, order, row), last_of(over_tube.values, order, row));
    }
    return true;
}

static bool validate(StepTrial *trial, double length) {
    const double *scales = accuracy_scales(trial->arena, trial->step, length);
    trial->step->length = length;
    return find_tube(trial, length, scales) && bound_slopes(trial, length, scales) &&
           bound_center(trial);
}

static double first_length(StepTrial *trial, const StepControl *control) {
    double length = fmin(fmin(control->guess, control->limit), accuracy_of_spread(trial->step));
    for (int round = 0; round < 8; round++) {
        double accurate = accuracy_of_center(trial->arena, trial->step, length);
        if (accurate >= 0.9 * length) {
            break;
        }
        length = accurate;
    }
    return length;
}

/* A validated step may be cut short at no cost; only a deep cut is worth a narrower tube. */
static bool find_length(StepTrial *trial, StepControl *control) {
    TaylorStep *step = trial->step;
    double length = first_length(trial, control);
    double growth = 4;
    for (int attempt = 0; attempt < ATTEMPTS && isnormal(length); attempt++) {
        if (!validate(trial, length)) {
            length /= attempt < 4 ? 2 : 16;
            growth = 1.2;
            continue;
        }
        double accurate =
            fmin(accuracy_of_center(trial->arena, step, length),
                 accuracy_of_slopes(trial->arena, step, length, control->accurate_slopes));
        if (accurate >= length / 3) {
            step->length = fmin(length, accurate);
            control->held_back = accuracy_of_spread(step) < accurate / (control->held_back ? 1 : 3);
            bool unbounded = isinf(accurate) && attempt == 0;
            control->guess = unbounded ? INFINITY : length * fmin(sqrt(accurate / length), growth);
            return true;
        }
        length *= fmax(sqrt(accurate / length), 1e-3);
    }
    return false;
}

/* A state at zero has no size of its own, and its first terms may be the far tail of a pulse. What
 * time alone may add to it later says how much of that tail matters. */
static double *find_floors(Arena *arena, System *system, const Set *set, double limit) {
    double *floors = ARENA_NEW(arena, double, set->size);
    bool any = false;
    for (int i = 0; i < set->size; i++) {
        floors[i] = -INFINITY;
        any = any || (i > 0 && arb_contains_zero(set->box + i));
    }
    if (!any || !isfinite(limit)) {
        return floors;
    }
    arb_ptr box = balls_copy(arena, set->box, set->size);
    arb_ptr ahead = balls(arena, 1);
    arb_set_d(ahead, limit);
    arb_add_error(box, ahead);
    Expansion rates = expansion_create(arena, system_rows(system), 1, 0);
    any = system_expand(system, box, rates, set->bits.slope);
    for (int i = 1; i < set->size && any; i++) {
        double gain = ball_log_size(last_of(rates.values, 1, i)) + log2(limit);
        floors[i] =
            arb_contains_zero(set->box + i) ? gain - 2 * (double)set->bits.value : -INFINITY;
    }
    return floors;
}

TaylorStep *step_take(Arena *arena, System *system, const Set *set, StepControl *control) {
    int rows = system_rows(system);
    int order = accuracy_order(system, set, control->held_back);
    int slope_order = accuracy_slope_order(set, order, control->accurate_slopes);
    TaylorStep *step = ARENA_NEW(arena, TaylorStep, 1);
    *step = (TaylorStep){set,
                         rows,
                         0,
                         expansion_create(arena, rows, order, 0),
                         expansion_create(arena, rows, slope_order, set->size),
                         NULL};
    control->undefined = !balls_finite(set->box, set->size) ||
                         !system_expand(system, set->center, step->center, set->bits.value) ||
                         !system_expand(system, set->box, step->spread, set->bits.slope);
    if (control->undefined) {
        return NULL;
    }
    step->floors = find_floors(arena, system, set, control->limit);
    Arena *scratch = arena_child(arena);
    StepTrial trial = {scratch, system, step, balls(scratch, set->size),
                       expansion_create(scratch, rows, slope_order, set->size)};
    bool found = control->forced ? validate(&trial, control->limit) : find_length(&trial, control);
    arena_destroy(scratch);
    return found ? step : NULL;
}

/* A derivative in time of the row, over s. */
static Form form_over(Arena *arena, const TaylorStep *step, int row, int derivative,
                      const arb_t s) {
    int n = step->set->size;
    Form form = form_create(arena, n);
    polynomial_over(form.center, step_center(step, row), derivative, s);
    for (int j = 0; j < n; j++) {
        polynomial_over(form.slope + j, slope_of(step, row * n + j), derivative, s);
    }
    arb_indeterminate(form.range);
    form_narrow(&form, step->set);
    return form;
}

Form step_form(Arena *arena, const TaylorStep *step, int row, const arb_t s, const arb_t middle) {
    Form form = form_over(arena, step, row, 0, s);
    if (!arb_equal(s, middle)) {
        polynomial_at(form.center, step_center(step, row), 0, middle);
    }
    return form;
}

void step_rate(arb_t rate, Arena *scratch, const TaylorStep *step, int row, const arb_t s) {
    arb_set(rate, form_over(scratch, step, row, 1, s).range);
}

TaylorBound step_envelope(Arena *arena, const TaylorStep *step, int row) {
    const Set *set = step->set;
    TaylorBound center = step_center(step, row);
    arb_ptr coefficients = balls_copy(arena, center.coefficients, center.degree + 1);
    arb_ptr slope = balls(arena, set->size + 1);
    arb_ptr spread = slope + set->size;
    int order = step->spread.order;
    for (int k = 0; k <= order; k++) {
        for (int j = 0; j < set->size; j++) {
            arb_set(slope + j, slope_of(step, row * set->size + j).coefficients + k);
        }
        set_spread(spread, set, slope);
        arb_add(coefficients + k, coefficients + k, spread, center.bits);
        if (k < order) {
            ball_meet(coefficients + k, step->spread.values + row * (order + 1) + k, center.bits);
        }
    }
    return (TaylorBound){coefficients, center.degree, center.bits};
}
