/* The readable account of a run. It stays short, however many firings and variables there are. */
#ifndef SALTUS_OUTPUT_SUMMARY_H
#define SALTUS_OUTPUT_SUMMARY_H

#include "output/ending.h"
#include "output/text/selection.h"
#include "output/unfired.h"

#include <stdio.h>

enum { SUMMARY_TALLIES = 16 };

/* The firings that share a name or a family, a class and a method of location. */
typedef struct {
    const char *name, *classes, *located_by;
    bool several; /* names of the family */
    long long count;
    double first, last;
} SummaryTally;

/* Starts as all zeros, but for `unfired`. */
typedef struct {
    SummaryTally tallies[SUMMARY_TALLIES];
    int tally_count;
    long long others;
    UnfiredEvents unfired;
} RunSummary;

void summary_event(RunSummary *record, const saltus_event *event);

/* Returns false if memory ran out. */
bool summary_write(const RunSummary *record, FILE *file, const Selection *shown,
                   const RunEnding *ending);

#endif
