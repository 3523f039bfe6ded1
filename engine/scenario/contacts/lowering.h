/* A mode's contacts on their way to laws for their forces. build.c runs the passes. */
#ifndef SALTUS_SCENARIO_CONTACTS_LOWERING_H
#define SALTUS_SCENARIO_CONTACTS_LOWERING_H

#include "scenario/loader.h"

typedef struct {
    Loader *loader;
    Graph *graph;
    Arena *arena; /* for this mode only */
    const ModeDraft *draft;
    Mode *mode;
    ContactSet *set;
    ContactRow *rows;
    int row_count;

    LIST(int) implicit;  /* their places among the mode's algebraic unknowns */
    NodeMap inputs;      /* from a variable's node to its number as an input */
    Rewriter *at_rest;   /* sets the inputs to zero, and leaves a node without them as it is */
    bool nonlinear;      /* it has met an operation that is not linear in them */
    Node *accelerations; /* by row, with the inputs in them */
    NodeList numbers;
} Lowering;

static inline Node lowering_node(const Lowering *lowering, int variable) {
    return lowering->loader->variables.items[variable].node;
}

static inline const char *lowering_name(const Lowering *lowering, int variable) {
    return lowering->loader->variables.items[variable].name;
}

static inline const ContactDraft *lowering_draft(const Lowering *lowering, int row) {
    return &lowering->draft->contacts.items[row / ROWS_PER_CONTACT];
}

static inline bool lowering_reads_inputs(const Lowering *lowering, Node node) {
    return rewrite(lowering->at_rest, node) != node;
}

/* A matrix while its rows are added. */
typedef struct {
    LIST(int) rows, columns;
} MatrixDraft;

static inline SparseMatrix matrix_finish(const MatrixDraft *draft, int first) {
    return (SparseMatrix){first, draft->rows.count, draft->rows.items, draft->columns.items};
}

/* ---- inputs.c ---- */

/* Finds the implicit unknowns. False after reporting a use of a force that is not linear. */
bool find_inputs(Lowering *lowering);

/* ---- motion.c ---- */

/* Differentiates the gaps and slips, and makes the matrices. False after reporting a gap or a slip
 * that its force does not drive. */
bool derive_motion(Lowering *lowering);

/* ---- laws.c ---- */

/* Gives the mode its forces, and the contacts their limits. */
void impose_laws(Lowering *lowering);

#endif
