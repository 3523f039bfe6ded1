/* The members of a cell that have had the same events, at corresponding moments. Time is a
 * quantity like any other, so they need not be at one time. */
#ifndef SALTUS_ENCLOSE_WIDE_BRANCH_H
#define SALTUS_ENCLOSE_WIDE_BRANCH_H

#include "enclose/events/instant.h"
#include "enclose/models/tape.h"
#include "enclose/wide/cell.h"

/* The signs that an exact value has among the members. */
typedef struct {
    Node exact;
    unsigned signs;
    Model model; /* NULL if the region needs no telling */
} Fact;

typedef LIST(Fact) Facts;

/* What holds from one instant to the next. Branches share it. */
typedef struct Phase {
    const struct Phase *earlier;
    const PassOutcome *instant; /* has the firings since the earlier phase */
    const int *counts;          /* by event id: the firings since the start */
    DiscreteState discrete;
    const FrozenMode *frozen;
    Facts facts;
    Node *exact, *clock_rates; /* as in a Segment */
    arb_ptr held;

    int state_count;
    int *states; /* their slots, time first */
    Tape tape;
    int *rows; /* of the states, of their rates, and of the guards, each made positive */

    double began;
    int hasty; /* how many phases in a row before it took next to no time */
} Phase;

typedef struct {
    Arena *arena;
    const Phase *phase;     /* NULL at the start */
    Model *models;          /* by slot; NULL where the phase holds a constant, or nothing */
    Region region;          /* models are valid for these members, and mean nothing for others */
    double guess;           /* the length of the next step */
    bool fresh;             /* it has not moved since its instant */
    bool whole;             /* it has all the members of the cell */
    int squeezes, halvings; /* since its instant, and in all */
} Branch;

typedef struct {
    const CellPlan *plan;
    Arena *arena;
    Prover *prover;
    Calculus calculus;
    Space *space;
    CellResult *result;
    Window ending; /* where the end of the run is an interval */

    LIST(Branch *) waiting;
    int *seeds;        /* by input */
    double *peaks;     /* by slot: the greatest size so far */
    double peak;       /* the greatest size of any state */
    bool grazed;       /* the proof has failed at a guard that must be watched */
    bool wants_repeat; /* the prover now watches fewer guards */
} Cell;

static inline int phase_guard_row(const Phase *phase, int guard) {
    return phase->rows[2 * phase->state_count + guard];
}

Phase *phase_create(Cell *cell, const Phase *earlier, InstantState *state,
                    const FrozenMode *frozen);

/* All firings up to the end of an instant that follows the phase, which may be NULL. */
PassOutcome *phase_history(Arena *arena, const Prover *prover, const Phase *phase,
                           const PassOutcome *instant);

/* A copy in memory of its own, zoomed in on its region. NULL if it has no members. */
Branch *branch_keep(Cell *cell, const Branch *branch);

/* Gives the remainders errors of their own, in place of the least important ones. The states
 * take those from number 1 on, and so many after them are left free. */
void branch_renew_errors(Cell *cell, Branch *branch, int freed);

/* Expressions over the members of a region. */
typedef struct {
    Refiner refiner;
    Cell *cell;
    Region region;
    int effort;
    Model undecided; /* the last quantity of several signs */
} Members;

Members *members_create(Cell *cell, Region region, int effort);
Evaluator *members_values(Members *members, Arena *arena, const Phase *phase, const Model *models);
Form form_of_model(Arena *arena, Model model);
Model model_of_form(Space *space, const Form *form);

#endif
