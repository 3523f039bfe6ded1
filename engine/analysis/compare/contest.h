/* A comparison: each solver with each locator, on one model. */
#ifndef SALTUS_ANALYSIS_COMPARE_CONTEST_H
#define SALTUS_ANALYSIS_COMPARE_CONTEST_H

#include "analysis/referee/match.h"
#include "analysis/referee/reference.h"
#include "saltus/analysis.h"

enum { MOST_METHODS = 32, WORK_POINTS = 5 };

/* The two least of repeated timings: noise only ever adds time. */
typedef struct {
    double best, second;
} Timing;

typedef struct {
    saltus_comparison_row row; /* its names and details are filled first, the figures at the end */
    saltus_run *run;
    TrialRun trial;
    Score score;
    Timing total, finding; /* the second is of detecting and locating together */
    double spent;          /* on the repeats */

    double *details; /* the row's times, then its errors */
    saltus_work_point work[WORK_POINTS];
    const saltus_work_point *work_list[WORK_POINTS];
} Contestant;

typedef struct {
    char *names[MOST_METHODS];
    int count;
} MethodList;

struct saltus_comparison {
    Study study;
    MethodList methods[2]; /* by role */
    Referee reference;
    Contestant *entries; /* solver by solver */
    int entry_count;
    int scored_count; /* fewer than the entries after an interrupt */
    const saltus_comparison_row **rows;
    saltus_standings standings;
};

/* Scores the entries against the reference, and times them. */
bool contest_hold(saltus_comparison *contest);

/* Runs an entry's run, within limits, and scores it. */
bool contest_try(saltus_comparison *contest, saltus_run *run, TrialRun *trial, Score *score);

/* Whether a run came to a proper end, having missed nothing and invented nothing. */
bool contest_is_sound(const TrialRun *trial, const Score *score);

/* Lists each event's error, and runs every entry at several tolerances. */
bool contest_add_details(saltus_comparison *contest);

/* 1 or 0 for the SUNDIALS that is loaded, or -1 if that cannot be told. */
int contest_sundials_optimised(void);

#endif
