/* The sliding form of a mode: one mode in which each of its switches may hold the motion on its
 * surface. Held slots say which do, so no combination is compiled. The form is built when a run
 * first needs it, on a private copy of the graph. */
#ifndef SALTUS_MODEL_SLIDING_SLIDE_H
#define SALTUS_MODEL_SLIDING_SLIDE_H

#include "model/automaton.h"

/* The two flows of a switch. A relay's near one was in force when sliding began. */
enum { NEAR, FAR };

/* A held slot with a different value under each flow. A stair's count has offsets for values. */
typedef struct {
    Node slot;
    double values[2];
} Contrast;

/* What changes across one surface: discontinuous functions, or what a relay of two events sets. */
typedef struct {
    int modes[2];
    int surface;
    int region;             /* the side of the surface on which the near flow applies */
    int least_order;        /* 0 for sliding of the first order only */
    int switch_ids[2];      /* the event that would end each flow over and over, or -1 */
    Node firing_slots[2];   /* the side of the guard that fires it, */
    double firing_sides[2]; /* and the value that does */
    int contrast_count;
    const Contrast *contrasts;
} Switch;

typedef LIST(Switch) SwitchList;

/* A switch in the form. Its multiplier goes from -1, for the flow below the surface, to 1. */
typedef struct {
    int guard;
    bool acts;      /* some derivative of the surface reads the multiplier */
    int order;      /* of the first that does, or else 1 */
    int constraint; /* the place of the first of the derivatives below that, which stay zero */

    /* Held slots. While `on`, the flows read the multiplier and the guard reads zero. The
     * multiplier then makes that derivative -`push` if `basic`, and otherwise is `level`. */
    Node on, basic, level, push;
    Node leeway; /* how far that derivative may be from zero if it is on and not basic */

    int exits[2];     /* guards that turn positive as it must leave downward and upward */
    Node disabled[2]; /* of a relay: whether the event that ends each flow would no longer fire */
} Hold;

typedef struct {
    int state;
    int constraint;
} SlopePlace;

typedef struct {
    const CompiledMode *mode;
    int surface_count; /* the automaton's, and its own after those */
    int count, constraint_count;
    bool entangled; /* the multipliers are algebraic unknowns, as switches multiply each other */
    const Switch *switches;
    const Hold *holds;

    const Program *rates; /* by switch: the derivative that reads its multiplier */
    const Program *drift; /* each constraint's value and band; takes the parts of `readings` */
    const Program *slopes;
    const SlopePlace *slope_places; /* in the order of the constraints */
} Slide;

static inline bool switch_is_relay(const Switch *own) {
    return own->switch_ids[NEAR] >= 0;
}

static inline bool switch_joins_modes(const Switch *own) {
    return own->modes[NEAR] != own->modes[FAR];
}

bool switch_equals(const Switch *a, const Switch *b);

/* Whether it shares its surface or a slot with one of the others. */
bool switch_overlaps_any(const Switch *own, const Switch *others, int count);

/* Whether a slot has a value of its own under each flow. */
bool switch_contrasts(const Switch *own, Node slot);

/* Under which flow a relay has a part in that mode: NEAR, FAR, or -1 for neither. */
int switch_side_of(const Switch *own, PartModeId id);

/* The side or the count of a guard's surface, for flows that are near on `orientation`'s side. */
Contrast contrast_across(const Automaton *automaton, int surface, int orientation);

/* The switch of the functions that jump at one surface of a mode. */
Switch switch_at(Arena *arena, const Automaton *automaton, int mode, int surface);

/* Those of a mode that may act on the rates of their own surfaces. Call under arena_try. */
SwitchList slide_find_switches(Arena *arena, const Automaton *automaton, int mode);

/* Call under arena_try. Returns NULL and a static reason if there is no such form. */
const Slide *slide_compile(Arena *arena, const Automaton *automaton, int mode, SwitchList switches,
                           const char **reason);

#endif
