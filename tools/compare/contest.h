/* A comparison: each solver with each locator, on one model. */
#ifndef SALTUS_COMPARE_CONTEST_H
#define SALTUS_COMPARE_CONTEST_H

#include "compare/match.h"
#include "compare/reference.h"

/* The two least of repeated timings: noise only ever adds time. */
typedef struct {
    double best, second;
} Timing;

typedef struct {
    const char *solver, *locator;
    saltus_run *run;
    Trial trial;
    Score score;
    Timing total, locating;
    int repeats;
    double spent; /* on the repeats */
} Entry;

typedef struct {
    Reference reference;
    char *solver_text, *locator_text; /* that the entries' names point into */
    Entry *entries;                   /* solver by solver */
    int entry_count, locator_count;
    int scored_count; /* fewer than the entries after Ctrl-C */
} Contest;

/* Checks the names of the methods, and runs nothing. Free the contest even after a failure. */
int contest_enter(Contest *contest, const Arguments *given, const saltus_model *model);

/* Makes the reference, then scores and times the entries. */
int contest_hold(Contest *contest, const Arguments *given, const saltus_model *model);
void contest_free(Contest *contest);

/* Runs an entry's run with limits that keep it from going on for ever. */
int contest_try(const Contest *contest, saltus_run *run, Trial *trial);

/* Whether the entry came to a proper end, having missed nothing and invented nothing. */
bool entry_is_sound(const Entry *entry);

#endif
