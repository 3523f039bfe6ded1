/* Regula falsi: the chord through the bracket's ends. One end usually stays put, so it converges
 * linearly. */
#include "locators/locators.h"
#include "locators/search.h"

static double propose(const RootSearch *search, void *memory) {
    (void)memory;
    return search_chord(search->before, search->after);
}

static saltus_outcome locate(void *options, const saltus_bracket *bracket, saltus_located *found) {
    return search_root((SearchMethod){.propose = propose}, NULL, options, bracket, found);
}

const saltus_locator regula_falsi_locator = {
    .info = LOCATOR_INFO("regula-falsi", "the chord through the bracket's ends", search_options, 0),
    .locate = locate,
};
