#include "sim/detect/dense.h"

#include "sim/integrate/accuracy.h"

/* Term k of p about any point of [-1, 1]. */
static Interval term_range(const Polynomial *p, int k) {
    double radius = 0;
    double binomial = 1;
    for (int j = k + 1; j <= p->degree; j++) {
        binomial *= (double)j / (j - k);
        radius += binomial * fabs(p->terms[j]);
    }
    return interval_around(k <= p->degree ? p->terms[k] : 0, radius);
}

bool dense_load(Run *run, const JetTape *tape, double middle, double radius, int order,
                bool anywhere) {
    bool moves = false;
    const saltus_step *step = &run->step;
    for (int i = 0; i < tape->input_count; i++) {
        JetInput input = tape->inputs[i];
        Polynomial p = {1, {middle, radius}};
        double size = fabs(middle);
        if (input.unknown >= 0) {
            polynomial_from_column(&p, step, step->coefficients + input.unknown);
            size = anywhere ? polynomial_size(&p, step_variable(step, middle)) : 0;
            polynomial_restrict(&p, step_variable(step, middle), radius / step->scale);
        }
        for (int k = 0; k <= order; k++) {
            run->stage->jets[input.place].terms[k] =
                anywhere ? term_range(&p, k) : interval_around(k <= p.degree ? p.terms[k] : 0, 0);
        }
        if (anywhere) {
            Interval *range = &run->stage->jets[input.place].terms[0];
            double rounding = VALUE_ROUNDINGS * DBL_EPSILON * size;
            moves |= interval_radius(*range) > rounding;
            *range = interval_add(*range, interval_around(0, rounding));
        }
    }
    return moves;
}

static Interval column_range(const saltus_step *step, const double *column) {
    double s_start = step_variable(step, step->start);
    double s_end = step_variable(step, step->end);
    double start_power = 1;
    double end_power = 1;
    Interval range = {column[0], column[0]};
    for (int k = 1; k <= step->degree; k++) {
        start_power *= s_start;
        end_power *= s_end;
        double at_start = column[k * step->stride] * start_power;
        double at_end = column[k * step->stride] * end_power;
        range.low += smaller(0, smaller(at_start, at_end));
        range.high += larger(0, larger(at_start, at_end));
    }
    return range;
}

void dense_load_step(Run *run, const JetTape *tape, double errors) {
    const saltus_step *step = &run->step;
    for (int i = 0; i < tape->input_count; i++) {
        int unknown = tape->inputs[i].unknown;
        Interval range = {step->start, step->end};
        if (unknown >= 0) {
            double error = errors > 0 ? errors * accuracy_error(run->stage, unknown) : 0;
            range = interval_add(column_range(step, step->coefficients + unknown),
                                 interval_around(0, error));
        }
        run->stage->jets[tape->inputs[i].place].terms[0] = range;
    }
}

const Jet *dense_range(Run *run, const JetTape *tape) {
    jet_advance(tape, tape->value_length, run->frame, run->stage->jets, 0);
    return &run->stage->jets[tape->outputs[0]];
}

#define TERM(place, k) jets[place].terms[k].low

static inline double plain_value(const JetStep *step, const double *frame, const Jet *jets) {
    double a = TERM(step->args[0], 0);
    double b = TERM(step->args[1], 0);
    switch (step->op) {
    case OP_CONSTANT:
        return frame[step->node];
    case OP_ADD:
        return a + b;
    case OP_SUB:
        return a - b;
    case OP_MUL:
        return a * b;
    case OP_SQUARE:
        return a * a;
    default:
        return op_apply(step->op, a, b, TERM(step->args[2], 0));
    }
}

/* a[k]*b[0], plus weight*a[1]*b[1] for k = 2. What does not move adds nothing, even by an infinite
 * factor. */
static inline double moving_part(const Jet *jets, int a, int b, int k, double weight) {
    double last = TERM(a, k) == 0 ? 0 : TERM(a, k) * TERM(b, 0);
    return k == 1 || TERM(a, 1) == 0 ? last : last + weight * TERM(a, 1) * TERM(b, 1);
}

__attribute__((always_inline)) static inline double plain_term(const JetStep *step, int own,
                                                               const Jet *jets, int k) {
    int a = step->args[0];
    int b = step->args[1];
    switch (step->op) {
    case OP_CONSTANT:
        return 0;
    case OP_IF:
        return TERM(step->args[TERM(a, 0) != 0 ? 1 : 2], k);
    case OP_NEG:
        return -TERM(a, k);
    case OP_ADD:
        return TERM(a, k) + TERM(b, k);
    case OP_SUB:
        return TERM(a, k) - TERM(b, k);
    case OP_SQUARE:
        return 2 * moving_part(jets, a, a, k, 0.5);
    case OP_MUL:
        return moving_part(jets, a, b, k, 0.5) + moving_part(jets, b, a, k, 0.5);
    case OP_DIV:
        return (TERM(a, k) - moving_part(jets, b, own, k, 1)) / TERM(b, 0);
    default:
        return (step->partials[0] < 0 ? 0 : moving_part(jets, a, step->partials[0], k, 0.5)) +
               (step->partials[1] < 0 ? 0 : moving_part(jets, b, step->partials[1], k, 0.5));
    }
}

/* Inlined, so that each k has code of its own. */
__attribute__((always_inline)) static inline double advance(Run *run, const JetTape *tape,
                                                            int length, int k) {
    Jet *jets = run->stage->jets;
    for (int i = 0; i < length; i++) {
        const JetStep *step = &tape->steps[i];
        if (step->op != OP_VARIABLE) {
            TERM(i, k) =
                k == 0 ? plain_value(step, run->frame, jets) : plain_term(step, i, jets, k);
        }
    }
    return TERM(tape->outputs[0], k);
}

/* Loads the inputs' series about t, in the step's variable, up to an order of at most 2. */
__attribute__((always_inline)) static inline void load_point(Run *run, const JetTape *tape,
                                                             double t, int order) {
    const saltus_step *step = &run->step;
    double s = step_variable(step, t);
    for (int i = 0; i < tape->input_count; i++) {
        int unknown = tape->inputs[i].unknown;
        double terms[3] = {unknown < 0 ? t : 0, unknown < 0 ? step->scale : 0, 0};
        for (int k = step->degree; unknown >= 0 && k >= 0; k--) {
            terms[2] = terms[2] * s + terms[1];
            terms[1] = terms[1] * s + terms[0];
            terms[0] = terms[0] * s + step->coefficients[k * step->stride + unknown];
        }
        for (int k = 0; k <= order; k++) {
            run->stage->jets[tape->inputs[i].place].terms[k].low = terms[k];
        }
    }
}

double dense_value(Run *run, const JetTape *tape, double t) {
    load_point(run, tape, t, 0);
    return advance(run, tape, tape->value_length, 0);
}

void dense_slopes(Run *run, const JetTape *tape, double t, double out[3]) {
    double scale = run->step.scale;
    load_point(run, tape, t, 2);
    out[0] = advance(run, tape, tape->length, 0);
    out[1] = advance(run, tape, tape->length, 1) / scale;
    out[2] = 2 * advance(run, tape, tape->value_length, 2) / scale / scale;
}
