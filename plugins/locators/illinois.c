/* The Illinois method: regula falsi that halves the value at an end each time it stays put. */
#include "locators/locators.h"
#include "locators/search.h"

static double propose(const RootSearch *search, void *memory) {
    double *weight = memory;
    bool same_side = search->count > 1 && (search->latest.g < 0) == (search->previous.g < 0);
    *weight = same_side ? *weight / 2 : 1;
    GuardSample kept = search->latest.t == search->before.t ? search->after : search->before;
    kept.g *= *weight;
    return search_chord(search->latest, kept);
}

static saltus_outcome locate(void *options, const saltus_bracket *bracket, saltus_located *found) {
    double weight = 1;
    return search_root((SearchMethod){.propose = propose}, &weight, options, bracket, found);
}

const saltus_locator illinois_locator = {
    .info = LOCATOR_INFO("illinois", "regula falsi that halves the value at an end that stays put",
                         search_options, 0),
    .locate = locate,
};
