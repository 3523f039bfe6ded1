/* Hénon's method: make the guard's value the independent variable and integrate it to zero.
 * This file decides where to start, which kind of step to take, and when to hand over. */
#include "locators/henon_start.h"
#include "locators/henon_step.h"
#include "locators/locators.h"
#include "locators/search.h"

#include <math.h>
#include <stdlib.h>

enum { STEPS, FALLBACK, OPTION_COUNT };

static const saltus_option henon_options[] = {
    [STEPS] = {"steps", SALTUS_OPTION_INTEGER, 1, 1, 10000, "equal steps in the guard's value"},
    [FALLBACK] = {"fallback", SALTUS_OPTION_SWITCH, 1, 0, 1,
                  "off is the plain method: unchecked steps from the bracket's start"},
    [OPTION_COUNT] = {0},
};

/* A stiff mode can only be integrated forward, and its fast parts need room to settle. So its
 * step starts this share of the bracket before the crossing. */
#define RUN_UP (1.0 / 64)

/* A plain step that ends this many solver steps away began on a turning point, but for rounding. */
#define ASTRAY 1000

typedef struct {
    HenonStepper stepper;
    int steps;
} Henon;

static void destroy(void *self) {
    Henon *henon = self;
    henon_stepper_free(&henon->stepper);
    free(henon);
}

static void *create(const saltus_problem *problem, const double *options, const char **refusal) {
    (void)refusal;
    Henon *henon = malloc(sizeof *henon);
    if (!henon) {
        return NULL;
    }
    if (!henon_stepper_init(&henon->stepper, problem)) {
        destroy(henon);
        return NULL;
    }
    henon->steps = (int)options[STEPS];
    henon->stepper.checked = options[FALLBACK] != 0;
    return henon;
}

/* Integrates from the dense output at t to where the guard is zero, into stepper.point. */
static saltus_outcome integrate(Henon *henon, double t) {
    HenonStepper *stepper = &henon->stepper;
    const saltus_bracket *bracket = stepper->bracket;
    bracket->state_at(bracket->host, t, stepper->point);
    stepper->point[stepper->problem->size] = t;
    saltus_outcome outcome = SALTUS_DONE;
    for (int remaining = henon->steps; remaining > 0 && outcome == SALTUS_DONE; remaining--) {
        outcome = henon_look(stepper);
        if (outcome != SALTUS_DONE || stepper->g[0] == 0) {
            break;
        }
        outcome = henon_step(stepper, -stepper->g[0] / remaining);
    }
    return outcome;
}

static bool lands_in_bracket(Henon *henon, double from) {
    const HenonStepper *stepper = &henon->stepper;
    if (integrate(henon, from) != SALTUS_DONE) {
        return false;
    }
    double t = stepper->point[stepper->problem->size];
    double slack = henon_time_tolerance(stepper);
    return stepper->bracket->left - slack <= t && t <= stepper->bracket->right + slack;
}

/* The explicit step comes first even on a stiff mode. It is often short enough to be stable, and
 * its error estimate tells when it is not. */
static bool locate_checked(Henon *henon) {
    HenonStepper *stepper = &henon->stepper;
    const saltus_bracket *bracket = stepper->bracket;
    HenonStart start = henon_start(bracket);
    if (start.rate == 0) {
        return false;
    }
    stepper->dense_rate = start.rate;
    stepper->stable = false;
    if (lands_in_bracket(henon, start.t)) {
        return true;
    }
    if (!bracket->stiff || !stepper->implicit.lu) {
        return false;
    }
    stepper->stable = true;
    double crossing = start.t - bracket->guard_at(bracket->host, start.t) / start.rate;
    double from = crossing - RUN_UP * (bracket->right - bracket->left);
    return bracket->left <= crossing && from < bracket->right &&
           lands_in_bracket(henon, fmax(from, bracket->left)) && henon_is_on_guard(stepper);
}

/* The papers step with the run's own solver, so a stiff solver gets a stable step here. */
static saltus_outcome locate_plain(Henon *henon) {
    HenonStepper *stepper = &henon->stepper;
    const saltus_bracket *bracket = stepper->bracket;
    stepper->stable = bracket->stiff && stepper->implicit.lu;
    stepper->dense_rate = (bracket->g_right - bracket->g_left) / (bracket->right - bracket->left);
    saltus_outcome outcome = integrate(henon, bracket->left);
    double distance = fabs(stepper->point[stepper->problem->size] - bracket->left);
    bool astray = distance > ASTRAY * (bracket->step->end - bracket->step->start);
    return outcome == SALTUS_DONE && astray ? SALTUS_STUCK : outcome;
}

static void take_point(const HenonStepper *stepper, saltus_located *found) {
    const saltus_bracket *bracket = stepper->bracket;
    int size = stepper->problem->size;
    double t = stepper->point[size];
    found->t = t < bracket->left ? bracket->left : t > bracket->right ? bracket->right : t;
    for (int i = 0; i < size; i++) {
        found->y[i] = stepper->point[i];
    }
}

static saltus_outcome hand_over(const saltus_bracket *bracket, saltus_located *found) {
    double defaults[SEARCH_OPTION_COUNT] = {0};
    found->method = brent_locator.info.name;
    found->fell_back = true;
    return brent_locator.locate(defaults, bracket, found);
}

static saltus_outcome locate(void *self, const saltus_bracket *bracket, saltus_located *found) {
    Henon *henon = self;
    henon->stepper.bracket = bracket;
    saltus_outcome outcome = SALTUS_DONE;
    if (bracket->g_left == 0 || bracket->g_right == 0) {
        found->t = bracket->g_right == 0 ? bracket->right : bracket->left;
        bracket->state_at(bracket->host, found->t, found->y);
    } else if (!henon->stepper.checked) {
        outcome = locate_plain(henon);
        take_point(&henon->stepper, found);
    } else if (locate_checked(henon)) {
        take_point(&henon->stepper, found);
    } else {
        outcome = hand_over(bracket, found);
    }
    if (bracket->coordinate >= 0) {
        found->y[bracket->coordinate] = bracket->coordinate_value;
    }
    return outcome;
}

const saltus_locator henon_locator = {
    .info = LOCATOR_INFO("henon", "integrates to zero with the guard as the independent variable",
                         henon_options, 0),
    .create = create,
    .locate = locate,
    .destroy = destroy,
};
