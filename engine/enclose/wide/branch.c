#include "enclose/wide/branch.h"

#include "enclose/events/naming.h"

#include <stdlib.h>

enum { MOST_ZOOMS = 8 };

/* A phase is hasty if it takes less than this share of the time that has gone. */
static const double HASTY_SHARE = 1e-3;

static void compile_phase(Cell *cell, Phase *phase) {
    Prover *prover = cell->prover;
    const FrozenMode *frozen = phase->frozen;
    phase->states = ARENA_NEW(cell->arena, int, prover->slot_count);
    for (int slot = 0; slot < prover->slot_count; slot++) {
        if (frozen->rates[slot] != NO_NODE) {
            phase->states[phase->state_count++] = slot;
        }
    }
    int n = phase->state_count;
    int count = 2 * n + frozen->guards.count;
    Node *roots = ARENA_NEW(cell->arena, Node, count);
    for (int i = 0; i < n; i++) {
        roots[i] = prover->slots[phase->states[i]];
        roots[n + i] = frozen->rates[phase->states[i]];
    }
    for (int i = 0; i < frozen->guards.count; i++) {
        SignedGuard guard = frozen->guards.items[i];
        roots[2 * n + i] =
            guard.side < 0 ? graph_unary(prover->graph, OP_NEG, guard.node) : guard.node;
    }
    phase->rows = ARENA_NEW(cell->arena, int, count);
    phase->tape = tape_compile(cell->arena, prover->graph, roots, count, phase->rows);
}

Phase *phase_create(Cell *cell, const Phase *earlier, InstantState *state,
                    const FrozenMode *frozen) {
    Prover *prover = cell->prover;
    Phase *phase = ARENA_NEW(cell->arena, Phase, 1);
    *phase = (Phase){
        .earlier = earlier,
        .frozen = frozen_mode_copy(cell->arena, prover, frozen),
        .exact = arena_copy(cell->arena, state->exact, (size_t)prover->slot_count, sizeof(Node)),
        .clock_rates = naming_clock_rates(cell->arena, state, frozen),
        .held = balls(cell->arena, prover->slot_count),
        .began = ball_middle(state->values->slots[TIME_SLOT].range)};
    for (int slot = 0; slot < prover->slot_count; slot++) {
        if (state->values->slots[slot].center) {
            arb_set(phase->held + slot, state->values->slots[slot].range);
        }
    }
    double gone = fabs(phase->began - ball_middle(cell->plan->span->start));
    bool hasty = earlier && fabs(phase->began - earlier->began) <= HASTY_SHARE * gone;
    phase->hasty = hasty ? earlier->hasty + 1 : 0;
    compile_phase(cell, phase);
    return phase;
}

static void add_firings(PassOutcome *history, const PassOutcome *instant) {
    for (int k = 0; k < instant->firings.count; k++) {
        LIST_PUSH(history->arena, history->firings, instant->firings.items[k]);
    }
    for (int k = 0; k < instant->possible.count; k++) {
        LIST_PUSH(history->arena, history->possible, instant->possible.items[k]);
    }
}

PassOutcome *phase_history(Arena *arena, const Prover *prover, const Phase *phase,
                           const PassOutcome *instant) {
    PassOutcome *history = outcome_create(arena, prover);
    LIST(const Phase *) phases = {0};
    for (; phase; phase = phase->earlier) {
        LIST_PUSH(history->arena, phases, phase);
    }
    while (phases.count > 0) {
        add_firings(history, phases.items[--phases.count]->instant);
    }
    add_firings(history, instant);
    return history;
}

/* Errors are renewed at each step, so a limit that is to last must do without them. */
static Model without_noise(Space *space, Model a) {
    TaylorModel *plain = model_copy(space, a);
    plain->rem = model_slack(a);
    plain->noise = NULL;
    return model_seal(space, plain);
}

static bool zoom_in(Cell *cell, Branch *branch) {
    Space *space = cell->space;
    Zoom zoom;
    for (int round = 0; round < MOST_ZOOMS && branch->region.count > 0; round++) {
        if (!region_zoom(space, &branch->region, &zoom)) {
            return false;
        }
        if (!zoom_is_worthwhile(space, zoom)) {
            break;
        }
        branch->region = region_zoomed(space, &branch->region, zoom);
        for (int slot = 0; slot < cell->prover->slot_count; slot++) {
            Model model = branch->models[slot];
            branch->models[slot] = model ? model_zoomed(space, model, zoom) : NULL;
        }
    }
    return true;
}

Branch *branch_keep(Cell *cell, const Branch *branch) {
    Space *space = cell->space;
    size_t slots = (size_t)cell->prover->slot_count;
    Branch zoomed = *branch;
    zoomed.models = arena_copy(space->arena, branch->models, slots, sizeof(Model));
    if (!zoom_in(cell, &zoomed)) {
        return NULL;
    }
    Arena *scratch = space->arena;
    space->arena = zoomed.arena = arena_child(cell->arena);
    Branch *kept = arena_copy(zoomed.arena, &zoomed, 1, sizeof zoomed);
    kept->models = ARENA_NEW(kept->arena, Model, slots);
    for (size_t slot = 0; slot < slots; slot++) {
        kept->models[slot] = zoomed.models[slot] ? model_copy(space, zoomed.models[slot]) : NULL;
    }
    for (int i = 0; i < kept->region.count; i++) {
        kept->region.limits[i] = without_noise(space, zoomed.region.limits[i]);
    }
    space->arena = scratch;
    return kept;
}

typedef struct {
    int error;
    double sum, largest; /* of its shares in each quantity's errors */
} Weighed;

/* An error that is small, or in one quantity alone, loses little when it is boxed (Girard). */
static int by_loss(const void *first, const void *second) {
    const Weighed *a = first;
    const Weighed *b = second;
    double difference = (a->sum - a->largest) - (b->sum - b->largest);
    return difference != 0 ? (difference > 0) - (difference < 0) : a->error - b->error;
}

static Weighed *rank_errors(Cell *cell, const Branch *branch) {
    int noises = cell->space->noises;
    Weighed *ranks = ARENA_NEW(cell->space->arena, Weighed, noises);
    for (int e = 0; e < noises; e++) {
        ranks[e].error = e;
    }
    for (int slot = 0; slot < cell->prover->slot_count; slot++) {
        Model model = branch->models[slot];
        for (int e = 0; e < noises && model && model->noise; e++) {
            double share = fabs(model->noise[e]) / model_slack(model);
            ranks[e].sum += share;
            ranks[e].largest = fmax(ranks[e].largest, share);
        }
    }
    qsort(ranks, (size_t)noises, sizeof *ranks, by_loss);
    cell->space->work += 50 * (int64_t)noises;
    return ranks;
}

static Model renewed(Space *space, Model a, const Weighed *ranks, int boxed, int own) {
    TaylorModel *fresh = model_blank(space, a->degree, true);
    for (int i = 0; i < space->basis.ends[a->degree]; i++) {
        fresh->terms[i] = a->terms[i];
    }
    double box = a->rem;
    for (int e = 0; e < space->noises && a->noise; e++) {
        double coefficient = a->noise[ranks[e].error];
        box = e < boxed ? round_up(box + fabs(coefficient)) : box;
        fresh->noise[e] = e < boxed ? 0 : coefficient;
    }
    *(own == SPARE_NOISE ? &fresh->rem : &fresh->noise[own]) = box;
    return model_seal(space, fresh);
}

void branch_renew_errors(Cell *cell, Branch *branch, int freed) {
    const Weighed *ranks = rank_errors(cell, branch);
    int boxed = branch->phase->state_count + 1 + freed;
    for (int slot = 0, own = SPARE_NOISE; slot < cell->prover->slot_count; slot++) {
        Model model = branch->models[slot];
        bool moves = branch->phase->frozen->rates[slot] != NO_NODE;
        if (moves || (model && model->noise)) {
            branch->models[slot] =
                renewed(cell->space, model, ranks, boxed, moves ? ++own : SPARE_NOISE);
        }
    }
}
