#include "sim/integrate/pole.h"

/* A flow that grows by RESOLUTION squared over so many halvings has a pole, and no removable one.
 */
enum { HALVINGS = 2 * RETRIES };

/* The flows on a part of the straight line from the step's first state to its last. */
static void bound_flows(Run *run, double from, double to) {
    const Stage *stage = run->stage;
    const saltus_step *step = &run->step;
    const JetTape *tape = stage->mode->jets;
    for (int i = 0; i < tape->input_count; i++) {
        int unknown = tape->inputs[i].unknown;
        double start = unknown < 0 ? run->t : stage->y[unknown];
        double change = (unknown < 0 ? step->end : step->y_end[unknown]) - start;
        stage->jets[tape->inputs[i].place].terms[0] =
            interval_add((Interval){start, start}, interval_scale((Interval){from, to}, change));
    }
    jet_advance(tape, tape->value_length, run->frame, stage->jets, 0);
}

static const Jet *flow_over(Run *run, int state, double from, double to) {
    bound_flows(run, from, to);
    return &run->stage->jets[run->stage->mode->jets->outputs[state]];
}

static double size_at(Run *run, int state, double place) {
    return interval_size(flow_over(run, state, place, place)->terms[0]);
}

static bool grows_without_bound(Run *run, int state) {
    double from = 0;
    double to = 1;
    for (int i = 0; i < HALVINGS; i++) {
        double middle = 0.5 * (from + to);
        *(flow_over(run, state, from, middle)->trouble & INTERVAL_BROKEN ? &to : &from) = middle;
    }
    double at_ends = smaller(size_at(run, state, 0), size_at(run, state, 1));
    double inside = smaller(size_at(run, state, from), size_at(run, state, to));
    return flow_over(run, state, from, to)->trouble & INTERVAL_BROKEN && at_ends > 0 &&
           inside > RESOLUTION * RESOLUTION * at_ends &&
           inside * (run->step.end - run->t) > run->stage->atol[state];
}

int pole_in_step(Run *run) {
    const Stage *stage = run->stage;
    int examined = 0;
    bound_flows(run, 0, 1);
    for (int i = 0; i < stage->problem.differential; i++) {
        if (stage->jets[stage->mode->jets->outputs[i]].trouble & INTERVAL_BROKEN) {
            if (grows_without_bound(run, i)) {
                return i;
            }
            if (++examined == RETRIES) {
                break;
            }
            bound_flows(run, 0, 1);
        }
    }
    return -1;
}

int pole_nearby(Run *run) {
    const Stage *stage = run->stage;
    const JetTape *tape = stage->mode->jets;
    for (int i = 0; i < tape->input_count; i++) {
        int unknown = tape->inputs[i].unknown;
        double value = unknown < 0 ? run->t : stage->y[unknown];
        double tolerance =
            unknown < 0 ? 0 : run->settings.rtol * fabs(value) + stage->user_atol[unknown];
        stage->jets[tape->inputs[i].place].terms[0] =
            interval_around(value, RESOLUTION * tolerance);
    }
    jet_advance(tape, tape->value_length, run->frame, stage->jets, 0);
    for (int i = 0; i < stage->problem.differential; i++) {
        if (stage->jets[tape->outputs[i]].trouble & INTERVAL_BROKEN) {
            return i;
        }
    }
    return -1;
}
