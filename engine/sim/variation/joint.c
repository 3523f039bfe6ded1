/* A mode and its variational equations as one problem, which any solver can integrate. The rest of
 * the engine sees only the mode's own part of each step. */
#include "backend/native/native.h"
#include "backend/series/series.h"
#include "model/variational.h"
#include "sim/detect/polynomial.h"
#include "sim/integrate/accuracy.h"
#include "sim/status.h"
#include "sim/variation/blocks.h"
#include "sim/variation/state.h"

/* Beyond so many, the rates are not written out as machine code. */
static const double MOST_OPERATIONS = 1e6;

/* A rate at the restart: its tolerance, rtol of its size, and the time in which it would fade. */
typedef struct {
    double atol, error, time;
} Transient;

struct Joint {
    Stage *stage;
    Blocks blocks;
    saltus_problem problem;
    saltus_step step; /* as the solver gave it */
    double *atol, *y, *rates;
    Transient *transients; /* by unknown */
    double started_at;     /* NaN on a series, which has no use for them */
    double *own_y, *own_flow, *own_jacobian, *own_coefficients; /* of block 0 */

    const Variational *variational; /* NULL unless a series or machine code needs it */
    bool has_code;
    bool met_root; /* of zero, somewhere in the last step */
    const SeriesPlan *plan;
    const saltus_series *series;
    double *frame;
};

/* The mode's own part of a vector. */
static const double *own_part(const Joint *self, const double *all, double *room) {
    const Blocks *blocks = &self->blocks;
    if (blocks->differential == blocks->size) {
        return all;
    }
    for (int i = 0; i < blocks->size; i++) {
        room[i] = all[blocks_place(blocks, 0, i)];
    }
    return room;
}

static void load_rows(const Joint *self, const double *all) {
    const Variation *own = self->stage->run->variation;
    const Node *unknowns = self->stage->mode->plan.unknowns;
    memset(work_row(own, TIME_NODE), 0, (size_t)own->width * sizeof(double));
    for (int i = 0; i < self->blocks.size; i++) {
        double *row = work_row(own, unknowns[i]);
        for (int k = 0; k < own->width; k++) {
            row[k] = all[blocks_place(&self->blocks, 1 + k, i)];
        }
    }
}

/* Fills the blocks but the first from the rows of these nodes. Returns the last unknown whose row
 * is not finite, or -1. */
static int store_rows(const Joint *self, const Node *nodes, double *all) {
    const Variation *own = self->stage->run->variation;
    int undefined = -1;
    for (int i = 0; i < self->blocks.size; i++) {
        const double *row = work_row(own, nodes[i]);
        for (int k = 0; k < own->width; k++) {
            all[blocks_place(&self->blocks, 1 + k, i)] = row[k];
            undefined = isfinite(row[k]) ? undefined : i;
        }
    }
    return undefined;
}

/* In numbers, where a rate of 0 stays 0 however steep a function is. */
static saltus_outcome push_flow(void *host, double t, const double *y, double *f) {
    Joint *self = host;
    Run *run = self->stage->run;
    const CompiledMode *mode = self->stage->mode;
    rates_hold(run);
    load_rows(self, y);
    rates_push(run, mode->flow, t, own_part(self, y, self->own_y), self->own_flow);
    int undefined = store_rows(self, mode->plan.flows, f);
    for (int i = 0; i < self->blocks.size; i++) {
        f[blocks_place(&self->blocks, 0, i)] = self->own_flow[i];
        undefined = isfinite(self->own_flow[i]) ? undefined : i;
    }
    if (undefined < 0) {
        return SALTUS_DONE;
    }
    run->stepping.met_undefined = true;
    run->stepping.last_undefined = undefined;
    return SALTUS_UNDEFINED;
}

static saltus_outcome flow(void *host, double t, const double *y, double *f) {
    Joint *self = host;
    Run *run = self->stage->run;
    double sum = NAN;
    run->result.flow_evals++;
    if (self->has_code) {
        program_run(self->variational->flow, true, self->frame, t, y, f);
        sum = 0;
        for (int i = 0; i < self->problem.size; i++) {
            sum += f[i];
        }
    }
    return isfinite(sum) ? SALTUS_DONE : push_flow(self, t, y, f);
}

static void jacobian(void *host, double t, const double *y, double *dfdy, double *dfdt) {
    Joint *self = host;
    const Blocks *blocks = &self->blocks;
    self->stage->problem.jacobian(self->stage, t, own_part(self, y, self->own_y),
                                  dfdy ? self->own_jacobian : NULL, dfdt ? self->own_flow : NULL);
    if (dfdy) {
        blocks_repeat(blocks, self->own_jacobian, dfdy);
    }
    for (int block = 0; dfdt && block < blocks->count; block++) {
        for (int i = 0; i < blocks->size; i++) {
            dfdt[blocks_place(blocks, block, i)] = block == 0 ? self->own_flow[i] : 0;
        }
    }
}

static saltus_outcome roots(void *host, double t, const double *y, double *g) {
    Joint *self = host;
    return self->stage->problem.roots(self->stage, t, own_part(self, y, self->own_y), g);
}

static void roots_done(void *host) {
    const Joint *self = host;
    self->stage->problem.roots_done(self->stage);
}

/* ---- Machine code and the series ---- */

static void make_expressions(Joint *self) {
    Run *run = self->stage->run;
    if (!self->variational) {
        const Variational *made =
            variational_compile(run->workspace, self->stage->mode, run->scenario->variable_count,
                                run->variation->live, run->variation->width);
        self->frame = ARENA_NEW(run->workspace, double, made->graph->terms.count);
        frame_fill(made->graph, self->frame, 0);
        program_interpret(made->prelude, self->frame, 0, NULL, NULL);
        self->variational = made;
    }
}

static void make_code(Joint *self) {
    Run *run = self->stage->run;
    double began = status_clock();
    make_expressions(self);
    self->has_code = native_compile_programs(run->workspace, &self->variational->flow, 1);
    run->result.compile_seconds += status_clock() - began;
}

static void make_series(void *context) {
    Joint *self = context;
    Run *run = self->stage->run;
    const CompiledMode *mode = self->stage->mode;
    if (!self->plan) {
        double began = status_clock();
        make_expressions(self);
        const Variational *made = self->variational;
        self->plan = series_plan(run->workspace,
                                 &(SeriesSource){made->graph, self->problem.size, made->unknowns,
                                                 made->flows, mode->curved_count, mode->curved});
        if (run->native) {
            native_compile_series(run->workspace, self->plan);
            run->result.compile_seconds += status_clock() - began;
        }
    }
    self->series = series_open(run->workspace, self->plan,
                               (SeriesUser){&self->frame, &run->native, &run->result.flow_evals});
}

static const saltus_series *open_series(void *host) {
    Joint *self = host;
    return arena_try(self->stage->run->workspace, make_series, self) ? self->series : NULL;
}

static void update_frame(const Joint *self) {
    const Run *run = self->stage->run;
    bool changed = false;
    for (int i = 0; i < self->variational->inputs.count; i++) {
        VariationalInput input = self->variational->inputs.items[i];
        double value = input.direction < 0
                           ? run->frame[input.origin]
                           : kept_row(run->variation, input.origin)[input.direction];
        changed |= value != self->frame[input.node];
        self->frame[input.node] = value;
    }
    if (changed) {
        program_interpret(self->variational->prelude, self->frame, 0, NULL, NULL);
    }
}

/* ---- The solver ---- */

static Joint *joint_create(Stage *stage) {
    Arena *arena = stage->run->workspace;
    const saltus_problem *plain = &stage->problem;
    Joint *self = ARENA_NEW(arena, Joint, 1);
    int count = 1 + stage->run->variation->width;
    self->stage = stage;
    self->blocks = (Blocks){count, plain->size, plain->differential, plain->pattern, {0}};
    self->atol = ARENA_NEW(arena, double, count * plain->size);
    self->y = ARENA_NEW(arena, double, count * plain->size);
    self->rates = ARENA_NEW(arena, double, count * plain->size);
    self->transients = ARENA_NEW(arena, Transient, count * plain->size);
    self->own_y = ARENA_NEW(arena, double, plain->size);
    self->own_flow = ARENA_NEW(arena, double, plain->size);
    self->own_coefficients = ARENA_NEW(arena, double, (SALTUS_MAX_DEGREE + 2) * plain->size);
    self->problem = *plain;
    self->problem.host = self;
    self->problem.size *= count;
    self->problem.differential *= count;
    self->problem.atol = self->atol;
    self->problem.has_derivatives = true;
    self->problem.flow = flow;
    self->problem.linear = &blocks_linear;
    self->problem.roots = roots;
    self->problem.roots_done = roots_done;
    self->problem.open_series = open_series;
    if (plain->pattern) {
        blocks_make_pattern(arena, &self->blocks);
        self->own_jacobian = ARENA_NEW(arena, double, plain->pattern->starts[plain->size]);
        self->problem.pattern = &self->blocks.all;
        self->problem.jacobian = jacobian;
    }
    return self;
}

/* A rate is held to about the tolerance of its unknown, for a change by the direction's size; less
 * strictly off a series, where accuracy costs more steps. Those of algebraic unknowns follow from
 * the others, and are infinite where the equations are singular. */
static void set_tolerances(Joint *self) {
    const Stage *stage = self->stage;
    const Variation *own = stage->run->variation;
    self->problem.rtol = stage->problem.rtol;
    self->problem.step = stage->problem.step;
    self->problem.grid_origin = stage->problem.grid_origin;
    for (int i = 0; i < self->blocks.size; i++) {
        double atol = larger(stage->atol[i],
                             stage->problem.rtol * (self->series && stage->driver == &stage->first
                                                        ? fabs(stage->y[i]) / RESOLUTION
                                                        : NOISE * stage->scales[i].peak));
        self->atol[blocks_place(&self->blocks, 0, i)] = stage->atol[i];
        for (int k = 0; k < own->width; k++) {
            self->atol[blocks_place(&self->blocks, 1 + k, i)] =
                i < self->blocks.differential ? atol / own->sizes[k] : UNCONTROLLED;
        }
    }
}

/* An event that moves leaves the flow times its lead in the rates, which on a stiff mode is huge
 * and soon gone. The unknowns' own error over the time since then bounds how well that flow is
 * known, and following it more closely would double the steps. */
static void note_transients(Joint *self, double t) {
    self->started_at = t;
    for (int i = self->blocks.differential; i < self->problem.differential; i++) {
        double time = -self->y[i] / self->rates[i];
        bool fades = time > 0 && isfinite(time);
        self->transients[i] = (Transient){
            self->atol[i], fades ? self->problem.rtol * fabs(self->y[i]) : 0, fades ? time : 1};
    }
}

static void allow_for_transients(Joint *self) {
    double since = self->step.end - self->started_at;
    for (int i = self->blocks.differential; i < self->problem.differential; i++) {
        Transient start = self->transients[i];
        self->atol[i] = larger(start.atol, start.error * start.time / (start.time + since));
    }
}

void *variation_create_solver(Stage *stage, const Method *method, const char **refusal) {
    Joint *self = stage->joint = stage->joint ? stage->joint : joint_create(stage);
    set_tolerances(self);
    blocks_announce(&self->blocks);
    void *solver = method->solver->create(&self->problem, method->options, refusal);
    blocks_announce(NULL);
    bool is_small = (double)self->blocks.count * stage->mode->flow->length < MOST_OPERATIONS;
    if (solver && stage->run->native && is_small && !self->has_code &&
        (!self->series || method != &stage->first.method)) {
        make_code(self);
    }
    return solver;
}

saltus_outcome variation_restart(Stage *stage, const saltus_start *start) {
    Joint *self = stage->joint;
    const Blocks *blocks = &self->blocks;
    set_tolerances(self);
    stage->run->variation->held_for = NULL;
    rates_shift(stage->run, NULL, NULL);
    store_rows(self, stage->mode->plan.unknowns, self->y);
    for (int i = 0; i < blocks->size; i++) {
        self->y[blocks_place(blocks, 0, i)] = start->y[i];
    }
    if (self->variational) {
        update_frame(self);
    }
    /* A series finds the rates itself. */
    bool on_series = self->series && stage->driver == &stage->first;
    saltus_outcome outcome = on_series ? SALTUS_DONE : flow(self, start->t, self->y, self->rates);
    for (int block = 0; block < blocks->count; block++) {
        for (int i = blocks->differential; i < blocks->size; i++) {
            self->rates[blocks_place(blocks, block, i)] = block == 0 ? start->rates[i] : 0;
        }
    }
    self->started_at = NAN;
    if (!on_series) {
        note_transients(self, start->t);
    }
    return outcome != SALTUS_DONE
               ? outcome
               : stage->driver->method.solver->restart(
                     stage->driver->self,
                     &(saltus_start){start->t, self->y, self->rates, start->fresh});
}

saltus_outcome variation_step(Stage *stage, double limit, saltus_step *step) {
    Joint *self = stage->joint;
    int size = self->blocks.size;
    if (self->variational) {
        update_frame(self);
    }
    if (stage->run->automaton->partial) {
        ties_check_dropped(stage->run);
    }
    self->step = *step;
    saltus_outcome outcome =
        stage->driver->method.solver->step(stage->driver->self, limit, &self->step);
    *step = self->step;
    if (outcome == SALTUS_DONE && !isnan(self->started_at)) {
        allow_for_transients(self);
    }
    /* A solver's trial points do not count. */
    const Variation *own = stage->run->variation;
    self->met_root = false;
    for (int k = 0; k < own->width; k++) {
        self->met_root |= own->dropped[k] > 0;
        own->dropped[k] = 0;
    }
    if (outcome == SALTUS_DONE && stage->algebraic && step->degree <= SALTUS_MAX_DEGREE) {
        for (int k = 0; k <= step->degree; k++) {
            own_part(self, step->coefficients + k * step->stride,
                     self->own_coefficients + k * size);
        }
        step->y_end =
            own_part(self, step->y_end, self->own_coefficients + (step->degree + 1) * size);
        step->coefficients = self->own_coefficients;
        step->stride = size;
    }
    return outcome;
}

bool joint_read(Run *run, double t, double lag) {
    Joint *self = run->stage->joint;
    if (!self || !run->stepping.open || run->step.coefficients == run->stage->bridge) {
        return false;
    }
    /* A lag is less than a rounding error of the time, so it goes into the step's own variable. */
    saltus_step step = self->step;
    if (lag != 0) {
        t = t - step.origin + lag;
        step.origin = 0;
        step.end = NAN;
    }
    step_state(&step, self->problem.size, t, self->y);
    rates_hold(run);
    load_rows(self, self->y);
    return true;
}

void variation_move(Run *run, double t, const double *y) {
    if (joint_read(run, t, 0)) {
        rates_keep(run);
        if (run->stage->joint->met_root) {
            rates_push(run, run->stage->mode->flow, t, y, NULL);
        }
    } else if (t > run->t) {
        rates_step(run, t - run->t, y);
    }
}
