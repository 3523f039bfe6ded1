#include "enclose/events/naming.h"

#include "enclose/arithmetic/algebra.h"
#include "enclose/arithmetic/symbols.h"

Node *naming_clock_rates(Arena *arena, InstantState *state, const FrozenMode *frozen) {
    Prover *prover = state->prover;
    Node *rates = ARENA_NEW(arena, Node, prover->slot_count);
    const Node *lasting =
        state->nominal || state->off_section ? NULL : frozen_mode_lasting(state, frozen);
    for (int slot = 0; slot < prover->slot_count; slot++) {
        Node rate = frozen->rates[slot];
        bool steady = rate != NO_NODE && !graph_moves(prover->graph, rate);
        rate = steady ? state_exact(state, rate) : NO_NODE;
        if (lasting && lasting[slot] != NO_NODE && frozen->rates[slot] != NO_NODE) {
            rate = graph_constant(prover->graph, 0);
        }
        rates[slot] = symbols_closed(prover, rate) ? rate : NO_NODE;
    }
    return rates;
}

/* Time and the states get new symbols, but a state with a constant rate follows from the time. */
static void name_values(InstantState *state, Journey journey) {
    Prover *prover = state->prover;
    Graph *graph = prover->graph;
    Node now = symbol_fresh(prover);
    Node waited =
        graph_binary(graph, OP_SUB, prover->direction > 0 ? now : journey.exact[TIME_SLOT],
                     prover->direction > 0 ? journey.exact[TIME_SLOT] : now);
    for (int slot = 0; slot < prover->slot_count; slot++) {
        Node exact = journey.exact[slot];
        if (slot == TIME_SLOT) {
            exact = now;
        } else if (journey.clock_rates[slot] != NO_NODE) {
            Node gain = graph_binary(graph, OP_MUL, journey.clock_rates[slot], waited);
            exact = algebra_simplify(prover, graph_binary(graph, OP_ADD, exact, gain));
            exact = exact == NO_NODE ? symbol_fresh(prover) : exact;
        } else if (journey.rates[slot] != NO_NODE) {
            exact = symbol_fresh(prover);
        }
        state->exact[slot] = exact;
    }
}

/* The value of a new symbol in terms of older ones, from the guard being zero; or NO_NODE. */
static Node solve_for(InstantState *state, Node zero, int symbol, int first_new) {
    Prover *prover = state->prover;
    if (!symbols_mention(prover, zero, symbol, symbol)) {
        return NO_NODE;
    }
    Node factor = NO_NODE;
    Node node = graph_variable(prover->graph, symbol, READS_HELD);
    Node product = algebra_isolate(prover, zero, node, &factor);
    if (product == NO_NODE || !symbols_closed(prover, factor) ||
        ball_sign(evaluate(state->values, factor).range) == 0 ||
        symbols_mention(prover, product, first_new, prover->next_symbol)) {
        return NO_NODE;
    }
    return graph_binary(prover->graph, OP_DIV, product, factor);
}

void naming_at_guard(InstantState *state, Journey journey, Node guard) {
    Prover *prover = state->prover;
    int first_new = prover->next_symbol;
    name_values(state, journey);
    Node zero = state_exact(state, guard);
    Node solution = NO_NODE;
    int symbol = first_new - 1;
    while (solution == NO_NODE && ++symbol < prover->next_symbol) {
        solution = solve_for(state, zero, symbol, first_new);
    }
    for (int slot = 0; slot < prover->slot_count; slot++) {
        Node exact = state->exact[slot];
        if (solution != NO_NODE && journey.rates[slot] != NO_NODE) {
            Node solved = graph_variable(prover->graph, symbol, READS_HELD);
            exact = symbols_replace(prover, exact, solved, solution);
        }
        if (journey.rates[slot] != NO_NODE) {
            state_put(state, slot, state->values->slots[slot], exact);
        }
    }
}
