/* What all parts of one proof share. */
#ifndef SALTUS_ENCLOSE_PROVER_H
#define SALTUS_ENCLOSE_PROVER_H

#include "enclose/arithmetic/set.h"
#include "enclose/module.h"
#include "expr/walk.h"

typedef enum {
    REASON_NONE,
    REASON_GRAZE,
    REASON_ORDER,
    REASON_UNDECIDED,
    REASON_BLOW_UP,
    REASON_UNDEFINED,
    REASON_ZENO,
    REASON_SLIDING,
    REASON_LOOP,
    REASON_LIMIT,
    REASON_NO_ORBIT,
    REASON_INTERRUPTED
} Reason;

typedef struct {
    Reason reason;
    const char *message;
} Failure;

/* Values live in slots: first the scenario's variables, with time as slot 0, then these. */
enum { TIME_SLOT = 0 };
enum { START_SLOT, END_SLOT, FIRST_DELAY_SLOT, DELAY_SLOTS = 64 };

/* The knots of a table as nodes, made when they are first needed. */
typedef struct {
    Node *x, *y, *before, *period;
} Knots;

typedef struct {
    const ProofRequest *request;
    const Scenario *scenario;
    Arena *arena;
    Graph *graph;
    Precision bits;
    int direction; /* +1, or -1 for a run backward in time */

    int slot_count;
    Node *slots;     /* each one's variable node */
    int next_symbol; /* the index of the next variable that stands for an unknown exact value */
    Knots *knots;

    /* Scratch maps, kept because each is as large as the graph. */
    Walk *walk;
    NodeMap rewritten, frozen, fractions, evaluated;
    int64_t evaluated_stamp, last_stamp;

    /* If not 0, a pass is given up once its states have fewer correct bits, and says how far it
     * came: another precision will do better. */
    int wanted_bits;
    double given_up_at;

    /* Guards that change no value can be left unwatched, where a set cannot cross them squarely. */
    bool keeps_kinks, met_kink;
    bool *muted; /* by event id */

    Failure failure; /* of the present pass */
    bool interrupted;
    int pass;
    int64_t steps, work;
} Prover;

Prover *prover_create(Arena *arena, const ProofRequest *request);

/* For another thread, with the nodes and the direction that the original has so far. */
Prover *prover_copy(Arena *arena, const Prover *original);

void prover_set_precision(Prover *prover, slong bits);

static inline int prover_slot(const Prover *prover, int extra) {
    return prover->scenario->variable_count + extra;
}

bool prover_drops_guards(const Prover *prover);

bool mode_has_state(const Mode *mode, int slot);

/* Both return false. */
bool prover_fail(Prover *prover, Reason reason, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool prover_interrupted(Prover *prover);

#endif
