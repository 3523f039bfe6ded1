/* Halving cells in rounds: first those that fail, and then those that are loose or in doubt. */
#include "enclose/wide/cover.h"

#include "enclose/proof/tally.h"
#include "enclose/wide/crew.h"

enum { MOST_CELLS = 4096, DEEPEST = 60, DEEPEST_FOR_GRAZES = 6, BATCH = 32 };

/* As in attempt.h, but in multiplications. A second is about a billion. */
static const int64_t WORK_FOR_CELLS = 40000000000, WORK_FOR_TIGHT_CELLS = 4000000000;

static CellPlan plan_for(const Cover *cover, Box box, int64_t most_work) {
    const Attempt *attempt = cover->attempt;
    return (CellPlan){.prover = attempt->prover,
                      .span = &attempt->span,
                      .box = box,
                      .horizon = NO_NODE,
                      .most_work = most_work};
}

CellResult cover_prove_point(Cover *cover, arb_srcptr values) {
    Attempt *attempt = cover->attempt;
    Box box = box_copy(attempt->arena, attempt->box);
    for (int j = 0; j < box.intervals; j++) {
        ball_ends(box.low + j, box.high + j, values + j, attempt->bits);
    }
    CellPlan plan = plan_for(cover, box, WORK_FOR_CELLS / 8);
    plan.is_point = true;
    CellResult result;
    crew_prove(attempt->arena, attempt->prover, &plan, &result, 1);
    cover->work += result.work;
    return result;
}

static void prove_patches(Cover *cover, Patch *patches, int count, int64_t most_work) {
    Attempt *attempt = cover->attempt;
    CellPlan *plans = ARENA_NEW(attempt->arena, CellPlan, count);
    CellResult *results = ARENA_NEW(attempt->arena, CellResult, count);
    for (int i = 0; i < count; i++) {
        plans[i] = plan_for(cover, patches[i].box, most_work);
    }
    crew_prove(attempt->arena, attempt->prover, plans, results, count);
    for (int i = 0; i < count; i++) {
        patches[i].result = results[i];
        cover->work += results[i].work;
    }
}

static bool has_failed(const Patch *patch) {
    return patch->result.outcome->failure.reason;
}

/* The failed cell that reaches least far, or NULL. */
static const Patch *weakest(const Cover *cover) {
    const Patch *found = NULL;
    for (const Patch *patch = cover->patches.items;
         patch < cover->patches.items + cover->patches.count; patch++) {
        found = has_failed(patch) && (!found || patch->result.reach < found->result.reach) ? patch
                                                                                           : found;
    }
    return found;
}

/* Whether the cells that want it can be halved within this much work in all. If not all can, those
 * that come first are, unless `all` are needed. */
static int count_cuts(Cover *cover, int64_t limit, bool all) {
    int64_t work = cover->work;
    int count = 0;
    for (Patch *patch = cover->patches.items; patch < cover->patches.items + cover->patches.count;
         patch++) {
        bool can = !patch->is_final && patch->depth < DEEPEST && box_dimension(patch->box) > 0 &&
                   work + 2 * patch->result.work <= limit &&
                   cover->patches.count + count < MOST_CELLS;
        if (patch->wants_cut && !can && all) {
            return 0;
        }
        patch->wants_cut = patch->wants_cut && can;
        work += patch->wants_cut ? 2 * patch->result.work : 0;
        count += patch->wants_cut;
    }
    return cover->attempt->prover->interrupted ? 0 : count;
}

/* A cell that is proved is not given up for halves that are not. */
static void replace(Cover *cover, int index, const Patch *halves) {
    Patch *whole = &cover->patches.items[index];
    bool interrupted = halves[0].result.outcome->failure.reason == REASON_INTERRUPTED ||
                       halves[1].result.outcome->failure.reason == REASON_INTERRUPTED;
    if (interrupted || (!has_failed(whole) && (has_failed(halves) || has_failed(halves + 1)))) {
        whole->is_final = true;
        arena_destroy(halves[0].result.arena);
        arena_destroy(halves[1].result.arena);
        return;
    }
    arena_destroy(whole->result.arena);
    *whole = halves[0];
    LIST_PUSH(cover->attempt->arena, cover->patches, halves[1]);
}

static bool cut_marked(Cover *cover, int64_t limit, bool all) {
    Attempt *attempt = cover->attempt;
    int count = 2 * count_cuts(cover, limit, all);
    if (count == 0) {
        return false;
    }
    Patch *halves = ARENA_NEW(attempt->arena, Patch, count);
    int before = cover->patches.count;
    for (int i = 0, k = 0; i < before; i++) {
        const Patch *patch = &cover->patches.items[i];
        for (int half = 0; half < 2 && patch->wants_cut; half++, k++) {
            halves[k] =
                (Patch){.box = box_copy(attempt->arena, patch->box), .depth = patch->depth + 1};
            box_cut(halves[k].box, box_seed_to_cut(patch->box, patch->result.outcome->influence),
                    half, 2, attempt->bits);
        }
    }
    prove_patches(cover, halves, count, 2 * (limit - cover->work) / count);
    for (int i = 0, k = 0; i < before; i++) {
        if (cover->patches.items[i].wants_cut) {
            replace(cover, i, &halves[k]);
            k += 2;
        }
    }
    return true;
}

/* Halving is in vain where even a single trajectory fails, and that has the truer reason. */
static bool is_hopeless(Cover *cover, const Patch *patch) {
    CellResult middle = cover_prove_point(cover, box_middle(cover->attempt->arena, patch->box).low);
    Failure failure = middle.outcome->failure;
    if (failure.reason) {
        patch->result.outcome->failure = failure;
    }
    return failure.reason;
}

static void repair(Cover *cover) {
    for (const Patch *worst = weakest(cover); worst; worst = weakest(cover)) {
        for (int i = 0; i < cover->patches.count; i++) {
            cover->patches.items[i].wants_cut = has_failed(&cover->patches.items[i]);
        }
        bool grazes = worst->result.outcome->failure.reason == REASON_GRAZE &&
                      worst->depth >= DEEPEST_FOR_GRAZES;
        if (grazes || box_dimension(worst->box) == 0 || is_hopeless(cover, worst) ||
            !cut_marked(cover, WORK_FOR_CELLS, true)) {
            return;
        }
    }
}

static void settle_doubt(Cover *cover) {
    do {
        for (Patch *patch = cover->patches.items;
             patch < cover->patches.items + cover->patches.count; patch++) {
            patch->wants_cut = !range_is_empty(patch->result.verdict.doubt);
        }
    } while (!always_find_witness(cover) && !weakest(cover) &&
             cut_marked(cover, WORK_FOR_CELLS / 2, true));
}

static void tighten(Cover *cover) {
    int64_t limit = cover->work + FLINT_MAX(cover->work, WORK_FOR_TIGHT_CELLS);
    do {
        cover_mark_loose(cover);
        for (Patch *patch = cover->patches.items;
             patch < cover->patches.items + cover->patches.count; patch++) {
            patch->wants_cut |= patch->result.crude && patch->depth < DEEPEST_FOR_GRAZES;
        }
    } while (cut_marked(cover, limit, false));
}

/* One more pass over some cells, for the rows or up to a horizon. Returns how far the first
 * failure came, or infinity. */
static double gather_again(Cover *cover, const Patch *patches, int count, Node horizon) {
    Attempt *attempt = cover->attempt;
    Arena *scratch = arena_child(attempt->arena);
    CellPlan plans[BATCH];
    CellResult results[BATCH];
    for (int i = 0; i < count; i++) {
        plans[i] = plan_for(cover, patches[i].box, INT64_MAX);
        plans[i].horizon = horizon;
        plans[i].grid = attempt->grid;
        plans[i].most_work = 2 * patches[i].result.work + WORK_FOR_TIGHT_CELLS;
    }
    crew_prove(scratch, attempt->prover, plans, results, count);
    double reach = INFINITY;
    for (int i = 0; i < count; i++) {
        reach = results[i].outcome->failure.reason ? fmin(reach, results[i].reach) : reach;
        tally_outcome(attempt->prover, attempt->outcome, results[i].outcome);
        if (attempt->grid) {
            grid_join(attempt->grid, attempt->prover, results[i].grid);
        }
    }
    arena_destroy(scratch);
    return reach;
}

static double gather_all_again(Cover *cover, Node horizon) {
    Attempt *attempt = cover->attempt;
    attempt->outcome = outcome_create(attempt->arena, attempt->prover);
    attempt_new_grid(attempt);
    double reach = INFINITY;
    for (int i = 0; i < cover->patches.count && isinf(reach); i += BATCH) {
        reach = gather_again(cover, cover->patches.items + i,
                             FLINT_MIN(BATCH, cover->patches.count - i), horizon);
    }
    return reach;
}

static void gather(Cover *cover) {
    Attempt *attempt = cover->attempt;
    if (attempt->grid && isinf(gather_all_again(cover, NO_NODE))) {
        return;
    }
    attempt->grid = NULL;
    attempt->outcome = outcome_create(attempt->arena, attempt->prover);
    for (int i = 0; i < cover->patches.count; i++) {
        tally_outcome(attempt->prover, attempt->outcome, cover->patches.items[i].result.outcome);
    }
}

static void gather_until_failure(Cover *cover, const Patch *failed) {
    double reach = failed->result.reach;
    for (int retreats = 4; isfinite(reach); retreats += 2) {
        Node horizon = attempt_horizon(cover->attempt, reach, retreats);
        if (horizon == NO_NODE) {
            attempt_prove_start(cover->attempt);
            break;
        }
        reach = gather_all_again(cover, horizon);
    }
    cover->attempt->outcome->failure = failed->result.outcome->failure;
}

void prove_in_cells(Attempt *attempt) {
    int parts = attempt->prover->request->split;
    Cover cover = {.attempt = attempt};
    const Box *boxes = attempt_equal_parts(attempt, parts ? parts : 1);
    if (!boxes) {
        return;
    }
    for (int i = 0; i < attempt->pieces; i++) {
        LIST_PUSH(attempt->arena, cover.patches, (Patch){.box = boxes[i], .is_final = parts > 0});
    }
    prove_patches(&cover, cover.patches.items, cover.patches.count, WORK_FOR_CELLS / 2);
    repair(&cover);
    if (attempt->prover->scenario->run.has_always) {
        settle_doubt(&cover);
    }
    if (weakest(&cover)) {
        gather_until_failure(&cover, weakest(&cover));
    } else {
        tighten(&cover);
        gather(&cover);
    }
    if (attempt->prover->scenario->run.has_always) {
        always_conclude(&cover);
    }
    attempt->pieces = cover.patches.count;
    attempt->in_doubles = true;
}
