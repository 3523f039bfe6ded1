/* Runs a test for each built-in locator, so that a new one is tested without being named. */
#ifndef SALTUS_TESTS_LOCATORS_EVERY_LOCATOR_H
#define SALTUS_TESTS_LOCATORS_EVERY_LOCATOR_H

#include "builtin.h"
#include "locators/search.h"

/* Those that locate within a bracket. */
static inline void for_every_locator(void (*check)(const char *name)) {
    for (const saltus_locator *const *locator = builtin_locators; *locator; locator++) {
        if ((*locator)->info.traits == 0) {
            check((*locator)->info.name);
        }
    }
}

static inline void for_every_search(void (*check)(const char *name)) {
    for (const saltus_locator *const *locator = builtin_locators; *locator; locator++) {
        if ((*locator)->info.options == search_options) {
            check((*locator)->info.name);
        }
    }
}

#endif
