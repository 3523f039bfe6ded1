/* Brent's method: inverse quadratic interpolation while it makes progress, else bisection. */
#include "locators/locators.h"
#include "locators/search.h"

#include <math.h>

typedef struct {
    GuardSample best;      /* before the latest trial */
    double step, old_step; /* the last two */
} Memory;

/* The step from b to the root of the inverse parabola through a, b and c, or of the chord where
 * a is c. Only ratios of guard values appear, so their scale does not matter. */
static double interpolate(GuardSample a, GuardSample b, GuardSample c) {
    if (a.t == c.t) {
        return (a.t - b.t) * (b.g / (b.g - a.g));
    }
    return (a.t - b.t) * (b.g / (b.g - a.g)) * (c.g / (c.g - a.g)) +
           (c.t - b.t) * (b.g / (b.g - c.g)) * (a.g / (a.g - c.g));
}

static double propose(const RootSearch *search, void *state) {
    Memory *memory = state;
    bool before_is_best = fabs(search->before.g) < fabs(search->after.g);
    GuardSample best = before_is_best ? search->before : search->after;
    GuardSample other = before_is_best ? search->after : search->before;
    double span = other.t - best.t;

    bool crossed = search->count == 0 || (search->latest.g < 0) != (memory->best.g < 0);
    if (crossed) {
        memory->step = memory->old_step = span;
    }
    GuardSample third = crossed || best.t != search->latest.t ? other : memory->best;
    double step = interpolate(third, best, other);
    double share = step / span;
    bool progress = share >= 0 && share < 0.75 && fabs(step) < 0.5 * fabs(memory->old_step);

    memory->best = best;
    memory->old_step = progress ? memory->step : span / 2;
    memory->step = progress ? step : span / 2;
    return best.t + memory->step;
}

static saltus_outcome locate(void *options, const saltus_bracket *bracket, saltus_located *found) {
    Memory memory = {0};
    return search_root((SearchMethod){.propose = propose}, &memory, options, bracket, found);
}

const saltus_locator brent_locator = {
    .info = LOCATOR_INFO("brent", "inverse quadratic interpolation, guarded by bisection",
                         search_options, 0),
    .locate = locate,
};
