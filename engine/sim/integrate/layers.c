#include "sim/integrate/layers.h"

#include "sim/journal.h"

/* A tolerance is kept to this part of a layer. */
static const double SHARE = 1e-4;

/* The default tolerances do that for layers that are this wide, and this wide for their offset.
 * There a looser tolerance is the user's own choice. */
static const double THIN = 1e-6;
static const double THIN_FOR_OFFSET = 1e-4;

/* In a thinner layer, the time spent or the change of the state is lost in rounding. */
static const double THINNEST = 1e-17;
static const double THINNEST_FOR_OFFSET = 0.5e-10;

typedef struct {
    Run *run;
    double *atol; /* by place in the walk; NULL until a layer is thin */
} Needs;

static int place_of(const Run *run, Node node) {
    return node_map_get(&run->walk->seen, node);
}

static const char *first_state_in(const Run *run, Node node) {
    const Graph *graph = run->scenario->graph;
    while (graph_term(graph, node)->op != OP_VARIABLE) {
        const Node *argument = graph_term(graph, node)->args;
        while (!(graph_term(graph, *argument)->reads & READS_STATE)) {
            argument++;
        }
        node = *argument;
    }
    return run->scenario->variables[graph_term(graph, node)->index].name;
}

static void warn_of(Run *run, Node argument, Layer layer) {
    JOURNAL_WARN(
        run, "thin-layer", -1,
        "a flow turns within %.1g of '%.100s', which is too fine for any tolerance, so the "
        "results may be wrong from where it gets there. Write the jump with sign(), "
        "which is exact, or make it wider",
        layer.width, first_state_in(run, argument));
}

static void need_atol(Needs *needs, Node argument, double atol) {
    Run *run = needs->run;
    int count = run->walk->order.count;
    if (!needs->atol) {
        needs->atol = run->needed_atol = arena_reserve(
            run->arena, run->needed_atol, &run->needed_atol_capacity, count, sizeof(double));
        for (int i = 0; i < count; i++) {
            needs->atol[i] = INFINITY;
        }
    }
    double *need = &needs->atol[place_of(run, argument)];
    *need = smaller(*need, atol);
}

static void resolve(void *context, Node argument, Layer layer) {
    Needs *needs = context;
    Settings *settings = &needs->run->settings;
    double tolerance = SHARE * settings->tighten * layer.width;
    if (layer.width < THINNEST * layer.size || layer.width < THINNEST_FOR_OFFSET * layer.offset) {
        if (layer.crossed) {
            warn_of(needs->run, argument, layer);
        }
        return;
    }
    if (layer.width < THIN) {
        need_atol(needs, argument, tolerance);
    }
    if (layer.width < THIN_FOR_OFFSET * layer.offset) {
        settings->rtol = smaller(settings->rtol, larger(tolerance / layer.offset, TIGHTEST_RTOL));
    }
}

static void pass_down_to_states(const Needs *needs) {
    Run *run = needs->run;
    for (int place = run->walk->order.count - 1; place >= 0; place--) {
        const Term *term = graph_term(run->scenario->graph, run->walk->order.items[place]);
        if (term->op == OP_VARIABLE) {
            run->atol[term->index] = smaller(run->atol[term->index], needs->atol[place]);
        }
        for (int i = 0; i < op_arity(term->op); i++) {
            double *need = &needs->atol[place_of(run, term->args[i])];
            *need = smaller(*need, needs->atol[place]);
        }
    }
}

static void evaluate_flows(Run *run) {
    walk_reset(run->walk);
    for (int m = 0; m < run->scenario->info.mode_count; m++) {
        const Mode *mode = &run->scenario->modes[m];
        for (int i = 0; i < mode->state_count; i++) {
            walk_evaluate_further(run->walk, mode->flows[i].value, run->initial);
        }
        for (int i = 0; i < mode->algebraic_count; i++) {
            walk_evaluate_further(run->walk, mode->residuals[i], run->initial);
        }
    }
}

void refine_tolerances(Run *run) {
    Needs needs = {run, NULL};
    evaluate_flows(run);
    layers_find(&run->layers, run->walk, resolve, &needs);
    if (needs.atol) {
        pass_down_to_states(&needs);
    }
    run->result.rtol = run->settings.rtol;
}
