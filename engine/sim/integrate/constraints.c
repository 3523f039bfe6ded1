#include "sim/integrate/constraints.h"

#include "sim/stage.h"
#include "sim/status.h"
#include "sim/variation/variation.h"

#include <stdio.h>
#include <string.h>

enum { NAMES_SHOWN = 6 };

/* A dummy stays one until another pivot is this much larger, so that the choice cannot flicker. */
static const double LOYALTY = 1.5;

/* A difference this far below its terms is rounding. */
static const double CANCELLED = 1e-12;

typedef struct {
    int candidate;
    double value;
} Entry;

struct StateChoice {
    double *slopes;
    bool *was_dummy;
    int *row_of;         /* by candidate: the constraint that determines it, or -1 */
    int *place_of;       /* by candidate: its place in the row at work, if that has it */
    int *starts;         /* of the eliminated rows, each with its pivot first */
    LIST(Entry) entries; /* of those, and then of the row at work */
};

/* NULL if the mode has no constraints. */
static const Reduction *reduction_of(const Run *run) {
    const Reduction *reduction = &run->scenario->modes[run->stage->mode->plan.index].reduction;
    return reduction->constraint_count > 0 ? reduction : NULL;
}

static StateChoice *choice_of(Run *run, const Reduction *reduction) {
    if (!run->stage->choice) {
        StateChoice *own = ARENA_NEW(run->workspace, StateChoice, 1);
        own->slopes = ARENA_NEW(run->workspace, double, reduction->slope_count);
        own->was_dummy = ARENA_NEW(run->workspace, bool, reduction->candidate_count);
        own->row_of = ARENA_NEW(run->workspace, int, reduction->candidate_count);
        own->place_of = ARENA_NEW(run->workspace, int, reduction->candidate_count);
        own->starts = ARENA_NEW(run->workspace, int, reduction->constraint_count + 1);
        run->stage->choice = own;
    }
    return run->stage->choice;
}

/* At the run's point, and scaled so that the largest of each constraint is 1. */
static StateChoice *find_slopes(Run *run, const Reduction *reduction) {
    StateChoice *own = choice_of(run, reduction);
    double time = run->frame[TIME_NODE];
    stage_store(run);
    run->frame[TIME_NODE] = run_user_time(run, run->t);
    walk_reset(run->walk);
    for (int i = 0; i < reduction->constraint_count; i++) {
        const Constraint *constraint = &reduction->constraints[i];
        double largest = DBL_MIN;
        for (int k = constraint->first; k < constraint->end; k++) {
            double slope = walk_evaluate_further(run->walk, reduction->slopes[k].value, run->frame);
            own->slopes[k] = isfinite(slope) ? slope : 1;
            largest = larger(largest, fabs(own->slopes[k]));
        }
        for (int k = constraint->first; k < constraint->end; k++) {
            own->slopes[k] /= largest;
        }
    }
    run->frame[TIME_NODE] = time;
    return own;
}

/* ---- Choosing: Gaussian elimination, whose pivots are the dummies ---- */

static void add_entry(Run *run, int row, int candidate, double value) {
    StateChoice *own = run->stage->choice;
    int place = own->place_of[candidate];
    if (place >= own->starts[row] && place < own->entries.count &&
        own->entries.items[place].candidate == candidate) {
        double *sum = &own->entries.items[place].value;
        *sum = fabs(*sum + value) > CANCELLED * fabs(value) ? *sum + value : 0;
    } else {
        own->place_of[candidate] = own->entries.count;
        LIST_PUSH(run->workspace, own->entries, (Entry){candidate, value});
    }
}

/* The earliest row whose pivot the row at work still has, or that row itself. */
static int next_row(const StateChoice *own, int row) {
    int first = row;
    for (int k = own->starts[row]; k < own->entries.count; k++) {
        int other = own->row_of[own->entries.items[k].candidate];
        first = own->entries.items[k].value != 0 && other >= 0 && other < first ? other : first;
    }
    return first;
}

static void eliminate(Run *run, int row) {
    StateChoice *own = run->stage->choice;
    for (int other = next_row(own, row); other < row; other = next_row(own, row)) {
        Entry pivot = own->entries.items[own->starts[other]];
        Entry *lead = &own->entries.items[own->place_of[pivot.candidate]];
        double factor = lead->value / pivot.value;
        lead->value = 0;
        for (int k = own->starts[other] + 1; k < own->starts[other + 1]; k++) {
            Entry entry = own->entries.items[k];
            if (entry.value != 0) {
                add_entry(run, row, entry.candidate, -factor * entry.value);
            }
        }
    }
}

/* False if the row has none. A candidate without an integral has to be a dummy. */
static bool take_pivot(StateChoice *own, const Reduction *reduction, int row) {
    Entry *entries = own->entries.items;
    int best = -1;
    double highest = 0;
    for (int k = own->starts[row]; k < own->entries.count; k++) {
        int candidate = entries[k].candidate;
        double favour = own->was_dummy[candidate] ? LOYALTY : 1;
        double merit = fabs(entries[k].value) *
                       (reduction->candidates[candidate].integral < 0 ? 1 / CANCELLED : favour);
        best = merit > highest ? k : best;
        highest = merit > highest ? merit : highest;
    }
    if (best >= 0) {
        Entry pivot = entries[best];
        entries[best] = entries[own->starts[row]];
        entries[own->starts[row]] = pivot;
        own->row_of[pivot.candidate] = row;
        own->starts[row + 1] = own->entries.count;
    }
    return best >= 0;
}

/* Returns whether there is a choice that differs from the present one. */
static bool choose(Run *run, const Reduction *reduction) {
    StateChoice *own = find_slopes(run, reduction);
    own->entries.count = 0;
    for (int i = 0; i < reduction->candidate_count; i++) {
        own->was_dummy[i] = false;
        own->row_of[i] = -1;
    }
    for (int k = 0; k < reduction->slope_count; k++) {
        const Slope *slope = &reduction->slopes[k];
        own->was_dummy[slope->candidate] |= run->frame[slope->weight] != 0;
    }
    for (int i = 0; i < reduction->constraint_count; i++) {
        for (int k = reduction->constraints[i].first; k < reduction->constraints[i].end; k++) {
            add_entry(run, i, reduction->slopes[k].candidate, own->slopes[k]);
        }
        eliminate(run, i);
        if (!take_pivot(own, reduction, i)) {
            return false;
        }
    }
    bool differs = false;
    for (int i = 0; i < reduction->candidate_count; i++) {
        differs |= own->was_dummy[i] != (own->row_of[i] >= 0);
    }
    return differs;
}

static void set_weights(Run *run, const Reduction *reduction, bool all) {
    const StateChoice *own = run->stage->choice;
    for (int k = 0; k < reduction->slope_count; k++) {
        const Slope *slope = &reduction->slopes[k];
        run->frame[slope->weight] = all || own->row_of[slope->candidate] >= 0 ? own->slopes[k] : 0;
    }
    constraints_note(run);
    run_prelude(run);
}

bool constraints_review(Run *run) {
    const Reduction *reduction = reduction_of(run);
    if (!reduction || reduction->slope_count == 0 || !choose(run, reduction)) {
        return false;
    }
    set_weights(run, reduction, false);
    return true;
}

/* ---- Values from outside ---- */

void constraints_note(Run *run) {
    const Reduction *reduction = reduction_of(run);
    if (!reduction) {
        return;
    }
    stage_store(run);
    for (int i = 0; i < reduction->candidate_count; i++) {
        Candidate candidate = reduction->candidates[i];
        if (candidate.integral >= 0) {
            run->frame[candidate.integral] = run->frame[candidate.variable];
        }
    }
    for (int i = 0; reduction->slope_count > 0 && i < reduction->constraint_count; i++) {
        run->frame[reduction->constraints[i].multiplier] = 0;
    }
    VARIATION(adopt, run);
    stage_load(run);
}

void constraints_adopt(Run *run) {
    const Reduction *reduction = reduction_of(run);
    if (reduction) {
        find_slopes(run, reduction);
        set_weights(run, reduction, true);
    }
}

/* By the tolerances that the user asked for, so that a tighter pass accepts the same values. */
static bool has_moved(const Run *run, Candidate candidate) {
    if (candidate.integral < 0) {
        return false;
    }
    double given = run->frame[candidate.integral];
    double size = larger(fabs(given), run->scales[candidate.variable].peak);
    double tolerance = run->atol[candidate.variable] + run->settings.rtol * size;
    return fabs(run->frame[candidate.variable] - given) * run->settings.tighten >
           RESOLUTION * tolerance;
}

/* Spoils the frame. */
static const Constraint *most_violated(Run *run, const Reduction *reduction) {
    for (int i = 0; i < reduction->candidate_count; i++) {
        Candidate candidate = reduction->candidates[i];
        if (candidate.integral >= 0) {
            run->frame[candidate.variable] = run->frame[candidate.integral];
        }
    }
    run->frame[TIME_NODE] = run_user_time(run, run->t);
    walk_reset(run->walk);
    const Constraint *worst = reduction->constraints;
    double largest = 0;
    for (int i = 0; i < reduction->constraint_count; i++) {
        const Constraint *other = &reduction->constraints[i];
        double size = fabs(walk_evaluate_further(run->walk, other->residual, run->frame));
        worst = size > largest ? other : worst;
        largest = larger(size, largest);
    }
    return worst;
}

static bool end_contradicted(Run *run, const Reduction *reduction, const char *changes) {
    const Constraint *constraint = most_violated(run, reduction);
    const char *part = constraint->order > 0 ? "a derivative of " : "";
    if (!run->prepared) {
        return status_refuse(run, &constraint->where,
                             "the initial values contradict %sthe constraint '%.200s'; to meet it, "
                             "change %s",
                             part, constraint->text, changes);
    }
    return status_end(run, SALTUS_FAILED,
                      "the states contradict %sthe constraint '%.200s', and would have to jump: "
                      "%s. Let an event set values that meet it",
                      part, constraint->text, changes);
}

bool constraints_confirm(Run *run) {
    const Reduction *reduction = run_goes_on(run) ? reduction_of(run) : NULL;
    if (!reduction || ((run->prepared || run->saved) && reduction->slope_count == 0)) {
        return run_goes_on(run);
    }
    char changes[NAMES_SHOWN * 128] = "";
    stage_store(run);
    stage_store_scales(run);
    for (int i = 0, count = 0; i < reduction->candidate_count && count <= NAMES_SHOWN; i++) {
        Candidate candidate = reduction->candidates[i];
        size_t used = strlen(changes);
        if (has_moved(run, candidate)) {
            snprintf(changes + used, sizeof changes - used,
                     count++ < NAMES_SHOWN ? "%s'%.60s' from %.12g to %.12g" : "%s...",
                     used ? ", " : "", run->scenario->variables[candidate.variable].name,
                     run->frame[candidate.integral], run->frame[candidate.variable]);
        }
    }
    if (changes[0]) {
        return end_contradicted(run, reduction, changes);
    }
    run->instant.moved |= constraints_review(run);
    return true;
}
