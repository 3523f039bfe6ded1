/* A locator as it was written for release 1.0.0: Ridders' method. */
#include <saltus/plugin.h>

#include <math.h>

typedef struct {
    double t, g;
} GuardValue;

/* Evaluates the guard at t, and moves the end on that side of the crossing there. */
static GuardValue try_time(const saltus_bracket *bracket, double t, GuardValue ends[2]) {
    GuardValue point = {t, bracket->guard_at(bracket->host, t)};
    ends[point.g == 0 || (point.g < 0) != (ends[0].g < 0)] = point;
    return point;
}

/* Without create(), the first argument is the values of the options. */
static saltus_outcome locate(void *options, const saltus_bracket *bracket, saltus_located *found) {
    double window = ((const double *)options)[0];
    GuardValue ends[2] = {{bracket->left, bracket->g_left}, {bracket->right, bracket->g_right}};
    while (ends[0].g != 0 && ends[1].g != 0 && ends[1].t - ends[0].t > window) {
        GuardValue left = ends[0];
        GuardValue right = ends[1];
        GuardValue middle = try_time(bracket, left.t + (right.t - left.t) / 2, ends);
        if (isnan(middle.g)) {
            return SALTUS_UNDEFINED;
        }
        if (middle.t == left.t || middle.t == right.t) {
            break; /* no double lies between them */
        }
        /* Ratios only: a product of guard values could underflow. */
        double share = 1 / sqrt(1 - (left.g / middle.g) * (right.g / middle.g));
        double t = middle.t + (middle.t - left.t) * (middle.t == ends[0].t ? share : -share);
        if (ends[0].t < t && t < ends[1].t) {
            try_time(bracket, t, ends);
        }
    }
    found->t = ends[0].g == 0 ? ends[0].t : ends[1].t;
    bracket->state_at(bracket->host, found->t, found->y);
    return SALTUS_DONE;
}

static const saltus_option options[] = {
    {"window", SALTUS_OPTION_NUMBER, 0, 0, INFINITY, "stop when the bracket is this short"},
    {0},
};

const saltus_locator saltus_locator_plugin = {
    .info = {SALTUS_PLUGIN_VERSION, sizeof(saltus_locator), "ridders", "Ridders' method", options,
             0},
    .locate = locate,
};
