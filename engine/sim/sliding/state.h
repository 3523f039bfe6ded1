/* What the run keeps of its switches that slide, and in order to recognise a relay. */
#ifndef SALTUS_SIM_SLIDING_STATE_H
#define SALTUS_SIM_SLIDING_STATE_H

#include "model/sliding/slide.h"
#include "numeric/pivoting.h"

/* The values of a Hold's slots. A switch that is on and not basic is redundant: the others already
 * keep the motion on its surface. */
typedef struct {
    bool on, basic;
    bool logged; /* as on */
    double level, leeway;
    double offset; /* from its surface as the instant began, in bands */
} Grip;

/* What the instant is to try; see capture.h. */
typedef enum {
    CAPTURE_NONE,
    CAPTURE_CROSSED,  /* a switch has been crossed at no clear rate */
    CAPTURE_TERMINAL, /* sliding has led to a switch within its own surface */
    CAPTURE_ANY       /* the run is about to give up */
} Capture;

typedef struct {
    Grip *grips;   /* by surface of the automaton */
    bool unlogged; /* some may differ from what the log says */
    Capture capture;
    double tried_at, captured_at; /* the times of the last try, and of the last with CAPTURE_ANY */
} Sliding;

/* A sliding form's memory for its work within an instant. */
typedef struct {
    Pivoting pivoting;
    bool *wrong; /* by switch, twice: whether to leave or to reach the lower bound and the upper */
    double *drift;                           /* the outputs of Slide.drift */
    double *start;                           /* of a projection */
    double *flows[2], *shown[2], *values[2]; /* of the guards */
} SlideMemory;

/* The last action of this instant, if the next one might just undo it. */
typedef struct {
    bool valid;
    int id, mode, surface;
    double side; /* of that surface, before the action */
    Reading reading;
    LIST(Contrast) changes; /* NEAR holds the new value, FAR the old */
} Move;

#endif
