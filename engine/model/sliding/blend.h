/* A sliding form in the making. For the files of this folder only. */
#ifndef SALTUS_MODEL_SLIDING_BLEND_H
#define SALTUS_MODEL_SLIDING_BLEND_H

#include "model/freeze.h"
#include "model/sliding/slide.h"

/* The third branch of a switch: what holds while it does not slide. */
enum { FREE = FAR + 1 };

/* The switches that a node reads. A count above the limit stands for any of them. */
enum { MOST_REACHED = 6 };
typedef struct {
    int count;
    int switches[MOST_REACHED];
} Reach;

typedef struct {
    int which; /* switch */
    Node values[2];
} Member;

/* An algebraic unknown: the scenario's, its twin under one branch of a switch, or a rate. */
typedef struct {
    Node node, guess;
    int variable;      /* that it stands for, or 0 */
    Node origin;       /* that it is the twin or the rate of; else NO_NODE */
    int which, branch; /* of a twin, or of the one mode that has it; `which` is otherwise -1 */
    Node residual;     /* as the scenario has it; NO_NODE for a rate */
    Node equation;     /* in the form; NO_NODE until it is asked for */
} Unknown;

typedef struct {
    Automaton automaton; /* a copy that can grow */
    Graph *graph;
    Arena *scratch;
    const char *fault; /* the first; static */
    int depth;
    long work;

    const ModePlan *plans[2]; /* the same twice, unless a relay joins two modes */
    Node *flows;              /* of the states, before they are blended */
    int count;
    const Switch *switches;
    Hold *holds;
    Node *multipliers;
    Rewriter *freezer;

    LIST(Member) members;
    LIST(Unknown) unknowns;
    NodeMap member_places, unknown_places;
    NodeMap vanishing; /* from a node that is zero on a surface to its switch */
    NodeMap steering;  /* the sides that flows read */

    LIST(Reach) reaches; /* by node */
    Reach *seeds;        /* of the first `seed_count` nodes, where they are slots or unknowns */
    int seed_count;
    NodeMap branches, means, readings[2], tests, rates;
    Walk *flow_walk, *rate_walk;
} Blend;

static inline Node blend_fail(Blend *blend, const char *fault) {
    blend->fault = blend->fault ? blend->fault : fault;
    return graph_constant(blend->graph, 0);
}

/* For a recursion. False, with a fault, if it has gone too deep or on for too long. */
bool blend_descend(Blend *blend);

static inline Unknown *blend_unknown(const Blend *blend, Node node) {
    int place = node_map_get(&blend->unknown_places, node);
    return place < 0 ? NULL : &blend->unknowns.items[place];
}

static inline void blend_add_unknown(Blend *blend, Unknown unknown) {
    unknown.equation = NO_NODE;
    node_map_put(&blend->unknown_places, unknown.node, blend->unknowns.count);
    LIST_PUSH(blend->scratch, blend->unknowns, unknown);
}

/* ---- blend.c ---- */

Blend *blend_create(Arena *arena, Arena *scratch, const Automaton *automaton, int mode,
                    SwitchList switches);

/* The event that ends one flow of a relay. */
const EventPlan *blend_relay_event(const Blend *blend, int which, int side);

/* A surface's value, with a stair's count taken as it stands. */
Node blend_surface(Blend *blend, int which);

/* ---- reach.c ---- */

/* What the side or the count in a slot follows; NO_NODE for any other node. */
Node blend_argument(const Blend *blend, Node slot);

void reach_prepare(Blend *blend);
Reach reach_of(Blend *blend, Node node);

/* Without the switches across which the node is continuous. */
Reach reach_of_jumps(Blend *blend, Node node);

bool reach_has(Reach reach, int which);
bool reach_overlaps(Reach a, Reach b);

/* ---- branch.c ---- */

/* A node under one branch of a switch. NEAR and FAR hold on the surface only. */
Node branch_of(Blend *blend, Node node, int which, int branch);

/* A slot's own value, as a node that belongs to no switch. */
static inline Node branch_free_slot(const Blend *blend, Node slot) {
    return graph_binary(blend->graph, OP_AT_LEAST, slot, slot);
}

/* ---- mean.c ---- */

/* Filippov's mean of a node over the switches that are on, each switching independently. */
Node mean_of(Blend *blend, Node node);

/* The equation of an algebraic unknown that is no rate. */
Node mean_equation(Blend *blend, Unknown unknown);

/* What is computed from the terms of the flows, which have their means. Tests of a side are
 * `literal`, or else have means too. */
Node mean_reading(Blend *blend, Node node, bool literal);

/* ---- constraints.c ---- */

Node blend_equation(Blend *blend, Node unknown);

/* Sets the order of each hold. Returns the derivatives that read the multipliers, and lists the
 * lower ones. */
Node *blend_constraints(Blend *blend, const Node *flows, NodeList *constraints);

/* ---- events.c ---- */

/* Gives the plan the events and the shown values of the form, and the holds their `disabled`. */
void blend_read_events(Blend *blend, ModePlan *plan);

/* Calls `change` on each expression of those. */
void blend_map_events(Blend *blend, ModePlan *plan, Node (*change)(void *context, Node node),
                      void *context);

#endif
