/* Bisecting the box where a proof fails, and then where its bounds are loose. */
#include "enclose/proof/attempt.h"

enum { MOST_ADAPTIVE_PIECES = 512, WORK_FOR_REPAIR = WORK_FOR_A_PROOF / 5 * 4 };

/* Bounds are tight once they exceed what single trajectories reach by no more than this share. */
static const double TIGHT_ENOUGH = 0.005;

typedef struct {
    Box box;
    PassOutcome *outcome;
    bool tightened, final;
} SubBox;

typedef struct {
    Attempt *attempt;
    LIST(SubBox) pieces;
    PassOutcome *inner; /* the hull of single trajectories */
    bool diverse; /* two trajectories are proved to have different events: no split can help */
} Partition;

static bool interrupted(const Partition *partition) {
    return partition->attempt->prover->interrupted;
}

static bool bisect(Partition *partition, const SubBox *piece, SubBox halves[2]) {
    Attempt *attempt = partition->attempt;
    int seed = box_seed_to_cut(piece->box, piece->outcome->influence);
    for (int half = 0; half < 2; half++) {
        if (seed < 0 || interrupted(partition)) {
            return false;
        }
        Box box = box_copy(attempt->arena, piece->box);
        box_cut(box, seed, half, 2, attempt->bits);
        halves[half] = (SubBox){.box = box, .outcome = attempt_pass(attempt, box, NULL)};
    }
    return !interrupted(partition);
}

static void replace(Partition *partition, int index, const SubBox halves[2]) {
    if (partition->pieces.items[index].outcome != partition->attempt->outcome) {
        arena_destroy(partition->pieces.items[index].outcome->arena);
    }
    partition->pieces.items[index] = halves[0];
    LIST_PUSH(partition->attempt->arena, partition->pieces, halves[1]);
}

static bool has_room(const Partition *partition, int64_t limit) {
    return partition->attempt->prover->work < limit && !interrupted(partition) &&
           partition->pieces.count < MOST_ADAPTIVE_PIECES;
}

/* The failed piece that reaches least far, or -1. */
static int weakest(const Partition *partition) {
    int index = -1;
    double least = INFINITY;
    for (int i = 0; i < partition->pieces.count; i++) {
        const PassOutcome *outcome = partition->pieces.items[i].outcome;
        double reach = attempt_reach(partition->attempt, outcome);
        if (outcome->failure.reason && (index < 0 || reach < least)) {
            index = i;
            least = reach;
        }
    }
    return index;
}

static bool repair(Partition *partition) {
    for (int i = weakest(partition); i >= 0; i = weakest(partition)) {
        SubBox halves[2];
        int64_t cost = 2 * partition->pieces.items[i].outcome->work;
        if (partition->diverse || !has_room(partition, WORK_FOR_REPAIR - cost) ||
            !bisect(partition, &partition->pieces.items[i], halves)) {
            return false;
        }
        replace(partition, i, halves);
        for (int half = 0; half < 2; half++) {
            const PassOutcome *outcome = halves[half].outcome;
            partition->diverse |=
                !outcome->failure.reason && !outcomes_agree(partition->inner, outcome);
        }
    }
    return !partition->diverse;
}

/* Reports what the pieces prove together, if that is much more than the whole box does. */
static void salvage(Partition *partition) {
    Attempt *attempt = partition->attempt;
    int index = weakest(partition);
    const PassOutcome *failed =
        index < 0 ? attempt->outcome : partition->pieces.items[index].outcome;
    int64_t cost = 0;
    for (int i = 0; i < partition->pieces.count; i++) {
        cost += partition->pieces.items[i].outcome->work;
    }
    if (has_room(partition, WORK_FOR_A_PROOF - cost / 2) &&
        attempt_reach(attempt, failed) > 1.05 * attempt_reach(attempt, attempt->outcome)) {
        Box *boxes = ARENA_NEW(attempt->arena, Box, partition->pieces.count);
        for (int i = 0; i < partition->pieces.count; i++) {
            boxes[i] = partition->pieces.items[i].box;
        }
        attempt->pieces = partition->pieces.count;
        prove_until_failure(attempt, boxes, failed);
    }
    if (partition->diverse) {
        Failure *failure = &attempt->outcome->failure;
        failure->message = arena_format(
            attempt->prover->arena,
            "%s; trajectories from different parts of the intervals do have different events",
            failure->message);
    }
}

static double looseness_of(const Bound *bound, const Bound *inner) {
    if (!bound->low || !inner->low) {
        return 0;
    }
    double noise = 1e-12 * fabs(ball_middle(inner->high));
    double excess = bound_excess(bound, inner);
    return excess > noise ? excess / (bound_width(inner) + noise) : 0;
}

/* Of the final states and the events' times. */
static double looseness(const Partition *partition, const PassOutcome *outcome) {
    const Scenario *scenario = partition->attempt->prover->scenario;
    const PassOutcome *inner = partition->inner;
    double worst = 0;
    for (int i = 0; i < scenario->info.variable_count; i++) {
        if (scenario->columns[i].kind == SALTUS_STATE) {
            worst = fmax(worst, looseness_of(&outcome->final.bounds[i], &inner->final.bounds[i]));
        }
    }
    for (int k = 0; k < outcome->firings.count; k++) {
        worst = fmax(worst, looseness_of(snapshot_time(outcome->firings.items[k].before),
                                         snapshot_time(inner->firings.items[k].before)));
    }
    return worst;
}

static int loosest(const Partition *partition) {
    int index = -1;
    double worst = TIGHT_ENOUGH;
    for (int i = 0; i < partition->pieces.count; i++) {
        const SubBox *piece = &partition->pieces.items[i];
        double loose = piece->final ? 0 : looseness(partition, piece->outcome);
        if (loose > worst) {
            index = i;
            worst = loose;
        }
    }
    return index;
}

static void refine(Partition *partition, int64_t limit) {
    Attempt *attempt = partition->attempt;
    for (int i = 0; i >= 0 && has_room(partition, limit); i = loosest(partition)) {
        SubBox *piece = &partition->pieces.items[i];
        SubBox halves[2];
        if (!piece->tightened) {
            piece->tightened =
                attempt_tighten(attempt, piece->box, piece->outcome, partition->inner, limit);
            if (!piece->tightened || partition->inner->final.mode == NO_MODE) {
                return;
            }
        } else if (has_room(partition, limit - 2 * piece->outcome->work) &&
                   bisect(partition, piece, halves) && !halves[0].outcome->failure.reason &&
                   !halves[1].outcome->failure.reason &&
                   outcomes_agree(piece->outcome, halves[0].outcome) &&
                   outcomes_agree(piece->outcome, halves[1].outcome)) {
            replace(partition, i, halves);
        } else {
            piece->final = true;
        }
    }
}

static void gather(Partition *partition) {
    Attempt *attempt = partition->attempt;
    Prover *prover = attempt->prover;
    PassOutcome *hull = outcome_create(attempt->arena, prover);
    Grid *grid = interrupted(partition) ? NULL : attempt_new_grid(attempt);
    for (int i = 0; i < partition->pieces.count; i++) {
        const SubBox *piece = &partition->pieces.items[i];
        outcome_join(prover, hull, piece->outcome, piece->box.count);
        if (grid) {
            PassOutcome *again = attempt_pass(attempt, piece->box, grid);
            grid = again->failure.reason ? NULL : grid;
            arena_destroy(again->arena);
        }
    }
    attempt->grid = grid;
    attempt->outcome = hull;
    attempt->pieces = partition->pieces.count;
}

/* Splitting is in vain if even the trajectory from the middle cannot be proved. */
static bool middle_is_proved(Partition *partition) {
    Attempt *attempt = partition->attempt;
    PassOutcome *middle = attempt_pass(attempt, box_middle(attempt->arena, attempt->box), NULL);
    Reason reason = middle->failure.reason;
    if (reason >= REASON_ZENO && reason <= REASON_LOOP &&
        attempt->outcome->failure.reason != reason) {
        prover_fail(attempt->prover, reason,
                    "%s; and further on, for the middle of the intervals, %s",
                    attempt->outcome->failure.message, middle->failure.message);
        attempt->outcome->failure = attempt->prover->failure;
    }
    if (!reason) {
        outcome_join(attempt->prover, partition->inner, middle, attempt->box.count);
    }
    return !reason;
}

void prove_adaptively(Attempt *attempt) {
    Prover *prover = attempt->prover;
    attempt->outcome = attempt_pass(attempt, attempt->box, attempt->grid);
    Reason reason = attempt->outcome->failure.reason;
    if (box_dimension(attempt->box) == 0 || reason >= REASON_ZENO) {
        return;
    }
    Partition partition = {.attempt = attempt, .inner = outcome_create(attempt->arena, prover)};
    LIST_PUSH(attempt->arena, partition.pieces,
              (SubBox){.box = attempt->box, .outcome = attempt->outcome});
    if (!reason || (middle_is_proved(&partition) && repair(&partition))) {
        int64_t limit = prover->work + WORK_FOR_TIGHTNESS;
        refine(&partition, limit < WORK_FOR_A_PROOF ? limit : WORK_FOR_A_PROOF);
        if (partition.pieces.count > 1) {
            gather(&partition);
        }
    } else {
        salvage(&partition);
    }
}
