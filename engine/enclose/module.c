/* The module's entry: the choice of precision and of the kind of proof. */
#include "enclose/arithmetic/memory.h"
#include "enclose/proof/attempt.h"

#include <float.h>
#include <time.h>

enum {
    FIRST_PRECISION = 80,
    LAST_PRECISION = 1280,
    WANTED_BITS = 44, /* of a result without intervals: 13 digits */
    COST_OF_DOUBLING = 4,
    DEEPEST_EXPRESSION = 2000 /* expressions are walked by recursion */
};

typedef struct {
    const ProofRequest *request;
    Arena *results, *scratch;
    ProofAnswer answer;
} Call;

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool is_too_deep(Arena *arena, const Graph *graph) {
    int *depths = ARENA_NEW(arena, int, graph->terms.count);
    for (Node node = 0; node < graph->terms.count; node++) {
        const Term *term = graph_term(graph, node);
        for (int i = 0; i < op_arity(term->op); i++) {
            depths[node] = FLINT_MAX(depths[node], depths[term->args[i]] + 1);
        }
        if (depths[node] > DEEPEST_EXPRESSION) {
            return true;
        }
    }
    return false;
}

static Attempt *attempt_at(Prover *prover, slong bits, bool may_give_up) {
    Attempt *attempt = attempt_create(prover, bits);
    const ProofRequest *request = prover->request;
    if (attempt->refusal) {
        return attempt;
    }
    may_give_up = may_give_up && !request->periodic && attempt->box.intervals == 0;
    prover->wanted_bits = may_give_up ? WANTED_BITS : 0;
    if (request->periodic) {
        prove_periodic(attempt);
    } else if (request->split) {
        prove_in_equal_parts(attempt, request->split);
    } else {
        prove_adaptively(attempt);
    }
    return attempt;
}

/* If the first pass loses its digits on the way, the rate of that loss says what is needed. */
static Attempt *first_attempt(Prover *prover) {
    Attempt *attempt = attempt_at(prover, FIRST_PRECISION, true);
    double share = prover->given_up_at;
    if (share == 0) {
        return attempt;
    }
    arena_destroy(attempt->arena);
    double needed = 32 * ceil((DBL_MANT_DIG + (FIRST_PRECISION - WANTED_BITS) / share) / 32);
    double cost = (double)prover->work / share * needed / FIRST_PRECISION;
    bool affordable = needed <= LAST_PRECISION && cost < 2.0 * WORK_FOR_A_PROOF;
    return attempt_at(prover, affordable ? (slong)needed : FIRST_PRECISION, false);
}

/* Whether rounding, and not the intervals, may be what limits the result. */
static bool wants_precision(const Attempt *attempt) {
    if (attempt->refusal || attempt->prover->interrupted ||
        box_agreed_bits(attempt->box) < (double)attempt->bits / 2) {
        return false;
    }
    Reason reason = attempt->outcome->failure.reason;
    bool lost_digits = attempt->outcome->log_error > -WANTED_BITS &&
                       box_agreed_bits(attempt->box) > (double)attempt->bits - 8;
    return reason ? reason < REASON_ZENO : lost_digits;
}

static bool gets_further(const PassOutcome *next, const PassOutcome *last) {
    double reached = ball_middle(snapshot_time(next->final)->low);
    double gain = fabs(reached - ball_middle(snapshot_time(last->final)->low));
    return !next->failure.reason || (last->failure.reason && gain > 1e-3 * fabs(reached));
}

static Attempt *attempt_in_balls(Prover *prover) {
    if (prover->request->precision) {
        return attempt_at(prover, prover->request->precision, false);
    }
    Attempt *attempt = first_attempt(prover);
    while (2 * attempt->bits <= LAST_PRECISION && wants_precision(attempt) &&
           COST_OF_DOUBLING * prover->work < WORK_FOR_A_PROOF) {
        Attempt *next = attempt_at(prover, 2 * attempt->bits, false);
        if (next->refusal) {
            return next;
        }
        if (prover->interrupted || !gets_further(next->outcome, attempt->outcome)) {
            prover_set_precision(prover, attempt->bits);
            break;
        }
        arena_destroy(attempt->arena);
        attempt = next;
    }
    return attempt;
}

static Attempt *attempt_in_cells(Prover *prover) {
    Attempt *attempt = attempt_create(prover, FIRST_PRECISION);
    prover->wanted_bits = 0;
    if (!attempt->refusal) {
        prove_in_cells(attempt);
    }
    return attempt;
}

/* Rounding in doubles would be much of the width of a narrower box. */
static bool is_wide(Prover *prover) {
    Arena *scratch = arena_child(prover->arena);
    prover_set_precision(prover, FIRST_PRECISION);
    Box box = box_of_scenario(scratch, prover);
    bool wide = false;
    for (int j = 0; j < box.intervals; j++) {
        double low = ball_middle(box.low + j);
        double high = ball_middle(box.high + j);
        wide = wide || high - low > 0x1p-20 * fmax(fmax(-low, high), 0x1p-10);
    }
    arena_destroy(scratch);
    return wide;
}

static bool has_failed(const Attempt *attempt) {
    return !attempt->refusal && !attempt->prover->interrupted && attempt->outcome->failure.reason;
}

/* Cells follow members that differ, and nonlinear sets; they have no more digits to give. */
static bool cells_may_do_better(const Attempt *balls) {
    Reason reason = has_failed(balls) ? balls->outcome->failure.reason : REASON_NONE;
    return reason && reason <= (box_dimension(balls->box) ? REASON_UNDEFINED : REASON_UNDECIDED);
}

/* The kind that suits the box goes first, and the other is tried if that fails. */
static Attempt *best_attempt(Prover *prover) {
    const ProofRequest *request = prover->request;
    bool needs_balls = request->precision || request->sensitivity || request->periodic;
    bool wide = !needs_balls && is_wide(prover);
    Attempt *cells = wide || prover->scenario->run.has_always ? attempt_in_cells(prover) : NULL;
    if (cells && (cells->refusal || prover->interrupted || (wide && !has_failed(cells)))) {
        return cells;
    }
    Attempt *best = attempt_in_balls(prover);
    bool open = !needs_balls && (wide ? has_failed(best) : cells_may_do_better(best));
    cells = cells || !open ? cells : attempt_in_cells(prover);
    if (open && !cells->refusal &&
        (!cells->outcome->failure.reason ||
         attempt_reach(cells, cells->outcome) > 1.05 * attempt_reach(best, best->outcome))) {
        best = cells;
    }
    best->always = cells ? cells->always : best->always;
    prover_set_precision(prover, best->bits);
    return best;
}

static void answer_call(void *context) {
    Call *call = context;
    const Scenario *scenario = call->request->scenario;
    double began = seconds_now();
    call->scratch = arena_child(call->results);
    if (is_too_deep(call->scratch, scenario->graph)) {
        call->answer.refusal = "an expression is nested too deeply for enclose";
        return;
    }
    const Attempt *attempt = best_attempt(prover_create(call->scratch, call->request));
    if (attempt->refusal) {
        call->answer.refusal = arena_format(call->results, "%s", attempt->refusal);
        return;
    }
    if (attempt->prover->interrupted) {
        prover_interrupted(attempt->prover);
        attempt->outcome->failure = attempt->prover->failure;
    }
    call->answer.proof = attempt_publish(attempt, call->results, seconds_now() - began);
}

static ProofAnswer prove(const ProofRequest *request, Arena *results) {
    Call call = {.request = request, .results = results};
    Arena *outer = memory_enter(results);
    bool finished = arena_try(results, answer_call, &call);
    memory_leave(call.scratch, outer);
    return finished ? call.answer : (ProofAnswer){0};
}

const EncloseModule saltus_enclose_module = {SALTUS_VERSION, prove};
