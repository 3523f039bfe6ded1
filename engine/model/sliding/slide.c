/* Putting a sliding form together, and compiling it. */
#include "expr/derive.h"
#include "expr/eliminate.h"
#include "model/compile.h"
#include "model/contacts.h"
#include "model/sliding/blend.h"

#include <float.h>

/* A multiplier may pass its bounds by so many roundings, or a load at the limit would chatter. */
enum { BOUND_ROUNDINGS = 64 };

typedef struct {
    Blend *blend;
    ModePlan plan;
    Node *flows, *rates;
    NodeList constraints;
    Walk *needed;   /* all that the form reads */
    NodeMap values; /* of the surfaces among that, by their sides */
    NodeList algebraic;
    Node *rows, *weights; /* by switch: its equation, and how strongly its multiplier acts */
    Rewriter *solver;     /* puts in the multipliers */
    Node (*exits)[2];
    bool entangled;
} Form;

/* A state that is itself the surface, but for a constant, then has no drift at all. */
static void hold_coordinates(Form *form) {
    Blend *blend = form->blend;
    Graph *graph = blend->graph;
    NodeMap places = {.arena = blend->scratch};
    for (int i = 0; i < form->plan.differential; i++) {
        node_map_put(&places, form->plan.unknowns[i], i);
    }
    for (int i = 0; i < blend->count; i++) {
        const Hold *hold = &blend->holds[i];
        for (int k = 0; k < hold->order; k++) {
            Node value = form->constraints.items[hold->constraint + k];
            Term term = *graph_term(graph, value);
            bool offset = term.op == OP_SUB && !graph_moves(graph, term.args[1]);
            int state = node_map_get(&places, offset ? term.args[0] : value);
            if (state >= 0) {
                form->flows[state] = graph_if(
                    graph, hold->on, graph_unary(graph, OP_NEG, hold->push), form->flows[state]);
            }
        }
    }
}

static Node need(void *context, Node node) {
    walk_visit(((Form *)context)->needed, node == NO_NODE ? TIME_NODE : node, 0);
    return node;
}

static void need_surface(Form *form, int index) {
    Blend *blend = form->blend;
    Surface surface = blend->automaton.surfaces.items[index];
    Node count = surface.stair < 0 ? NO_NODE : blend->automaton.stairs.items[surface.stair].count;
    int member = node_map_get(&blend->member_places, count);
    Node value = member < 0
                     ? surface.value
                     : branch_of(blend, surface.value, blend->members.items[member].which, FREE);
    /* The edges of a stair that reads a switch follow its own count, and not the mean of that. */
    if (member < 0 && count != NO_NODE) {
        Node argument = blend_argument(blend, count);
        NodeMap read = {.arena = blend->scratch};
        node_map_put(&read, argument, mean_reading(blend, argument, true));
        value = rewrite(rewriter_for_map(blend->scratch, blend->graph, &read), value);
    } else {
        value = mean_reading(blend, value, true);
    }
    node_map_put(&form->values, surface.side, need(form, value));
}

/* Finds the algebraic unknowns and the surfaces that the form reads, and what those read. */
static void gather(Form *form) {
    Blend *blend = form->blend;
    const Automaton *automaton = &blend->automaton;
    ModePlan *plan = &form->plan;
    for (int i = 0; i < blend->plans[NEAR]->size; i++) {
        need(form, i < plan->differential ? form->flows[i] : plan->unknowns[i]);
    }
    for (int i = 0; i < blend->count; i++) {
        need(form, form->rates[i]);
    }
    for (int i = 0; i < plan->watched.count; i++) {
        need(form, plan->watched.items[i]);
    }
    for (int i = 0; i < plan->event_count; i++) {
        need(form, plan->events[i].trigger);
    }
    for (int i = 0; plan->contacts && i < LIMIT_COUNT * plan->contacts->set->count; i++) {
        need(form, plan->contacts->sides[i]);
    }
    blend_map_events(blend, plan, need, form);
    for (int i = 0; i < form->needed->order.count && !blend->fault; i++) {
        Node node = form->needed->order.items[i];
        if (blend_unknown(blend, node)) {
            LIST_PUSH(blend->scratch, form->algebraic, node);
            need(form, blend_equation(blend, node));
        } else if (blend_argument(blend, node) != NO_NODE) {
            int surface = node_map_get(&automaton->slot_owners, node);
            int stair = automaton->surfaces.items[surface].stair;
            need_surface(form, surface);
            if (stair >= 0) {
                need_surface(form, automaton->stairs.items[stair].upper);
            }
        }
    }
}

/* Where the multipliers can be eliminated, an ODE stays one, and any solver takes it. */
static bool solve(Form *form) {
    Blend *blend = form->blend;
    Graph *graph = blend->graph;
    NodeMap *solutions = ARENA_NEW(blend->scratch, NodeMap, 1);
    solutions->arena = blend->scratch;
    form->solver = rewriter_for_map(blend->scratch, graph, solutions);
    for (int i = 0; i < blend->count; i++) {
        const Hold *hold = &blend->holds[i];
        Node fixed = graph_binary(graph, OP_SUB, blend->multipliers[i], hold->level);
        Node held = graph_binary(graph, OP_ADD, form->rates[i], hold->push);
        form->rows[i] = graph_if(graph, hold->basic, held, fixed);
        form->weights[i] = graph_constant(graph, 1);
    }
    Elimination found = {0};
    if (form->algebraic.count == 0) {
        found = eliminate(blend->scratch, graph, form->rows, blend->multipliers, blend->count);
    }
    for (int i = 0; found.solutions && i < blend->count; i++) {
        node_map_put(solutions, blend->multipliers[i], found.solutions[i]);
        form->weights[i] = graph_unary(graph, OP_NEG, found.diagonal[i]);
    }
    form->entangled = found.nonlinear;
    return found.solutions;
}

/* With its weight a bound is the rate at which that side's flow leaves the surface, so both turn
 * positive where the surface begins to repel. */
static void plan_exits(Form *form, int which) {
    Blend *blend = form->blend;
    Graph *graph = blend->graph;
    const Hold *hold = &blend->holds[which];
    Node bound = graph_constant(graph, 1 + BOUND_ROUNDINGS * DBL_EPSILON);
    for (int up = 0; up < 2; up++) {
        Node sign = graph_constant(graph, up ? 1 : -1);
        Node multiplier = derive_product(graph, sign, blend->multipliers[which]);
        Node beyond = derive_product(graph, form->weights[which],
                                     graph_binary(graph, OP_SUB, multiplier, bound));
        Node strays = graph_binary(graph, OP_SUB, derive_product(graph, sign, form->rates[which]),
                                   hold->leeway);
        Node otherwise = graph_if(graph, hold->on, strays, graph_constant(graph, -1));
        form->exits[which][up] =
            freeze_surface(&blend->automaton, graph_if(graph, hold->basic, beyond, otherwise));
        LIST_PUSH(blend->automaton.arena, form->plan.watched, form->exits[which][up]);
    }
}

static Node solved(void *context, Node node) {
    return rewrite(((Form *)context)->solver, node);
}

static void plan_surfaces(Form *form) {
    Blend *blend = form->blend;
    Automaton *automaton = &blend->automaton;
    for (int i = 0; i < form->plan.event_count; i++) {
        EventPlan *event = (EventPlan *)&form->plan.events[i];
        if (event->source->trigger == TRIGGER_WHEN) {
            event->trigger = rewrite(blend->freezer, event->trigger);
        }
    }
    for (int i = 0; i < automaton->surfaces.count; i++) {
        Surface *surface = &automaton->surfaces.items[i];
        Node value = node_map_get(&form->values, surface->side);
        surface->value = solved(form, value == NO_NODE ? surface->value : value);
    }
    for (int i = 0; i < blend->count; i++) {
        Surface *surface = &automaton->surfaces.items[blend->switches[i].surface];
        surface->value = graph_if(blend->graph, blend->holds[i].on, graph_constant(blend->graph, 0),
                                  surface->value);
    }
}

static void plan_unknowns(Form *form, int multipliers) {
    Blend *blend = form->blend;
    Arena *arena = blend->automaton.arena;
    ModePlan *plan = &form->plan;
    int states = plan->differential;
    int size = states + form->algebraic.count + multipliers;
    Node *unknowns = ARENA_NEW(arena, Node, size);
    Node *flows = ARENA_NEW(arena, Node, size);
    Node *guesses = ARENA_NEW(arena, Node, size - states);
    int *variables = ARENA_NEW(arena, int, size);
    int at = 0;
    for (; at < states; at++) {
        unknowns[at] = variables[at] = plan->unknowns[at];
        flows[at] = solved(form, form->flows[at]);
    }
    /* In the order of their making, so that each comes after the one that is its guess. */
    for (int i = 0; i < blend->unknowns.count; i++) {
        const Unknown *unknown = &blend->unknowns.items[i];
        if (node_map_get(&form->needed->seen, unknown->node) != NO_NODE) {
            unknowns[at] = unknown->node;
            variables[at] = unknown->variable;
            guesses[at - states] = unknown->guess;
            flows[at++] = unknown->equation;
        }
    }
    for (int i = 0; i < multipliers; i++, at++) {
        unknowns[at] = blend->multipliers[i];
        guesses[at - states] = graph_constant(blend->graph, 0);
        flows[at] = form->rows[i];
    }
    plan->size = size;
    plan->unknowns = unknowns;
    plan->variables = variables;
    plan->flows = flows;
    plan->guesses = guesses;
}

static void plan_form(Form *form) {
    Blend *blend = form->blend;
    ModePlan *plan = &form->plan;
    plan->watched.capacity = plan->watched.count;
    for (int i = 0; i < plan->differential; i++) {
        form->flows[i] = mean_of(blend, blend->flows[i]);
    }
    form->rates = blend_constraints(blend, form->flows, &form->constraints);
    hold_coordinates(form);
    blend_read_events(blend, plan);
    for (int i = 0; i < blend->count; i++) {
        for (int k = 0; k < blend->switches[i].contrast_count; k++) {
            LIST_PUSH(blend->automaton.arena, plan->watched, blend->switches[i].contrasts[k].slot);
        }
    }
    gather(form);
    if (blend->fault) {
        return;
    }
    plan_unknowns(form, solve(form) ? 0 : blend->count);
    for (int i = 0; i < blend->count; i++) {
        plan_exits(form, i);
    }
    plan_surfaces(form);
    blend_map_events(blend, plan, solved, form);
}

static void compile_drift(const Form *form, Compiler *compiler, Slide *slide) {
    Arena *scratch = form->blend->scratch;
    Node *drift = ARENA_NEW(scratch, Node, 2 * form->constraints.count);
    LIST(SlopePlace) places = {0};
    NodeList slopes = {0};
    for (int i = 0; i < form->constraints.count; i++) {
        drift[2 * i] = rewrite(form->solver, form->constraints.items[i]);
        drift[2 * i + 1] = rewrite(compiler->bands, drift[2 * i]);
        const PartialList *partials = gradient_of(compiler->gradients, drift[2 * i]);
        for (int k = 0; k < partials->count; k++) {
            if (partials->items[k].column < form->plan.differential) {
                LIST_PUSH(compiler->arena, places, (SlopePlace){partials->items[k].column, i});
                LIST_PUSH(scratch, slopes, partials->items[k].value);
            }
        }
    }
    slide->constraint_count = form->constraints.count;
    slide->drift = compile_program(compiler, drift, 2 * form->constraints.count);
    slide->slopes = compile_program(compiler, slopes.items, slopes.count);
    slide->slope_places = places.items;
}

static void compile_form(Form *form, Slide *slide) {
    Blend *blend = form->blend;
    Compiler *compiler = compiler_create(blend->scratch, &blend->automaton);
    slide->mode = compile_mode(compiler, &form->plan);
    if (!slide->mode || (form->plan.size > form->plan.differential && !slide->mode->jacobian)) {
        blend_fail(blend, "the sliding flow is too large");
        return;
    }
    for (int i = 0; i < blend->count; i++) {
        Hold *hold = &blend->holds[i];
        Node side = blend->automaton.surfaces.items[blend->switches[i].surface].side;
        hold->guard = compiler_guard_of(compiler, side);
        for (int k = 0; k < 2; k++) {
            hold->exits[k] = compiler_guard_of(compiler, form->exits[i][k]);
            walk_visit(compiler->programs.held, hold->disabled[k], 0);
        }
        form->rates[i] = solved(form, form->rates[i]);
    }
    slide->rates = compile_program(compiler, form->rates, blend->count);
    compile_drift(form, compiler, slide);
    compiler->mode->prelude = program_build_prelude(&compiler->programs);
    compiler->mode->reads_sides = true;
    slide->entangled = form->entangled;
    slide->surface_count = blend->automaton.surfaces.count;
}

static const Switch *copy_switches(Arena *arena, SwitchList switches) {
    Switch *copies = arena_copy(arena, switches.items, (size_t)switches.count, sizeof(Switch));
    for (int i = 0; i < switches.count; i++) {
        copies[i].contrasts = arena_copy(arena, copies[i].contrasts,
                                         (size_t)copies[i].contrast_count, sizeof(Contrast));
    }
    return copies;
}

const Slide *slide_compile(Arena *arena, const Automaton *automaton, int mode, SwitchList switches,
                           const char **reason) {
    Arena *scratch = arena_child(arena);
    Blend *blend = blend_create(arena, scratch, automaton, mode, switches);
    Slide *slide = ARENA_NEW(arena, Slide, 1);
    *slide = (Slide){
        .count = switches.count, .switches = copy_switches(arena, switches), .holds = blend->holds};
    Form form = {.blend = blend,
                 .plan = *blend->plans[NEAR],
                 .flows = ARENA_NEW(scratch, Node, blend->plans[NEAR]->differential),
                 .needed = walk_create(scratch, blend->graph),
                 .values.arena = scratch,
                 .rows = ARENA_NEW(scratch, Node, switches.count),
                 .weights = ARENA_NEW(scratch, Node, switches.count),
                 .exits = arena_alloc(scratch, (size_t)switches.count, sizeof *form.exits)};
    if (!blend->fault) {
        plan_form(&form);
    }
    if (!blend->fault) {
        compile_form(&form, slide);
    }
    *reason = blend->fault;
    arena_destroy(scratch);
    return *reason ? NULL : slide;
}
