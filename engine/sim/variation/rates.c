/* The rates at one point. */
#include "expr/push.h"
#include "numeric/linear.h"
#include "sim/algebraic/algebraic.h"
#include "sim/integrate/accuracy.h"
#include "sim/variation/state.h"

static void reserve(Run *run) {
    Variation *own = run->variation;
    const CompiledMode *mode = run->stage->mode;
    rows_reserve(own, &own->kept, run->frame_size * own->width);
    rows_reserve(own, &own->work, run->frame_size * own->width);
    rows_reserve(own, &own->flow, mode->plan.size);
    rows_reserve(own, &own->numbers, mode->output_count + mode->plan.size);
}

void rates_hold(Run *run) {
    Variation *own = run->variation;
    if (own->held_for == run->stage) {
        return;
    }
    reserve(run);
    size_t row_bytes = (size_t)own->width * sizeof(double);
    int shared = run->automaton->graph->terms.count;
    memcpy(own->work.items, own->kept.items, (size_t)run->scenario->variable_count * row_bytes);
    /* Sliding modes number their own nodes alike, so a constant may find another's row. */
    if (run->stage->slide) {
        memset(work_row(own, shared), 0, (size_t)(run->frame_size - shared) * row_bytes);
    }
    push_program(run->stage->mode->prelude, run->frame, own->work.items, own->width, NULL);
    own->held_for = run->stage;
}

void rates_push(Run *run, const Program *program, double t, const double *y, double *out) {
    Variation *own = run->variation;
    program_interpret(program, run->frame, t, y, out ? out : own->numbers.items);
    push_program(program, run->frame, own->work.items, own->width, own->dropped);
}

const double *rates_flow(Run *run) {
    reserve(run);
    run_program(run, run->stage->mode->flow, run->t, run->stage->y, run->variation->flow.items);
    return run->variation->flow.items;
}

/* Leaves in the rows of the flows what they are without the unknowns from `first` on. */
static void push_without(Run *run, int first, double t, const double *y) {
    Variation *own = run->variation;
    const CompiledMode *mode = run->stage->mode;
    for (int i = first; i < mode->plan.size; i++) {
        memset(work_row(own, mode->plan.unknowns[i]), 0, (size_t)own->width * sizeof(double));
    }
    rates_push(run, mode->flow, t, y, NULL);
}

void rates_solve(Run *run, double t, const double *y) {
    Variation *own = run->variation;
    Stage *stage = run->stage;
    const ModePlan *plan = &stage->mode->plan;
    int first = plan->differential;
    if (!stage->algebraic || algebraic_linearise(stage, t, y) != SALTUS_DONE ||
        !algebraic_is_regular(stage->algebraic)) {
        return;
    }
    push_without(run, first, t, y);
    double *column = own->numbers.items;
    for (int k = 0; k < own->width; k++) {
        for (int i = first; i < plan->size; i++) {
            column[i] = -work_row(own, plan->flows[i])[k];
        }
        algebraic_invert(stage->algebraic, column + first);
        for (int i = first; i < plan->size; i++) {
            work_row(own, plan->unknowns[i])[k] = column[i];
        }
    }
}

static void release(void *lu) {
    linear_algebra.destroy(lu);
}

/* The Jacobian at (t, y), less 1/length on the diagonal of the states; NULL if that is singular. */
static saltus_lu *factor_step(Stage *stage, Arena *scratch, double length, double t,
                              const double *y) {
    const saltus_pattern *pattern = &stage->mode->pattern;
    if (!stage->mode->jacobian || pattern->size == 0) {
        return NULL;
    }
    double *entries = ARENA_NEW(scratch, double, pattern->starts[pattern->size]);
    saltus_lu *lu = linear_algebra.create(pattern);
    if (!lu) {
        arena_exhausted(scratch);
    }
    arena_defer(scratch, release, lu);
    stage->problem.jacobian(stage, t, y, entries, NULL);
    for (int j = 0; j < stage->problem.differential; j++) {
        for (int k = pattern->starts[j]; k < pattern->starts[j + 1]; k++) {
            entries[k] -= pattern->rows[k] == j ? 1 / length : 0;
        }
    }
    return linear_algebra.factor(lu, entries) == SALTUS_DONE ? lu : NULL;
}

/* The step's slope, and what an implicit step leaves of the flow's difference from it. */
void rates_filter_flow(Run *run, double *flow) {
    const saltus_step *step = &run->step;
    Stage *stage = run->stage;
    Arena *scratch = arena_child(run->variation->arena);
    double length = step->end - step->start;
    double *rest = ARENA_NEW(scratch, double, stage->problem.size);
    for (int i = 0; i < stage->problem.differential; i++) {
        Polynomial course;
        double slopes[3];
        polynomial_from_column(&course, step, step->coefficients + i);
        polynomial_slopes(&course, step_variable(step, run->t), slopes);
        rest[i] = (slopes[1] / step->scale - flow[i]) / length;
        flow[i] = slopes[1] / step->scale;
    }
    saltus_lu *lu = factor_step(stage, scratch, length, run->t, stage->y);
    if (lu) {
        linear_algebra.solve(lu, rest);
    }
    for (int i = 0; lu && i < stage->problem.differential; i++) {
        flow[i] += rest[i];
    }
    arena_destroy(scratch);
}

void rates_step(Run *run, double length, const double *y) {
    Variation *own = run->variation;
    Stage *stage = run->stage;
    const ModePlan *plan = &stage->mode->plan;
    Arena *scratch = arena_child(own->arena);
    saltus_lu *lu = factor_step(stage, scratch, length, run->t + length, y);
    rates_hold(run);
    memset(work_row(own, TIME_NODE), 0, (size_t)own->width * sizeof(double));
    push_without(run, 0, run->t + length, y);
    double *column = own->numbers.items;
    for (int k = 0; lu && k < own->width; k++) {
        for (int i = 0; i < plan->size; i++) {
            double past = i < plan->differential ? kept_row(own, plan->unknowns[i])[k] / length : 0;
            column[i] = -past - work_row(own, plan->flows[i])[k];
        }
        linear_algebra.solve(lu, column);
        for (int i = 0; i < plan->size; i++) {
            kept_row(own, plan->unknowns[i])[k] = column[i];
        }
    }
    arena_destroy(scratch);
}

void rates_at(Run *run, const double *time, const double *flow) {
    Variation *own = run->variation;
    const ModePlan *plan = &run->stage->mode->plan;
    rates_hold(run);
    for (int i = 0; i < plan->size; i++) {
        row_copy(own, work_row(own, plan->unknowns[i]), kept_row(own, plan->unknowns[i]));
    }
    for (int k = 0; k < own->width; k++) {
        double wanted = time ? time[k] : 0;
        double lead = wanted - kept_row(own, TIME_NODE)[k];
        work_row(own, TIME_NODE)[k] = wanted;
        if (lead == 0) {
            continue;
        }
        flow = flow ? flow : rates_flow(run);
        for (int i = 0; i < plan->differential; i++) {
            work_row(own, plan->unknowns[i])[k] += flow[i] * lead;
        }
    }
    rates_solve(run, run->t, run->stage->y);
}

void rates_keep(Run *run) {
    Variation *own = run->variation;
    const ModePlan *plan = &run->stage->mode->plan;
    row_copy(own, kept_row(own, TIME_NODE), work_row(own, TIME_NODE));
    for (int i = 0; i < plan->size; i++) {
        row_copy(own, kept_row(own, plan->unknowns[i]), work_row(own, plan->unknowns[i]));
    }
}

void rates_shift(Run *run, const double *time, const double *flow) {
    rates_at(run, time, flow);
    rates_keep(run);
}

double rates_of_expression(Run *run, Walk *walk, Node node, const double *values,
                           const double *rates, double *row) {
    Variation *own = run->variation;
    double value = walk_evaluate(walk, node, values);
    double *rows = rows_reserve(own, &own->numbers, walk->order.count * own->width);
    push_walk(walk, 0, rates, rows, own->width);
    row_copy(own, row, row_of(own, rows, walk->order.count - 1));
    return value;
}

int rates_differ(const Run *run, const double *a, const double *b) {
    const Variation *own = run->variation;
    double rtol = larger(accuracy_rtol(run), TIGHTEST_RTOL);
    for (int k = 0; k < own->width; k++) {
        double least = RESOLUTION * rtol * (run->t - run->settings.from) / own->sizes[k];
        if (fabs(a[k] - b[k]) > least + sqrt(rtol) * larger(fabs(a[k]), fabs(b[k]))) {
            return k;
        }
    }
    return -1;
}
