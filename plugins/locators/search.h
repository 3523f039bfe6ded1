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
} Trial;

typedef struct {
    Trial before, after;    /* the tightest bracket so far */
    Trial latest, previous; /* at first the bracket's left and right ends */
    int count;              /* of trials, not counting those ends */
} Search;

typedef struct {
    /* May return anything, NaN included. NULL bisects. */
    double (*propose)(const Search *search, void *memory);
    bool derivatives;
} SearchMethod;

saltus_outcome search_root(SearchMethod method, void *memory, const double *options,
                           const saltus_bracket *bracket, saltus_located *found);

/* Where the line through two trials is zero. */
double search_chord(Trial a, Trial b);

#endif
