/* The root of the guard's second-order Taylor polynomial, from the bracket's start. */
#include "locators/locators.h"
#include "locators/parabola.h"
#include "locators/search.h"

static double propose(const RootSearch *search, void *memory) {
    (void)memory;
    GuardSample from = search->latest;
    double width = search->after.t - search->before.t;
    double rise = search->after.g - search->before.g;
    double c1 = from.rate * width / rise;
    double c2 = 0.5 * from.acceleration * width * width / rise;
    if (!isfinite(c1 + c2)) {
        return NAN;
    }
    double x = parabola_rising_root(from.g / rise, c1, c2);
    /* A parabola that turns back before it reaches zero leaves the tangent. */
    return from.t + (isfinite(x) ? x * width : -from.g / from.rate);
}

static saltus_outcome locate(void *options, const saltus_bracket *bracket, saltus_located *found) {
    return search_root((SearchMethod){propose, .derivatives = true}, NULL, options, bracket, found);
}

const saltus_locator quadratic_locator = {
    .info = LOCATOR_INFO("quadratic", "the second-order Taylor polynomial at the last trial",
                         search_options, 0),
    .locate = locate,
};
