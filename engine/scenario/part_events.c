/* The events of parts: asleep outside their mode, and with a `goto` that sets the part's mode. */
#include "scenario/loader.h"

static Symbol *find_store(const Part *part, const ModalName *name, int mode) {
    if (name->part != part || mode < 0) {
        return name->state ? name->state : name->unknown;
    }
    return name->roles[mode].kind == SALTUS_DEFINE ? NULL : name->roles[mode].symbol;
}

Symbol *find_modal_target(Loader *loader, const ActionDraft *action, const Item *key,
                          const ModalName *name) {
    const Part *part = part_at(&loader->scope, key->where.origin);
    int mode = action->part ? action->part_mode : part_mode_at(key->where.origin);
    Symbol *store = find_store(part, name, mode);
    if (!store && (name->state || name->unknown)) {
        report(loader->reader, key->where,
               "cannot set '%s': after this event the mode is %s, where it is not a state",
               name->symbol->name, quoted(loader->reader, part->modes[mode].name));
    }
    return store ? store : name->symbol;
}

static bool is_state(const ModalName *name, int mode) {
    return name->state && name->roles[mode].symbol == name->state;
}

static bool is_unknown(const ModalName *name, int mode) {
    return name->unknown && name->roles[mode].symbol == name->unknown;
}

/* The class of going from one mode to another. Reports a new state that the action leaves unset. */
static unsigned compare_part_modes(Loader *loader, const ActionDraft *action, int from) {
    const Part *part = action->part;
    int to = action->part_mode, mark = ++loader->scope.search;
    for (int i = 0; i < action->setting_count; i++) {
        action->settings[i].binding.symbol->entered = mark;
    }
    bool same = true;
    for (int i = 0; i < part->names.count; i++) {
        const ModalName *name = part->names.items[i];
        same &= is_state(name, from) == is_state(name, to) &&
                is_unknown(name, from) == is_unknown(name, to);
        if (is_state(name, to) && !is_state(name, from) && name->state->entered != mark &&
            !action->incomplete) {
            report(loader->reader, action->target_name->where,
                   "'%s' is a state of mode %s and not of mode %s, so it needs a value; add it to "
                   "this event's 'set'",
                   name->symbol->name, quoted(loader->reader, part->modes[to].name),
                   quoted(loader->reader, part->modes[from].name));
        }
    }
    return from == to ? 0 : same ? CLASS_D : CLASS_M;
}

void build_part_switch(Loader *loader, const ActionDraft *draft, Action *action) {
    const Part *part = draft->part;
    int own = part_mode_at(draft->target_name->where.origin);
    unsigned classes = 0;
    for (int from = 0; from < part->mode_count; from++) {
        classes |= own < 0 || from == own ? compare_part_modes(loader, draft, from) : 0;
    }
    if (!classes) {
        return;
    }
    Assignment *set = ARENA_NEW(loader->arena, Assignment, action->set_count + 1);
    for (int i = 0; i < action->set_count; i++) {
        set[i] = action->set[i];
    }
    set[action->set_count++] = (Assignment){part->selector->variable,
                                            graph_constant(loader->scope.graph, draft->part_mode)};
    action->set = set;
    action->classes |= classes & CLASS_M ? CLASS_M : CLASS_D;
    PartSwitch change = {{part->selector->variable, draft->part_mode},
                         loader->part_events.first + part->mode_events.first,
                         part->mode_events.count};
    action->switches = arena_copy(loader->arena, &change, 1, sizeof change);
}

bool is_new_in_part(const ActionDraft *action, const Symbol *symbol) {
    const ModalName *name = symbol->modal;
    int from = action->part ? part_mode_at(action->target_name->where.origin) : -1;
    return from >= 0 && from != action->part_mode && name && name->part == action->part &&
           !(is_state(name, from) && symbol == name->state);
}

static Node only_if(Graph *graph, Node awake, Node value, double otherwise) {
    return value == NO_NODE ? NO_NODE
                            : graph_if(graph, awake, value, graph_constant(graph, otherwise));
}

/* A crossing keeps its expression, so that the modes on both sides of a surface share it. */
void confine_to_part_mode(Loader *loader, Event *event) {
    Graph *graph = loader->scope.graph;
    int mode = part_mode_at(event->where.origin);
    if (mode < 0) {
        return;
    }
    const Symbol *selector = part_at(&loader->scope, event->where.origin)->selector;
    Node awake = graph_binary(graph, OP_EQUAL, selector->node, graph_constant(graph, mode));
    event->home = (PartModeId){selector->variable, mode};
    if (event->trigger == TRIGGER_WHEN || event->trigger == TRIGGER_CROSSING) {
        Node *test = event->trigger == TRIGGER_WHEN ? &event->expression : &event->condition;
        *test = *test == NO_NODE ? awake : graph_binary(graph, OP_AND, awake, *test);
        return;
    }
    Node *times = ARENA_NEW(loader->arena, Node, event->time_count);
    for (int i = 0; i < event->time_count; i++) {
        times[i] = only_if(graph, awake, event->times[i], 0);
    }
    event->times = times;
    event->expression = only_if(graph, awake, event->expression, 1);
}
