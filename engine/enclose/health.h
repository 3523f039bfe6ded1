/* Signs that a pass has become hopeless. They only end a proof early, or name why it failed. */
#ifndef SALTUS_ENCLOSE_HEALTH_H
#define SALTUS_ENCLOSE_HEALTH_H

#include "enclose/leg.h"

enum { REMEMBERED_LEGS = 24 };

typedef struct {
    double *peaks; /* by slot: the logarithm of the largest size so far */
    double first_peak;
    double peak;                  /* of all states */
    double legs[REMEMBERED_LEGS]; /* their durations, the latest first */
    int leg_count;
} Health;

Health health_create(Arena *arena, const Prover *prover);
void health_note_set(Health *health, const Leg *leg);
void health_note_leg(Health *health, double duration);

/* Logarithms, relative to the peak: of the widest state, and of the most that one is wider than
 * the seeds account for. */
double health_width(const Health *health, const Leg *leg);
double health_error(const Health *health, const Leg *leg);

/* Whether the states are many orders of magnitude larger than at first. */
bool health_is_exploding(const Health *health);

/* How much longer events would last if the legs went on shrinking as they do; else infinite. */
double health_time_to_zeno(const Health *health);

/* Each seed's share in the widths of the set. */
double *health_influence(Arena *arena, const Set *set);

#endif
