/* The mode that slides along a surface between two flows that both point at it. It is built
 * when a run first needs it, on a private copy of the graph. */
#ifndef SALTUS_MODEL_SLIDE_H
#define SALTUS_MODEL_SLIDE_H

#include "model/automaton.h"

/* The flow that was in force when sliding began, and the one across the surface. */
enum { NEAR, FAR };

/* A held slot with a different value on each side. */
typedef struct {
    Node slot;
    double values[2];
} Contrast;

typedef struct {
    int modes[2];
    int surface;
    int region;             /* the side of the surface on which the near flow applies */
    int switch_ids[2];      /* the event that would end each flow over and over, or -1 */
    Node firing_slots[2];   /* the side of the guard that fires it, */
    double firing_sides[2]; /* and the value that does */
    int contrast_count;
    const Contrast *contrasts;
} SlideRequest;

typedef struct {
    SlideRequest request;
    const CompiledMode *mode; /* its last two events are the exits to NEAR and to FAR */
    int surface_count;        /* the automaton's, and its own after those */

    /* The surface's value, the difference of its rates under the two flows, and then the
     * difference of the flows themselves: the direction in which drift is undone. */
    const Program *drift;
    const Program *band; /* of the surface's value; takes the parts that `readings` takes */
} Slide;

/* Call under arena_try. Returns NULL and a static reason if there is no such flow. */
const Slide *slide_compile(Arena *arena, const Automaton *automaton, const SlideRequest *request,
                           const char **reason);

/* Whether a slot has a value of its own under each flow. */
bool slide_contrasts(const Slide *slide, Node slot);

bool slide_serves(const Slide *slide, const SlideRequest *request);

#endif
