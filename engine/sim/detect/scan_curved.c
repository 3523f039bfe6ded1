/* Isolates the first crossing of any guard, with interval bounds and Taylor models of it along the
 * dense output. The pieces get as short as the guard demands, however long the solver's step. */
#include "sim/detect/dense.h"
#include "sim/detect/scan.h"
#include "sim/integrate/accuracy.h"
#include "sim/status.h"

typedef enum { PIECE_CLEAR, PIECE_RISES, PIECE_FALLS, PIECE_UNKNOWN } PieceShape;

typedef struct {
    Scan *scan;
    int slivers, pieces;
} PieceSearch;

static const Jet *output(const Run *run, const Guard *guard) {
    return &run->stage->jets[guard->tape->outputs[0]];
}

static void expand(Run *run, const Guard *guard, int first, int last) {
    const JetTape *tape = guard->tape;
    for (int k = first; k <= last; k++) {
        jet_advance(tape, tape->length, run->frame, run->stage->jets, k);
    }
    run->result.guard_evals += first == 0;
}

static double value_at(Run *run, const Guard *guard, double t) {
    run->result.guard_evals++;
    return dense_value(run, guard->tape, t);
}

void scan_curved_slopes(Run *run, const Guard *guard, double t, int order, double *out) {
    run->result.guard_evals++;
    if (order > 0) {
        dense_slopes(run, guard->tape, t, out);
    } else {
        *out = dense_value(run, guard->tape, t);
    }
}

/* The band of a curved guard can grow fast, as that of log(x) does, so here it is taken afresh. */
static void widen_margin(Scan *scan) {
    Run *run = scan->run;
    const JetTape *tape = scan->guard->tape;
    for (int i = 0; i < tape->input_count; i++) {
        int unknown = tape->inputs[i].unknown;
        run->stage->jets[tape->inputs[i].place].terms[0] =
            unknown < 0
                ? interval_around(run->t, 0)
                : interval_around(run->stage->y[unknown], accuracy_error(run->stage, unknown));
    }
    const Jet *jet = dense_range(run, tape);
    if (!jet->trouble) {
        scan->slack = smaller(-RESOLUTION * interval_radius(jet->terms[0]), scan->slack);
    }
}

static bool is_clear(Scan *scan, bool widens) {
    Run *run = scan->run;
    run->result.guard_evals++;
    dense_load_step(run, scan->guard->tape, widens ? RESOLUTION : 0);
    const Jet *jet = dense_range(run, scan->guard->tape);
    double least = interval_scale(jet->terms[0], scan->side).low;
    bool clear = !jet->trouble && least >= -scan->slack;
    if (clear) {
        scan_saw(scan, run->t, least);
    }
    return clear;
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
    expand(run, scan->guard, 2, DENSE_ORDER);
    double spread = interval_size(terms[DENSE_ORDER]);
    double bend = DENSE_ORDER * spread;
    dense_load(run, scan->guard->tape, middle, radius, DENSE_ORDER, false);
    expand(run, scan->guard, 0, DENSE_ORDER - 1);
    for (int k = 2; k < DENSE_ORDER; k++) {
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

/* Then it neither enters its margin nor crosses, which settles a piece whose slope is not known. */
static bool stays_within_margin(const Scan *scan, Interval value) {
    Interval room = interval_scale(value, scan->side);
    return room.low > 0 && room.high < -scan->slack;
}

static JudgedPiece judge_piece(const Scan *scan, double left, double right, int depth) {
    Run *run = scan->run;
    const Jet *jet = output(run, scan->guard);
    /* The middle is rounded, and the bounds must still reach both ends. */
    double middle = left + 0.5 * (right - left);
    double radius = larger(middle - left, right - middle);
    bool moves = dense_load(run, scan->guard->tape, middle, radius, DENSE_ORDER, true);
    expand(run, scan->guard, 0, 1);
    unsigned trouble = jet->trouble;
    Interval slope = trouble ? (Interval){-1, 1} : jet->terms[1];
    JudgedPiece piece = {judge(scan, jet->terms[0], slope), trouble & INTERVAL_BROKEN, moves};
    if (trouble & INTERVAL_OUTSIDE_DOMAIN &&
        (depth < RETRIES || isnan(value_at(run, scan->guard, right)) ||
         isnan(value_at(run, scan->guard, middle)))) {
        piece.verdict = PIECE_UNKNOWN;
    } else if (piece.verdict == PIECE_UNKNOWN && !trouble) {
        piece.verdict = judge_by_model(scan, middle, radius);
    } else if (piece.verdict == PIECE_UNKNOWN && stays_within_margin(scan, jet->terms[0])) {
        piece.verdict = PIECE_CLEAR;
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
    *after_break =
        *after_break && scan->side * value_at(scan->run, scan->guard, t) < -larger(scan->slack, 0);
    return *after_break && jumps(scan, t, t, 0);
}

static bool judge_ends(Scan *scan, double left, double right, bool broken) {
    const saltus_step *step = &scan->run->step;
    double at_left = scan->side * value_at(scan->run, scan->guard, left);
    double at_right = scan->side * value_at(scan->run, scan->guard, right);
    /* A step that starts on the edge of the domain may start a rounding error outside it. */
    if (isnan(at_right) &&
        right - step->start > NOISE * TIGHTEST_RTOL * (step->end - step->start) && !broken) {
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
    if (search->slivers < SIGNIFICANCE * PATIENCE && search->pieces < HOPELESS) {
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
    Run *run = scan->run;
    bool widens = scan->slack < 0 && !scan->guard->low_degree;
    bool after_break = run->guard_states[scan->guard->surface].after_break;
    double trend = after_break ? 0 : scan->side * scan->trend;
    if (trend > 0) {
        scan_saw(scan, to, scan->side * value_at(run, scan->guard, to));
        return false;
    }
    if (trend == 0 && is_clear(scan, widens)) {
        return false;
    }
    if (widens) {
        widen_margin(scan);
    }
    if (trend < 0) {
        return judge_ends(scan, from, to, false);
    }
    PieceSearch search = {scan, 0, 0};
    return search_piece(&search, from, to, 0);
}
