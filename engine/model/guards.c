/* Finds the surfaces that a mode must watch, and how each is best watched. */
#include "model/compile.h"
#include "model/contacts.h"

typedef LIST(Guard) GuardList;

int compiler_guard_of(const Compiler *compiler, Node node) {
    int surface = node_map_get(&compiler->automaton->slot_owners, node);
    return surface < 0
               ? -1
               : node_map_get(&compiler->guards, compiler->automaton->surfaces.items[surface].side);
}

static void watch(Compiler *compiler, GuardList *guards, int index) {
    const Surface *surface = &compiler->automaton->surfaces.items[index];
    if (node_map_get(&compiler->guards, surface->side) == NO_NODE) {
        node_map_put(&compiler->guards, surface->side, guards->count);
        LIST_PUSH(compiler->arena, *guards,
                  (Guard){.surface = index,
                          .value = surface->value,
                          .side = surface->side,
                          .decisive = surface->decisive,
                          .limit = -1});
    }
    walk_visit(compiler->walk, surface->value, 0);
}

/* Watches the surfaces of the slots that the walk has met from `first` on, and of those that
 * their own values read. */
static void watch_visited(Compiler *compiler, GuardList *guards, int first) {
    const Automaton *automaton = compiler->automaton;
    for (int i = first; i < compiler->walk->order.count; i++) {
        int surface = node_map_get(&automaton->slot_owners, compiler->walk->order.items[i]);
        if (surface < 0) {
            continue;
        }
        watch(compiler, guards, surface);
        int stair = automaton->surfaces.items[surface].stair;
        if (stair >= 0) {
            watch(compiler, guards, automaton->stairs.items[stair].lower);
            watch(compiler, guards, automaton->stairs.items[stair].upper);
            compiler->mode->has_stairs = true;
        }
    }
}

static void mark_feeding(Guard *guard) {
    guard->feeds = guard->matters[0] = guard->matters[1] = true;
}

static void mark_those_read_by_guards(Compiler *compiler, GuardList *guards) {
    Walk *walk = compiler->walk;
    walk_reset(walk);
    for (int i = 0; i < guards->count; i++) {
        Guard *guard = &guards->items[i];
        walk_visit(walk, guard->value, 0);
        guard->nested = graph_term(compiler->graph, guard->value)->reads & READS_HELD;

        if (compiler->automaton->surfaces.items[guard->surface].stair >= 0) {
            mark_feeding(guard);
        }
        if (graph_term(compiler->graph, guard->value)->reads & READS_OUTPUT) {
            compiler->mode->guards_read_outputs = true;
        }
    }
    for (int i = 0; i < walk->order.count; i++) {
        int guard = compiler_guard_of(compiler, walk->order.items[i]);
        if (guard >= 0 && guard < guards->count) {
            mark_feeding(&guards->items[guard]);
        }
    }
}

static GuardList collect(Compiler *compiler) {
    const ModePlan *plan = &compiler->mode->plan;
    Walk *walk = compiler->walk;
    GuardList guards = {0};
    walk_reset(walk);
    for (int i = 0; i < plan->size; i++) {
        walk_visit(walk, plan->flows[i], 0);
    }
    for (int i = 0; i < plan->watched.count; i++) {
        walk_visit(walk, plan->watched.items[i], 0);
    }
    watch_visited(compiler, &guards, 0);
    for (int i = 0; i < guards.count; i++) {
        guards.items[i].steers = true;
        mark_feeding(&guards.items[i]);
    }
    int first = walk->order.count;
    for (int i = 0; i < plan->event_count; i++) {
        if (plan->events[i].trigger != NO_NODE) {
            walk_visit(walk, plan->events[i].trigger, 0);
        }
    }
    for (int i = 0; plan->contacts && i < LIMIT_COUNT * plan->contacts->set->count; i++) {
        if (plan->contacts->sides[i] != NO_NODE) {
            walk_visit(walk, plan->contacts->sides[i], 0);
        }
    }
    watch_visited(compiler, &guards, first);
    mark_those_read_by_guards(compiler, &guards);
    return guards;
}

static int degree_from(const Term *term, const int of[3]) {
    switch (term->op) {

    case OP_NEG:
    case OP_ADD:
    case OP_SUB:
        return of[0] > of[1] ? of[0] : of[1];
    case OP_IF:
        return of[1] > of[2] ? of[1] : of[2];
    case OP_SQUARE:
        return 2 * of[0];
    case OP_MUL:
        return of[0] + of[1];
    case OP_DIV:
        return of[1] ? NO_POLYNOMIAL : of[0];
    default:
        return NO_POLYNOMIAL;
    }
}

/* For every node that the walk has visited: in time, given the degrees of the unknowns, or with
 * NULL for those in time and the unknowns. */
static void find_degrees(Compiler *compiler, const int *of_unknowns) {
    for (int i = 0; i < compiler->walk->order.count; i++) {
        Node node = compiler->walk->order.items[i];
        const Term *term = graph_term(compiler->graph, node);
        int of[3] = {0};
        for (int k = 0; k < op_arity(term->op); k++) {
            of[k] = node_map_get(&compiler->degrees, term->args[k]);
        }
        int degree = graph_moves(compiler->graph, node);
        int unknown = of_unknowns ? node_map_get(&compiler->unknowns, node) : -1;
        if (degree && (unknown >= 0 || term->op != OP_VARIABLE)) {
            degree = unknown >= 0 ? of_unknowns[unknown] : degree_from(term, of);
        }
        node_map_put(&compiler->degrees, node, degree < NO_POLYNOMIAL ? degree : NO_POLYNOMIAL);
    }
}

/* Each pass settles one more link in a chain of integrators. */
static const int *degrees_in_time(Compiler *compiler) {
    const ModePlan *plan = &compiler->mode->plan;
    int *degrees = ARENA_NEW(compiler->arena, int, plan->size);
    walk_reset(compiler->walk);
    for (int i = 0; i < plan->size; i++) {
        degrees[i] = NO_POLYNOMIAL;
        walk_visit(compiler->walk, plan->flows[i], 0);
    }
    bool lowered = true;
    for (int pass = 0; lowered && pass < NO_POLYNOMIAL; pass++) {
        find_degrees(compiler, degrees);
        lowered = false;
        for (int i = 0; i < plan->differential; i++) {
            int degree = node_map_get(&compiler->degrees, plan->flows[i]) +
                         !graph_is_constant(compiler->graph, plan->flows[i], 0);
            lowered |= degree < degrees[i];
            degrees[i] = degree < degrees[i] ? degree : degrees[i];
        }
    }
    return degrees;
}

static Node held(Compiler *compiler, Node node) {
    walk_visit(compiler->programs.held, node, 0);
    return node;
}

static void shape_affine(Compiler *compiler, Guard *guard) {
    const PartialList *partials = gradient_of(compiler->gradients, guard->value);
    Weight *weights = ARENA_NEW(compiler->arena, Weight, partials->count);
    guard->time_weight = graph_constant(compiler->graph, 0);
    for (int i = 0; i < partials->count; i++) {
        Partial partial = partials->items[i];
        if (partial.column == compiler->mode->plan.size) {
            guard->time_weight = held(compiler, partial.value);
        } else {
            weights[guard->weight_count++] =
                (Weight){partial.column, held(compiler, partial.value)};
        }
    }
    guard->weights = weights;
    guard->offset = held(compiler, rewrite(compiler->at_origin, guard->value));
    guard->shape = guard->weight_count ? GUARD_AFFINE : GUARD_CLOCK;
    compiler->mode->clock_count += guard->shape == GUARD_CLOCK;
    compiler->entries += partials->count;
}

static const Program *compile_tangent(Compiler *compiler, const Guard *guard) {
    int count = guard->tape->input_count;
    int size = compiler->mode->plan.size;
    Node *outputs = ARENA_NEW(compiler->scratch, Node, count + 1);
    const PartialList *partials = gradient_of(compiler->gradients, guard->value);
    node_map_clear(&compiler->slopes);
    for (int i = 0; i < partials->count; i++) {
        node_map_put(&compiler->slopes, partials->items[i].column, partials->items[i].value);
    }
    outputs[0] = guard->value;
    for (int i = 0; i < count; i++) {
        int unknown = guard_input(guard, i);
        Node slope = node_map_get(&compiler->slopes, unknown < 0 ? size : unknown);
        outputs[i + 1] = slope == NO_NODE ? graph_constant(compiler->graph, 0) : slope;
    }
    return compile_program(compiler, outputs, count + 1);
}

static void shape_curved(Compiler *compiler, Guard *guard, int degree) {
    CompiledMode *mode = compiler->mode;
    guard->shape = GUARD_CURVED;
    guard->tape = jet_build(&compiler->programs, compiler->graph, &guard->value, 1);
    guard->series_index = mode->curved_count++;
    guard->low_degree = degree <= LOW_DEGREE;
    guard->tangent = compile_tangent(compiler, guard);
    compiler->entries += guard->tape->length + guard->tangent->length;
}

void compile_guards(Compiler *compiler) {
    CompiledMode *mode = compiler->mode;
    GuardList guards = collect(compiler);
    Node *curved = ARENA_NEW(compiler->arena, Node, guards.count);
    find_degrees(compiler, NULL);
    for (int i = 0; i < guards.count && compiler->entries <= MOST_ENTRIES; i++) {
        Guard *guard = &guards.items[i];
        int degree = node_map_get(&compiler->degrees, guard->value);
        if (degree <= 1) {
            shape_affine(compiler, guard);
        } else {
            shape_curved(compiler, guard, degree);
            curved[guard->series_index] = guard->value;
        }
    }
    mode->guard_count = guards.count;
    mode->guards = compiler->draft_guards = guards.items;
    mode->curved = curved;
    mode->degrees = degrees_in_time(compiler);
}
