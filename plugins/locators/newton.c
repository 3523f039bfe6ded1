/* Newton's method, from the bracket's start. */
#include "locators/locators.h"
#include "locators/search.h"

#include <math.h>

static double propose(const RootSearch *search, void *memory) {
    (void)memory;
    GuardSample from = search->latest;
    return isfinite(from.rate) ? from.t - from.g / from.rate : NAN;
}

static saltus_outcome locate(void *options, const saltus_bracket *bracket, saltus_located *found) {
    return search_root((SearchMethod){propose, .derivatives = true}, NULL, options, bracket, found);
}

const saltus_locator newton_locator = {
    .info = LOCATOR_INFO("newton", "the tangent at the last trial", search_options, 0),
    .locate = locate,
};
