/* The loop that all iterative locators share. A method only proposes the next time to try. The
 * loop keeps the crossing bracketed, decides when to stop, and bisects where the method fails. */
#ifndef SALTUS_LOCATORS_SEARCH_H
#define SALTUS_LOCATORS_SEARCH_H

#include "saltus/plugin.h"

enum { SEARCH_WINDOW, SEARCH_ITERATIONS, SEARCH_REINTEGRATE, SEARCH_OPTION_COUNT };
extern const saltus_option search_options[];

typedef struct {
    double t, g;
    double rate, acceleration; /* only for a method that asks for derivatives */
} GuardSample;

typedef struct {
    GuardSample before, after;    /* the tightest bracket so far */
    GuardSample latest, previous; /* at first the bracket's left and right ends */
    int count;                    /* of trials, not counting those ends */
} RootSearch;

typedef struct {
    /* May return anything, NaN included. NULL bisects. */
    double (*propose)(const RootSearch *search, void *memory);
    bool derivatives;
} SearchMethod;

saltus_outcome search_root(SearchMethod method, void *memory, const double *options,
                           const saltus_bracket *bracket, saltus_located *found);

/* Where the line through two trials is zero. */
double search_chord(GuardSample a, GuardSample b);

#endif
