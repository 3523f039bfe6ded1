/* Clocks whose polynomials are steps of the Taylor solver, which has one instance for each shape.
 * They keep to the tightest tolerances, so no replay could tell more than they do. Those are
 * relative, since a state may grow back from however far it has fallen. */
#include "backend/series/series.h"
#include "backend/native/native.h"
#include "sim/local/state.h"

/* A fresh solver tries this part of the way to its limit. */
static const double FIRST_TRY = 1.0 / 64;

/* A step is at most this many times the one before, and the bound falls no faster. */
static const double GROWTH = 4;

typedef struct {
    saltus_problem problem;
    const saltus_series *series;
    const saltus_solver *solver;
    void *self;
    double *y, *atol;
} Stepper;

static const saltus_series *open_series(void *stepper) {
    return ((Stepper *)stepper)->series;
}

static void release(void *resource) {
    const Stepper *stepper = resource;
    stepper->solver->destroy(stepper->self);
}

static void prepare(Local *local, Shape *shape) {
    Run *run = local->run;
    Arena *arena = local->arena;
    Stepper *stepper = shape->stepper = ARENA_NEW(arena, Stepper, 1);
    Node *unknowns = ARENA_NEW(arena, Node, shape->size);
    for (int i = 0; i < shape->size; i++) {
        unknowns[i] = 1 + i;
    }
    /* The plan reads held nodes from a frame, and the only ones are the inputs. */
    shape->frame = ARENA_NEW(arena, double, shape->graph->terms.count);
    const SeriesPlan *plan = series_plan(
        arena, &(SeriesSource){shape->graph, shape->size, unknowns, shape->flows, 0, NULL});
    if (shape_gets_machine_code(local)) {
        native_compile_series(arena, plan);
    }
    Method method;
    const char *refusal = NULL;
    registry_find(arena, SALTUS_ROLE_SOLVER, "taylor", false, &method);
    *stepper = (Stepper){
        .series = series_open(arena, plan,
                              (SeriesUser){&shape->frame, &run->native, &run->result.flow_evals}),
        .solver = method.solver,
        .y = ARENA_NEW(arena, double, shape->size),
        .atol = ARENA_NEW(arena, double, shape->size)};
    stepper->problem = (saltus_problem){.host = stepper,
                                        .size = shape->size,
                                        .differential = shape->size,
                                        .atol = stepper->atol,
                                        .open_series = open_series};
    stepper->self = method.solver->create(&stepper->problem, &(double){SERIES_ORDER}, &refusal);
    if (!stepper->self) {
        arena_exhausted(arena);
    }
    arena_defer(arena, release, stepper);
}

static void keep(Track *track, const saltus_step *step, int column) {
    track->scale = step->scale;
    track->degree = step->degree;
    for (int k = 1; k <= step->degree; k++) {
        track->terms[k] = step->coefficients[k * step->stride + column];
    }
}

static bool renew(Local *local, int index) {
    Run *run = local->run;
    Clock *clock = &local->clocks[index];
    Stepper *stepper = clock->shape->stepper;
    double rtol = stepper->problem.rtol = smaller(run->settings.rtol, TIGHTEST_RTOL);
    for (int i = 0; i < clock->shape->size; i++) {
        Track *track = &local->tracks[clock->reads[i]];
        track_pin(track, run->t);
        stepper->y[i] = track->terms[0];
        stepper->atol[i] = stepper->y[i] == 0 ? rtol * track_least_size(track) : TIGHTEST_ATOL;
    }
    clock_load_inputs(local, clock);
    double reach = smaller(clock->reach, run->settings.max_step);
    saltus_step step;
    stepper->solver->restart(stepper->self, &(saltus_start){run->t, stepper->y, NULL, true});
    if (stepper->solver->step(stepper->self, run->t + reach / FIRST_TRY, &step) != SALTUS_DONE ||
        step.end - run->t <= run_time_grain(run, run->t)) {
        return false;
    }
    for (int i = 0; i < clock->shape->size; i++) {
        keep(&local->tracks[clock->reads[i]], &step, i);
    }
    clock->reach = smaller(larger(GROWTH * (step.end - run->t), reach / GROWTH),
                           run->settings.until - run->settings.from);
    clock_publish(local, index, step.end);
    return true;
}

const ClockMethod SERIES_CLOCKS = {"local", false, false, prepare, renew, renew, renew};
