/* --periodic: an ordinary run has found the orbit. What it cannot give, the signs of the guards and
 * the exact values at the section, comes from a pass that goes there from the scenario's start. */
#include "enclose/arithmetic/symbols.h"
#include "enclose/orbit/orbit.h"

typedef struct {
    Dynamics dynamics;
    Flowpipe *flowpipe;
    LIST(const Section *) sections;
    Failure failure; /* of the last try */
} OrbitSearch;

static bool reach(OrbitSearch *search, int firing) {
    Attempt *attempt = search->dynamics.attempt;
    while (search->sections.count <= firing) {
        const Section *section = section_next(attempt->arena, search->flowpipe);
        if (!section) {
            return false;
        }
        if (search->dynamics.forced &&
            !symbols_closed(attempt->prover, section->exact[TIME_SLOT])) {
            attempt->refusal = "the model depends on time, so the section of a periodic orbit "
                               "must be an 'every' event with the period of the forcing";
            return false;
        }
        LIST_PUSH(attempt->arena, search->sections, section);
    }
    return true;
}

static bool try_turn(OrbitSearch *search, int firing) {
    Prover *prover = search->flowpipe->prover;
    const OrbitGuess *guess = &prover->request->guess;
    const Section *first = search->sections.items[firing];
    const Section *last = search->sections.items[firing + guess->returns];
    if (first->discrete.mode != guess->mode || !sections_match(&search->dynamics, first, last)) {
        return false;
    }
    /* The tries number their symbols from the beginning, and the search has its own. */
    int next_symbol = prover->next_symbol;
    bool proved = orbit_prove(&search->dynamics, first, last, guess);
    prover->next_symbol = next_symbol;
    search->failure = proved ? (Failure){0} : prover->failure;
    prover->failure = (Failure){0};
    return proved;
}

/* The first turn mostly has the orbit's events already. Otherwise the one near the orbit has, or
 * the next. */
static bool follow(OrbitSearch *search) {
    const Prover *prover = search->flowpipe->prover;
    const OrbitGuess *guess = &prover->request->guess;
    if (!reach(search, 0) || guess->fault) {
        return false;
    }
    const int firings[] = {guess->firing % guess->returns, guess->firing,
                           guess->firing + guess->returns};
    for (int i = firings[0] == firings[1]; i < 3 && !prover->interrupted; i++) {
        if (!reach(search, firings[i] + guess->returns)) {
            return false;
        }
        if (try_turn(search, firings[i])) {
            return true;
        }
    }
    return false;
}

/* Counters and the like are no part of the orbit. */
static void drop_idle(const Dynamics *dynamics, Snapshot snapshot) {
    Prover *prover = dynamics->attempt->prover;
    const Scenario *scenario = prover->scenario;
    for (int slot = 0; slot < scenario->variable_count && snapshot.mode != NO_MODE; slot++) {
        for (int m = 0; dynamics->idle[slot] && m < scenario->info.mode_count; m++) {
            for (int i = 0; i < scenario->modes[m].shown_count; i++) {
                Shown shown = scenario->modes[m].shown[i];
                if (symbols_mention(prover, shown.value, slot, slot)) {
                    snapshot.bounds[shown.column] = (Bound){0};
                }
            }
        }
    }
}

static void keep_only_the_orbit(const Dynamics *dynamics) {
    const Attempt *attempt = dynamics->attempt;
    for (int k = 0; k < outcome_snapshots(attempt->outcome); k++) {
        drop_idle(dynamics, *outcome_snapshot(attempt->outcome, k));
    }
    for (int k = 0; attempt->grid && k < attempt->grid->count; k++) {
        drop_idle(dynamics, attempt->grid->rows[k].bounds);
        if (attempt->grid->tubes) {
            drop_idle(dynamics, attempt->grid->tubes[k].bounds);
        }
    }
}

static Failure explain(const OrbitSearch *search, Failure of_search) {
    Prover *prover = search->dynamics.attempt->prover;
    if (search->failure.reason) {
        return search->failure;
    }
    Reason reason = of_search.reason == REASON_SLIDING || of_search.reason == REASON_ZENO
                        ? of_search.reason
                        : REASON_NO_ORBIT;
    const char *fault = prover->request->guess.fault;
    prover_fail(prover, reason, "%s%s",
                fault              ? fault
                : of_search.reason ? "an orbit was found, but on the way to it "
                                   : "an orbit was found, but the guards or delays at its section "
                                     "differ from turn to turn",
                !fault && of_search.reason ? of_search.message : "");
    return prover->failure;
}

void prove_periodic(Attempt *attempt) {
    Prover *prover = attempt->prover;
    Box middle = box_middle(attempt->arena, attempt->box);
    OrbitSearch search = {.dynamics = dynamics_of(attempt)};
    PassPlan plan = {&attempt->span, middle, .horizon = NO_NODE, .endless = true};
    search.flowpipe = flowpipe_create(attempt->arena, prover, plan);
    Arrival start = {.state = state_at_start(search.flowpipe->arena, prover, middle, false)};
    if (flowpipe_act(search.flowpipe, &start) && follow(&search)) {
        keep_only_the_orbit(&search.dynamics);
        return;
    }

    /* The search followed one point only, so nothing beyond the start is claimed. */
    Failure failure = explain(&search, flowpipe_finish(search.flowpipe)->failure);
    attempt_prove_start(attempt);
    attempt->outcome->failure = failure;
}
