/* Signs that a pass has become hopeless. They only end a proof early, or name why it failed. */
#ifndef SALTUS_ENCLOSE_FLOW_MONITOR_H
#define SALTUS_ENCLOSE_FLOW_MONITOR_H

#include "enclose/flow/segment.h"

enum { REMEMBERED_SEGMENTS = 24 };

typedef struct {
    double *peaks; /* by slot: the logarithm of the largest size so far */
    double first_peak;
    double peak;                          /* of all states */
    double segments[REMEMBERED_SEGMENTS]; /* their durations, the latest first */
    int segment_count;
} Monitor;

Monitor monitor_create(Arena *arena, const Prover *prover);
void monitor_note_set(Monitor *monitor, const Segment *segment);

/* A value that covers several branches is as large as its range, which is no error. */
void monitor_note_branches(Monitor *monitor, const InstantState *state);

/* Likewise the least sizes that a step gave to states at zero. */
void monitor_note_floors(Monitor *monitor, const TaylorStep *step);

void monitor_note_segment(Monitor *monitor, double duration);

/* Logarithms, relative to the peak: of the widest state, and of the most that one is wider than
 * the seeds account for. */
double monitor_width(const Monitor *monitor, const Segment *segment);
double monitor_error(const Monitor *monitor, const Segment *segment);

/* Whether the states are many orders of magnitude larger than at first. */
bool monitor_is_exploding(const Monitor *monitor);

/* How much longer events would last if the segments went on shrinking as they do; else infinite. */
double monitor_time_to_zeno(const Monitor *monitor);

/* Each seed's share in the widths of the set. */
double *monitor_influence(Arena *arena, const Set *set);

#endif
