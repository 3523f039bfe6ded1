#include "enclose/wide/cell.h"

#include "enclose/arithmetic/algebra.h"
#include "enclose/arithmetic/memory.h"
#include "enclose/wide/advance.h"
#include "enclose/wide/fork.h"
#include "enclose/wide/join.h"

enum { BITS = 80, NOISES_PER_STATE = 16, MOST_NOISES = 256, MOST_WAITING = 1000 };

/* After so many hasty phases in a row, a graze is likely to be a Zeno point. */
enum { ZENO_PHASES = 8 };

/* The linear terms count so much in the choice of an input to cut. */
static const double LINEAR_SHARE = 0.02;

static int count_noises(const Scenario *scenario) {
    int most = 0;
    for (int m = 0; m < scenario->info.mode_count; m++) {
        most = FLINT_MAX(most, scenario->modes[m].state_count + 1);
    }
    return FLINT_MAX(FLINT_MIN(NOISES_PER_STATE * most, MOST_NOISES), 3 * most);
}

static Cell *cell_create(Arena *arena, const CellPlan *plan, Prover *prover, CellResult *result) {
    Cell *cell = ARENA_NEW(arena, Cell, 1);
    *cell = (Cell){.plan = plan,
                   .arena = arena,
                   .prover = prover,
                   .result = result,
                   .space = &cell->calculus.space,
                   .peaks = ARENA_NEW(arena, double, prover->slot_count),
                   .seeds = ARENA_NEW(arena, int, plan->box.intervals)};
    int inputs = 0;
    for (int j = 0; j < plan->box.intervals && !plan->is_point; j++) {
        if (!arb_overlaps(plan->box.low + j, plan->box.high + j)) {
            cell->seeds[inputs++] = j;
        }
    }
    cell->calculus =
        (Calculus){space_create(arena, inputs, count_noises(prover->scenario)), prover, {0}};
    PassOutcome *outcome = result->outcome = outcome_create(result->arena, prover);
    outcome->influence = ARENA_NEW(outcome->arena, double, plan->box.count);
    result->grid = plan->grid ? grid_like(outcome->arena, prover, plan->grid) : NULL;
    result->verdict =
        (Verdict){EMPTY_RANGE, EMPTY_RANGE, ARENA_NEW(outcome->arena, int, plan->box.count)};
    if (prover->scenario->run.until_low != NO_NODE && plan->horizon == NO_NODE) {
        cell->ending = window_create(arena, prover, plan->span->near, plan->span->far);
    }
    return cell;
}

static void note_influence(Cell *cell, Model state) {
    const Basis *basis = &cell->space->basis;
    double *influence = cell->result->outcome->influence;
    for (int i = 1; i < basis->ends[state->degree]; i++) {
        double share =
            fabs(state->terms[i]) / model_radius(state) * (i < basis->ends[1] ? LINEAR_SHARE : 1);
        for (int j = 0; j < basis->variables; j++) {
            influence[cell->seeds[j]] += basis->exponents[i * basis->variables + j] * share;
        }
    }
}

/* Errors are too large once they outgrow everything that the states have been. */
static bool is_in_hand(Cell *cell, const Branch *branch) {
    const Phase *phase = branch->phase;
    double slack = 0;
    for (int i = 1; i < phase->state_count; i++) {
        Model state = branch->models[phase->states[i]];
        double size = fabs(state->terms[0]) + state->varying;
        cell->peak = fmax(cell->peak, branch->fresh ? model_size(state) : size);
        cell->peaks[phase->states[i]] = fmax(cell->peaks[phase->states[i]], size);
        slack = model_is_finite(state) ? fmax(slack, model_slack(state)) : INFINITY;
        note_influence(cell, state);
    }
    return slack <= fmax(cell->peak, 0x1p-300) ||
           prover_fail(cell->prover, REASON_BLOW_UP,
                       "the bounds have grown wider than the solution is large");
}

static bool may_go_on(Cell *cell, int64_t steps) {
    Prover *prover = cell->prover;
    if (atomic_load(cell->plan->cancelled)) {
        return prover_interrupted(prover);
    }
    if (steps >= prover->request->max_steps) {
        return prover_fail(prover, REASON_LIMIT, "the proof would need more than %lld steps",
                           (long long)steps);
    }
    if (cell->waiting.count > MOST_WAITING) {
        return prover_fail(prover, REASON_LIMIT, "the trajectories part in too many ways");
    }
    return cell->result->work + cell->space->work < cell->plan->most_work ||
           prover_fail(prover, REASON_LIMIT, "the proof would take too long");
}

static double earliest_time(const Cell *cell, const Branch *branch) {
    Range times = model_range(branch->models[TIME_SLOT]);
    double start = ball_middle(cell->plan->span->start);
    return cell->prover->direction > 0 ? times.low - start : start - times.high;
}

/* In order of time, so that a failure is the first of any member. */
static Branch *take_earliest(Cell *cell) {
    Branch **waiting = cell->waiting.items;
    int first = 0;
    for (int i = 1; i < cell->waiting.count; i++) {
        first = earliest_time(cell, waiting[i]) < earliest_time(cell, waiting[first]) ? i : first;
    }
    Branch *taken = waiting[first];
    waiting[first] = waiting[--cell->waiting.count];
    return taken;
}

static void follow_branches(Cell *cell) {
    CellResult *result = cell->result;
    result->reach = 0;
    bool goes_on = fork_at_start(cell);
    for (int64_t steps = 0; goes_on && cell->waiting.count > 0; steps++) {
        Branch *branch = join_waiting(cell, take_earliest(cell));
        if (!branch) {
            continue;
        }
        result->reach = earliest_time(cell, branch);
        atomic_store(cell->plan->progress, result->reach);
        goes_on =
            may_go_on(cell, steps) && is_in_hand(cell, branch) && branch_advance(cell, branch);
        if (cell->prover->failure.reason == REASON_GRAZE && branch->phase->hasty >= ZENO_PHASES) {
            fail_zeno(cell->prover);
        }
        arena_destroy(branch->arena);
        result->steps++;
    }
    result->work += cell->space->work;
}

/* With every guard gone that changes no value. False if there were none left. */
static bool watch_less(Prover *prover) {
    const Scenario *scenario = prover->scenario;
    bool changed = !prover->keeps_kinks && prover->met_kink;
    prover->keeps_kinks = true;
    for (int m = 0; m < scenario->info.mode_count; m++) {
        for (int i = 0; i < scenario->modes[m].event_count; i++) {
            const Event *event = &scenario->modes[m].events[i];
            changed = changed || (event_only_logs(event) && !prover->muted[event->id]);
            prover->muted[event->id] = event_only_logs(event);
        }
    }
    return changed;
}

/* The nodes of this prover mean nothing outside it. */
static void forget_node(Prover *prover, Bound *bound) {
    fmpq_t value;
    fmpq_init(value);
    if (bound->exact != NO_NODE && algebra_rational(value, prover, bound->exact) &&
        fmpq_height_bits(value) <= DBL_MANT_DIG) {
        bound->ratio[0] = fmpz_get_d(fmpq_numref(value));
        bound->ratio[1] = fmpz_get_d(fmpq_denref(value));
    }
    bound->exact = NO_NODE;
    fmpq_clear(value);
}

static void finish_snapshot(const Cell *cell, Snapshot snapshot) {
    for (int i = 0; i < snapshot.count; i++) {
        if (snapshot.bounds[i].low) {
            forget_node(cell->prover, &snapshot.bounds[i]);
        }
    }
    Bound *time = snapshot_time(snapshot);
    if (time->low) {
        arb_ptr run = balls(cell->arena, 4);
        ball_ends(run, run + 1, cell->plan->span->start, BITS);
        ball_ends(run + 2, run + 3, cell->plan->span->far, BITS);
        int first = cell->prover->direction > 0 ? 0 : 2;
        arf_max(arb_midref(time->low), arb_midref(time->low), arb_midref(run + first));
        arf_min(arb_midref(time->high), arb_midref(time->high), arb_midref(run + 3 - first));
    }
}

static void conclude(Cell *cell) {
    PassOutcome *outcome = cell->result->outcome;
    Grid *grid = cell->result->grid;
    Failure failure = cell->prover->failure;
    outcome->failure =
        (Failure){failure.reason,
                  failure.reason ? arena_format(outcome->arena, "%s", failure.message) : NULL};
    if (cell->ending.times && cell->ending.bounds.mode != NO_MODE) {
        Bound *time = snapshot_time(cell->ending.bounds);
        ball_ends(time->low, time->high, cell->plan->span->near, BITS);
        snapshot_join(outcome->arena, cell->prover, &outcome->final, cell->ending.bounds, 0);
    }
    for (int k = 0; k < outcome_snapshots(outcome); k++) {
        finish_snapshot(cell, *outcome_snapshot(outcome, k));
    }
    for (int k = 0; k < outcome->possible.count; k++) {
        finish_snapshot(cell, outcome->possible.items[k].before);
        finish_snapshot(cell, outcome->possible.items[k].after);
    }
    for (int k = 0; grid && k < grid->count; k++) {
        finish_snapshot(cell, grid->rows[k].bounds);
        finish_snapshot(cell, (grid->tubes ? grid->tubes : grid->rows)[k].bounds);
    }
}

typedef struct {
    const CellPlan *plan;
    CellResult result;
    Arena *scratch;
} Job;

static void prove(void *context) {
    Job *job = context;
    job->scratch = arena_child(job->result.arena);
    Prover *prover = prover_copy(job->scratch, job->plan->prover);
    prover_set_precision(prover, BITS);
    for (;;) {
        Cell *cell = cell_create(arena_child(job->scratch), job->plan, prover, &job->result);
        prover->failure = (Failure){0};
        follow_branches(cell);
        Reason reason = prover->failure.reason;
        bool guards_failed =
            reason && reason != REASON_BLOW_UP && reason != REASON_INTERRUPTED && !cell->grazed;
        if (!cell->wants_repeat && !(guards_failed && watch_less(prover))) {
            conclude(cell);
            return;
        }
        for (int id = 0; id < prover->scenario->event_id_count; id++) {
            job->result.crude |= prover->muted[id];
        }
        arena_destroy(job->result.outcome->arena);
        arena_destroy(cell->arena);
    }
}

CellResult cell_prove(const CellPlan *plan) {
    Job job = {.plan = plan, .result.arena = arena_create()};
    if (!job.result.arena) {
        return job.result;
    }
    Arena *outer = memory_enter(job.result.arena);
    bool finished = arena_try(job.result.arena, prove, &job);
    memory_leave(job.scratch, outer);
    if (!finished) {
        arena_destroy(job.result.arena);
        job.result.arena = NULL;
    }
    return job.result;
}
