/* A mode's events: the guards that each trigger reads, and the programs of the actions. */
#include "model/compile.h"

static const Program *instant_program(Compiler *compiler, const Node *nodes, int count) {
    Node *outputs = ARENA_NEW(compiler->scratch, Node, count);
    for (int i = 0; i < count; i++) {
        outputs[i] = rewrite(compiler->watched_freezer, nodes[i]);
    }
    const Program *program = compile_program(compiler, outputs, count);
    compiler->entries += program->length + program->load_count;
    return program;
}

static const Program *optional_program(Compiler *compiler, Node node) {
    return node == NO_NODE ? NULL : instant_program(compiler, &node, 1);
}

static CompiledAction compile_action(Compiler *compiler, const Action *source, const Node *values) {
    return (CompiledAction){source,
                            source ? instant_program(compiler, values, source->set_count) : NULL};
}

/* The guard that a node compares with zero, and the direction of crossing that makes it true. */
static int tested_guard(const Compiler *compiler, const Term *term, bool *rising) {
    if (term->op != OP_LESS && term->op != OP_LESS_EQUAL) {
        return -1;
    }
    *rising = graph_is_constant(compiler->graph, term->args[0], 0);
    if (!graph_is_constant(compiler->graph, term->args[!*rising], 0)) {
        return -1;
    }
    return node_map_get(&compiler->guards, term->args[*rising]);
}

/* Whether the visited condition joins tests of sides by `and` and `or` alone. A crossing that
 * makes such a test false can then fire nothing, and need not be located. */
static bool is_monotone(const Compiler *compiler) {
    for (int i = 0; i < compiler->walk->order.count; i++) {
        const Term *term = graph_term(compiler->graph, compiler->walk->order.items[i]);
        bool rising;
        if ((term->reads & READS_HELD) && op_arity(term->op) > 0 && term->op != OP_AND &&
            term->op != OP_OR && tested_guard(compiler, term, &rising) < 0) {
            return false;
        }
    }
    return true;
}

static void link_condition(Compiler *compiler, CompiledEvent *event) {
    Walk *walk = compiler->walk;
    LIST(int) guards = {0};
    walk_reset(walk);
    walk_visit(walk, event->plan->trigger, READS_HELD);
    bool monotone = is_monotone(compiler) && !event->plan->source->cancels;
    for (int i = 0; i < walk->order.count; i++) {
        bool rising = false;
        Node node = walk->order.items[i];
        int tested = tested_guard(compiler, graph_term(compiler->graph, node), &rising);
        if (tested >= 0) {
            compiler->draft_guards[tested].matters[rising] = true;
        }
        int guard = compiler_guard_of(compiler, node);
        if (guard >= 0) {
            compiler->draft_guards[guard].matters[0] |= !monotone;
            compiler->draft_guards[guard].matters[1] |= !monotone;
            LIST_PUSH(compiler->arena, guards, guard);
        }
    }
    event->guards = guards.items;
    event->guard_count = guards.count;
    compiler->entries += walk->order.count;
}

static void link_crossing(Compiler *compiler, CompiledEvent *event) {
    const EventPlan *plan = event->plan;
    int guard = plan->trigger == NO_NODE ? -1 : compiler_guard_of(compiler, plan->trigger);
    if (guard >= 0) {
        int direction = plan->source->direction * plan->orientation;
        compiler->draft_guards[guard].matters[0] |= direction <= 0;
        compiler->draft_guards[guard].matters[1] |= direction >= 0;
        event->guards = arena_copy(compiler->arena, &guard, 1, sizeof guard);
        event->guard_count = 1;
    }
}

static bool reads(Compiler *compiler, Node node, Node variable) {
    walk_reset(compiler->walk);
    walk_visit(compiler->walk, node, READS_STATE);
    compiler->entries += compiler->walk->order.count;
    return node_map_get(&compiler->walk->seen, variable) != NO_NODE;
}

static bool reflects(Compiler *compiler, const CompiledEvent *event) {
    enum { MOST_TRIED = 16 };
    const Action *action = event->action.source;
    for (int i = 0; i < action->set_count && i < MOST_TRIED; i++) {
        Node state = action->set[i].variable;
        bool from_itself =
            graph_moves(compiler->graph, state) && reads(compiler, event->plan->values[i], state);
        for (int k = 0; from_itself && k < event->guard_count && k < MOST_TRIED; k++) {
            if (reads(compiler, compiler->mode->guards[event->guards[k]].rate, state)) {
                return true;
            }
        }
    }
    return false;
}

static void compile_event(Compiler *compiler, const EventPlan *plan, CompiledEvent *event) {
    const Event *source = plan->source;
    *event = (CompiledEvent){.plan = plan, .id = source->id, .trigger = source->trigger};
    /* An action sees the side that triggered it, unless its own time is exact. */
    freezer_read_clocks_literally(compiler->watched_freezer, true);
    event->condition = optional_program(compiler, plan->condition);
    freezer_read_clocks_literally(compiler->watched_freezer, source->trigger >= TRIGGER_AT);
    event->delay = optional_program(compiler, plan->delay);
    event->rank = plan->source->rank == NO_NODE ? NULL : instant_program(compiler, &plan->rank, 1);
    event->action = compile_action(compiler, &source->action, plan->values);
    event->zeno = compile_action(compiler, source->zeno, plan->zeno_values);
    if (plan->trigger != NO_NODE) {
        walk_visit(compiler->programs.held, plan->trigger, 0);
    }
    if (plan->awake != NO_NODE) {
        walk_visit(compiler->programs.held, plan->awake, 0);
    }
    for (int i = 0; i < source->time_count; i++) {
        walk_visit(compiler->programs.held, plan->times[i], 0);
    }
    if (source->trigger == TRIGGER_WHEN) {
        link_condition(compiler, event);
        compiler->mode->has_whens = true;
    } else if (source->trigger == TRIGGER_CROSSING) {
        link_crossing(compiler, event);
    } else {
        compiler->mode->has_timers = true;
    }
    event->reflects = reflects(compiler, event);
    for (int i = 0; i < event->guard_count; i++) {
        Guard *guard = &compiler->draft_guards[event->guards[i]];
        guard->triggers = true;
        guard->event = guard->event ? guard->event : source;
        guard->reflects |= event->reflects;
    }
}

void compile_events(Compiler *compiler) {
    const ModePlan *plan = &compiler->mode->plan;
    CompiledEvent *events = ARENA_NEW(compiler->arena, CompiledEvent, plan->event_count);
    for (int i = 0; i < plan->event_count && compiler->entries <= MOST_ENTRIES; i++) {
        compile_event(compiler, &plan->events[i], &events[i]);
    }
    compiler->mode->events = events;
}
