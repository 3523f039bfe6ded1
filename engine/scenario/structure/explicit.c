/* An equation der(x) = e is a flow, and needs neither an unknown nor an equation. */
#include "expr/rewrite.h"
#include "scenario/structure/system.h"

/* NO_NODE unless the equation in this place gives its unknown directly. */
static Node solution_for(const System *system, int place) {
    const NodeMap *blocks = &system->loader->marks[MARK_BLOCKS];
    Variable unknown = system->loader->variables.items[system->unknowns.items[place].variable];
    Term term = *graph_term(system->graph, system->equations.items[place].residual);
    for (int i = 0; i < 2 && unknown.kind == VARIABLE_DERIVATIVE && term.op == OP_SUB; i++) {
        if (term.args[i] == unknown.node &&
            node_map_get(blocks, term.args[1 - i]) != node_map_get(blocks, unknown.node)) {
            return term.args[1 - i];
        }
    }
    return NO_NODE;
}

void substitute_node(Rewriter *rewriter, const Node *node) {
    *(Node *)node = rewrite(rewriter, *node);
}

static void substitute_in_action(Rewriter *rewriter, const Action *action) {
    for (int i = 0; action && i < action->set_count; i++) {
        substitute_node(rewriter, &action->set[i].value);
    }
}

void substitute_in_observers(Rewriter *rewriter, const Mode *mode) {
    for (int i = 0; i < mode->shown_count; i++) {
        substitute_node(rewriter, &mode->shown[i].value);
    }
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        substitute_node(rewriter, &event->expression);
        substitute_node(rewriter, &event->condition);
        substitute_node(rewriter, &event->delay);
        substitute_node(rewriter, &event->rank);
        substitute_in_action(rewriter, &event->action);
        substitute_in_action(rewriter, event->zeno);
    }
}

void substitute_everywhere(System *system, Rewriter *rewriter) {
    for (int i = 0; i < system->states.count; i++) {
        substitute_node(rewriter, &system->states.items[i].value);
    }
    for (int i = 0; i < system->equations.count; i++) {
        substitute_node(rewriter, &system->equations.items[i].residual);
    }
    for (int i = 0; i < system->loader->attached.count; i++) {
        substitute_node(rewriter, system->loader->attached.items[i]);
    }
    substitute_in_observers(rewriter, system->mode);
}

static void drop_solved(System *system, const NodeMap *solutions) {
    int kept = 0;
    for (int i = 0; i < system->unknowns.count; i++) {
        Assignment unknown = system->unknowns.items[i];
        if (node_map_get(solutions, system_node(system, unknown.variable)) == NO_NODE) {
            system->unknowns.items[kept] = unknown;
            system->equations.items[kept++] = system->equations.items[i];
        }
    }
    system->unknowns.count = system->equations.count = kept;
}

void solve_explicit_derivatives(System *system) {
    Loader *loader = system->loader;
    const int *sorted = sort_into_blocks(system, true);
    NodeMap *solutions = system_fresh_marks(system, MARK_WORK);
    if (!loader->solver) {
        loader->solver = rewriter_for_map(loader->scratch, system->graph, solutions);
    }
    rewriter_reset(loader->solver);
    for (int i = 0; i < system->unknowns.count; i++) {
        Node solution = rewrite(loader->solver, solution_for(system, sorted[i]));
        if (solution != NO_NODE) {
            node_map_put(solutions, system_node(system, system->unknowns.items[sorted[i]].variable),
                         solution);
        }
    }
    drop_solved(system, solutions);
    substitute_everywhere(system, loader->solver);
}
