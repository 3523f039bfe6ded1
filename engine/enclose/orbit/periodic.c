/* --periodic: following the section from the scenario's start until the orbit nearly closes. */
#include "enclose/arithmetic/symbols.h"
#include "enclose/orbit/orbit.h"

enum { MOST_SECTIONS = 400, MOST_RETURNS = 24, MOST_TRIES = 12 };

/* Nearly closed, relative to the size of each variable. */
static const double NEAR = 0.05;

typedef struct {
    Dynamics dynamics;
    Flowpipe *flowpipe;
    arb_ptr start; /* by slot */
    LIST(const Section *) sections;
    double nearest[MOST_RETURNS + 1]; /* by returns: how near a try must start to be worth it */
    int tries;
    Failure failure; /* of the last try */
} OrbitSearch;

static double distance(const OrbitSearch *search, arb_srcptr a, arb_srcptr b) {
    const Monitor *monitor = &search->flowpipe->monitor;
    double largest = 0;
    for (int slot = 0; slot < search->flowpipe->prover->slot_count; slot++) {
        double first = ball_middle(a + slot);
        double gap = fabs(first - ball_middle(b + slot));
        double size = fmax(exp2(monitor->peaks[slot]), fabs(first));
        if (search->dynamics.matters[slot] && gap > 0) {
            largest = fmax(largest, gap / fmax(size, exp2(monitor->peak - 20)));
        }
    }
    return largest;
}

/* Of the sections in one turn, the one nearest to where the scenario starts. */
static const Section *nearest_to_start(const OrbitSearch *search, const Section *const *turn,
                                       int returns) {
    const Section *nearest = turn[0];
    for (int k = 1; k < returns; k++) {
        if (distance(search, turn[k]->values, search->start) <
            distance(search, nearest->values, search->start)) {
            nearest = turn[k];
        }
    }
    return nearest;
}

static bool try_turn(OrbitSearch *search, const Section *const *turn, int returns) {
    Prover *prover = search->flowpipe->prover;
    const Section *nearest = nearest_to_start(search, turn, returns);

    /* The tries number their symbols from the beginning, and the search has its own. */
    int next_symbol = prover->next_symbol;
    bool proved = nearest != turn[0] && orbit_prove(&search->dynamics, nearest, nearest, returns);
    if (!proved && !prover->interrupted) {
        proved = orbit_prove(&search->dynamics, turn[0], turn[returns], returns);
    }
    prover->next_symbol = next_symbol;
    search->failure = proved ? (Failure){0} : prover->failure;
    prover->failure = (Failure){0};
    return proved;
}

static bool try_latest(OrbitSearch *search) {
    int count = search->sections.count;
    const Section *last = search->sections.items[count - 1];
    for (int returns = 1; returns < count && returns <= MOST_RETURNS; returns++) {
        const Section *first = search->sections.items[count - 1 - returns];
        double gap = distance(search, first->values, last->values);
        if (gap > NEAR || !sections_match(&search->dynamics, first, last)) {
            continue;
        }
        if (gap >= search->nearest[returns]) {
            return false;
        }
        search->nearest[returns] = gap / 3;
        search->tries += gap < 1e-9 ? MOST_TRIES : 1;
        return try_turn(search, search->sections.items + count - 1 - returns, returns);
    }
    return false;
}

static bool follow(OrbitSearch *search) {
    Attempt *attempt = search->dynamics.attempt;
    Prover *prover = attempt->prover;
    while (search->sections.count < MOST_SECTIONS && search->tries < MOST_TRIES &&
           !prover->interrupted &&
           (prover->work < WORK_FOR_A_PROOF || search->sections.count <= MOST_RETURNS)) {
        const Section *section = section_next(attempt->arena, search->flowpipe);
        if (!section) {
            return false;
        }
        if (search->dynamics.forced && !symbols_closed(prover, section->exact[TIME_SLOT])) {
            attempt->refusal = "the model depends on time, so the section of a periodic orbit "
                               "must be an 'every' event with the period of the forcing";
            return false;
        }
        LIST_PUSH(attempt->arena, search->sections, section);
        if (try_latest(search)) {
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
    prover_fail(prover, reason, "the orbit did not close in %d firings of '%s'%s%s",
                search->sections.count, prover->request->periodic,
                of_search.reason ? ", and then " : "", of_search.reason ? of_search.message : "");
    return prover->failure;
}

void prove_periodic(Attempt *attempt) {
    Prover *prover = attempt->prover;
    Box middle = box_middle(attempt->arena, attempt->box);
    OrbitSearch search = {.dynamics = dynamics_of(attempt)};
    for (int returns = 0; returns <= MOST_RETURNS; returns++) {
        search.nearest[returns] = INFINITY;
    }
    PassPlan plan = {&attempt->span, middle, .horizon = NO_NODE, .endless = true};
    search.flowpipe = flowpipe_create(attempt->arena, prover, plan);
    Arrival start = {.state = state_at_start(search.flowpipe->arena, prover, middle, false)};
    search.start = balls(attempt->arena, prover->slot_count);
    for (int slot = 0; slot < prover->slot_count; slot++) {
        const Form *form = &start.state->values->slots[slot];
        _arb_vec_set(search.start + slot, form->range, form->range != NULL);
    }
    if (flowpipe_act(search.flowpipe, &start) && follow(&search)) {
        keep_only_the_orbit(&search.dynamics);
        return;
    }

    /* The search followed one point only, so nothing beyond the start is claimed. */
    Failure failure = explain(&search, flowpipe_finish(search.flowpipe)->failure);
    attempt_prove_start(attempt);
    attempt->outcome->failure = failure;
}
