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
            double rounding = SIGNIFICANCE * DBL_EPSILON * size;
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

double dense_value(Run *run, const JetTape *tape, double t) {
    const saltus_step *step = &run->step;
    for (int i = 0; i < tape->input_count; i++) {
        JetInput input = tape->inputs[i];
        Polynomial p = {0, {t}};
        if (input.unknown >= 0) {
            polynomial_from_column(&p, step, step->coefficients + input.unknown);
        }
        run->stage->jets[input.place].terms[0] =
            interval_around(polynomial_value(&p, step_variable(step, t)), 0);
    }
    return jet_value(tape, run->frame, run->stage->jets);
}
