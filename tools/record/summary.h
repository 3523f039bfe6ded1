/* The readable account of a run. It stays short, however many events and variables there are. */
#ifndef SALTUS_RECORD_SUMMARY_H
#define SALTUS_RECORD_SUMMARY_H

#include "saltus/saltus.h"

#include <stdio.h>

enum { SUMMARY_TALLIES = 16 };

/* The firings that share a name, a class and a method of location. */
typedef struct {
    const char *name, *classes, *located_by;
    long long count;
    double first, last;
} SummaryTally;

/* Starts as all zeros. */
typedef struct {
    SummaryTally tallies[SUMMARY_TALLIES];
    int tally_count;
    long long others;
} Summary;

void summary_event(Summary *record, const saltus_event *event);

/* Returns false if memory ran out. */
bool summary_write(const Summary *record, FILE *file, const saltus_model *model,
                   const saltus_result *result);

#endif
