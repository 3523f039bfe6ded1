#include "sim/integrate/regrowth.h"

#include "numeric/sparse.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/driver.h"
#include "sim/journal.h"
#include "sim/rehearsal.h"
#include "sim/status.h"

/* A state that is exactly zero has no error, unless it has got there by underflow. */
static inline bool is_faint(Stage *stage, int state, double value) {
    Scale *scale = &stage->scales[state];
    double size = fabs(value);
    if (size >= regrowth_lost_below(stage, state)) {
        return false;
    }
    scale->underflows = size == 0 ? scale->underflows : size < sqrt(TIGHTEST_ATOL);
    return (size > 0 || scale->underflows) && scale->inexact &&
           accuracy_has_default_atol(stage, state);
}

static bool has_faint_end(Stage *stage) {
    bool found = false;
    for (int i = 0; i < stage->problem.differential; i++) {
        found |= is_faint(stage, i, stage->y[i]) || is_faint(stage, i, stage->run->step.y_end[i]);
    }
    return found;
}

/* Growth at a lower rate comes to little in the rest of the run. */
static double harmless_rate(const Run *run) {
    return 1 / (run->settings.until - run->t);
}

static double speed_at(const saltus_step *step, int state, double t) {
    Polynomial p;
    double slopes[3];
    polynomial_from_column(&p, step, step->coefficients + state);
    polynomial_slopes(&p, step_variable(step, t), slopes);
    return fabs(slopes[1]) / step->scale;
}

/* A state that only passes through zero moves faster than the faint ones can drive it. */
static void drop_passers(Stage *stage, double t) {
    const saltus_pattern *pattern = stage->problem.pattern;
    double *driven = stage->trial;
    for (int i = 0; i < pattern->size; i++) {
        driven[i] = regrowth_lost_below(stage, i) * harmless_rate(stage->run);
    }
    for (int j = 0; j < pattern->size; j++) {
        for (int k = pattern->starts[j]; stage->lost[j] && k < pattern->starts[j + 1]; k++) {
            driven[pattern->rows[k]] += fabs(stage->jacobian[k]) * regrowth_lost_below(stage, j);
        }
    }
    for (int i = 0; i < pattern->size; i++) {
        stage->lost[i] = stage->lost[i] && speed_at(&stage->run->step, i, t) < driven[i];
    }
}

/* Fills `matrix` with the harmless rate less the Jacobian among the lost states, and with the
 * identity elsewhere. Returns whether each column's diagonal outweighs the rest, as in diffusion.
 */
static bool load_matrix(const Stage *stage, const bool *lost, double *matrix) {
    const saltus_pattern *pattern = stage->problem.pattern;
    bool dominant = true;
    for (int j = 0; j < pattern->size; j++) {
        double excess = 0;
        for (int k = pattern->starts[j]; k < pattern->starts[j + 1]; k++) {
            int i = pattern->rows[k];
            double slope = isfinite(stage->jacobian[k]) ? stage->jacobian[k] : 0;
            double shift = harmless_rate(stage->run) + PATIENCE * TIGHTEST_RTOL * fabs(slope);
            matrix[k] = lost[i] && lost[j] ? (i == j) * shift - slope : i == j;
            excess += i == j ? matrix[k] : -fabs(matrix[k]);
        }
        dominant &= excess > 0;
    }
    return dominant;
}

/* A negative principal minor means that some of the states are unstable by themselves. For states
 * that only feed each other, as populations do, that is also the only way for them to grow. */
static bool are_unstable(Stage *stage, const bool *lost) {
    Run *run = stage->run;
    if (!stage->minors) {
        stage->minors = ARENA_NEW(run->workspace, double, stage->mode->jacobian->output_count);
    }
    return !load_matrix(stage, lost, stage->minors) &&
           sparse_has_negative_minor(stage->problem.pattern, stage->minors);
}

/* The faint states count as zero, since the slope of a root at mere error says nothing. */
static bool grows_back_at(Run *run, double t) {
    Stage *stage = run->stage;
    step_state(&run->step, stage->problem.size, t, stage->located);
    for (int i = 0; i < stage->problem.differential; i++) {
        stage->lost[i] = is_faint(stage, i, stage->located[i]);
        stage->located[i] = stage->lost[i] ? 0 : stage->located[i];
    }
    if (!accuracy_find_jacobian(stage, t, stage->located)) {
        return false;
    }
    drop_passers(stage, t);
    return are_unstable(stage, stage->lost);
}

/* Doubles the digits to which a state is followed. False if rounding has kept it from those. */
static bool deepen(Stage *stage, int state) {
    Depth *depth = &stage->run->depths[stage->variables[state]];
    double atol = stage->atol[state];
    double size = larger(stage->scales[state].peak, atol);
    if (depth->lost_at_origin || atol <= TIGHTEST_ATOL || (depth->atol > 0 && atol > depth->atol)) {
        return false;
    }
    depth->atol = larger(smaller(atol / size * atol, LEAST_SIZE * size), TIGHTEST_ATOL);
    return true;
}

static void follow_down(Run *run, double t) {
    static const char WHY[] = "small states grow back from within their atol";
    Stage *stage = run->stage;
    bool deeper = false;
    int first = -1;
    for (int i = stage->problem.differential - 1; i >= 0; i--) {
        first = stage->lost[i] ? i : first;
        deeper |= stage->lost[i] && rehearsal_can_repeat(run) && deepen(stage, i);
    }
    if (deeper) {
        JOURNAL_DECISION(run, -1, "replay", "%s", WHY);
        rehearsal_ask(run, DOUBT_DEPTH, -1, WHY);
        return;
    }
    run->doubt.regrown = true;
    journal_warn_at(run, t, "regrowth", JOURNAL_NO_SUBJECT,
                    "'%s' has become too small to follow, and may grow back from its error. "
                    "Simulate its logarithm, or set it to zero by an event",
                    status_unknown_name(run, first));
}

void regrowth_review(Run *run) {
    double spacing = regrowth_spacing(run);
    run->accuracy.unreviewed = 0;
    run->accuracy.review_at = run->step.end + spacing;
    if (!has_faint_end(run->stage) || run->streams.muted || run->doubt.kind || run->doubt.regrown ||
        driver_is_fixed_step(run->stage)) {
        return;
    }
    /* An implicit method may damp the growth, and so step over all of it. */
    for (int k = 0; k * spacing < run->step.end - run->t; k++) {
        if (grows_back_at(run, run->t + k * spacing)) {
            follow_down(run, run->t + k * spacing);
            return;
        }
    }
}

void regrowth_set_origin(Run *run) {
    const Stage *stage = run->stage;
    for (int i = 0; i < stage->problem.differential; i++) {
        run->depths[stage->variables[i]].lost_at_origin =
            stage->scales[i].inexact && stage->y[i] != 0 &&
            fabs(stage->y[i]) < run->accuracy.resolution * stage->atol[i];
    }
}
