/* From a scenario to the plans of its modes. */
#include "model/automaton.h"

#include "model/compile.h"
#include "model/contacts.h"
#include "model/cusps.h"
#include "model/idioms.h"
#include "model/parts.h"

/* Higher whole powers stay calls of pow(). */
enum { MOST_MULTIPLIED = 8 };

typedef struct {
    Automaton *automaton;
    Rewriter *importer, *freezer, *allowances;
    PowerFinder *rounder, *dampers;
} Planner;

static Node whole_power(Graph *graph, Node base, int exponent) {
    Node product = graph_constant(graph, 1);
    for (; exponent > 0; exponent /= 2) {
        if (exponent % 2) {
            product = graph_binary(graph, OP_MUL, product, base);
        }
        base = exponent > 1 ? graph_unary(graph, OP_SQUARE, base) : base;
    }
    return product;
}

static Node root(const Planner *planner, Node a) {
    Graph *graph = planner->automaton->graph;
    Term term = *graph_term(graph, a);
    return term.op == OP_SQUARE && graph_moves(graph, a)
               ? graph_unary(graph, OP_ABS, term.args[0])
               : graph_unary(graph, OP_SQRT, idiom_radicand(graph, planner->allowances, a));
}

/* Products have derivatives and series at zero, where a general power has none. */
static Node power(const Planner *planner, Node base, Node exponent) {
    Graph *graph = planner->automaton->graph;
    Term term = *graph_term(graph, exponent);
    double size = fabs(term.value);
    if (term.op == OP_CONSTANT && term.value == 0.5) {
        return root(planner, base);
    }
    if (term.op != OP_CONSTANT || size != floor(size)) {
        /* A whole exponent in a parameter takes any base. */
        Node fractional =
            graph_binary(graph, OP_NOT_EQUAL, exponent, graph_unary(graph, OP_FLOOR, exponent));
        Node radicand =
            graph_moves(graph, exponent) ? base : idiom_radicand(graph, planner->allowances, base);
        return graph_binary(graph, OP_POW,
                            radicand == base ? base : graph_if(graph, fractional, radicand, base),
                            exponent);
    }
    if (!graph_moves(graph, base) || size < 1 || size > MOST_MULTIPLIED) {
        return graph_binary(graph, OP_POW, base, exponent);
    }
    Node product = whole_power(graph, base, (int)size);
    return term.value > 0 ? product
                          : graph_binary(graph, OP_DIV, graph_constant(graph, 1), product);
}

static Node in_run_time(const Automaton *automaton, Node node) {
    return automaton->direction > 0 ? node : graph_unary(automaton->graph, OP_NEG, node);
}

static Node import_operation(const Planner *planner, Term term, const Node args[3]) {
    Graph *graph = planner->automaton->graph;
    switch (term.op) {
    case OP_POW:
        return power(planner, args[0], args[1]);
    case OP_SQRT:
        return root(planner, args[0]);
    case OP_SIGN:
    case OP_ABS:
        return idiom_signed_power(graph, term.op, args[0]);
    case OP_DIV:
        return idiom_quotient(graph, args[0], args[1]);
    default:
        return graph_rebuild(graph, term, args);
    }
}

static Node import_rule(void *context, Node node, const Node args[3]) {
    const Planner *planner = context;
    Automaton *automaton = planner->automaton;
    Graph *graph = automaton->graph;
    Term term = *graph_term(automaton->scenario->graph, node);
    if (term.op == OP_VARIABLE) {
        return term.index == TIME_NODE ? in_run_time(automaton, TIME_NODE) : term.index;
    }
    if (op_arity(term.op) == 0) {
        return graph_constant(graph, term.value);
    }
    Node made = import_operation(planner, term, args);
    automaton->partial |= graph_moves(graph, made) && op_is_partial(graph_term(graph, made)->op);
    automaton->has_poles |= (term.op == OP_DIV && graph_moves(graph, args[1])) ||
                            ((term.op == OP_POW || op_curve(term.op) == CURVE_TANGENT) &&
                             graph_moves(graph, made) && graph_term(graph, made)->op != OP_SQUARE);
    return made;
}

static const Node *import_values(const Planner *planner, const Assignment *assignments, int count) {
    Node *values = ARENA_NEW(planner->automaton->arena, Node, count);
    for (int i = 0; i < count; i++) {
        values[i] = rewrite(planner->importer, assignments[i].value);
    }
    return values;
}

static EventPlan plan_event(const Planner *planner, const Event *event, int mode) {
    EventPlan plan = {.source = event, .mode = mode, .orientation = 1};
    Node expression = rewrite(planner->importer, event->expression);
    plan.trigger = event->trigger == TRIGGER_CROSSING
                       ? freeze_crossing(planner->freezer, expression, &plan.orientation)
                       : rewrite(planner->freezer, expression);
    Node *times = ARENA_NEW(planner->automaton->arena, Node, event->time_count);
    for (int i = 0; i < event->time_count; i++) {
        times[i] = in_run_time(planner->automaton, rewrite(planner->importer, event->times[i]));
    }
    plan.times = times;
    Graph *graph = planner->automaton->graph;
    plan.awake = event->home.part ? graph_binary(graph, OP_EQUAL, event->home.part,
                                                 graph_constant(graph, event->home.mode))
                                  : NO_NODE;
    plan.condition = rewrite(planner->importer, event->condition);
    plan.delay = rewrite(planner->importer, event->delay);
    plan.rank = rewrite(planner->importer, event->rank);
    plan.values = import_values(planner, event->action.set, event->action.set_count);
    if (event->zeno) {
        plan.zeno_values = import_values(planner, event->zeno->set, event->zeno->set_count);
    }
    return plan;
}

/* The flows get what they share with the equations, so that they still balance them. */
static void round_cusps(PowerFinder *rounder, const Mode *mode, Node *flows, Node *shown) {
    rewriter_reset(rounder->rewriter);
    for (int i = mode->state_count + mode->algebraic_count - 1; i >= 0; i--) {
        flows[i] = i < mode->state_count ? rewrite(rounder->rewriter, flows[i])
                                         : powers_replace(rounder, flows[i]);
    }
    for (int i = 0; i < mode->shown_count; i++) {
        shown[i] = rewrite(rounder->rewriter, shown[i]);
    }
}

/* Before any trigger, so that no flow comes to read a surface that only an event has. */
static ModePlan plan_flows(const Planner *planner, int index) {
    Arena *arena = planner->automaton->arena;
    const Mode *mode = &planner->automaton->scenario->modes[index];
    int states = mode->state_count;
    int size = states + mode->algebraic_count;
    Node *unknowns = ARENA_NEW(arena, Node, size);
    Node *flows = ARENA_NEW(arena, Node, size);
    Node *shown = ARENA_NEW(arena, Node, mode->shown_count);
    for (int i = 0; i < size; i++) {
        unknowns[i] = i < states ? mode->flows[i].variable : mode->guesses[i - states].variable;
        flows[i] = rewrite(planner->importer,
                           i < states ? mode->flows[i].value : mode->residuals[i - states]);
    }
    for (int i = 0; i < mode->shown_count; i++) {
        shown[i] = rewrite(planner->importer, mode->shown[i].value);
    }
    if (size > states) {
        round_cusps(planner->rounder, mode, flows, shown);
    }
    for (int i = 0; planner->automaton->partial && i < states + mode->shown_count; i++) {
        Node *node = i < states ? &flows[i] : &shown[i - states];
        *node = i < states ? powers_replace(planner->dampers, *node)
                           : rewrite(planner->dampers->rewriter, *node);
    }
    for (int i = 0; i < size; i++) {
        Node frozen = rewrite(planner->freezer, flows[i]);
        flows[i] = i < states ? in_run_time(planner->automaton, frozen) : frozen;
    }
    return (ModePlan){.index = index,
                      .size = size,
                      .differential = states,
                      .unknowns = unknowns,
                      .flows = flows,
                      .guesses = import_values(planner, mode->guesses, mode->algebraic_count),
                      .shown = shown};
}

static void plan_events(const Planner *planner, ModePlan *plan) {
    const Mode *mode = &planner->automaton->scenario->modes[plan->index];
    EventPlan *events = ARENA_NEW(planner->automaton->arena, EventPlan, mode->event_count);
    for (int i = 0; i < mode->event_count; i++) {
        events[i] = plan_event(planner, &mode->events[i], plan->index);
    }
    plan->event_count = mode->event_count;
    plan->events = events;
    if (mode->contacts) {
        plan->contacts =
            contacts_plan(planner->automaton, mode->contacts, planner->importer, planner->freezer);
    }
}

static Automaton *automaton_create(Arena *arena, const Scenario *scenario, double direction) {
    Automaton *automaton = ARENA_NEW(arena, Automaton, 1);
    *automaton = (Automaton){.arena = arena,
                             .scenario = scenario,
                             .direction = direction,
                             .graph = graph_create(arena, true),
                             .slot_owners.arena = arena};
    automaton->graph->tables.items = scenario->graph->tables.items;
    automaton->graph->tables.count = scenario->graph->tables.count;
    for (int i = 0; i < scenario->variable_count; i++) {
        unsigned reads = graph_term(scenario->graph, scenario->variables[i].node)->reads;
        graph_variable(automaton->graph, i, reads);
    }
    automaton->modes = ARENA_NEW(arena, const CompiledMode *, scenario->info.mode_count);
    return automaton;
}

static const char *limit_complaint(const Automaton *automaton, int index) {
    const CompiledMode *compiled = automaton->modes[index];
    const Mode *mode = &automaton->scenario->modes[index];
    const char *fault = NULL;
    if (!compiled) {
        fault = "the guards and actions take more than 20 million operations, counting a shared "
                "expression once for each event that uses it";
    } else if (mode->algebraic_count > 0 && !compiled->jacobian) {
        fault = "the equations are too large and too densely coupled: their Jacobian has more "
                "than 8 million entries";
    }
    if (!fault) {
        return NULL;
    }
    const char *message = arena_format(automaton->arena, "in mode '%s', %s", mode->name, fault);
    return scenario_complaint(automaton->scenario, automaton->arena, mode->where, message);
}

const Automaton *automaton_compile(Arena *arena, const Scenario *scenario, double direction,
                                   const char **complaint) {
    int count = scenario->info.mode_count;
    Automaton *automaton = automaton_create(arena, scenario, direction);
    Arena *scratch = arena_child(arena);
    Planner planner = {automaton,
                       rewriter_create(scratch, scenario->graph, import_rule, &planner),
                       freezer_create(scratch, automaton),
                       idiom_allowances(scratch, automaton),
                       cusps_rounder(scratch, automaton->graph),
                       powers_create(scratch, automaton->graph, damper_rule, automaton->graph)};
    ModePlan *plans = ARENA_NEW(scratch, ModePlan, count);
    for (int i = 0; i < count; i++) {
        plans[i] = plan_flows(&planner, i);
    }
    for (int i = 0; i < count; i++) {
        plan_events(&planner, &plans[i]);
    }
    mute_idle_surfaces(scratch, automaton, plans);
    Compiler *compiler = compiler_create(scratch, automaton);
    *complaint = NULL;
    for (int i = 0; i < count && !*complaint; i++) {
        automaton->modes[i] = compile_mode(compiler, &plans[i]);
        *complaint = limit_complaint(automaton, i);
    }
    arena_destroy(scratch);
    return *complaint ? NULL : automaton;
}
