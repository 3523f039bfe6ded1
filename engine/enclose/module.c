/* The module's entry: the choice of precision and of the kind of proof. */
#include "enclose/attempt.h"

#include <time.h>

enum {
    FIRST_PRECISION = 80,
    LAST_PRECISION = 1280,
    WANTED_BITS = 53, /* of a result without intervals: all that a double can show */
    COST_OF_DOUBLING = 5,
    DEEPEST_EXPRESSION = 2000 /* expressions are walked by recursion */
};

typedef struct {
    const Request *request;
    Arena *results, *scratch;
    Answer answer;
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

static Attempt *attempt_at(Prover *prover, slong bits) {
    Attempt *attempt = attempt_create(prover, bits);
    if (attempt->refusal) {
        return attempt;
    }
    if (prover->request->periodic) {
        prove_periodic(attempt);
    } else if (prover->request->split) {
        prove_in_equal_parts(attempt, prover->request->split);
    } else {
        prove_adaptively(attempt);
    }
    return attempt;
}

/* Whether rounding, and not the intervals, is what limits the result. */
static bool wants_precision(const Attempt *attempt) {
    double widest = -INFINITY;
    arb_ptr seed = balls(attempt->arena, 1);
    for (int j = 0; j < attempt->box.intervals; j++) {
        arb_union(seed, attempt->box.low + j, attempt->box.high + j, attempt->bits);
        widest = fmax(widest, ball_log_radius(seed) - ball_log_size(seed));
    }
    if (attempt->refusal || widest > -(double)attempt->bits * 3 / 4) {
        return false;
    }
    Reason reason = attempt->outcome->failure.reason;
    return reason ? reason < REASON_ZENO : attempt->outcome->log_error > -WANTED_BITS;
}

static Attempt *best_attempt(Prover *prover) {
    int asked = prover->request->precision;
    Attempt *attempt = attempt_at(prover, asked ? asked : FIRST_PRECISION);
    int64_t cost = prover->work;
    while (!asked && attempt->bits < LAST_PRECISION && wants_precision(attempt) &&
           prover->work + COST_OF_DOUBLING * cost < WORK_FOR_A_PROOF) {
        int64_t before = prover->work;
        Attempt *next = attempt_at(prover, 2 * attempt->bits);
        cost = (prover->work - before) * (1 + next->bits / 128);
        Failure failure = next->outcome->failure;
        if (failure.reason == REASON_INTERRUPTED) {
            attempt->outcome->failure = failure;
        }
        if (failure.reason &&
            (failure.reason == REASON_INTERRUPTED || !attempt->outcome->failure.reason)) {
            prover_set_precision(prover, attempt->bits);
            break;
        }
        arena_destroy(attempt->arena);
        attempt = next;
    }
    return attempt;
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
    } else {
        call->answer.proof = attempt_publish(attempt, call->results, seconds_now() - began);
    }
}

static Answer prove(const Request *request, Arena *results) {
    Call call = {.request = request, .results = results};
    bool finished = arena_try(results, answer_call, &call);
    arena_destroy(call.scratch);
    flint_cleanup(); /* this thread's caches, which nothing else would free */
    return finished ? call.answer : (Answer){0};
}

const EncloseModule saltus_enclose_module = {SALTUS_VERSION, prove};
