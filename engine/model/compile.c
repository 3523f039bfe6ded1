#include "model/compile.h"

#include "model/growth.h"

Compiler *compiler_create(Arena *scratch, Automaton *automaton) {
    Compiler *compiler = ARENA_NEW(scratch, Compiler, 1);
    Graph *graph = automaton->graph;
    const NodeMap empty = {.arena = scratch};
    *compiler = (Compiler){
        .automaton = automaton,
        .graph = graph,
        .arena = automaton->arena,
        .scratch = scratch,
        .programs = {automaton->arena, walk_create(scratch, graph), &compiler->unknowns,
                     walk_create(scratch, graph)},
        .walk = walk_create(scratch, graph),
        .unknowns = empty,
        .guards = empty,
        .rates = empty,
        .columns = empty,
        .slopes = empty,
        .zeros = empty,
        .degrees = empty,
        .gradients = gradients_create(scratch, graph, &compiler->columns),
        .at_origin = rewriter_for_map(scratch, graph, &compiler->zeros),
        .bands = rewriter_create(scratch, graph, band_rule, compiler),
        .watched_freezer = freezer_for_watched(scratch, automaton, &compiler->guards),
        .work_limit = 8000000 + 20L * graph->terms.count,
    };
    return compiler;
}

const Program *compile_program(Compiler *compiler, const Node *outputs, int count) {
    const Program *program = program_build(&compiler->programs, outputs, count);
    if (count > compiler->mode->output_count) {
        compiler->mode->output_count = count;
    }
    return program;
}

static void forget_last_mode(Compiler *compiler) {
    node_map_clear(&compiler->unknowns);
    node_map_clear(&compiler->guards);
    node_map_clear(&compiler->rates);
    node_map_clear(&compiler->columns);
    node_map_clear(&compiler->zeros);
    gradients_reset(compiler->gradients);
    rewriter_reset(compiler->at_origin);
    rewriter_reset(compiler->bands);
    freezer_reset(compiler->watched_freezer);
    walk_reset(compiler->programs.held);
}

static void number_unknowns(Compiler *compiler, const ModePlan *plan) {
    Node zero = graph_constant(compiler->graph, 0);
    for (int i = 0; i < plan->size; i++) {
        node_map_put(&compiler->unknowns, plan->unknowns[i], i);
        node_map_put(&compiler->columns, plan->unknowns[i], i);
        node_map_put(&compiler->zeros, plan->unknowns[i], zero);
    }
    node_map_put(&compiler->columns, TIME_NODE, plan->size);
    node_map_put(&compiler->zeros, TIME_NODE, zero);
}

static bool prelude_reads_sides(const Compiler *compiler) {
    const Program *prelude = compiler->mode->prelude;
    for (int i = 0; i < prelude->length; i++) {
        const Instruction *step = &prelude->code[i];
        if (compiler_guard_of(compiler, step->a) >= 0 ||
            compiler_guard_of(compiler, step->b) >= 0 ||
            compiler_guard_of(compiler, step->c) >= 0) {
            return true;
        }
    }
    return false;
}

static const bool *find_proportional(const Compiler *compiler, const ModePlan *plan) {
    bool *proportional = ARENA_NEW(compiler->arena, bool, plan->size);
    for (int i = 0; i < plan->differential; i++) {
        proportional[i] =
            growth_is_proportional(compiler->graph, plan->flows[i], plan->unknowns[i]);
    }
    return proportional;
}

const CompiledMode *compile_mode(Compiler *compiler, const ModePlan *plan) {
    Automaton *automaton = compiler->automaton;
    CompiledMode *mode = ARENA_NEW(compiler->arena, CompiledMode, 1);
    mode->plan = *plan;
    mode->graph = compiler->graph;
    mode->surfaces = automaton->surfaces.items;
    mode->stairs = automaton->stairs.items;
    compiler->mode = mode;
    forget_last_mode(compiler);
    number_unknowns(compiler, plan);
    mode->flow = compile_program(compiler, plan->flows, plan->size);
    mode->shown =
        compile_program(compiler, plan->shown, automaton->scenario->modes[plan->index].shown_count);
    for (int i = 0; i < plan->size - plan->differential; i++) {
        walk_visit(compiler->programs.held, plan->guesses[i], 0);
    }
    mode->proportional = find_proportional(compiler, plan);
    compile_guards(compiler);
    compile_pulses(compiler);
    compile_cusps(compiler);
    compile_readings(compiler);
    compile_dampers(compiler);
    compile_events(compiler);
    compile_contacts(compiler);
    compile_jacobian(compiler);
    mode->prelude = program_build_prelude(&compiler->programs);
    mode->reads_sides = prelude_reads_sides(compiler);
    return compiler->entries > MOST_ENTRIES ? NULL : mode;
}

const CompiledEvent *mode_find_event(const CompiledMode *mode, int id) {
    int low = 0;
    int high = mode->plan.event_count;
    /* Most ids follow each other without gaps. */
    int guess = high > 0 ? high - 1 - (mode->events[high - 1].id - id) : -1;
    if (guess >= 0 && guess < high && mode->events[guess].id == id) {
        return &mode->events[guess];
    }
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (mode->events[middle].id == id) {
            return &mode->events[middle];
        }
        if (mode->events[middle].id < id) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return NULL;
}
