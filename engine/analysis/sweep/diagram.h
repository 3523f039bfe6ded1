/* The points of a sweep's plots, in fixed memory. They are read from its rows, so that those of a
 * resumed file or of another process count alike. When they are too many, half go at random. */
#ifndef SALTUS_ANALYSIS_SWEEP_DIAGRAM_H
#define SALTUS_ANALYSIS_SWEEP_DIAGRAM_H

#include "analysis/sweep/plan.h"
#include "output/report/report.h"

#include <locale.h>

/* The numbers of a point. The interval is the time since the run's previous firing. */
enum { POINT_LOT, POINT_VARIED, POINT_INTERVAL, POINT_SHOWN };

/* Starts as all zeros. */
typedef struct {
    bool wanted;
    int shown[REPORT_MAX_SHOWN], shown_count;

    const SweepPlan *plan;
    double *points;
    int count, capacity, halvings;
    uint64_t rows;
    double last_run, last_time;
    locale_t locale;
} Diagram;

/* False without memory. */
bool diagram_begin(Diagram *diagram, const SweepPlan *plan);
void diagram_free(Diagram *diagram);

/* Takes whole lines. `narrow` ones lack the last column. */
void diagram_add(Diagram *diagram, const char *text, size_t size, bool narrow);

/* Takes the rows of a file, below its header. */
void diagram_add_file(Diagram *diagram, const char *path, bool narrow);

static inline double *diagram_point(const Diagram *diagram, int index) {
    return diagram->points + (size_t)index * (size_t)(POINT_SHOWN + diagram->shown_count);
}

#endif
