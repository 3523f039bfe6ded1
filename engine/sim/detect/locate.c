#include "sim/detect/locate.h"

#include "sim/algebraic/algebraic.h"
#include "sim/detect/scan.h"
#include "sim/integrate/driver.h"
#include "sim/integrate/problem.h"
#include "sim/status.h"

#include <string.h>

typedef struct {
    Run *run;
    Stage *stage;
    const Passage *passage;
    const Guard *guard;
    const Polynomial *polynomial; /* NULL if the guard is curved */
} BracketHost;

static double guard_at(void *context, double t) {
    BracketHost *host = context;
    double value;
    if (host->polynomial) {
        host->run->result.guard_evals++;
        value = polynomial_value(host->polynomial, step_variable(&host->run->step, t));
    } else {
        scan_curved_slopes(host->run, host->guard, t, 0, &value);
    }
    return value - host->passage->level;
}

static void slopes_at(void *context, double t, double g[3]) {
    BracketHost *host = context;
    const saltus_step *step = &host->run->step;
    if (host->polynomial) {
        double per_time = 1 / step->scale;
        host->run->result.guard_evals++;
        polynomial_slopes(host->polynomial, (t - step->origin) * per_time, g);
        g[1] *= per_time;
        g[2] *= per_time * per_time;
    } else {
        scan_curved_slopes(host->run, host->guard, t, 2, g);
    }
    g[0] -= host->passage->level;
}

static void state_at(void *context, double t, double *y) {
    const BracketHost *host = context;
    step_state(&host->run->step, host->stage->problem.size, t, y);
}

static double guard_anywhere(void *context, double t, const double *y) {
    const BracketHost *host = context;
    Stage *stage = host->stage;
    host->run->result.guard_evals++;
    run_program(host->run, stage->mode->guard_values, t, y, stage->out);
    return stage->out[host->passage->guard] - host->passage->level;
}

/* Needs no program, and so costs nothing for the mode's other guards. */
static void affine_reading(const BracketHost *host, double t, const double *y, const double *rates,
                           double g[2]) {
    const double *frame = host->run->frame;
    const Guard *guard = host->guard;
    g[1] = frame[guard->time_weight];
    g[0] = g[1] * t;
    for (int i = 0; i < guard->weight_count; i++) {
        Weight term = guard->weights[i];
        g[0] += frame[term.weight] * y[term.unknown];
        g[1] += frame[term.weight] * rates[term.unknown];
    }
    g[0] += frame[guard->offset];
}

static void curved_reading(const BracketHost *host, double t, const double *y, const double *rates,
                           double g[2]) {
    Stage *stage = host->stage;
    size_t bytes = (size_t)stage->problem.size * sizeof *y;
    memcpy(stage->trial, y, bytes);
    memcpy(stage->trial + PART_RATES * stage->problem.size, rates, bytes);
    run_program(host->run, stage->mode->field, t, stage->trial, stage->out);
    g[0] = stage->out[2 * host->guard->series_index];
    g[1] = stage->out[2 * host->guard->series_index + 1];
}

static saltus_outcome field(void *context, double t, double *y, double *rates, double g[2]) {
    const BracketHost *host = context;
    Stage *stage = host->stage;
    saltus_outcome outcome = stage->algebraic ? algebraic_solve(stage, t, y) : SALTUS_DONE;
    if (outcome == SALTUS_DONE) {
        outcome = problem_rates(stage, t, y, rates);
    }
    if (outcome != SALTUS_DONE) {
        return outcome;
    }
    host->run->result.guard_evals++;
    (host->polynomial ? affine_reading : curved_reading)(host, t, y, rates, g);
    g[0] -= host->passage->level;
    return isfinite(g[0]) && isfinite(g[1]) ? SALTUS_DONE : SALTUS_UNDEFINED;
}

static saltus_outcome integrate(void *context, double t, double *y) {
    const BracketHost *host = context;
    double left = host->passage->left;
    if (t - left <= run_time_grain(host->run, t) || host->stage->problem.size == 0) {
        state_at(context, t, y);
        return SALTUS_DONE;
    }
    state_at(context, left, y);
    return driver_probe(host->stage, left, t, y);
}

int locate_coordinate(const Run *run, const Guard *guard, double level, double *value) {
    if (guard->shape != GUARD_AFFINE || guard->weight_count != 1 ||
        run->frame[guard->time_weight] != 0) {
        return -1;
    }
    double weight = run->frame[guard->weights[0].weight];
    *value = (level - run->frame[guard->offset]) * weight + 0.0;
    return fabs(weight) == 1 ? guard->weights[0].unknown : -1;
}

static bool check_answer(Run *run, saltus_outcome outcome, const saltus_located *found, double left,
                         double right) {
    const char *name = run->locator.locator->info.name;
    if (outcome != SALTUS_DONE) {
        return status_end(run, SALTUS_FAILED,
                          "the locator %s could not find the crossing between %.17g and %.17g; try "
                          "it with its default options, or try another",
                          name, run_user_time(run, left), run_user_time(run, right));
    }
    if (!(found->t >= left && found->t <= right)) {
        return status_end(
            run, SALTUS_FAILED,
            "the locator %s answered %.17g, which is outside its bracket [%.17g, %.17g]", name,
            found->t, left, right);
    }
    for (int i = 0; i < run->stage->problem.size; i++) {
        if (!isfinite(found->y[i])) {
            return status_end(run, SALTUS_FAILED, "the locator %s gave '%s' no finite value", name,
                              status_unknown_name(run, i));
        }
    }
    return true;
}

static saltus_outcome call_locator(Run *run, const Passage *passage, saltus_located *found) {
    Stage *stage = run->stage;
    const Guard *guard = &stage->mode->guards[passage->guard];
    BracketHost host = {run, stage, passage, guard, scan_polynomial_of(run, guard)};
    saltus_bracket bracket = {
        .host = &host,
        .left = passage->left,
        .right = passage->right,
        .g_left = passage->g_left,
        .g_right = passage->g_right,
        .step = &run->step,
        .stiff = stage->driver->method.solver->info.traits & SALTUS_SOLVER_STIFF,
        .guard_at = guard_at,
        .state_at = state_at,
        .slopes_at = slopes_at,
        .guard = guard_anywhere,
        .field = field,
        .integrate = integrate,
    };
    bracket.coordinate =
        locate_coordinate(run, host.guard, passage->level, &bracket.coordinate_value);
    return run->locator.locator->locate(stage->locator, &bracket, found);
}

bool locate(Run *run, const Passage *passage, double to, double *t, const char **method) {
    Stage *stage = run->stage;
    const saltus_plugin_info *locator = &run->locator.locator->info;
    const saltus_step *step = &run->step;
    bool at_step_end = locator->traits & SALTUS_LOCATOR_STEP_END;
    saltus_located found = {passage->right, stage->located, locator->name, false};
    /* Around a multiple root, detection halves its way down to nothing. */
    bool exhausted = passage->right - passage->left <= run_time_grain(run, passage->right);
    if (!exhausted || at_step_end) {
        /* A plugin that forgets the state must not pass for having given one. */
        for (int i = 0; i < stage->problem.size; i++) {
            found.y[i] = NAN;
        }
        saltus_outcome outcome = call_locator(run, passage, &found);
        if (!check_answer(run, outcome, &found, passage->left,
                          at_step_end ? step->end : passage->right)) {
            return false;
        }
    } else {
        step_state(step, stage->problem.size, found.t, found.y);
        found.method = "bisection";
        found.fell_back = strcmp(locator->name, found.method) != 0;
    }
    /* The bracket may begin before an instant that has been dealt with, or end after one due. */
    *t = smaller(larger(found.t, run->t), to);
    if (*t != found.t) {
        step_state(step, stage->problem.size, *t, found.y);
    }
    run->result.fallbacks += found.fell_back;
    *method = found.method ? found.method : locator->name;
    return true;
}
