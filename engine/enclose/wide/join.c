#include "enclose/wide/join.h"

#include "enclose/arithmetic/symbols.h"
#include "enclose/proof/tally.h"

#include <string.h>

/* A join may add the square of the waiting branches' share of a crowd, relative to the size of a
 * quantity, and never more than DEAREST_JOIN. */
enum { CROWD = 400 };
static const double DEAREST_JOIN = 0.05;

/* A constant gap stays one shared error. What depends on the inputs goes into each remainder on its
 * own. */
static const double WRAPPING = 30;

static bool same_problem(const Prover *prover, const FrozenMode *a, const FrozenMode *b) {
    size_t events = (size_t)prover->scenario->modes[a->mode].event_count;
    bool same = a->guards.count == b->guards.count &&
                memcmp(a->rates, b->rates, (size_t)prover->slot_count * sizeof(Node)) == 0 &&
                memcmp(a->crossings, b->crossings, events * sizeof(Node)) == 0;
    for (int i = 0; i < a->guards.count && same; i++) {
        same = a->guards.items[i].node == b->guards.items[i].node &&
               a->guards.items[i].side == b->guards.items[i].side;
    }
    return same;
}

bool join_is_possible(const Prover *prover, const DiscreteState *a, const FrozenMode *frozen_a,
                      const DiscreteState *b, const FrozenMode *frozen_b) {
    size_t ids = (size_t)prover->scenario->event_id_count;
    return a->mode == b->mode && memcmp(a->delayed, b->delayed, sizeof a->delayed) == 0 &&
           memcmp(a->flags, b->flags, ids * sizeof(EventFlags)) == 0 &&
           same_problem(prover, frozen_a, frozen_b);
}

/* A symbol that an action made may stand for two things, so a fact is the same only if its model
 * is. */
void join_knowledge(const Space *space, FrozenMode *frozen, Facts *facts, const FrozenMode *other,
                    const Facts *others) {
    for (int i = 0; i < frozen->guards.count; i++) {
        int *contact = &frozen->guards.items[i].contact;
        *contact = FLINT_MIN(*contact, other->guards.items[i].contact);
    }
    for (int k = 0; k < facts->count; k++) {
        Fact *fact = &facts->items[k];
        unsigned signs = ANY_SIGN;
        for (int i = 0; i < others->count; i++) {
            Fact theirs = others->items[i];
            signs = theirs.exact == fact->exact && models_equal(space, theirs.model, fact->model)
                        ? theirs.signs
                        : signs;
        }
        fact->signs |= signs;
    }
}

/* Constants that differ, such as the mode of a part, keep branches apart. */
static bool can_join(const Cell *cell, const Branch *a, const Branch *b) {
    const Prover *prover = cell->prover;
    const Phase *first = a->phase;
    const Phase *second = b->phase;
    bool can = b->fresh &&
               join_is_possible(prover, &first->discrete, first->frozen, &second->discrete,
                                second->frozen) &&
               memcmp(first->counts, second->counts,
                      (size_t)prover->scenario->event_id_count * sizeof(int)) == 0;
    for (int slot = 0; slot < prover->slot_count && can; slot++) {
        can = (a->models[slot] && b->models[slot]) ||
              (!a->models[slot] && !b->models[slot] && first->exact[slot] == second->exact[slot] &&
               arb_equal(first->held + slot, second->held + slot));
    }
    return can;
}

static double cost_of_join(Cell *cell, const Branch *a, const Branch *b, double allowed) {
    Arena *outer = space_enter(cell->space);
    double cost = 0;
    for (int slot = 0; slot < cell->prover->slot_count && cost <= allowed; slot++) {
        Model first = a->models[slot];
        if (first) {
            Model gap = model_sum(cell->space, first, -1, b->models[slot]);
            cost = fmax(cost, (fabs(gap->terms[0]) + WRAPPING * gap->varying) /
                                  fmax(cell->peaks[slot], model_size(first)));
        }
    }
    space_leave(cell->space, outer);
    return cost;
}

/* Their mean, plus their half gap times a sign. The product of that sign and an error is an error
 * again, which takes a free number, so that all quantities still share it. */
static Model either(Space *space, Model a, Model b, int first_free, int freed) {
    Model mean = model_scaled(space, model_sum(space, a, 1, b), 0.5);
    Model gap = model_scaled(space, model_sum(space, a, -1, b), 0.5);
    TaylorModel *spread = model_blank(space, 0, true);
    spread->noise[SPARE_NOISE] = gap->terms[0];
    spread->rem = round_up(gap->varying + gap->rem);
    for (int e = 1, place = first_free; e < space->noises && gap->noise; e++) {
        if (e < first_free || e >= first_free + freed) {
            spread->noise[place++] = gap->noise[e];
        }
    }
    return model_sum(space, mean, 1, model_seal(space, spread));
}

/* Each limit of one region, eased until the other's members meet it. */
static Region with_eased_limits(Space *space, Region joined, const Region *own,
                                const Region *other) {
    for (int i = 0; i < own->count; i++) {
        double least = fmin(region_range(space, other, own->limits[i], BRIEF_SEARCH).low, 0);
        joined = region_with(joined, model_sum(space, own->limits[i], -least, space->one));
    }
    return joined;
}

static const PassOutcome *joined_history(Cell *cell, const Phase *a, const Phase *b) {
    PassOutcome *hull = outcome_create(cell->arena, cell->prover);
    for (int i = 0; i < 2; i++) {
        const Phase *phase = i ? b : a;
        PassOutcome *history =
            phase_history(cell->space->arena, cell->prover, phase->earlier, phase->instant);
        history->final.mode = phase->frozen->mode;
        tally_outcome(cell->prover, hull, history);
        cell->space->work += 2000 * (int64_t)history->firings.count;
    }
    return hull;
}

static const Phase *joined_phase(Cell *cell, const Phase *a, const Phase *b) {
    Prover *prover = cell->prover;
    size_t slots = (size_t)prover->slot_count;
    Phase *phase = arena_copy(cell->arena, a, 1, sizeof *a);
    FrozenMode *frozen = frozen_mode_copy(cell->arena, prover, a->frozen);
    phase->facts.items =
        arena_copy(cell->arena, a->facts.items, (size_t)a->facts.count, sizeof(Fact));
    join_knowledge(cell->space, frozen, &phase->facts, b->frozen, &b->facts);
    phase->frozen = frozen;
    phase->earlier = NULL;
    phase->instant = joined_history(cell, a, b);
    phase->exact = arena_copy(cell->arena, a->exact, slots, sizeof(Node));
    phase->clock_rates = arena_copy(cell->arena, a->clock_rates, slots, sizeof(Node));
    phase->held = balls_copy(cell->arena, a->held, prover->slot_count);
    for (size_t slot = 0; slot < slots; slot++) {
        phase->exact[slot] =
            a->exact[slot] == b->exact[slot] ? a->exact[slot] : symbol_fresh(prover);
        phase->clock_rates[slot] =
            a->clock_rates[slot] == b->clock_rates[slot] ? a->clock_rates[slot] : NO_NODE;
        ball_join(phase->held + slot, b->held + slot, prover->bits.value);
    }
    return phase;
}

/* The inputs of the two need not mean the same: each member keeps the values that it had. */
static Branch *join(Cell *cell, Branch *a, Branch *b) {
    Space *space = cell->space;
    Arena *outer = space_enter(space);
    int freed = space->noises / 2;
    int first_free = a->phase->state_count + 1;
    branch_renew_errors(cell, a, freed);
    branch_renew_errors(cell, b, freed);
    Branch joined = *a;
    joined.phase = joined_phase(cell, a->phase, b->phase);
    for (int slot = 0; slot < cell->prover->slot_count; slot++) {
        joined.models[slot] =
            a->models[slot] ? either(space, a->models[slot], b->models[slot], first_free, freed)
                            : NULL;
    }
    Region region = with_eased_limits(space, (Region){0}, &a->region, &b->region);
    joined.region =
        region_simplified(space, with_eased_limits(space, region, &b->region, &a->region));
    Branch *kept = branch_keep(cell, &joined);
    space_leave(space, outer);
    arena_destroy(a->arena);
    arena_destroy(b->arena);
    return kept;
}

Branch *join_waiting(Cell *cell, Branch *branch) {
    for (int i = cell->waiting.count - 1; i >= 0 && branch && branch->fresh; i--) {
        Branch *other = cell->waiting.items[i];
        double allowed = fmin(pow((double)cell->waiting.count / CROWD, 2), DEAREST_JOIN);
        if (can_join(cell, branch, other) &&
            cost_of_join(cell, branch, other, allowed) <= allowed) {
            cell->waiting.items[i] = cell->waiting.items[--cell->waiting.count];
            branch = join(cell, branch, other);
        }
    }
    return branch;
}
