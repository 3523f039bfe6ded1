/* The derivatives of the model's variables, as listeners and the result get them. */
#include "sim/journal.h"
#include "sim/record.h"
#include "sim/status.h"
#include "sim/variation/state.h"

static void fill(Run *run, double t, const double *y, double *columns) {
    Variation *own = run->variation;
    const Program *shown = run->stage->mode->shown;
    const Mode *mode = &run->scenario->modes[run->stage->mode->plan.index];
    for (size_t i = 0; i < (size_t)run->scenario->info.variable_count * (size_t)own->width; i++) {
        columns[i] = NAN;
    }
    rates_push(run, shown, t, y, NULL);
    for (int i = 0; i < mode->shown_count; i++) {
        for (int k = 0; k < own->width; k++) {
            row_of(own, columns, mode->shown[i].column)[k] =
                work_row(own, shown->outputs[i])[k] + 0.0;
        }
    }
}

const double *variation_of_values(const Run *run, const double *values) {
    const Variation *own = run->variation;
    return own->kind != VARY_INITIAL       ? NULL
           : values == run->streams.before ? own->before
                                           : own->after;
}

void variation_note_values(Run *run, double t, const double *y, const double *values) {
    Variation *own = run->variation;
    if (own->kind != VARY_INITIAL || !record_wants_rows(run)) {
        return;
    }
    if (y == run->stage->y || !joint_read(run, t, 0)) {
        own->held_for = NULL;
        rates_at(run, NULL, NULL);
    } else {
        rates_solve(run, t, y);
    }
    fill(run, t, y, values == run->streams.before ? own->before : own->after);
}

static const double *in_user_time(const Run *run, const double *time) {
    for (int k = 0; k < run->variation->width; k++) {
        run->variation->dt[k] = run_user_time(run, time[k]);
    }
    return run->variation->dt;
}

const double *variation_of_time(Run *run) {
    const Variation *own = run->variation;
    return own->kind == VARY_LYAPUNOV ? NULL : in_user_time(run, kept_row(own, TIME_NODE));
}

void variation_end(Run *run) {
    const Variation *own = run->variation;
    const ModePlan *plan = &run->stage->mode->plan;
    if (own->kind == VARY_INITIAL) {
        variation_fill_result(run);
        ties_check_dropped(run);
        if (run->stage->algebraic && run->result.status == SALTUS_FINISHED) {
            ties_check_last_kinks(run);
        }
        if (run->stage->slide) {
            ties_check_sliding(run);
        }
    }
    for (int i = 0; i < plan->differential * own->width; i++) {
        if (!isfinite(kept_row(own, plan->unknowns[i / own->width])[i % own->width])) {
            journal_warn_of(run, "derivative", -1, "'%s' has no finite derivative",
                            status_unknown_name(run, i / own->width));
        }
    }
}

void variation_name_result(Run *run) {
    if (run->variation->kind == VARY_INITIAL) {
        run->result.by_count = run->variation->width;
        run->result.by = run->variation->names;
    }
}

void variation_fill_result(Run *run) {
    Variation *own = run->variation;
    saltus_result *result = &run->result;
    if (own->kind == VARY_LYAPUNOV) {
        lyapunov_conclude(run);
        result->lyapunov_count = own->width;
        result->lyapunov = own->exponents;
    } else if (own->kind == VARY_INITIAL) {
        const double *end =
            result->status == SALTUS_FINISHED ? own->until : kept_row(own, TIME_NODE);
        own->held_for = NULL;
        rates_at(run, end, NULL);
        fill(run, run->t, run->stage->y, own->final);
        result->sensitivity = own->final;
        result->dt = in_user_time(run, end);
    }
}
