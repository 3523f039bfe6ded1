/* The terms below ORDER come from the recurrences. For the last, suppose that a function of time is
 * that polynomial with a last term of size z at most. Taylor's theorem bounds its image under
 * Picard's operator in the same form. If that has a smaller last term, the operator maps a closed
 * convex set into itself, so the solution is in it (Schauder). */
#include "enclose/wide/stride.h"

#include "enclose/models/chord.h"

enum { ORDER = 10, MOST_INFLATIONS = 4, MOST_CHORDS = 8, MOST_ZOOMS = 6 };

/* A step may add an error of so much of a state's size, of its spread, and of what the Taylor
 * models truncate anyway. */
static const double OF_SIZE = 1e-13, OF_SPREAD = 1e-9, OF_TRUNCATION = 0.01;

/* Accuracy asks for no step below the first share of the run, and a proof for none below the
 * second. So a state that starts from zero does not stall the steps. */
static const double SHORTEST_WANTED = 0x1p-30, SHORTEST_TRIED = 0x1p-52;

/* While a kink is among the members, its argument moves by so much of its spread in a step. */
static const double KINK_DRIFT = 0.125;

typedef struct {
    Cell *cell;
    Stride *stride;
    const Phase *phase;
    Evaluator *values;
    Chord *chords;  /* by row */
    Range *reached; /* by row: what a kink's chord must cover besides the start */
    double span;
} Expander;

static Range start_range(const Expander *expander, const TapeRow *kink) {
    const Stride *stride = expander->stride;
    return region_range(expander->cell->space, &stride->branch.region,
                        stride->rows[kink->args[0]].terms[0], BRIEF_SEARCH);
}

static void expand_order(Expander *expander, Series *rows, int k) {
    Cell *cell = expander->cell;
    for (int r = 0; r < expander->phase->tape.count; r++) {
        const TapeRow *row = &expander->phase->tape.items[r];
        Chord *chord = &expander->chords[r];
        if (row->kind == ROW_KINK && k == 0 && rows == expander->stride->rows) {
            Range range = range_hull(start_range(expander, row), expander->reached[r]);
            *chord = chord_over(expander->values, row->node, range);
        }
        if (row->kind == ROW_KINK) {
            rows[r].terms[k] = chord_term(cell->space, chord, rows[row->args[0]].terms[k], k);
        } else if (row->kind > ROW_VARIABLE) {
            rows[r].terms[k] = tape_term(&cell->calculus, row, rows, k);
        }
    }
}

static void set_start(Expander *expander) {
    Space *space = expander->cell->space;
    for (int r = 0; r < expander->phase->tape.count; r++) {
        const TapeRow *row = &expander->phase->tape.items[r];
        Series *series = &expander->stride->rows[r];
        series->order = ORDER;
        for (int k = 0; k <= ORDER; k++) {
            series->terms[k] = space->zero;
        }
        if (row->kind <= ROW_VARIABLE) {
            Form form = evaluate(expander->values, row->node);
            series->terms[0] = model_of_form(space, &form);
        }
        expander->reached[r] = EMPTY_RANGE;
    }
}

static bool expand(Expander *expander) {
    const Phase *phase = expander->phase;
    Series *rows = expander->stride->rows;
    int n = phase->state_count;
    for (int k = 0; k < ORDER; k++) {
        expand_order(expander, rows, k);
        for (int i = 0; i < n && k + 1 < ORDER; i++) {
            rows[phase->rows[i]].terms[k + 1] = model_scaled(
                expander->cell->space, rows[phase->rows[n + i]].terms[k], 1.0 / (k + 1));
        }
    }
    bool finite = true;
    for (int r = 0; r < phase->tape.count; r++) {
        finite = finite && model_is_finite(rows[r].terms[0]);
    }
    return finite;
}

/* The terms of every row about any time in the step, given the sizes of the states' last terms. */
static Series *expand_in_intervals(Expander *expander, double length, const double *sizes) {
    Space *space = expander->cell->space;
    const Phase *phase = expander->phase;
    Series *rows = ARENA_NEW(space->arena, Series, phase->tape.count);
    for (int r = 0; r < phase->tape.count; r++) {
        rows[r].order = ORDER;
        for (int k = 0; k <= ORDER && phase->tape.items[r].kind <= ROW_VARIABLE; k++) {
            Model term = expander->stride->rows[r].terms[k];
            rows[r].terms[k] =
                model_is_interval(term) ? term : model_of_range(space, model_range(term));
        }
    }
    for (int i = 0; i < phase->state_count; i++) {
        Series *state = &rows[phase->rows[i]];
        state->terms[ORDER] = model_of_range(space, (Range){-sizes[i], sizes[i]});
        *state = series_shifted(space, state, (Range){0, length});
    }
    for (int k = 0; k <= ORDER; k++) {
        expand_order(expander, rows, k);
    }
    return rows;
}

static bool set_last_terms(Expander *expander, const Series *bounds) {
    Space *space = expander->cell->space;
    const Phase *phase = expander->phase;
    Series *rows = expander->stride->rows;
    bool finite = true;
    for (int r = 0; r < phase->tape.count; r++) {
        rows[r].terms[ORDER] = bounds[r].terms[ORDER];
        finite =
            finite && model_is_finite(bounds[r].terms[0]) && model_is_finite(rows[r].terms[ORDER]);
    }
    for (int i = 0; i < phase->state_count; i++) {
        Model rate = bounds[phase->rows[phase->state_count + i]].terms[ORDER - 1];
        rows[phase->rows[i]].terms[ORDER] = model_scaled(space, rate, 1.0 / ORDER);
    }
    return finite;
}

static bool validate(Expander *expander, double length) {
    const Phase *phase = expander->phase;
    const Series *rows = expander->stride->rows;
    double *sizes = ARENA_NEW(expander->cell->space->arena, double, phase->state_count);
    for (int round = 0; round <= MOST_INFLATIONS; round++) {
        if (!set_last_terms(expander, expand_in_intervals(expander, length, sizes))) {
            return false;
        }
        bool inside = true;
        for (int i = 0; i < phase->state_count; i++) {
            Model last = rows[phase->rows[i]].terms[ORDER];
            double size = last == expander->cell->space->zero ? 0 : model_size(last);
            inside = inside && size <= sizes[i];
            sizes[i] = fmax(sizes[i], 2 * size);
        }
        if (inside) {
            return true;
        }
    }
    return false;
}

/* By what factor the step could be longer, as far as accuracy goes. */
static double spare_length(const Expander *expander, double length) {
    double factor = INFINITY;
    for (int i = 0; i < expander->phase->state_count; i++) {
        const Series *series = &expander->stride->rows[expander->phase->rows[i]];
        double allowed = 0x1p-600;
        double power = 1;
        for (int k = 0; k < ORDER; k++) {
            Model term = series->terms[k];
            allowed += power * (OF_SIZE * model_size(term) + OF_SPREAD * model_radius(term) +
                                OF_TRUNCATION * term->rem);
            power *= length;
        }
        factor =
            fmin(factor, pow(allowed / model_size(series->terms[ORDER]), 1.0 / ORDER) / length);
    }
    return fmax(factor, SHORTEST_WANTED * expander->span / length);
}

static bool find_length(Expander *expander, double length) {
    Stride *stride = expander->stride;
    double growth = 2;
    while (length >= SHORTEST_TRIED * expander->span) {
        bool valid = validate(expander, length);
        double spare = valid ? spare_length(expander, length) : 0;
        if (spare >= 0.5) {
            stride->length = length * fmin(spare, 1);
            stride->branch.guess = length * (spare > 1e6 ? spare : fmin(0.95 * spare, growth));
            return true;
        }
        growth = valid ? growth : 1.1;
        length *= valid ? fmax(sqrt(spare), 0.1) : 0.5;
    }
    return false;
}

/* Shortens the step for a kink's sake. False if it needs a wider chord too. */
static bool fit_chord(Expander *expander, int r) {
    Stride *stride = expander->stride;
    const TapeRow *row = &expander->phase->tape.items[r];
    const Series *argument = &stride->rows[row->args[0]];
    Range valid = expander->chords[r].valid;
    Range rough = model_range(argument->terms[0]);
    double movement = series_movement(argument, stride->length);
    if (range_is_within((Range){round_down(rough.low - movement), round_up(rough.high + movement)},
                        valid)) {
        return true;
    }
    Range start = start_range(expander, row);
    double drift = fmax(KINK_DRIFT * range_width(start), OF_SPREAD * movement);
    for (;; stride->length /= 2) {
        Range range =
            series_range(expander->cell->space, &stride->branch.region, argument, stride->length);
        double below = fmax(start.low - range.low, 0);
        double above = fmax(range.high - start.high, 0);
        if (range.low >= valid.low && range.high <= valid.high) {
            return true;
        }
        if (!(below > drift || above > drift) ||
            stride->length < SHORTEST_WANTED * expander->span) {
            double margin = model_slack(argument->terms[0]);
            expander->reached[r] =
                range_hull(expander->reached[r], (Range){range.low - below / 2 - margin,
                                                         range.high + above / 2 + margin});
            return false;
        }
    }
}

static bool fit_chords(Expander *expander) {
    bool fit = true;
    for (int r = 0; r < expander->phase->tape.count; r++) {
        fit &= expander->phase->tape.items[r].kind != ROW_KINK || fit_chord(expander, r);
    }
    return fit;
}

/* The offset of a chord varies in time, and each integration moves that to the next term. */
static int *count_smooth_terms(const Expander *expander) {
    const Phase *phase = expander->phase;
    int *smooth = ARENA_NEW(expander->cell->space->arena, int, phase->tape.count);
    for (int round = 0; round <= ORDER; round++) {
        for (int r = 0; r < phase->tape.count; r++) {
            const TapeRow *row = &phase->tape.items[r];
            bool disturbed = row->kind == ROW_KINK && range_width(expander->chords[r].offset) > 0;
            int count = row->kind == ROW_VARIABLE && round > 0 ? smooth[r] : ORDER;
            for (int i = 0; i < 2 && row->args[i] >= 0; i++) {
                count = FLINT_MIN(count, smooth[row->args[i]]);
            }
            smooth[r] = disturbed ? 0 : count;
        }
        for (int i = 0; i < phase->state_count; i++) {
            smooth[phase->rows[i]] =
                FLINT_MIN(smooth[phase->rows[phase->state_count + i]] + 1, ORDER);
        }
    }
    return smooth;
}

bool stride_take(Cell *cell, Stride *stride, double limit) {
    Arena *arena = cell->space->arena;
    Branch *branch = &stride->branch;
    int count = branch->phase->tape.count;
    const Span *span = cell->plan->span;
    Members *members = members_create(cell, branch->region, BRIEF_SEARCH);
    Expander expander = {
        cell,
        stride,
        branch->phase,
        members_values(members, arena, branch->phase, branch->models),
        ARENA_NEW(arena, Chord, count),
        ARENA_NEW(arena, Range, count),
        fmin(limit * 0x1p20, fabs(ball_middle(span->far) - ball_middle(span->start)))};
    stride->rows = ARENA_NEW(arena, Series, count);
    stride->length = fmin(fmax(branch->guess, SHORTEST_WANTED * expander.span), limit);
    set_start(&expander);
    for (int round = 0; round < MOST_CHORDS; round++) {
        if (!expand(&expander)) {
            return prover_fail(
                cell->prover, REASON_UNDEFINED,
                "a flow or a guard may be undefined or not smooth within the bounds");
        }
        if (!find_length(&expander, stride->length / (round > 1 ? 2 : 1))) {
            break;
        }
        if (fit_chords(&expander)) {
            stride->smooth = count_smooth_terms(&expander);
            return true;
        }
    }
    return prover_fail(cell->prover, REASON_BLOW_UP, "the steps shrink to nothing");
}

Branch stride_after(Cell *cell, const Stride *stride, Model time) {
    Branch after = stride->branch;
    const Phase *phase = after.phase;
    after.models = arena_copy(cell->space->arena, after.models, (size_t)cell->prover->slot_count,
                              sizeof(Model));
    after.fresh = false;
    for (int i = 0; i < phase->state_count; i++) {
        after.models[phase->states[i]] =
            series_at(cell->space, &stride->rows[phase->rows[i]], time);
    }
    return after;
}

static void zoom_series(Space *space, Series *part, const Series *whole, Zoom zoom) {
    part->order = whole->order;
    for (int k = 0; k <= whole->order; k++) {
        part->terms[k] = model_zoomed(space, whole->terms[k], zoom);
    }
}

static void zoom_stride(Cell *cell, Stride *stride, Zoom zoom) {
    Space *space = cell->space;
    Branch *branch = &stride->branch;
    const Phase *phase = branch->phase;
    Series *rows = ARENA_NEW(space->arena, Series, phase->tape.count);
    Model *models = ARENA_NEW(space->arena, Model, cell->prover->slot_count);
    for (int i = 0; i < phase->state_count + phase->frozen->guards.count; i++) {
        int row = phase->rows[i < phase->state_count ? i : i + phase->state_count];
        zoom_series(space, &rows[row], &stride->rows[row], zoom);
    }
    for (int slot = 0; slot < cell->prover->slot_count; slot++) {
        models[slot] =
            branch->models[slot] ? model_zoomed(space, branch->models[slot], zoom) : NULL;
    }
    stride->rows = rows;
    branch->models = models;
    branch->region = region_zoomed(space, &branch->region, zoom);
}

bool stride_restrict(Cell *cell, Stride *stride, Model limit) {
    Space *space = cell->space;
    Region *region = &stride->branch.region;
    *region = region_with(*region, limit);
    Zoom zoom;
    for (int round = 0; round < MOST_ZOOMS && region->count > 0; round++) {
        if (region_is_empty(space, region) || !region_zoom(space, region, &zoom)) {
            return false;
        }
        if (!zoom_is_worthwhile(space, zoom)) {
            break;
        }
        zoom_stride(cell, stride, zoom);
    }
    return true;
}
