/* Follows the run from firing to firing, and tries Newton's method whenever it nearly closes. */
#include "analysis/orbit/guess.h"

#include "analysis/orbit/shooting.h"
#include "base/error.h"

#include <string.h>

enum { MOST_FIRINGS = 400, MOST_RETURNS = 24, MOST_TRIES = 12 };

/* Nearly closed, relative to the size of each coordinate. */
static const double NEARLY_CLOSED = 0.05;

typedef struct {
    ProofRequest *request;
    Run *run;
    const Lapack *lapack;
    Arena *results;
    bool done;

    Shooter shooter;
    Shot shot;
    double *points[MOST_FIRINGS];
    int modes[MOST_FIRINGS];
    double nearest[MOST_RETURNS + 1]; /* by returns: the gap at the last try; 0 before any */
    int tries;
} Guesser;

static bool goes_on(void *request) {
    return !atomic_load(((const ProofRequest *)request)->interrupted);
}

static double distance(const Guesser *self, const Lap *lap, const double *point) {
    double largest = 0;
    for (int i = 1; i < self->shooter.count; i++) {
        largest = lap->sizes[i] > 0 ? larger(largest, fabs(lap->end[i] - point[i]) / lap->sizes[i])
                                    : largest;
    }
    return largest;
}

static double distance_from_start(const Guesser *self, const Lap *lap) {
    const Run *run = self->run;
    double largest = 0;
    for (int column = 0; column < run->scenario->info.variable_count; column++) {
        int variable = run->scenario->column_variables[column];
        double size = variable < 0 ? 0 : run->scales[variable].peak;
        double gap = size > 0 ? fabs(lap->before[column] - run->initial[variable]) / size : 0;
        largest = gap > largest ? gap : largest;
    }
    return largest;
}

/* Of the firings in one turn, the one nearest to where the scenario starts. */
static void keep_nearest(Guesser *self, int firing, int returns) {
    const Scenario *scenario = self->run->scenario;
    Shooter *shooter = &self->shooter;
    double *values = ARENA_NEW(self->results, double, scenario->variable_count);
    double least = INFINITY;
    shooter->returns = 1;
    for (int k = 0; k < returns; k++) {
        const Lap *lap = &self->shot.lap;
        double gap = distance_from_start(self, lap);
        for (int i = 0; gap < least && i < scenario->variable_count; i++) {
            int column = scenario_find(scenario, scenario->variables[i].name);
            values[i] =
                column >= 0 && scenario->column_variables[column] == i ? lap->before[column] : NAN;
            self->request->guess =
                (OrbitGuess){returns, firing + k, lap->mode_before, values, NULL};
        }
        least = smaller(gap, least);
        if (!shot_take(shooter, lap, lap->end, &shooter->trial)) {
            return;
        }
        shot_swap(&self->shot, &shooter->trial);
    }
}

/* Starts from the earlier point, which is the nearer to an unstable orbit. */
static bool try_turn(Guesser *self, const Lap *lap, int firing, int returns) {
    Shooter *shooter = &self->shooter;
    double *start = self->points[firing - returns];
    start[0] = lap->end[0];
    shooter->returns = returns;
    if (!shot_take(shooter, lap, start, &self->shot) || !shot_search(shooter, &self->shot)) {
        return false;
    }
    keep_nearest(self, firing - returns,
                 shot_least_returns(shooter, &self->shot, NOISE * shooter->section->error));
    return true;
}

static bool try_latest(Guesser *self, const Lap *lap, int firing) {
    for (int returns = 1; returns <= firing && returns <= MOST_RETURNS; returns++) {
        double gap = distance(self, lap, self->points[firing - returns]);
        if (gap > NEARLY_CLOSED || lap->mode != self->modes[firing - returns] ||
            (returns == 1 && lap->changed)) {
            continue;
        }
        if (self->nearest[returns] > 0 && gap >= self->nearest[returns] / 3) {
            continue;
        }
        self->nearest[returns] = gap + DBL_MIN;
        self->tries++;
        return try_turn(self, lap, firing, returns);
    }
    return false;
}

/* Returns why no orbit was found, or NULL. */
static const char *follow(Guesser *self, Section *section) {
    Lap laps[2] = {section_new_lap(section), section_new_lap(section)};
    bool fires = section_reach(section, false, laps);
    int firing = 0;
    for (; fires && firing < MOST_FIRINGS && self->tries < MOST_TRIES; firing++) {
        Lap *lap = &laps[firing % 2];
        self->points[firing] =
            arena_copy(section->arena, lap->end, (size_t)section->count + 1, sizeof(double));
        self->modes[firing] = lap->mode;
        if (try_latest(self, lap, firing)) {
            return NULL;
        }
        fires = section_lap(section, lap, lap->end, 1, &laps[1 - firing % 2]);
    }
    const char *why = self->tries > 0 ? self->shooter.fault : fires ? NULL : section->fault;
    return arena_format(self->results, "the orbit did not close in %d firings of '%s'%s%s", firing,
                        section->event, why ? ": " : "", why ? why : "");
}

static void guess_within_run(void *context) {
    Guesser *self = context;
    Section *section = section_create(self->run, self->request->periodic, -1);
    section->goes_on = goes_on;
    section->user = self->request;
    self->shooter = shooter_create(section, self->lapack, 1);
    self->shot = shot_create(&self->shooter);
    self->request->guess.fault = follow(self, section);
}

static void guess_within_results(void *context) {
    Guesser *self = context;
    self->done = arena_try(self->run->arena, guess_within_run, self);
}

bool orbit_guess(const saltus_model *model, ProofRequest *request, Arena *arena,
                 saltus_error **error) {
    Guesser self = {request, .lapack = spectra_open("enclose --periodic", error), .results = arena};
    request->guess = (OrbitGuess){0};
    self.run = self.lapack ? saltus_run_create(model, error) : NULL;
    bool done =
        self.run && saltus_run_choose(self.run, "solver", "auto", error) &&
        saltus_run_choose(self.run, "locator", "auto", error) &&
        saltus_run_tune(self.run, "rtol", 1e-11, error) &&
        saltus_run_tune(self.run, "max_steps", (double)request->max_steps, error) &&
        ((arena_try(arena, guess_within_results, &self) && self.done) || error_no_memory(error));
    saltus_run_free(self.run);
    return done;
}
