#include "sim/fleet/quiet.h"

#include "backend/series/plan.h"
#include "sim/detect/scan_series.h"
#include "sim/integrate/driver.h"
#include "sim/integrate/regrowth.h"
#include "sim/integrate/step.h"
#include "sim/record.h"

struct QuietLanes {
    double due[MOST_RUNS], grain[MOST_RUNS], max_step[MOST_RUNS]; /* the grain is that of `due` */
    double from[MOST_RUNS], least_time[MOST_RUNS], allowance[MOST_RUNS], spacing[MOST_RUNS];
    double passed[MOST_RUNS], last_start[MOST_RUNS], error_bands[MOST_RUNS];
    double unreviewed[MOST_RUNS], review_at[MOST_RUNS];
    double *floors, *peaks; /* by unknown and lane */

    TaylorConvoy *solvers;
    Run *runs[MOST_RUNS];
    LIST(int) ranged; /* the columns that guards read */
    Ranges *ranges;   /* by column, for four lanes */
    double *starts;   /* by guard */
    bool has_guards;
};

#define OF(array) LANES_AT(&(array)[first])
#define EACH_GROUP for (int first = 0; first < lanes->solvers->series.runs; first += LANES)

bool quiet_is_possible(const Stage *stage) {
    const CompiledMode *mode = stage->mode;
    bool possible = stage->series_plan && !stage->series_plan->exact_degree && !stage->slide &&
                    !stage->algebraic && !mode->contacts && !mode->cusps &&
                    mode->damper_count == 0 &&
                    stage->run->scenario->modes[mode->plan.index].reduction.constraint_count == 0;
    for (int i = 0; possible && i < mode->guard_count; i++) {
        possible = series_can_bound(&mode->guards[i]);
    }
    return possible;
}

static double quiet_floor(const Stage *stage, int unknown) {
    bool watched = stage->scales[unknown].inexact && accuracy_has_default_atol(stage, unknown);
    return watched ? regrowth_lost_below(stage, unknown) : 0;
}

static bool is_undisturbed(const Run *run) {
    const Stepping *stepping = &run->stepping;
    const Stage *stage = run->stage;
    return !stepping->restart && stepping->capped_steps == 0 && stepping->undefined_weight == 0 &&
           stepping->slow_stretches == 0 && stepping->crawling == 0 && stage->unmoved == 0 &&
           !run->accuracy.outdated && run->accuracy.steps > 0 && !run->settling.postponing &&
           driver_on_series(stage) && stage->is_inexact && !stage->local && !run->variation &&
           !run->stopwatch.on && !record_wants_rows(run) && !run_solver_finds_roots(run) &&
           run->settings.step == 0;
}

int quiet_allowance(const Run *run) {
    const Stage *stage = run->stage;
    if (!is_undisturbed(run)) {
        return 0;
    }
    for (int i = 0; i < stage->problem.size; i++) {
        if (fabs(stage->y[i]) < quiet_floor(stage, i)) {
            return 0;
        }
    }
    int64_t steps = run->accuracy.steps;
    double left = smaller((double)(PATIENCE - 1 - steps % PATIENCE),
                          (double)(PACE_STEPS - 1 - run->result.steps % PACE_STEPS));
    if (stage->mode->guard_count > 0) {
        left = smaller((double)(-steps & (REVIEW_STEPS - 1)), left);
    }
    return (int)smaller(run->settings.max_steps - (double)run->stepping.steps, left);
}

QuietLanes *quiet_create(Arena *arena, const Stage *stage, TaylorConvoy *solvers) {
    int stride = solvers->series.stride;
    QuietLanes *lanes = (QuietLanes *)kernel_doubles(arena, sizeof(QuietLanes) / sizeof(double));
    lanes->solvers = solvers;
    lanes->floors = kernel_doubles(arena, stride * solvers->series.runs);
    lanes->peaks = kernel_doubles(arena, stride * solvers->series.runs);
    lanes->starts = ARENA_NEW(arena, double, stage->mode->guard_count);
    lanes->ranges = ARENA_NEW(arena, Ranges, stride);
    lanes->has_guards = stage->tangents < stage->tangents_end;
    bool *listed = ARENA_NEW(arena, bool, stride);
    for (const GuardTangent *tangent = stage->tangents; tangent < stage->tangents_end; tangent++) {
        const Guard *guard = &stage->mode->guards[tangent->guard];
        for (int k = 0; k < series_input_count(guard); k++) {
            int column = series_input(stage->run, guard, k);
            if (!listed[column]) {
                LIST_PUSH(arena, lanes->ranged, column);
            }
            listed[column] = true;
        }
    }
    return lanes;
}

void quiet_join(QuietLanes *lanes, int lane, Run *run, int allowance) {
    const Stage *stage = run->stage;
    lanes->runs[lane] = run;
    lanes->due[lane] = run->due;
    lanes->grain[lane] = run_time_grain(run, run->due);
    lanes->max_step[lane] = run->settings.max_step;
    lanes->from[lane] = run->settings.from;
    lanes->least_time[lane] = run->least_time;
    lanes->allowance[lane] = allowance;
    lanes->spacing[lane] = regrowth_spacing(run);
    lanes->passed[lane] = 0;
    lanes->error_bands[lane] = run->accuracy.error_bands;
    lanes->unreviewed[lane] = run->accuracy.unreviewed;
    lanes->review_at[lane] = run->accuracy.review_at;
    lanes->solvers->limit[lane] = step_longest(run, run->settings.max_step);
    for (int i = 0; i < stage->problem.size; i++) {
        lanes->floors[i * lanes->solvers->series.runs + lane] = quiet_floor(stage, i);
        lanes->peaks[i * lanes->solvers->series.runs + lane] = stage->scales[i].peak;
    }
}

int quiet_leave(QuietLanes *lanes, int lane) {
    const TaylorConvoy *solvers = lanes->solvers;
    Run *run = lanes->runs[lane];
    int passed = (int)lanes->passed[lane];
    lanes->max_step[lane] = 0; /* an empty lane stands still */
    if (passed == 0) {
        return 0;
    }
    run->step.start = lanes->last_start[lane];
    run->t = run->step.end = solvers->t[lane];
    for (int i = 0; i < solvers->series.size; i++) {
        run->stage->y[i] = solvers->series.rows[i * solvers->series.runs + lane];
        run->stage->scales[i].peak = lanes->peaks[i * solvers->series.runs + lane];
    }
    run->result.steps += passed;
    run->stepping.steps += passed;
    run->accuracy.steps += passed;
    run->accuracy.lag = 0;
    run->accuracy.error_bands = lanes->error_bands[lane];
    run->accuracy.unreviewed = (int)lanes->unreviewed[lane];
    run->accuracy.review_at = lanes->review_at[lane];
    return passed;
}

/* All but the guards. A step that is too short may be crawling, or near a pole. */
INLINE LaneMask find_quiet(const QuietLanes *lanes, int first) {
    const TaylorConvoy *solvers = lanes->solvers;
    Lanes t = OF(solvers->t);
    Lanes length = OF(solvers->end) - t;
    Lanes grain = TIME_ROUNDINGS * DBL_EPSILON * lanes_greater(lanes_abs(t), OF(lanes->least_time));
    LaneMask quiet = (LaneMask)OF(solvers->ordinary) & (OF(lanes->passed) < OF(lanes->allowance)) &
                     (OF(lanes->due) - OF(solvers->end) > OF(lanes->grain)) &
                     (length > (double)ROUNDINGS * grain) &
                     (length * HOPELESS >= (double)NOISE * (t - OF(lanes->from)));
    for (int i = 0; i < solvers->series.size * solvers->series.runs; i += solvers->series.runs) {
        Lanes size = lanes_abs(OF(solvers->y + i));
        quiet &= (size >= OF(lanes->floors + i)) &
                 (size + lanes_abs(OF(solvers->series.rows + i)) < 1 / TIGHTEST_ATOL);
    }
    return quiet;
}

INLINE bool stays_clear(const QuietLanes *lanes, int lane) {
    Run *run = lanes->runs[lane];
    const Stage *stage = run->stage;
    run->t = lanes->solvers->t[lane];
    run->accuracy.error_bands = lanes->error_bands[lane];
    for (const GuardTangent *tangent = stage->tangents; tangent < stage->tangents_end; tangent++) {
        const Guard *guard = &stage->mode->guards[tangent->guard];
        GuardBound bound = series_bound_begin(run, guard, lanes->solvers->end[lane]);
        for (int k = 0; k < series_input_count(guard); k++) {
            series_bound_add(run, guard, k, &lanes->ranges[series_input(run, guard, k)],
                             lane % LANES, &bound);
        }
        if (!series_is_clear(run, tangent, bound)) {
            return false;
        }
        lanes->starts[tangent->guard] = bound.start;
    }
    for (const GuardTangent *tangent = stage->tangents; tangent < stage->tangents_end; tangent++) {
        guard_note_peak(&run->guard_states[tangent->surface], lanes->starts[tangent->guard],
                        run->t);
    }
    return true;
}

INLINE unsigned judge(QuietLanes *lanes) {
    const TaylorConvoy *solvers = lanes->solvers;
    const ConvoySeries *series = &solvers->series;
    unsigned quiet = 0;
    EACH_GROUP {
        LaneMask bits = find_quiet(lanes, first) & (LaneMask){1, 2, 4, 8};
        unsigned own = solvers->taken & (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]) << first;
        for (int i = 0; own && i < lanes->ranged.count; i++) {
            int column = lanes->ranged.items[i];
            lanes->ranges[column] =
                series_ranges(series->rows + column * series->runs + first,
                              series->stride * series->runs, solvers->order, OF(solvers->s));
        }
        for (unsigned rest = lanes->has_guards ? own : 0; rest; rest &= rest - 1) {
            own ^= (unsigned)!stays_clear(lanes, __builtin_ctz(rest)) << __builtin_ctz(rest);
        }
        quiet |= own;
    }
    return solvers->taken & ~quiet;
}

/* As regrowth_is_due, step_close, arrival_move and step_longest. */
INLINE void keep_books(QuietLanes *lanes) {
    TaylorConvoy *solvers = lanes->solvers;
    EACH_GROUP {
        Lanes end = OF(solvers->end);
        Lanes unreviewed = OF(lanes->unreviewed) + (double)solvers->order;
        LaneMask reviews = (unreviewed >= (double)REVIEW_STEPS) | (end >= OF(lanes->review_at));
        OF(lanes->unreviewed) = lanes_if(reviews, lanes_of(0), unreviewed);
        OF(lanes->review_at) = lanes_if(reviews, end + OF(lanes->spacing), OF(lanes->review_at));
        OF(lanes->error_bands) += STEP_ERROR * STEP_ERROR;
        OF(lanes->passed) += 1;
        OF(lanes->last_start) = OF(solvers->t);
        for (int i = 0; i < solvers->series.size * solvers->series.runs;
             i += solvers->series.runs) {
            OF(lanes->peaks + i) =
                lanes_greater(lanes_abs(OF(solvers->y + i)), OF(lanes->peaks + i));
        }
        Lanes limit = end + OF(lanes->max_step);
        OF(solvers->limit) =
            lanes_if(limit < OF(lanes->due) - OF(lanes->grain), limit, OF(lanes->due));
    }
}

WITH_FMA static unsigned judge_in_vectors(QuietLanes *lanes) {
    return judge(lanes);
}

WITH_FMA static void accept_in_vectors(QuietLanes *lanes) {
    keep_books(lanes);
}

unsigned quiet_judge(QuietLanes *lanes) {
    return processor_fuses() ? judge_in_vectors(lanes) : judge(lanes);
}

void quiet_accept(QuietLanes *lanes) {
    processor_fuses() ? accept_in_vectors(lanes) : keep_books(lanes);
}
