/* Isolates the first crossing of any guard, with interval bounds and Taylor models of it along the
 * dense output. The pieces get as short as the guard demands, however long the solver's step. */
#include "sim/detect/scan.h"
#include "sim/status.h"

enum {
    MODEL_ORDER = 5,
    MOST_HALVINGS = 70,
    INPUT_ROUNDINGS = 4,
    DOMAIN_HALVINGS = 10, /* spent on looking for a gap in a guard's domain that may not exist */
    FREE_PIECES = 256,    /* of a search: ample to isolate a crossing */
    MOST_PIECES = 1000000000,
    MOST_SLIVERS = 4096 /* pieces of no length in one place */
};

typedef enum { PIECE_CLEAR, PIECE_RISES, PIECE_FALLS, PIECE_UNKNOWN } PieceShape;

typedef struct {
    Scan *scan;
    int slivers, pieces;
} PieceSearch;

static const Jet *output(const Run *run, const Guard *guard) {
    return &run->stage->jets[guard->tape->outputs[0]];
}

/* Term k of p about any point of [-1, 1]. */
static Interval term_range(const Polynomial *p, int k) {
    double radius = 0;
    double binomial = 1;
    for (int j = k + 1; j <= p->degree; j++) {
        binomial *= (double)j / (j - k);
        radius += binomial * fabs(p->terms[j]);
    }
    return interval_around(k <= p->degree ? p->terms[k] : 0, radius);
}

/* The inputs' series in (t - middle)/radius: about the middle, or about any point in reach.
 * Returns whether any of them moves by more than its rounding. */
static bool load_inputs(Run *run, const Guard *guard, double middle, double radius, bool anywhere) {
    bool moves = false;
    const saltus_step *step = &run->step;
    for (int i = 0; i < guard->tape->input_count; i++) {
        JetInput input = guard->tape->inputs[i];
        Polynomial p = {1, {middle, radius}};
        double size = fabs(middle);
        if (input.unknown >= 0) {
            polynomial_from_column(&p, step, step->coefficients + input.unknown);
            size = anywhere ? polynomial_size(&p, step_variable(step, middle)) : 0;
            polynomial_restrict(&p, step_variable(step, middle), radius / step->scale);
        }
        for (int k = 0; k <= MODEL_ORDER; k++) {
            run->stage->jets[input.place].terms[k] =
                anywhere ? term_range(&p, k) : interval_around(k <= p.degree ? p.terms[k] : 0, 0);
        }
        if (anywhere) {
            Interval *range = &run->stage->jets[input.place].terms[0];
            double rounding = INPUT_ROUNDINGS * DBL_EPSILON * size;
            moves |= interval_radius(*range) > rounding;
            *range = interval_add(*range, interval_around(0, rounding));
        }
    }
    return moves;
}

static void expand(Run *run, const Guard *guard, int first, int last) {
    const JetTape *tape = guard->tape;
    for (int k = first; k <= last; k++) {
        jet_advance(tape, tape->length, run->frame, run->stage->jets, k);
    }
    run->result.guard_evals += first == 0;
}

static void evaluate_loaded(Run *run, const Guard *guard) {
    jet_advance(guard->tape, guard->tape->value_length, run->frame, run->stage->jets, 0);
    run->result.guard_evals++;
}

static double value_at(Run *run, const Guard *guard, double t) {
    const saltus_step *step = &run->step;
    for (int i = 0; i < guard->tape->input_count; i++) {
        JetInput input = guard->tape->inputs[i];
        Polynomial p = {0, {t}};
        if (input.unknown >= 0) {
            polynomial_from_column(&p, step, step->coefficients + input.unknown);
        }
        run->stage->jets[input.place].terms[0] =
            interval_around(polynomial_value(&p, step_variable(step, t)), 0);
    }
    run->result.guard_evals++;
    return jet_value(guard->tape, run->frame, run->stage->jets);
}

void scan_curved_slopes(Run *run, const Guard *guard, double t, int order, double *out) {
    double scale = run->step.scale;
    if (order > 0) {
        load_inputs(run, guard, t, scale, false);
        expand(run, guard, 0, order);
        out[1] = interval_middle(output(run, guard)->terms[1]) / scale;
        out[2] = 2 * interval_middle(output(run, guard)->terms[2]) / scale / scale;
    }
    out[0] = value_at(run, guard, t);
}

static Interval column_range(const saltus_step *step, const double *column) {
    double s_start = step_variable(step, step->start);
    double s_end = step_variable(step, step->end);
    double start_power = 1;
    double end_power = 1;
    Interval range = {column[0], column[0]};
    for (int k = 1; k <= step->degree; k++) {
        start_power *= s_start;
        end_power *= s_end;
        double at_start = column[k * step->stride] * start_power;
        double at_end = column[k * step->stride] * end_power;
        range.low += smaller(0, smaller(at_start, at_end));
        range.high += larger(0, larger(at_start, at_end));
    }
    return range;
}

bool scan_curved_is_clear(Scan *scan) {
    Run *run = scan->run;
    const saltus_step *step = &run->step;
    const JetTape *tape = scan->guard->tape;
    for (int i = 0; i < tape->input_count; i++) {
        int unknown = tape->inputs[i].unknown;
        run->stage->jets[tape->inputs[i].place].terms[0] =
            unknown < 0 ? (Interval){step->start, step->end}
                        : column_range(step, step->coefficients + unknown);
    }
    evaluate_loaded(run, scan->guard);
    const Jet *jet = output(run, scan->guard);
    double least = interval_scale(jet->terms[0], scan->side).low;
    if (jet->trouble || !(least >= -scan->slack)) {
        return false;
    }
    scan_saw(scan, run->t, least);
    return true;
}

static PieceShape judge(const Scan *scan, Interval value, Interval slope) {
    if (interval_scale(value, scan->side).low >= -scan->slack) {
        return PIECE_CLEAR;
    }
    int sign = interval_sign(slope);
    if (sign == 0) {
        return PIECE_UNKNOWN;
    }
    return sign == scan->side ? PIECE_RISES : PIECE_FALLS;
}

/* The series about the middle, with the last term bounded over the whole piece. */
static PieceShape judge_by_model(const Scan *scan, double middle, double radius) {
    Run *run = scan->run;
    const Interval *terms = output(run, scan->guard)->terms;
    expand(run, scan->guard, 2, MODEL_ORDER);
    double spread = interval_size(terms[MODEL_ORDER]);
    double bend = MODEL_ORDER * spread;
    load_inputs(run, scan->guard, middle, radius, false);
    expand(run, scan->guard, 0, MODEL_ORDER - 1);
    for (int k = 2; k < MODEL_ORDER; k++) {
        spread += interval_size(terms[k]);
        bend += k * interval_size(terms[k]);
    }
    spread += interval_size(terms[1]);
    PieceShape verdict = judge(scan, interval_add(terms[0], interval_around(0, spread)),
                               interval_add(terms[1], interval_around(0, bend)));
    /* Where the guard moves less than it is rounded, its ends are all that can be known. */
    return verdict == PIECE_UNKNOWN && spread <= interval_radius(terms[0]) ? PIECE_FALLS : verdict;
}

typedef struct {
    PieceShape verdict;
    bool broken; /* it may hold a pole or a branch cut */
    bool moves;
} JudgedPiece;

static JudgedPiece judge_piece(const Scan *scan, double left, double right, int depth) {
    Run *run = scan->run;
    const Jet *jet = output(run, scan->guard);
    /* The middle is rounded, and the bounds must still reach both ends. */
    double middle = left + 0.5 * (right - left);
    double radius = larger(middle - left, right - middle);
    bool moves = load_inputs(run, scan->guard, middle, radius, true);
    expand(run, scan->guard, 0, 1);
    unsigned trouble = jet->trouble;
    Interval slope = trouble ? (Interval){-1, 1} : jet->terms[1];
    JudgedPiece piece = {judge(scan, jet->terms[0], slope), trouble & INTERVAL_BROKEN, moves};
    if (trouble & INTERVAL_OUTSIDE_DOMAIN &&
        (depth < DOMAIN_HALVINGS || isnan(value_at(run, scan->guard, right)) ||
         isnan(value_at(run, scan->guard, middle)))) {
        piece.verdict = PIECE_UNKNOWN;
    } else if (piece.verdict == PIECE_UNKNOWN && !trouble) {
        piece.verdict = judge_by_model(scan, middle, radius);
    }
    return piece;
}

static bool jumps(Scan *scan, double left, double right, int direction) {
    *scan->passage = (Passage){.kind = PASSAGE_JUMP,
                               .direction = direction,
                               .left = left,
                               .right = right,
                               .early = left,
                               .late = right};
    return true;
}

/* Within rounding of a pole or a cut the sign is anyone's guess, so it is read just beyond. */
static bool has_jumped(Scan *scan, double t) {
    bool *after_break = &scan->run->guard_states[scan->guard->surface].after_break;
    /* It stays set with a passage, which another instant may yet discard. */
    *after_break = *after_break && scan->side * value_at(scan->run, scan->guard, t) < -scan->slack;
    return *after_break && jumps(scan, t, t, 0);
}

static bool judge_ends(Scan *scan, double left, double right, bool broken) {
    const saltus_step *step = &scan->run->step;
    double at_left = scan->side * value_at(scan->run, scan->guard, left);
    double at_right = scan->side * value_at(scan->run, scan->guard, right);
    /* A step that starts on the edge of the domain may start a rounding error outside it. */
    if (isnan(at_right) && right - step->start > 1e-12 * (step->end - step->start) && !broken) {
        return jumps(scan, left, right, (int)-scan->side);
    }
    scan->run->guard_states[scan->guard->surface].after_break |= broken;
    return !broken && at_right <= at_left &&
           scan_falls_through(scan, left, right, at_left, at_right);
}

static bool gives_up(PieceSearch *search) {
    Run *run = search->scan->run;
    if (atomic_load_explicit(&run->interrupted, memory_order_relaxed)) {
        return !status_end(run, SALTUS_INTERRUPTED, "interrupted");
    }
    if (++search->pieces > FREE_PIECES && ++run->detection.excess_pieces > run_inner_budget(run)) {
        return !status_end(run, SALTUS_FAILED,
                           "the limit of %.0f steps is reached, by the search for crossings inside "
                           "the steps",
                           run->settings.max_steps);
    }
    if (search->slivers < MOST_SLIVERS && search->pieces < MOST_PIECES) {
        return !run_goes_on(run);
    }
    const Event *event =
        status_guard_event(run, (int)(search->scan->guard - run->stage->mode->guards));
    return !status_end(run, SALTUS_FAILED,
                       "the sign of %s%s%s cannot be followed: it changes too fast, or stays at a "
                       "singular point of a function",
                       event ? "the guard of event '" : "a switch in a flow",
                       event ? event->name : "", event ? "'" : "");
}

static bool search_piece(PieceSearch *search, double left, double right, int depth) {
    Scan *scan = search->scan;
    if (gives_up(search)) {
        return false;
    }
    JudgedPiece piece = judge_piece(scan, left, right, depth);
    if (!piece.broken && has_jumped(scan, left)) {
        return true;
    }
    if (piece.verdict != PIECE_UNKNOWN && !piece.broken && depth < MOST_HALVINGS / 2) {
        search->slivers = 0;
    }
    if (piece.verdict == PIECE_FALLS) {
        return judge_ends(scan, left, right, false);
    }
    if (piece.verdict != PIECE_UNKNOWN) {
        if (scan->slack > 0 && !scan->resting) {
            scan_saw(scan, right, scan->side * value_at(scan->run, scan->guard, right));
        }
        return false;
    }
    double middle = left + 0.5 * (right - left);
    if (depth >= MOST_HALVINGS || middle <= left || middle >= right || !piece.moves) {
        search->slivers++;
        return judge_ends(scan, left, right, piece.broken);
    }
    return search_piece(search, left, middle, depth + 1) ||
           search_piece(search, middle, right, depth + 1);
}

bool scan_curved(Scan *scan, double from, double to) {
    PieceSearch search = {scan, 0, 0};
    return search_piece(&search, from, to, 0);
}
