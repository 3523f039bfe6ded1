/* A run's state as a file, and going on from one. docs/saving.md has the format. */
#ifndef SALTUS_SIM_SAVED_SAVED_H
#define SALTUS_SIM_SAVED_SAVED_H

#include "sim/run.h"
#include "sim/saved/tree.h"

#include <stdio.h>

/* The part of a file that needs no compiled model. Times are the user's. */
struct Saved {
    Arena *arena;
    const char *text;
    size_t length;
    Tree root;

    const char *digest; /* of the scenario */
    double from, t;     /* where the first run began, and where the last has ended */
    bool backward;
    int mode;
    double *values; /* these by variable */
    double *given;  /* to the first run by its caller; else NaN */
    double *wanted; /* the values, with what the caller of this run has changed */
};

/* NULL with an error if the text is no saved state of the run's scenario. */
Saved *saved_read(Run *run, const char *text, size_t length, saltus_error **error);
void saved_free(Saved *saved);

/* The run must have a stage. */
bool saved_write(Run *run, FILE *file, saltus_error **error);

/* The steps of going on, in this order. The first puts the parameters into Run.initial. */
bool saved_merge_values(Run *run);
void saved_enter(Run *run);
void saved_start(Run *run);

#endif
