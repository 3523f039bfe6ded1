/* --split: every interval in equal parts. */
#include "enclose/attempt.h"

enum { MOST_RETREATS = 12 };

static Box nth_piece(Arena *arena, const Attempt *attempt, int number, int parts) {
    Box piece = box_copy(arena, attempt->box);
    for (int j = 0; j < piece.intervals; j++) {
        if (!arb_equal(piece.low + j, piece.high + j)) {
            box_cut(piece, j, number % parts, parts, attempt->bits);
            number /= parts;
        }
    }
    return piece;
}

/* Gathers all pieces in the attempt's outcome. Returns the first that fails, or NULL. */
static Outcome *prove_pieces(Attempt *attempt, int parts, Node horizon) {
    Prover *prover = attempt->prover;
    attempt->outcome = outcome_create(attempt->arena, prover);
    Grid *grid = attempt_new_grid(attempt, NO_NODE);
    for (int number = 0; number < attempt->pieces; number++) {
        Arena *scratch = arena_child(attempt->arena);
        Box piece = nth_piece(scratch, attempt, number, parts);
        Outcome *outcome =
            path_prove(scratch, prover, (Job){&attempt->span, piece, true, grid, horizon, false});
        if (!outcome->failure.reason && !outcomes_agree(attempt->outcome, outcome)) {
            prover_fail(prover, REASON_ORDER, "the pieces of the box have different events");
            outcome->failure = prover->failure;
        }
        if (outcome->failure.reason) {
            return outcome;
        }
        if (horizon == NO_NODE) {
            int64_t share = WORK_FOR_TIGHTNESS / attempt->pieces;
            attempt_tighten(attempt, piece, outcome, NULL, prover->work + share);
        }
        outcome_join(prover, attempt->outcome, outcome, piece.count);
        arena_destroy(scratch);
    }
    return NULL;
}

/* A time a little before the one that a failed piece reached, or NO_NODE if that is the start. */
static Node earlier_horizon(Attempt *attempt, const Outcome *failed, int retreats) {
    Prover *prover = attempt->prover;
    const Bound *time = snapshot_time(failed->final);
    double start = ball_middle(attempt->span.start);
    double reached = ball_middle(prover->direction > 0 ? time->low : time->high);
    double horizon = start + (reached - start) * (1 - ldexp(1, retreats - MOST_RETREATS));
    bool worthwhile = (horizon - start) * prover->direction > 0x1p-40 * fabs(start);
    return worthwhile && failed->failure.reason != REASON_INTERRUPTED
               ? graph_constant(prover->graph, horizon)
               : NO_NODE;
}

/* If a piece fails, the result is for all pieces up to a common earlier time. */
void prove_in_equal_parts(Attempt *attempt, int parts) {
    double pieces = pow(parts, box_dimension(attempt->box));
    if (pieces > MOST_PIECES) {
        attempt->refusal =
            arena_format(attempt->arena, "the split gives more than %d pieces", MOST_PIECES);
        return;
    }
    attempt->pieces = (int)pieces;
    Outcome *failed = prove_pieces(attempt, parts, NO_NODE);
    if (!failed || attempt->pieces == 1) {
        attempt->outcome = failed ? failed : attempt->outcome;
        return;
    }
    Failure failure = failed->failure;
    for (int retreats = 0; failed; retreats++) {
        failure = failed->failure.reason == REASON_INTERRUPTED ? failed->failure : failure;
        Node horizon = earlier_horizon(attempt, failed, retreats);
        if (horizon == NO_NODE) {
            Job job = {&attempt->span, attempt->box, .horizon = attempt->span.exact_start};
            attempt->outcome = path_prove(attempt->arena, attempt->prover, job);
            break;
        }
        failed = prove_pieces(attempt, parts, horizon);
    }
    attempt->outcome->failure = failure;
}
