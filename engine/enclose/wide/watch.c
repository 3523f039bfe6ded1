#include "enclose/wide/watch.h"

#include "enclose/arithmetic/symbols.h"
#include "enclose/proof/tally.h"
#include "enclose/wide/look.h"

enum { EDGE_DEPTH = 16, MOST_HALVINGS = 64 };

static const Care FOR_A_ROW = {48, 2e-3}, FOR_THE_END = {1000, 1e-6};

static void watch_grid(Cell *cell, const Stride *stride, const GuardScan *scan) {
    Grid *grid = cell->result->grid;
    Range times = model_range(stride->branch.models[TIME_SLOT]);
    times = (Range){round_down(times.low - stride->length), round_up(times.high + stride->length)};
    arb_ptr ball = balls(cell->space->arena, 1);
    ball_from_ends(ball, times.low, times.high, cell->prover->bits.value);
    for (int k = grid_first_row(grid, cell->prover, ball); k < grid->count; k++) {
        look_through(cell, stride, scan, &grid->rows[k], FOR_A_ROW);
        if (grid->tubes && k > 0) {
            look_through(cell, stride, scan, &grid->tubes[k], FOR_A_ROW);
        }
        if (!arb_overlaps(ball, grid->rows[k].times)) {
            break;
        }
    }
}

static unsigned signs_of(Evaluator *values, Node node) {
    unsigned signs = node_signs(values, node);
    return signs ? signs : ANY_SIGN;
}

static Range times_of(Evaluator *values) {
    return range_of_ball(values->slots[TIME_SLOT].range);
}

/* A timer or a delay is not worth following for an event that does nothing. */
static bool may_fire(Evaluator *values, const Event *event, bool by_flow) {
    if (event->delay != NO_NODE ||
        (event->trigger != TRIGGER_WHEN && event->trigger != TRIGGER_CROSSING)) {
        return true;
    }
    unsigned signs = signs_of(values, event->expression);
    if (event->trigger == TRIGGER_CROSSING) {
        return signs & ZERO;
    }
    return signs != ZERO && (!by_flow || signs & ZERO);
}

static unsigned signs_if_given(Evaluator *values, Node node) {
    return node == NO_NODE ? POSITIVE : node_signs(values, node);
}

/* A run fails on what has no value, even in an event that only logs. */
static bool is_defined(Evaluator *values, const Event *event) {
    unsigned trigger = signs_if_given(values, event->expression);
    unsigned delay = signs_if_given(values, event->delay);
    bool defined = (event->trigger == TRIGGER_EVERY ? trigger == POSITIVE : trigger != 0) &&
                   signs_if_given(values, event->condition) && delay && !(delay & NEGATIVE);
    for (int i = 0; i < event->time_count; i++) {
        defined = defined && signs_if_given(values, event->times[i]);
    }
    return defined;
}

static void note_possible(Cell *cell, Evaluator *values, const Event *event, Snapshot snapshot) {
    if (!is_defined(values, event)) {
        prover_fail(cell->prover, REASON_UNDEFINED,
                    "the trigger, the 'if' or the delay of '%s' may be undefined", event->name);
    }
    tally_window(cell->prover, cell->result->outcome, (FiringBounds){event, snapshot, snapshot, 0});
}

static void note_doubt(Members *members, Range times) {
    Cell *cell = members->cell;
    Verdict *verdict = &cell->result->verdict;
    Model gap = members->undecided;
    for (int i = 0; i < cell->space->basis.variables && gap && gap->degree > 0; i++) {
        int *side = &verdict->corner[cell->seeds[i]];
        *side = *side ? *side : (int)copysign(1, gap->terms[1 + i]);
    }
    verdict->doubt = range_hull(verdict->doubt, times);
}

static void note_failure(Cell *cell, Range times) {
    Verdict *verdict = &cell->result->verdict;
    verdict->failure = range_is_empty(verdict->failure) ? times : verdict->failure;
}

/* Either an event that is not followed, or the condition. */
typedef struct {
    Cell *cell;
    const Stride *stride;
    const GuardScan *scan;
    const Event *event;
    Node condition;
} Question;

/* A failure counts only at a time that every member is sure to reach. */
static void look_for_failure(const Question *question, double time) {
    const Stride *stride = question->stride;
    Cell *cell = question->cell;
    Model moment = model_of_number(cell->space, time);
    bool reached = stride->branch.whole && range_is_empty(cell->result->verdict.failure);
    for (int i = 0; i < stride->branch.phase->frozen->guards.count && reached; i++) {
        GuardCourse course = question->scan->courses[i];
        reached = course == GUARD_CLEAR ||
                  (course == GUARD_FALLING &&
                   model_range(series_at(cell->space, stride_guard(stride, i), moment)).low > 0);
    }
    Evaluator *values = reached ? look_at(cell, stride, question->scan, moment) : NULL;
    if (values && signs_of(values, question->condition) == ZERO) {
        note_failure(cell, times_of(values));
    }
}

static Evaluator *look_over(const Question *question, Range piece) {
    Cell *cell = question->cell;
    return look_at(cell, question->stride, question->scan, model_of_spare(cell->space, piece));
}

static bool is_open(const Question *question, Range piece) {
    Arena *outer = space_enter(question->cell->space);
    Evaluator *values = look_over(question, piece);
    bool open = values && (question->event ? may_fire(values, question->event, true)
                                           : signs_of(values, question->condition) & ZERO);
    space_leave(question->cell->space, outer);
    return open;
}

/* The first (side -1) or the last time in the piece at which the question is open; or NaN. */
static double find_edge(const Question *question, Range piece, int side, int depth, int *looks) {
    if (!is_open(question, piece)) {
        return NAN;
    }
    if (depth == 0 || --*looks < 0) {
        return side < 0 ? piece.low : piece.high;
    }
    Range halves[] = {{piece.low, range_middle(piece)}, {range_middle(piece), piece.high}};
    double edge = find_edge(question, halves[side > 0], side, depth - 1, looks);
    return isnan(edge) ? find_edge(question, halves[side < 0], side, depth - 1, looks) : edge;
}

static void note_piece(const Question *question, Range piece) {
    const Phase *phase = question->stride->branch.phase;
    Evaluator *values = look_over(question, piece);
    if (values && question->event) {
        note_possible(question->cell, values, question->event,
                      snapshot_of_values(values->arena, values, phase->frozen->mode, phase->exact));
    } else if (values) {
        signs_of(values, question->condition); /* leaves the quantity that is in doubt */
        note_doubt((Members *)values->refiner, times_of(values));
    }
}

static void ask(const Question *question) {
    int looks = MOST_HALVINGS;
    Range open = {0, question->stride->length};
    open.low = find_edge(question, open, -1, EDGE_DEPTH, &looks);
    looks = MOST_HALVINGS;
    open.high = isnan(open.low) ? NAN : find_edge(question, open, 1, EDGE_DEPTH, &looks);
    if (isnan(open.high)) {
        return;
    }
    note_piece(question, (Range){open.low, range_middle(open)});
    note_piece(question, (Range){range_middle(open), open.high});
    for (int k = 1; k < EDGE_DEPTH && !question->event && question->cell->plan->is_point; k++) {
        look_for_failure(question, open.low + ldexp(range_width(open), -k));
        look_for_failure(question, open.high - ldexp(range_width(open), -k));
    }
}

/* A relation on one of the phase's guards needs no bounds: its side is known. */
static Node with_known_sides(Graph *graph, const GuardList *guards, Node node) {
    Term term = *graph_term(graph, node);
    if (term.op == OP_AND || term.op == OP_OR || term.op == OP_NOT) {
        for (int i = 0; i < op_arity(term.op); i++) {
            term.args[i] = with_known_sides(graph, guards, term.args[i]);
        }
        return graph_rebuild(graph, term, term.args);
    }
    if (term.op < OP_LESS || term.op > OP_NOT_EQUAL) {
        return node;
    }
    int orientation = 1;
    Node gap =
        guard_orient(graph, graph_binary(graph, OP_SUB, term.args[0], term.args[1]), &orientation);
    const SignedGuard *guard = guard_find(guards, gap);
    return guard ? graph_constant(graph, op_apply(term.op, orientation * guard->side, 0, 0)) : node;
}

void watch_stride(Cell *cell, const Stride *stride, const GuardScan *scan) {
    const FrozenMode *frozen = stride->branch.phase->frozen;
    const Mode *mode = &cell->prover->scenario->modes[frozen->mode];
    if (cell->result->grid) {
        watch_grid(cell, stride, scan);
    }
    if (cell->ending.times) {
        look_through(cell, stride, scan, &cell->ending, FOR_THE_END);
    }
    for (int i = 0; i < mode->event_count; i++) {
        if (cell->prover->muted[mode->events[i].id]) {
            ask(&(Question){cell, stride, scan, &mode->events[i], NO_NODE});
        }
    }
    if (cell->prover->scenario->run.has_always) {
        Node condition = with_known_sides(cell->prover->graph, &frozen->guards, mode->always);
        ask(&(Question){cell, stride, scan, NULL, condition});
    }
}

/* Whether it is on one of its switches, so that it may have another value an instant later. */
static bool may_switch(InstantState *state, Node node) {
    Graph *graph = state->prover->graph;
    NodeList parts = symbols_parts(state->arena, state->prover, node);
    bool may = false;
    for (int k = 0; k < parts.count && !may; k++) {
        Term term = *graph_term(graph, parts.items[k]);
        if (term.op >= OP_LESS && term.op <= OP_NOT_EQUAL) {
            may = signs_of(state->values, graph_binary(graph, OP_SUB, term.args[0], term.args[1])) &
                  ZERO;
        } else {
            may = term.op == OP_FLOOR || term.op == OP_CEIL || term.op == OP_SIGN ||
                  term.op == OP_MOD || term.op == OP_TABLE;
        }
        may = may && term.reads & READS_MOVING;
    }
    return may;
}

void watch_muted(Cell *cell, InstantState *state, int mode, bool *armed, bool jumped) {
    const Mode *source = &cell->prover->scenario->modes[mode];
    for (const Event *event = source->events; event < source->events + source->event_count;
         event++) {
        if (cell->prover->muted[event->id]) {
            armed[event->id] |=
                may_fire(state->values, event, false) || may_switch(state, event->expression);
        }
        if (armed[event->id] && jumped) {
            note_possible(cell, state->values, event, snapshot_of_state(state->arena, state, mode));
        }
    }
}

void watch_instant(Members *members, InstantState *state, int mode, bool whole) {
    Cell *cell = members->cell;
    const Mode *source = &cell->prover->scenario->modes[mode];
    if (!cell->prover->scenario->run.has_always) {
        return;
    }
    unsigned signs = signs_of(state->values, freeze_unforked(state, source->always));
    if (signs & ZERO) {
        note_doubt(members, times_of(state->values));
    }
    if (signs == ZERO && whole && cell->plan->is_point) {
        note_failure(cell, times_of(state->values));
    }
}

void watch_end(Cell *cell, InstantState *state, const Phase *phase, const PassOutcome *instant,
               int mode) {
    PassOutcome *history = phase_history(state->arena, cell->prover, phase, instant);
    history->stopped = history->may_stop = instant->stopped;
    history->final = snapshot_of_state(history->arena, state, mode);
    if (cell->result->grid) {
        grid_observe_end(cell->result->grid, cell->prover, history->final);
    }
    tally_outcome(cell->prover, cell->result->outcome, history);
}
