/* The residuals and their Jacobian at one set of values: a run with derivatives for each
 * experiment. */
#include "analysis/fit/fit.h"
#include "analysis/outcome.h"
#include "analysis/pattern.h"

#include <math.h>
#include <string.h>

enum { COURSE_POINTS = 200000, MOST_COURSES = 200 };

/* A run's global error, in tolerances. */
static const double ERROR_GROWTH = 100;

double estimate_size(const saltus_estimate *estimate, double value) {
    double range = estimate->high - estimate->low;
    double size = fmax(fabs(value), 1e-3 * (isfinite(range) ? range : fabs(estimate->start)));
    return size > 0 ? size : 1;
}

static Evaluation new_evaluation(Fitter *self) {
    size_t count = (size_t)self->fit->data.count, width = (size_t)self->fit->estimates.count;
    return (Evaluation){ARENA_NEW(self->arena, double, width),
                        ARENA_NEW(self->arena, double, count),
                        ARENA_NEW(self->arena, double, count),
                        ARENA_NEW(self->arena, double, count *width),
                        INFINITY,
                        0};
}

/* The next datum takes its value from these. */
static void pass_datum(Fitter *self, const double *values, const double *sensitivity) {
    int index = self->experiment->data.items[self->passed++];
    const Datum *datum = &self->fit->data.items[index];
    size_t width = (size_t)self->fit->estimates.count;
    self->next.fitted[index] = values[datum->column];
    self->next.residuals[index] =
        (values[datum->column] - datum->shown.observed) / datum->shown.deviation;
    for (size_t k = 0; k < width; k++) {
        self->next.jacobian[(size_t)index * width + k] =
            sensitivity[(size_t)datum->column * width + k] / datum->shown.deviation;
    }
}

static bool on_sample(void *user, const saltus_sample *sample) {
    pass_datum(user, sample->values, sample->sensitivity);
    return true;
}

static bool on_trace(void *user, const saltus_sample *sample) {
    const Fitter *self = user;
    const saltus_fit *fit = self->fit;
    for (int i = 0; i < fit->courses.count; i++) {
        Course *course = &fit->courses.items[i];
        if (&fit->experiments.items[course->experiment] == self->experiment) {
            curve_add(&course->curve, sample->t, sample->values[course->column]);
        }
    }
    return true;
}

void fitter_allocate(Fitter *fitter) {
    fitter->here = new_evaluation(fitter);
    fitter->next = new_evaluation(fitter);
    saltus_run_on_sample(fitter->run, on_sample, fitter);
}

static bool set_run(Fitter *self, const Experiment *experiment) {
    const saltus_fit *fit = self->fit;
    saltus_run *run = self->run;
    saltus_run_reset(run);
    pattern_restore(run, fit->pattern);
    for (int i = 0; i < experiment->presets.count; i++) {
        Preset preset = experiment->presets.items[i];
        saltus_run_set(run, saltus_model_variable(fit->inquiry.model, preset.column)->name,
                       preset.value, NULL);
    }
    for (int k = 0; k < fit->estimates.count; k++) {
        saltus_run_set(run, fit->estimates.items[k]->name, self->next.values[k], NULL);
    }
    if (!experiment->has_targets) {
        saltus_run_tune(run, "until", experiment->times.items[experiment->times.count - 1], NULL);
    }
    if (fit->most_steps > 0) {
        saltus_run_tune(run, "max_steps", fit->most_steps, NULL);
    }
    saltus_run_on_sample(run, experiment->times.count > 0 ? on_sample : NULL, self);
    return saltus_run_sample_at(run, experiment->times.items, (size_t)experiment->times.count,
                                NULL);
}

/* Data beyond a stop or an accumulation see the last values, which leads the search on. */
static bool run_experiment(Fitter *self, const Experiment *experiment) {
    self->experiment = experiment;
    self->passed = 0;
    if (!set_run(self, experiment)) {
        arena_exhausted(self->arena);
    }
    /* Asked only now, as the reset forgets an interrupt. */
    if (!self->keeps_record && atomic_load(&self->fit->inquiry.interrupted)) {
        self->fault = "interrupted";
        return false;
    }
    saltus_status status = saltus_run_to_end(self->run);
    const saltus_result *result = saltus_run_result(self->run);
    if (ran_out_of_memory(result)) {
        arena_exhausted(self->arena);
    }
    self->runs++;
    self->steps = result->steps > self->steps ? result->steps : self->steps;
    if (status != SALTUS_FINISHED && status != SALTUS_STOPPED && status != SALTUS_ZENO) {
        self->failed_runs++;
        self->fault = result->message;
        return false;
    }
    self->ended_at = self->passed < experiment->times.count ? result->t : self->ended_at;
    while (self->passed < experiment->data.count) {
        Datum *datum = &self->fit->data.items[experiment->data.items[self->passed]];
        if (self->keeps_record && datum->shown.table < 0) {
            datum->shown.t = result->t;
        }
        pass_datum(self, result->values, result->sensitivity);
    }
    if (self->keeps_record) {
        inquiry_adopt_warnings(&self->fit->inquiry, self->run, "");
    }
    return true;
}

/* A value's error is taken from what the tolerance makes of it, and of the estimates through it. */
static bool sum_up(Fitter *self) {
    const saltus_fit *fit = self->fit;
    Evaluation *next = &self->next;
    int width = fit->estimates.count;
    double cost = 0, errors = 0;
    for (int i = 0; i < fit->data.count; i++) {
        const saltus_residual *shown = &fit->data.items[i].shown;
        double size = fabs(next->fitted[i]) / shown->deviation;
        for (int k = 0; k < width; k++) {
            size += fabs(next->jacobian[(size_t)i * (size_t)width + (size_t)k]) *
                    estimate_size(fit->estimates.items[k], next->values[k]);
        }
        cost += next->residuals[i] * next->residuals[i];
        errors += pow(ERROR_GROWTH * fit->rtol * size, 2);
        if (!isfinite(cost + errors)) {
            self->failed_runs++;
            const char *when =
                shown->table < 0 ? "the end" : arena_format(self->arena, "t = %.15g", shown->t);
            self->fault = arena_format(self->arena, "'%s' has no finite %s at %s", shown->name,
                                       isfinite(cost) ? "derivative" : "value", when);
            return false;
        }
    }
    next->cost = cost;
    next->noise = errors;
    return true;
}

bool fitter_evaluate(Fitter *fitter) {
    const saltus_fit *fit = fitter->fit;
    fitter->next.cost = INFINITY;
    fitter->ended_at = NAN;
    for (int i = 0; i < fit->experiments.count; i++) {
        if (!run_experiment(fitter, &fit->experiments.items[i])) {
            return false;
        }
    }
    return sum_up(fitter);
}

static void add_course(saltus_fit *fit, const Datum *datum) {
    bool known = datum->shown.table < 0 || fit->courses.count == MOST_COURSES;
    for (int i = 0; i < fit->courses.count; i++) {
        known |= fit->courses.items[i].experiment == datum->experiment &&
                 fit->courses.items[i].column == datum->column;
    }
    if (!known) {
        LIST_PUSH(fit->inquiry.arena, fit->courses,
                  (Course){datum->experiment, datum->column, {0}});
    }
}

/* Without data, or when asked, variables are plotted on their own. */
static void choose_courses(saltus_fit *fit) {
    const Inquiry *inquiry = &fit->inquiry;
    for (int i = 0; i < fit->data.count; i++) {
        add_course(fit, &fit->data.items[i]);
    }
    int shown[REPORT_MAX_SHOWN];
    int count = inquiry->shown.variables || fit->courses.count == 0
                    ? inquiry_choose_shown(inquiry, NULL, 0, shown)
                    : 0;
    for (int i = 0; i < count * fit->experiments.count; i++) {
        add_course(fit, &(Datum){.column = shown[i % count], .experiment = i / count});
    }
    for (int i = 0; i < fit->courses.count; i++) {
        if (!curve_init(&fit->courses.items[i].curve, COURSE_POINTS, fit->courses.count)) {
            arena_exhausted(inquiry->arena);
        }
    }
}

bool fitter_record(Fitter *fitter) {
    choose_courses(fitter->fit);
    fitter->keeps_record = true;
    saltus_run_on_trace(fitter->run, on_trace, fitter);
    return fitter_evaluate(fitter);
}
