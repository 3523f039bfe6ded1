/* Newton's method on the return map. Vectors are as in sim/section/section.h. */
#ifndef SALTUS_ANALYSIS_ORBIT_SHOOTING_H
#define SALTUS_ANALYSIS_ORBIT_SHOOTING_H

#include "numeric/spectra.h"
#include "sim/section/section.h"

/* A lap without its neutral directions, in which a shift changes nothing else. */
typedef struct {
    Lap lap;
    double *sizes;
    double *matrix; /* the slopes, in units of the sizes; and a last row for the solver's use */
    double *gap;    /* likewise */
    int neutral_count;

    /* Once Newton's method has looked at it. */
    int multiplier_count;
    double *multipliers;
    double *tangent; /* of its branch */
} Shot;

typedef struct {
    Section *section;
    const Lapack *lapack;
    int count, returns;
    double range; /* the size of the parameter; 0 if there is none */
    Shot trial;
    double *step, *start;
    double moved;      /* the length of the last search's steps */
    Arena *scratch;    /* lasts until the next lap */
    const char *fault; /* why the last search failed */
} Shooter;

Shooter shooter_create(Section *section, const Lapack *lapack, int returns);
Shot shot_create(const Shooter *shooter);
void shot_swap(Shot *a, Shot *b);

/* One lap, which goes on from the end of `from`. */
bool shot_take(Shooter *shooter, const Lap *from, const double *start, Shot *shot);

/* Closes a lap that has been taken: from far away, with the parameter held; or from nearby, at
 * right angles to `normal` unless that is NULL. After a failure `shot` is the last lap tried. */
bool shot_search(Shooter *shooter, Shot *shot);
bool shot_correct(Shooter *shooter, const double *normal, Shot *shot);

/* The start of a lap, moved by its drift so that it lies beside the end. */
double *shot_position(const Shooter *shooter, const Shot *shot);

/* Fills the tangent, on the side of `near`, with 1 as its largest entry in units of the sizes. */
void shot_find_tangent(Shooter *shooter, const double *near, Shot *shot);

/* The fewest returns after which a closed lap comes this near to its start. */
int shot_least_returns(Shooter *shooter, const Shot *shot, double nearness);

/* How far the speeds at the end would go in a period, in units of the sizes. Infinite on a clock.
 */
double shot_motion(const Shooter *shooter, const Shot *shot);

/* The least distance of a multiplier from 1. */
double shot_isolation(const Shot *shot);

#endif
