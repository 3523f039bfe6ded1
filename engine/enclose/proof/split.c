/* Proofs in several pieces, and --split: every interval in equal parts. */
#include "enclose/proof/attempt.h"

enum { MOST_RETREATS = 12 };

/* Gathers all pieces in the attempt's outcome. Returns the first that fails, or NULL. */
static PassOutcome *prove_pieces(Attempt *attempt, const Box *pieces, Node horizon) {
    Prover *prover = attempt->prover;
    attempt->outcome = outcome_create(attempt->arena, prover);
    Grid *grid = attempt_new_grid(attempt);
    for (int i = 0; i < attempt->pieces; i++) {
        PassPlan plan = {&attempt->span, pieces[i], horizon == NO_NODE, grid, horizon, false};
        PassOutcome *outcome = flowpipe_prove(attempt->arena, prover, plan);
        if (!outcome->failure.reason && !outcomes_agree(attempt->outcome, outcome)) {
            prover_fail(prover, REASON_ORDER, "the pieces of the box have different events");
            outcome->failure = prover->failure;
        }
        if (outcome->failure.reason) {
            return outcome;
        }
        if (horizon == NO_NODE) {
            int64_t share = WORK_FOR_TIGHTNESS / attempt->pieces;
            attempt_tighten(attempt, pieces[i], outcome, NULL, prover->work + share);
        }
        outcome_join(prover, attempt->outcome, outcome, pieces[i].count);
        arena_destroy(outcome->arena);
    }
    return NULL;
}

double attempt_reach(const Attempt *attempt, const PassOutcome *outcome) {
    const Bound *time = snapshot_time(outcome->final);
    int direction = attempt->prover->direction;
    return direction *
           (ball_middle(direction > 0 ? time->low : time->high) - ball_middle(attempt->span.start));
}

Node attempt_horizon(Attempt *attempt, double reach, int retreats) {
    Prover *prover = attempt->prover;
    const Span *span = &attempt->span;
    double start = ball_middle(span->start);
    double first_end = ball_bound(span->far, -prover->direction);
    double length = fmin(reach, prover->direction * (first_end - start));
    length *= 1 - ldexp(1, retreats - MOST_RETREATS);
    double horizon = start + prover->direction * length;
    bool worthwhile = length > 0x1p-40 * fabs(start) && !prover->interrupted &&
                      prover->direction * horizon <= prover->direction * first_end &&
                      prover->direction * horizon >
                          prover->direction * ball_bound(span->start, prover->direction);
    return worthwhile ? graph_constant(prover->graph, horizon) : NO_NODE;
}

void prove_until_failure(Attempt *attempt, const Box *pieces, const PassOutcome *failed) {
    Failure failure = failed->failure;
    for (int retreats = 0; failed; retreats++) {
        Node horizon = attempt_horizon(attempt, attempt_reach(attempt, failed), retreats);
        if (horizon == NO_NODE) {
            attempt_prove_start(attempt);
            break;
        }
        failed = prove_pieces(attempt, pieces, horizon);
    }
    attempt->outcome->failure = failure;
}

static Box nth_piece(const Attempt *attempt, int number, int parts) {
    Box piece = box_copy(attempt->arena, attempt->box);
    for (int j = 0; j < piece.intervals; j++) {
        if (!arb_equal(piece.low + j, piece.high + j)) {
            box_cut(piece, j, number % parts, parts, attempt->bits);
            number /= parts;
        }
    }
    return piece;
}

const Box *attempt_equal_parts(Attempt *attempt, int parts) {
    double count = pow(parts, box_dimension(attempt->box));
    if (count > MOST_PIECES) {
        attempt->refusal =
            arena_format(attempt->arena, "the split gives more than %d pieces", MOST_PIECES);
        return NULL;
    }
    attempt->pieces = (int)count;
    Box *pieces = ARENA_NEW(attempt->arena, Box, attempt->pieces);
    for (int i = 0; i < attempt->pieces; i++) {
        pieces[i] = nth_piece(attempt, i, parts);
    }
    return pieces;
}

void prove_in_equal_parts(Attempt *attempt, int parts) {
    const Box *pieces = attempt_equal_parts(attempt, parts);
    PassOutcome *failed = pieces ? prove_pieces(attempt, pieces, NO_NODE) : NULL;
    if (failed && attempt->pieces > 1) {
        prove_until_failure(attempt, pieces, failed);
    } else if (failed) {
        attempt->outcome = failed;
    }
}
