#include "locators/search.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* A method that needs more trials than this is slower than bisection, which then takes over. */
enum { PATIENCE = 64 };

/* In a bracket that has shrunk by this factor, a wild proposal is put down to rounding. */
#define NOISE_LEVEL 1e-9

const saltus_option search_options[] = {
    [SEARCH_WINDOW] = {"window", SALTUS_OPTION_NUMBER, 0, 0, INFINITY,
                       "stop when the bracket is this short in time; 0 is rounding level"},
    [SEARCH_ITERATIONS] = {"iterations", SALTUS_OPTION_INTEGER, 0, 0, 1000,
                           "take the estimate of this iteration as it is; 0 iterates to the end"},
    [SEARCH_REINTEGRATE] = {"reintegrate", SALTUS_OPTION_SWITCH, 0, 0, 1,
                            "reach each trial point by solver steps from the bracket's start"},
    [SEARCH_OPTION_COUNT] = {0},
};

/* Where trials get their values from. */
typedef struct {
    const saltus_bracket *bracket;
    bool derivatives, reintegrate;
    double *y;
    double y_time; /* the time of the state in y, or NaN */
} Probe;

double search_chord(GuardSample a, GuardSample b) {
    /* From the better point, so that a small correction keeps its digits. */
    GuardSample from = fabs(a.g) < fabs(b.g) ? a : b;
    GuardSample to = fabs(a.g) < fabs(b.g) ? b : a;
    return from.t + (to.t - from.t) * (from.g / (from.g - to.g));
}

static saltus_outcome load_state(Probe *probe, double t) {
    const saltus_bracket *bracket = probe->bracket;
    if (probe->y_time == t) {
        return SALTUS_DONE;
    }
    probe->y_time = t;
    if (probe->reintegrate && t > bracket->left) {
        return bracket->integrate(bracket->host, t, probe->y);
    }
    bracket->state_at(bracket->host, t, probe->y);
    return SALTUS_DONE;
}

static saltus_outcome evaluate(Probe *probe, double t, GuardSample *trial) {
    const saltus_bracket *bracket = probe->bracket;
    double g[3] = {0};
    if (probe->derivatives) {
        bracket->slopes_at(bracket->host, t, g);
    }
    if (probe->reintegrate) {
        saltus_outcome outcome = load_state(probe, t);
        if (outcome != SALTUS_DONE) {
            return outcome;
        }
        g[0] = bracket->guard(bracket->host, t, probe->y);
    } else if (!probe->derivatives) {
        g[0] = bracket->guard_at(bracket->host, t);
    }
    *trial = (GuardSample){t, g[0], g[1], g[2]};
    return isnan(g[0]) ? SALTUS_UNDEFINED : SALTUS_DONE;
}

static RootSearch begin(const Probe *probe) {
    const saltus_bracket *bracket = probe->bracket;
    double g[3] = {0};
    if (probe->derivatives) {
        bracket->slopes_at(bracket->host, bracket->left, g);
    }
    GuardSample left = {bracket->left, bracket->g_left, g[1], g[2]};
    GuardSample right = {.t = bracket->right, .g = bracket->g_right};
    bool starts_on_root = left.g == 0 && right.g != 0;
    return (RootSearch){left, starts_on_root ? left : right, left, right, 0};
}

static void record(RootSearch *search, GuardSample trial) {
    bool crossed = trial.g == 0 || (trial.g < 0) != (search->before.g < 0);
    *(crossed ? &search->after : &search->before) = trial;
    search->previous = search->latest;
    search->latest = trial;
    search->count++;
}

static double middle(const RootSearch *search) {
    return search->before.t + 0.5 * (search->after.t - search->before.t);
}

/* Halves the number of doubles in the bracket, which ends within 64 trials even near t = 0. */
static double median(const RootSearch *search) {
    double ends[2] = {fabs(search->before.t), fabs(search->after.t)};
    if (search->before.t < 0 && search->after.t > 0) {
        return 0;
    }
    uint64_t bits[2];
    memcpy(bits, ends, sizeof bits);
    bits[0] = (bits[0] + bits[1]) / 2;
    memcpy(ends, bits, sizeof bits);
    return search->before.t < 0 ? -ends[0] : ends[0];
}

static bool is_narrow(const RootSearch *search, double window) {
    double t = middle(search);
    return search->after.g == 0 || search->after.t - search->before.t <= window ||
           !(search->before.t < t && t < search->after.t);
}

/* Keeps a trial away from the ends. A method that closes in from one side is thus pushed across
 * the root at last, and the bracket collapses. */
static double keep_inside(const RootSearch *search, double t, double window) {
    double low = search->before.t + 0.5 * window;
    double high = search->after.t - 0.5 * window;
    t = t < low ? low : t > high ? high : t;
    if (t <= search->before.t) {
        return nextafter(search->before.t, INFINITY);
    }
    return t < search->after.t ? t : nextafter(search->after.t, -INFINITY);
}

/* The method's proposal or, counted in *overruled, a bisection in its place. */
static double next_time(SearchMethod method, void *memory, const RootSearch *search, double noise,
                        int *overruled) {
    if (search->count >= PATIENCE) {
        return median(search);
    }
    if (!method.propose) {
        return middle(search);
    }
    double t = method.propose(search, memory);
    if (search->before.t <= t && t <= search->after.t) {
        return t;
    }
    *overruled += search->after.t - search->before.t > noise;
    return middle(search);
}

saltus_outcome search_root(SearchMethod method, void *memory, const double *options,
                           const saltus_bracket *bracket, saltus_located *found) {
    Probe probe = {bracket, method.derivatives, options[SEARCH_REINTEGRATE] != 0, found->y, NAN};
    RootSearch search = begin(&probe);
    double window = options[SEARCH_WINDOW];
    double noise = NOISE_LEVEL * (bracket->right - bracket->left);
    int overruled = 0;
    while (!is_narrow(&search, window)) {
        double t = next_time(method, memory, &search, noise, &overruled);
        if (search.count + 1 == (int)options[SEARCH_ITERATIONS]) {
            record(&search, (GuardSample){.t = t});
            break;
        }
        GuardSample trial;
        saltus_outcome outcome = evaluate(&probe, keep_inside(&search, t, window), &trial);
        if (outcome != SALTUS_DONE) {
            return outcome;
        }
        record(&search, trial);
    }
    if (method.propose && (search.count > PATIENCE || 2 * overruled > search.count)) {
        found->method = "bisection";
        found->fell_back = true;
    }
    found->t = search.after.t;
    return load_state(&probe, found->t);
}
