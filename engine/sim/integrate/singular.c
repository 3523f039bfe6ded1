#include "sim/integrate/singular.h"

#include "sim/integrate/problem.h"
#include "sim/integrate/step.h"
#include "sim/journal.h"
#include "sim/sides/sides.h"

/* Whether the branch that follows has about the literal value at the end of the step. */
static bool try_step(Run *run, double length, const double *rates) {
    Stage *stage = run->stage;
    int size = stage->problem.size;
    double *end = stage->bridge + 2 * size;
    for (int i = 0; i < size; i++) {
        stage->bridge[i] = stage->y[i];
        stage->bridge[size + i] = length * rates[i];
        end[i] = stage->y[i] + length * rates[i];
    }
    bool agrees = problem_rates(stage, run->t + length, end, stage->trial) == SALTUS_DONE;
    for (int i = 0; agrees && i < size; i++) {
        agrees = RESOLUTION * length * fabs(stage->trial[i] - rates[i]) <=
                 stage->atol[i] + stage->problem.rtol * fabs(end[i]);
    }
    step_on_bridge(run, run->t + length, length, end);
    return agrees;
}

/* As long a step as its error allows: close to the point, the branch is mostly rounding. */
bool singular_step_off(Run *run, double limit) {
    Stage *stage = run->stage;
    double *rates = stage->located;
    if (stage->algebraic || !sides_literal_flow(run, rates)) {
        return false;
    }
    double length = (limit - run->t) * LAST_STRETCH;
    for (int tries = 0; tries < RESOLUTION && length > run_time_grain(run, run->t); tries++) {
        if (try_step(run, length, rates)) {
            JOURNAL_DECISION(run, -1, "step off", "the flow has only its literal value here");
            return true;
        }
        length /= SIGNIFICANCE;
    }
    return false;
}
