/* What a saltus_orbit_search holds. */
#ifndef SALTUS_ANALYSIS_ORBIT_SEARCH_H
#define SALTUS_ANALYSIS_ORBIT_SEARCH_H

#include "analysis/inquiry.h"
#include "analysis/orbit/shooting.h"

struct saltus_orbit_search {
    Inquiry inquiry;
    saltus_run *run;
    const char *section;
    int returns;
    bool settle;
    int followed; /* its column, or -1 */
    double from, to;

    Shooter shooter;
    const char *refusal;
    bool done;
    LIST(const saltus_orbit *) branch;
    LIST(const saltus_special_point *) special;
    LIST(int) coordinates;
    LIST(int) drifting;
    LIST(saltus_sample) rows;  /* of one period of the first orbit */
    LIST(saltus_sample) trace; /* the same, more densely */
    saltus_orbit_result result;
};

/* Adds a closed lap to the branch. */
void branch_add(saltus_orbit_search *search, const Shot *shot);

/* Goes round it once more, for its warnings. */
void branch_review(saltus_orbit_search *search, const Shot *shot);

/* In follow.c. Returns why the branch ends within the range, or NULL. */
const char *branch_follow(saltus_orbit_search *search, Shot *first);

#endif
