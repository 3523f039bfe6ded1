/* Building the events for one mode, and inferring their classes. */
#include "scenario/loader.h"

static bool is_unknown(int kind) {
    return kind == SALTUS_STATE || kind == SALTUS_ALGEBRAIC;
}

/* Remembers the result in `to`, for the other events that lead there. */
static void compare_modes(const Loader *loader, int from_index, ModeDraft *to) {
    if (to->compared_with == from_index + 1) {
        return;
    }
    const ModeDraft *from = &loader->drafts.items[from_index];
    to->compared_with = from_index + 1;
    to->new_state_count = 0;
    for (int i = 0; i < to->states.count; i++) {
        to->new_state_count += kind_in_mode(from, to->states.items[i].symbol) != SALTUS_STATE;
    }
    to->same_variables = to->new_state_count == 0 && from->states.count == to->states.count &&
                         from->algebraics.count == to->algebraics.count;
    for (int i = 0; i < to->algebraics.count && to->same_variables; i++) {
        to->same_variables = kind_in_mode(from, to->algebraics.items[i].symbol) == SALTUS_ALGEBRAIC;
    }
}

static void report_unset_states(Loader *loader, const ActionDraft *action, const ModeDraft *from,
                                const ModeDraft *to) {
    enum { NAMED = 6 };
    Reader *reader = loader->reader;
    int mark = ++loader->scope.search;
    for (int i = 0; i < action->setting_count; i++) {
        action->settings[i].binding.symbol->entered = mark;
    }
    const char *names = "";
    const Symbol *first = NULL;
    for (int i = 0, count = 0; i < to->states.count && count <= NAMED; i++) {
        const Symbol *state = to->states.items[i].symbol;
        if (state->entered != mark && kind_in_mode(from, state) != SALTUS_STATE) {
            first = first ? first : state;
            names = arena_format(loader->scratch, "%s%s%s", names, count ? ", " : "",
                                 count < NAMED ? quoted(reader, state->name) : "...");
            count++;
        }
    }
    if (first) {
        report(reader, action->target_name->where,
               "mode %s has states that mode %s has not, and they need values: %s; add to this "
               "event set: {%s: %s}",
               quoted(reader, to->name), quoted(reader, from->name), names, first->name,
               kind_in_mode(from, first) < 0 ? "VALUE" : first->name);
    }
}

/* The class that setting one name adds. */
static unsigned setting_class(const Symbol *symbol, const ModeDraft *from, const ModeDraft *to) {
    if (symbol->meaning != MEANS_LOCAL) {
        return symbol->meaning == MEANS_PARAMETER ? CLASS_P
                                                  : (symbol->meaning == MEANS_INPUT ? CLASS_I : 0);
    }
    int kind = kind_in_mode(to, symbol);
    bool shared = kind_in_mode(from, symbol) == kind;

    /* A new guess may lead to another solution, so it needs a restart too. */
    return shared && (kind == SALTUS_STATE || from == to) ? CLASS_S : 0;
}

static Assignment build_setting(Loader *loader, const Binding *binding, const ModeDraft *to) {
    const Symbol *symbol = binding->symbol;
    if (to && symbol->meaning == MEANS_LOCAL && !symbol->fixed &&
        !is_unknown(kind_in_mode(to, symbol))) {
        report(loader->reader, binding->key->where,
               "cannot set '%s': after this event the mode is %s, where it is not a state",
               symbol->name, quoted(loader->reader, to->name));
    }
    return (Assignment){symbol->variable, build_number(&loader->scope, binding->value)};
}

static void build_settings(Loader *loader, const ActionDraft *draft, const ModeDraft *to,
                           Action *action) {
    for (int i = 0; i < draft->setting_count; i++) {
        action->set_count += 1 + draft->settings[i].frozen.count;
    }
    Assignment *set = ARENA_NEW(loader->arena, Assignment, action->set_count);
    action->set = set;
    for (int i = 0; i < draft->setting_count; i++) {
        const Setting *setting = &draft->settings[i];
        if (setting->signal) {
            assign_signal(loader, setting, set);
        } else {
            *set = build_setting(loader, &setting->binding, to);
        }
        set += 1 + setting->frozen.count;
    }
}

static bool has_faulty_goto(const ActionDraft *draft) {
    return draft->target_name && draft->target < 0 && !draft->part;
}

static Action build_action(Loader *loader, const ActionDraft *draft, int mode) {
    Action action = {.target = draft->target < 0 ? mode : draft->target,
                     .stop = draft->stop,
                     .followers = draft->followers};
    const ModeDraft *from = &loader->drafts.items[mode];
    ModeDraft *to = &loader->drafts.items[action.target];
    build_settings(loader, draft, has_faulty_goto(draft) ? NULL : to, &action);
    int new_states_set = 0;
    for (int i = 0; i < draft->setting_count; i++) {
        const Symbol *symbol = draft->settings[i].binding.symbol;
        action.classes |= is_new_in_part(draft, symbol) ? 0 : setting_class(symbol, from, to);
        new_states_set += from != to && kind_in_mode(to, symbol) == SALTUS_STATE &&
                          kind_in_mode(from, symbol) != SALTUS_STATE;
    }
    if (from != to) {
        compare_modes(loader, mode, to);
        action.classes |= to->same_variables ? CLASS_D : CLASS_M;
        if (new_states_set < to->new_state_count && !draft->incomplete) {
            report_unset_states(loader, draft, from, to);
        }
    }
    if (draft->part) {
        build_part_switch(loader, draft, &action);
    }
    return action;
}

/* Values that read parameters can change during the run, and are checked there. */
static double constant_value(Loader *loader, Node node) {
    bool constant = node != NO_NODE && !graph_term(loader->scope.graph, node)->reads;
    return constant ? start_value(loader, node) : 1;
}

typedef struct {
    Loader *loader;
    Event *event;
} EventBuild;

/* The relations on t are always true together; they make the run stop at that time. */
static Node is_now(void *context, Node time) {
    const EventBuild *build = context;
    Loader *loader = build->loader;
    Graph *graph = loader->scope.graph;
    int *now = &loader->scenario->now;
    if (!*now) {
        *now = add_variable(loader, "t from", VARIABLE_HIDDEN, build->event->where);
        add_variable(loader, "t to", VARIABLE_HIDDEN, build->event->where);
    }
    build->event->reads_now = true;
    const Variable *variables = loader->variables.items;
    Node before = graph_binary(graph, OP_LESS_EQUAL, variables[0].node, time);
    Node stops = graph_binary(graph, OP_OR, before,
                              graph_binary(graph, OP_LESS_EQUAL, time, variables[0].node));
    Node above = graph_binary(graph, OP_LESS, variables[*now].node, time);
    Node within = graph_binary(graph, OP_AND, above,
                               graph_binary(graph, OP_LESS, time, variables[*now + 1].node));
    return graph_binary(graph, OP_AND, stops, within);
}

/* A condition that is tested at instants, and so may ask for an exact time. */
static Node build_test(Loader *loader, Event *event, Expression *expression) {
    Scope *scope = &loader->scope;
    scope->is_now = is_now;
    scope->now_context = &(EventBuild){loader, event};
    Node node = build_condition(scope, expression);
    scope->is_now = NULL;
    scope->now_context = NULL;
    return node;
}

static Node build_trigger(Loader *loader, const EventDraft *draft, Event *event) {
    Scope *scope = &loader->scope;
    Expression *expression = draft->expression;
    if (draft->after) {
        return graph_constant(scope->graph, 1);
    }
    if (draft->event.trigger == TRIGGER_WHEN) {
        return build_test(loader, event, expression);
    }
    if (draft->event.trigger == TRIGGER_CROSSING) {
        Node node = build_any(scope, expression);
        if (node != NO_NODE && is_condition(scope, node)) {
            report(loader->reader, expression->item->where,
                   "'crossing' takes a number that passes through zero, as in x - 1; a condition "
                   "goes with 'when'");
        }
        return node;
    }
    Node period = build_from_parameters(loader, expression, "a period");
    double value = constant_value(loader, period);
    if (!(value > 0 && isfinite(value))) {
        report(loader->reader, expression->item->where, "a period must be above 0 and finite");
    }
    return period;
}

static void build_times(Loader *loader, const EventDraft *draft, Event *event) {
    Node *times = ARENA_NEW(loader->arena, Node, draft->times.count);
    for (int i = 0; i < draft->times.count; i++) {
        times[i] = build_from_parameters(loader, draft->times.items[i], "an event's time");
        if (!isfinite(constant_value(loader, times[i]))) {
            report(loader->reader, draft->times.items[i]->item->where, "a time must be finite");
        }
    }
    event->time_count = draft->times.count;
    event->times = times;
}

static void build_priority(Loader *loader, const EventDraft *draft, Event *event) {
    event->rank = build_number(&loader->scope, draft->priority);
    if (event->rank != NO_NODE && !graph_term(loader->scope.graph, event->rank)->reads) {
        event->priority = start_value(loader, event->rank);
        event->rank = NO_NODE;
    }
    if (!isfinite(event->priority)) {
        report(loader->reader, draft->priority->item->where, "a priority must be finite");
    }
}

static Event build_event(Loader *loader, EventDraft *draft, int mode) {
    Event event = draft->event;
    event.expression = build_trigger(loader, draft, &event);
    build_times(loader, draft, &event);
    event.condition = build_test(loader, &event, draft->condition);
    build_priority(loader, draft, &event);
    event.delay = build_number(&loader->scope, draft->delay);
    double delay = constant_value(loader, event.delay);
    if (!(delay >= 0 && isfinite(delay))) {
        report(loader->reader, draft->delay->item->where, "a delay must be 0 or more, and finite");
    }
    event.action = build_action(loader, &draft->action, mode);
    if (draft->zeno) {
        Action zeno = build_action(loader, draft->zeno, mode);
        event.zeno = arena_copy(loader->arena, &zeno, 1, sizeof zeno);
    }
    confine_to_part_mode(loader, &event);
    draft->class_matches |= event.action.classes == draft->declared_classes;
    draft->inferred_classes =
        draft->inferred_classes ? draft->inferred_classes : event.action.classes;
    return event;
}

void build_events(Loader *loader, int mode) {
    Range own = loader->drafts.items[mode].events;
    Range top = loader->top_events;
    Range ranges[] = {own.first < top.first ? own : top, own.first < top.first ? top : own,
                      loader->part_events};
    int count = own.count + top.count + loader->part_events.count;
    Event *events = ARENA_NEW(loader->arena, Event, count);
    loader->modes[mode].events = events;
    loader->modes[mode].event_count = count;
    for (int r = 0; r < 3; r++) {
        for (int i = 0; i < ranges[r].count; i++) {
            *events++ = build_event(loader, &loader->events.items[ranges[r].first + i], mode);
        }
    }
}

/* The class of a top-level event can differ between modes; the declared one must be among them. */
void check_declared_classes(Loader *loader) {
    for (int i = 0; i < loader->events.count; i++) {
        const EventDraft *draft = &loader->events.items[i];
        const ActionDraft *action = &draft->action;
        bool faulty = action->incomplete || has_faulty_goto(action);
        if (draft->declared_class && !draft->class_matches && !faulty) {
            report(loader->reader, draft->declared_class->where,
                   "the action of %s has class %s, not %s; correct the class or leave it out",
                   quoted(loader->reader, draft->event.name),
                   scenario_class_name(draft->inferred_classes),
                   scenario_class_name(draft->declared_classes));
        }
    }
}

static void check_settings(Loader *loader, const ActionDraft *action) {
    for (int i = 0; action && i < action->setting_count; i++) {
        const Binding *binding = &action->settings[i].binding;
        if (binding->symbol->is_size) {
            report(loader->reader, binding->key->where,
                   "cannot set '%s': a range or an index reads it, so it is a size and is fixed "
                   "as the scenario is loaded",
                   binding->symbol->name);
        }
    }
}

void check_sizes_are_not_set(Loader *loader) {
    for (int i = 0; i < loader->events.count; i++) {
        check_settings(loader, &loader->events.items[i].action);
        check_settings(loader, loader->events.items[i].zeno);
    }
}
