#include "enclose/prover.h"

enum { SLOPE_BITS = 64 };

static Prover *prover_on(Arena *arena, const ProofRequest *request, const Graph *original) {
    const Scenario *scenario = request->scenario;
    Graph *graph = graph_clone(arena, original);
    int count = scenario->variable_count + FIRST_DELAY_SLOT + DELAY_SLOTS;
    Prover *prover = ARENA_NEW(arena, Prover, 1);
    *prover = (Prover){.request = request,
                       .scenario = scenario,
                       .arena = arena,
                       .graph = graph,
                       .direction = 1,
                       .slot_count = count,
                       .slots = ARENA_NEW(arena, Node, count),
                       .next_symbol = count,
                       .knots = ARENA_NEW(arena, Knots, graph->tables.count),
                       .muted = ARENA_NEW(arena, bool, scenario->event_id_count),
                       .walk = walk_create(arena, graph),
                       .rewritten = {.arena = arena},
                       .frozen = {.arena = arena},
                       .fractions = {.arena = arena},
                       .evaluated = {.arena = arena}};
    for (int i = 0; i < count; i++) {
        prover->slots[i] = i < scenario->variable_count ? scenario->variables[i].node
                                                        : graph_variable(graph, i, READS_HELD);
    }
    return prover;
}

Prover *prover_create(Arena *arena, const ProofRequest *request) {
    return prover_on(arena, request, request->scenario->graph);
}

Prover *prover_copy(Arena *arena, const Prover *original) {
    Prover *prover = prover_on(arena, original->request, original->graph);
    prover->direction = original->direction;
    return prover;
}

void prover_set_precision(Prover *prover, slong bits) {
    bool full = prover->request->sensitivity || bits < SLOPE_BITS;
    prover->bits = (Precision){bits, full ? bits : SLOPE_BITS};
}

bool prover_fail(Prover *prover, Reason reason, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    prover->failure = (Failure){reason, arena_vformat(prover->arena, format, arguments)};
    va_end(arguments);
    return false;
}

bool prover_interrupted(Prover *prover) {
    prover->interrupted = true;
    return prover_fail(prover, REASON_INTERRUPTED, "the proof was interrupted");
}

bool prover_drops_guards(const Prover *prover) {
    bool drops = prover->keeps_kinks && prover->met_kink;
    for (int id = 0; id < prover->scenario->event_id_count; id++) {
        drops = drops || prover->muted[id];
    }
    return drops;
}

bool mode_has_state(const Mode *mode, int slot) {
    for (int i = 0; i < mode->state_count; i++) {
        if (mode->flows[i].variable == slot) {
            return true;
        }
    }
    return false;
}
