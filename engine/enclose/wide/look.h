/* The members of a step at some times within it. */
#ifndef SALTUS_ENCLOSE_WIDE_LOOK_H
#define SALTUS_ENCLOSE_WIDE_LOOK_H

#include "enclose/wide/scan.h"

/* Those that have crossed no guard, `time` after the start of the step. NULL if there are none. */
Evaluator *look_at(Cell *cell, const Stride *stride, const GuardScan *scan, Model time);

/* A piece of a step is halved while it widens a window by more than `excess` of its width. */
typedef struct {
    int looks;
    double excess;
} Care;

/* Widens the window by the members that are in it. */
void look_through(Cell *cell, const Stride *stride, const GuardScan *scan, Window *window,
                  Care care);

#endif
