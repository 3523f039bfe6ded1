/* Bisection: one bit of the time per trial, whatever the guard looks like. */
#include "locators/locators.h"
#include "locators/search.h"

static saltus_outcome locate(void *options, const saltus_bracket *bracket, saltus_located *found) {
    return search_root((SearchMethod){0}, NULL, options, bracket, found);
}

const saltus_locator bisection_locator = {
    .info = LOCATOR_INFO("bisection", "halves the bracket; slow and sure", search_options, 0),
    .locate = locate,
};
