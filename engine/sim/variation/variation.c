#include "sim/prepare.h"
#include "sim/status.h"
#include "sim/variation/assigned.h"
#include "sim/variation/state.h"

/* More rates than this would take gigabytes in a solver. */
static const double MOST_RATES = 2e7;

typedef struct {
    Run *run;
    VariationKind kind;
    const int *variables;
    int width;
} Request;

/* Each variable comes after those that its initial value reads. */
static void find_live(const Scenario *scenario, Variation *own) {
    Walk *walk = walk_create(own->arena, scenario->graph);
    size_t width = (size_t)own->width;
    for (int i = 1; i < scenario->variable_count; i++) {
        bool *live = own->live + (size_t)i * width;
        walk_reset(walk);
        if (scenario->variables[i].initial != NO_NODE) {
            walk_visit(walk, scenario->variables[i].initial, 0);
        }
        for (size_t k = 0; k < width; k++) {
            live[k] = own->ways[i] || own->seeds[k] == i;
        }
        for (int at = 0; at < walk->order.count; at++) {
            const Term *term = graph_term(scenario->graph, walk->order.items[at]);
            for (size_t k = 0; term->op == OP_VARIABLE && k < width; k++) {
                live[k] |= own->live[(size_t)term->index * width + k];
            }
        }
    }
}

static int most_kept_values(const Scenario *scenario) {
    int most = 0;
    for (int m = 0; m < scenario->info.mode_count; m++) {
        for (int e = 0; e < scenario->modes[m].event_count; e++) {
            const Event *event = &scenario->modes[m].events[e];
            most = event->keeps_values && event->action.set_count > most ? event->action.set_count
                                                                         : most;
        }
    }
    return most;
}

static void allocate(void *context) {
    const Request *request = context;
    const Scenario *scenario = request->run->scenario;
    Arena *arena = arena_child(request->run->arena);
    Variation *own = ARENA_NEW(arena, Variation, 1);
    *own = (Variation){.arena = arena, .kind = request->kind, .width = request->width};
    own->ways = assigned_ways(arena, scenario);
    own->coordinates = ARENA_NEW(arena, int, scenario->variable_count);
    for (int i = 1; own->kind == VARY_LYAPUNOV && i < scenario->variable_count; i++) {
        own->coordinates[own->memory_count] = i;
        own->memory_count += assigned_is_memory(scenario, own->ways, i);
    }
    own->width += own->memory_count;
    size_t width = (size_t)own->width;
    size_t by_variable = (size_t)scenario->variable_count * width;
    size_t by_column = (size_t)scenario->info.variable_count * width;
    own->seeds = ARENA_NEW(arena, int, width);
    own->names = ARENA_NEW(arena, const char *, width);
    for (size_t k = 0; k < width; k++) {
        own->seeds[k] = request->variables ? request->variables[k] : -1;
        own->names[k] = own->seeds[k] < 0 ? NULL : scenario->variables[own->seeds[k]].name;
    }
    own->sizes = ARENA_NEW(arena, double, width);
    own->live = ARENA_NEW(arena, bool, by_variable);
    own->recurring_rows = ARENA_NEW(arena, double, RECURRING_ROWS *by_variable);
    own->growth = ARENA_NEW(arena, double, GROWTH_ROWS *width);
    own->from = ARENA_NEW(arena, double, width);
    own->until = ARENA_NEW(arena, double, width);
    own->dropped = ARENA_NEW(arena, double, width);
    own->dt = ARENA_NEW(arena, double, width);
    own->exponents = ARENA_NEW(arena, double, width);
    own->before = ARENA_NEW(arena, double, by_column);
    own->after = ARENA_NEW(arena, double, by_column);
    own->final = ARENA_NEW(arena, double, by_column);
    own->time_rows = 1 + most_kept_values(scenario);
    find_live(scenario, own);
    request->run->variation = own;
}

bool variation_request(Run *run, VariationKind kind, const int *variables, int width) {
    /* The solvers are made for one set of directions. */
    prepare_discard_workspace(run);
    arena_destroy(run->variation ? run->variation->arena : NULL);
    run->variation = NULL;
    return width == 0 || ((double)width * run->scenario->variable_count < MOST_RATES &&
                          arena_try(run->arena, allocate, &(Request){run, kind, variables, width}));
}

void variation_seed(Run *run) {
    Variation *own = run->variation;
    for (int i = 1; i < run->scenario->variable_count; i++) {
        Node initial = run->scenario->variables[i].initial;
        double *row = kept_row(own, i);
        memset(row, 0, (size_t)own->width * sizeof *row);
        if (initial != NO_NODE && !run->given[i] &&
            graph_term(run->scenario->graph, initial)->reads) {
            rates_of_expression(run, run->walk, initial, run->initial, own->kept.items, row);
        }
        for (int k = 0; k < own->width; k++) {
            row[k] = own->seeds[k] == i ? 1 : row[k];
        }
    }
}

static void seed_time(Run *run, double tuned, Node node, double *row) {
    Variation *own = run->variation;
    memset(row, 0, (size_t)own->width * sizeof *row);
    if (isnan(tuned) && node != NO_NODE) {
        rates_of_expression(run, run->walk, node, run->initial, own->kept.items, row);
    }
    for (int k = 0; k < own->width; k++) {
        row[k] *= run->automaton->direction;
    }
}

static bool is_possible(Run *run) {
    const Variation *own = run->variation;
    if (run->saved) {
        return status_refuse(run, NULL,
                             "a saved state holds no derivatives, so a run that goes on from one "
                             "cannot give them");
    }
    return (double)run->frame_size * own->width < MOST_RATES ||
           status_refuse(run, NULL, "the model is too large for %d derivatives at once",
                         own->width);
}

bool variation_begin(Run *run) {
    Variation *own = run->variation;
    if (!is_possible(run)) {
        return false;
    }
    size_t row_bytes = (size_t)own->width * sizeof(double);
    memset(rows_reserve(own, &own->kept, run->frame_size * own->width), 0,
           (size_t)run->scenario->variable_count * row_bytes);
    memset(rows_reserve(own, &own->work, run->frame_size * own->width), 0,
           (size_t)run->frame_size * row_bytes);
    memset(own->dropped, 0, row_bytes);
    own->delays.count = own->causes.count = 0;
    own->recurring = (Recurring){0};
    own->held_for = NULL;
    own->grazed = -1;
    if (own->kind == VARY_INITIAL) {
        variation_seed(run);
    }
    for (int k = 0; k < own->width; k++) {
        double size = own->seeds[k] < 0 ? 0 : fabs(run->initial[own->seeds[k]]);
        own->sizes[k] = size > 0 && isfinite(size) ? size : 1;
    }
    seed_time(run, run->tuned.from, run->scenario->run.from, own->from);
    seed_time(run, run->tuned.until, run->scenario->run.until, own->until);
    row_copy(own, kept_row(own, TIME_NODE), own->from);
    return true;
}

void variation_transfer(Run *run, Transfer *transfer) {
    Variation *own = run->variation;
    size_t row_bytes = (size_t)own->width * sizeof(double);
    size_t by_variable = (size_t)run->scenario->variable_count * row_bytes;
    snapshot_transfer(transfer, own->kept.items, by_variable);
    snapshot_transfer(transfer, &own->delays.count, sizeof own->delays.count);
    snapshot_transfer(transfer, own->delays.items, (size_t)own->delays.count * sizeof(double));
    snapshot_transfer(transfer, &own->recurring, sizeof own->recurring);
    snapshot_transfer(transfer, own->recurring_rows,
                      own->recurring.begun ? RECURRING_ROWS * by_variable : 0);
    snapshot_transfer(transfer, own->growth, GROWTH_ROWS * row_bytes);
    snapshot_transfer(transfer, &own->renormalised_at, sizeof(double));
    snapshot_transfer(transfer, &own->weighted_time, sizeof(double));
    own->held_for = NULL;
}

void variation_adopt(Run *run) {
    const Variation *own = run->variation;
    const Reduction *reduction = &run->scenario->modes[run->stage->mode->plan.index].reduction;
    for (int i = 0; i < reduction->candidate_count; i++) {
        Candidate candidate = reduction->candidates[i];
        if (candidate.integral >= 0) {
            row_copy(own, kept_row(own, candidate.integral), kept_row(own, candidate.variable));
        }
    }
}
