/* The secant method: the chord through the last two trials, on whichever sides they lie. */
#include "locators/locators.h"
#include "locators/search.h"

static double propose(const RootSearch *search, void *memory) {
    (void)memory;
    return search_chord(search->latest, search->previous);
}

static saltus_outcome locate(void *options, const saltus_bracket *bracket, saltus_located *found) {
    return search_root((SearchMethod){.propose = propose}, NULL, options, bracket, found);
}

const saltus_locator secant_locator = {
    .info = LOCATOR_INFO("secant", "the chord through the last two trials", search_options, 0),
    .locate = locate,
};
