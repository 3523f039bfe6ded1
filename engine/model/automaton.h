/* A scenario compiled for one direction of time. Immutable, and shared between threads.
 *
 * The scenario's variable i is node i, so a run's frame holds its value at that index. Time runs
 * forward: for a backward run it is the negative of the user's. Every discontinuous operation in a
 * flow or a trigger is frozen, that is, made to read a held slot of the frame: the side of a
 * surface or the count of a stair. */
#ifndef SALTUS_MODEL_AUTOMATON_H
#define SALTUS_MODEL_AUTOMATON_H

#include "expr/jet.h"
#include "expr/program.h"
#include "scenario/scenario.h"

typedef struct ContactPlan ContactPlan;
typedef struct CompiledContacts CompiledContacts;

/* Where an expression is zero. Its slot holds the side that the run is on: +1 or -1, 0 while it
 * rests on the surface, NaN while the expression has no value. */
typedef struct {
    Node value, side;
    int stair;     /* the stair that it bounds, or -1 */
    bool decisive; /* something jumps there; otherwise it is only a kink, as of abs or max */

    /* Held nodes for a power of its magnitude, or 0: a slot for the width within which that is
     * linear, and whether its exponent can need one. */
    Node width, damps;
    int muted_by; /* the part in some of whose modes the value is a constant, or 0; see parts.h */
} Surface;

/* floor(argument), or the segment of a table that the argument is in. */
typedef struct {
    Node argument, count;
    int table;        /* -1 for floor */
    int lower, upper; /* surfaces: the argument minus each edge of the present count */
} Stair;

typedef enum {
    GUARD_CLOCK,  /* affine in time alone: its root is computed */
    GUARD_AFFINE, /* affine in time and the unknowns: a polynomial on each step */
    GUARD_CURVED
} GuardShape;

typedef struct {
    int unknown;
    Node weight;
} Weight;

/* A surface that a mode watches. */
typedef struct {
    int surface;
    Node value, rate, side;
    GuardShape shape;
    const Event *event; /* the first whose trigger reads it, or NULL */

    bool decisive;   /* as its surface is */
    bool triggers;   /* an event's trigger reads its side */
    bool reflects;   /* and that event is a bounce */
    bool nested;     /* its value reads other sides */
    bool steers;     /* a flow reads its side */
    bool feeds;      /* a flow or another guard does */
    int limit;       /* its place among the limits of the mode's contacts, or -1 */
    bool matters[2]; /* whether a falling and a rising crossing need their instant */

    /* Unless curved, the value is offset + time_weight*t + the weighted unknowns. */
    Node offset, time_weight;
    int weight_count;
    const Weight *weights;

    /* If curved. */
    const JetTape *tape;
    const Program *tangent; /* its value, and its slope by each of the tape's inputs */
    int series_index;       /* among the mode's curved guards */
    bool low_degree;        /* a polynomial whose own series is a faithful picture of it */
} Guard;

static inline int guard_input_count(const Guard *guard) {
    return guard->tape ? guard->tape->input_count : guard->weight_count;
}

/* An unknown that a guard reads, or -1 for time. */
static inline int guard_input(const Guard *guard, int k) {
    return guard->tape ? guard->tape->inputs[k].unknown : guard->weights[k].unknown;
}

/* An event before its mode is compiled. Only `trigger` is frozen. */
typedef struct {
    const Event *source;
    int mode;        /* that it was written in */
    Node trigger;    /* the condition, the period, or the side of a crossing (or NO_NODE) */
    int orientation; /* of a crossing: -1 if the surface is the negative of the expression */
    const Node *times;
    Node awake; /* whether its part is in its mode; NO_NODE if it always is */
    Node condition, delay, rank;
    const Node *values, *zeno_values;
} EventPlan;

typedef struct {
    int index; /* of the scenario's mode */
    int size, differential;
    const Node *unknowns, *flows; /* a residual stands for the flow of an algebraic unknown */
    const Node *guesses;          /* one per algebraic unknown */
    const Node *shown;
    int event_count;
    const EventPlan *events;     /* by id */
    const ContactPlan *contacts; /* NULL if there are none */

    NodeList watched;     /* further nodes whose switches count as the flows' own */
    const int *variables; /* that each unknown stands for, or 0; NULL if each is its own */
} ModePlan;

typedef struct {
    const Action *source;
    const Program *values;
} CompiledAction;

typedef struct {
    const EventPlan *plan;
    int id;
    Trigger trigger;
    int guard_count;
    const int *guards;                       /* that the trigger reads */
    const Program *condition, *delay, *rank; /* NULL if absent */
    CompiledAction action, zeno;
    bool reflects; /* it gives a state that drives its guard a new value made from the old one */
} CompiledEvent;

/* The programs `field` and `readings` take three times `size` numbers: the unknowns, their rates
 * (read for algebraic ones only), and their tolerances. */
enum { PART_VALUES, PART_RATES, PART_TOLERANCES, PART_COUNT };

/* What `readings` gives for each guard. A band is how far the tolerances can move the number. */
typedef struct {
    double value, rate, band, rate_band;
} Reading;

/* A degree above this counts as no polynomial. */
enum { LOW_DEGREE = 4, NO_POLYNOMIAL = LOW_DEGREE + 1 };

/* A function in a flow that is flat far from some value of its argument, and alive near it. */
typedef enum { PULSE_TAIL, PULSE_HILL, PULSE_DIVISOR, PULSE_POWER } PulseKind;

typedef struct {
    PulseKind kind;
    const JetTape *argument;
    Node held; /* the exponent of a power, or the K of a Hill function 1/(K + argument) */
} Pulse;

/* Of a law sign(base)*abs(base)^exponent; see cusps.h. The band is the base's, and the room is how
 * far the law's value may move within the bands of the other terms of its equations. */
typedef struct {
    double base, band, exponent, room;
} CuspReading;

typedef struct {
    ModePlan plan;
    const Graph *graph;
    const Surface *surfaces;
    const Stair *stairs;

    int guard_count, curved_count, clock_count;
    const Guard *guards;
    const Node *curved; /* the values of the curved guards */
    bool has_stairs, has_whens, has_timers;
    bool reads_sides;         /* the prelude does */
    bool guards_read_outputs; /* so that even SE-O can move them */

    const CompiledEvent *events;
    const CompiledContacts *contacts; /* NULL if there are none */

    const int *degrees;       /* of each unknown as a polynomial in time */
    const bool *proportional; /* whether each grows in proportion to itself */
    int pulse_count;
    const Pulse *pulses;
    int cusp_count;
    const Node *cusp_widths;
    const Program *cusps; /* takes what `readings` does, and gives a CuspReading for each */
    int damper_count;
    const int *dampers; /* guards */

    const Program *prelude, *flow, *shown;
    const Program *guard_values, *readings;
    const Program *field;                 /* each curved guard's value and rate */
    const Program *jacobian, *time_rates; /* NULL if the Jacobian is too large */
    saltus_pattern pattern;
    const JetTape *jets; /* the flows, then the guards; no guard's own tape is longer */
    int output_count;    /* of the program with the most */
} CompiledMode;

typedef struct {
    Arena *arena;
    const Scenario *scenario;
    double direction; /* +1, or -1 for a backward run */
    Graph *graph;
    bool partial; /* some expression is undefined for some arguments */
    bool has_poles;

    /* By variable: the slot that says how far error may take it out of a root's domain, or 0. NULL
     * if no variable has one. */
    Node *allowances;

    LIST(Surface) surfaces;
    LIST(Stair) stairs;
    NodeMap slot_owners; /* from a side to its surface; from a count to its stair's lower one */

    const CompiledMode **modes;
} Automaton;

/* Call under arena_try. Returns NULL with a complaint if the model is beyond a limit. */
const Automaton *automaton_compile(Arena *arena, const Scenario *scenario, double direction,
                                   const char **complaint);

/* NULL if the mode has no event with that id. */
const CompiledEvent *mode_find_event(const CompiledMode *mode, int id);

#endif
