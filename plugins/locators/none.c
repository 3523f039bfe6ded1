/* No locating at all, to show what locating buys. */
#include "locators/locators.h"

static saltus_outcome locate(void *self, const saltus_bracket *bracket, saltus_located *found) {
    (void)self;
    found->t = bracket->step->end;
    bracket->state_at(bracket->host, found->t, found->y);
    return SALTUS_DONE;
}

const saltus_locator none_locator = {
    .info = LOCATOR_INFO("none", "does not locate: acts at the end of the step", NULL,
                         SALTUS_LOCATOR_STEP_END),
    .locate = locate,
};
