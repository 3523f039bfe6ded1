/* Building each mode's flows and equations with the names as that mode has them. */
#include "scenario/loader.h"

static void bind(Loader *loader, Symbol *symbol, Expression *definition) {
    symbol->stamp = loader->scope.stamp;
    symbol->definition = definition;
    symbol->lacks = NULL;
    bool is_variable = !definition && symbol->variable >= 0;
    symbol->node = is_variable ? loader->variables.items[symbol->variable].node : NO_NODE;
}

void bind_mode(Loader *loader, const ModeDraft *draft) {
    loader->scope.stamp++;
    loader->scope.mode_name = draft->name;
    loader->scope.mode = (int)(draft - loader->drafts.items);
    for (int i = 0; i < loader->shared.count; i++) {
        Symbol *symbol = loader->shared.items[i];
        if (symbol->meaning == MEANS_DEFINE || symbol->meaning == MEANS_INPUT) {
            bind(loader, symbol, symbol->value);
        }
    }
    for (int i = 0; i < draft->defines.count; i++) {
        bind(loader, draft->defines.items[i].symbol, draft->defines.items[i].value);
    }
    for (int i = 0; i < draft->algebraics.count; i++) {
        bind(loader, draft->algebraics.items[i].symbol, NULL);
    }
    for (int i = 0; i < draft->forces.count; i++) {
        bind(loader, draft->forces.items[i], NULL);
    }
    for (int i = 0; i < draft->states.count; i++) {
        const Binding *state = &draft->states.items[i];
        bind(loader, state->symbol, NULL);
        if (state->symbol->derivative) {
            bind(loader, state->symbol->derivative, state->value);
        }
    }
}

static void build_input(Loader *loader, Symbol *input) {
    Graph *graph = loader->scope.graph;
    bool wired = part_at(&loader->scope, input->where.origin) != loader->scope.top;
    Node signal =
        input->table >= 0
            ? graph_lookup(graph, OP_TABLE, input->table, loader->variables.items[0].node)
            : restrict_reads(loader, build_number(&loader->scope, input->value), input->value,
                             wired ? ~0U : READS_TIME | READS_PARAMETER | READS_HELD,
                             "an input is a signal of t and parameters; use 'define' for the rest");
    if (input->signal_count > 0 && signal != NO_NODE) {
        Node original = graph_binary(graph, OP_EQUAL, loader->variables.items[input->selector].node,
                                     graph_constant(graph, 0));
        signal =
            input->signals == NO_NODE ? NO_NODE : graph_if(graph, original, signal, input->signals);
    }
    input->node = signal;
}

static void build_with_needs(Loader *loader, Symbol *root) {
    loader->order.count = 0;
    scope_order(&loader->scope, root, &loader->order);
    for (int i = 0; i < loader->order.count; i++) {
        Symbol *symbol = loader->order.items[i];
        if (symbol->meaning == MEANS_INPUT) {
            build_input(loader, symbol);
        } else if (symbol->definition) {
            build_definition(&loader->scope, symbol);
        }
    }
}

void enter_mode(Loader *loader, const ModeDraft *draft) {
    bind_mode(loader, draft);
    loader->scope.search++;
    for (int i = 0; i < loader->shared.count; i++) {
        if (!loader->shared.items[i]->fixed) {
            build_with_needs(loader, loader->shared.items[i]);
        }
    }
    for (int i = 0; i < draft->defines.count; i++) {
        const Binding *define = &draft->defines.items[i];
        build_with_needs(loader, define->symbol);
        if (define->symbol->lacks) {
            build_any(&loader->scope, define->value); /* to report it */
        }
    }
    for (int i = 0; i < draft->states.count; i++) {
        if (draft->states.items[i].symbol->derivative) {
            build_with_needs(loader, draft->states.items[i].symbol->derivative);
        }
    }
}

static Node build_dynamics(Loader *loader, Expression *expression) {
    return restrict_reads(loader, build_number(&loader->scope, expression), expression,
                          ~(unsigned)READS_OUTPUT,
                          "flows and equations cannot read outputs; make it a parameter");
}

static void build_flows(Loader *loader, const ModeDraft *draft, Mode *mode) {
    Assignment *flows = ARENA_NEW(loader->arena, Assignment, draft->states.count);
    for (int i = 0; i < draft->states.count; i++) {
        const Binding *state = &draft->states.items[i];
        flows[i].variable = state->symbol->variable;
        flows[i].value =
            state->value ? build_dynamics(loader, state->value) : state->symbol->derivative->node;
    }
    mode->state_count = draft->states.count;
    mode->flows = flows;
}

static void build_guesses(Loader *loader, const ModeDraft *draft, Mode *mode) {
    int count = draft->algebraics.count;
    for (int i = 0; i < draft->states.count; i++) {
        count += !draft->states.items[i].value;
    }
    Assignment *guesses = ARENA_NEW(loader->arena, Assignment, count);
    mode->algebraic_count = count;
    mode->guesses = guesses;
    for (int i = 0; i < draft->algebraics.count; i++) {
        const Binding *unknown = &draft->algebraics.items[i];
        *guesses++ = (Assignment){unknown->symbol->variable,
                                  build_from_parameters(loader, unknown->value, "a first guess")};
    }
    for (int i = 0; i < draft->states.count; i++) {
        if (!draft->states.items[i].value) {
            *guesses++ = (Assignment){draft->states.items[i].symbol->derivative->variable,
                                      graph_constant(loader->scope.graph, 0)};
        }
    }
}

/* Returns whether all are sound. */
static bool build_equations(Loader *loader, const ModeDraft *draft, Mode *mode) {
    Node *residuals = ARENA_NEW(loader->arena, Node, draft->equations.count);
    Position *positions = ARENA_NEW(loader->arena, Position, draft->equations.count);
    bool sound = true;
    for (int i = 0; i < draft->equations.count; i++) {
        residuals[i] = build_dynamics(loader, draft->equations.items[i]);
        positions[i] = draft->equations.items[i]->item->where;
        sound = sound && residuals[i] != NO_NODE;
    }
    mode->residuals = residuals;
    mode->equation_positions = positions;
    return sound;
}

static void show(Loader *loader, Mode *mode, Shown *shown, const Symbol *symbol) {
    if (symbol->node != NO_NODE && symbol->column >= 0) {
        shown[mode->shown_count++] =
            (Shown){symbol->column, as_number(&loader->scope, symbol->node)};
    }
}

static void list_shown(Loader *loader, const ModeDraft *draft, Mode *mode) {
    Shown *shown = ARENA_NEW(loader->arena, Shown, draft->kinds.count + loader->shared.count);
    mode->shown = shown;
    for (int i = 0; i < draft->states.count; i++) {
        show(loader, mode, shown, draft->states.items[i].symbol);
    }
    for (int i = 0; i < draft->algebraics.count; i++) {
        show(loader, mode, shown, draft->algebraics.items[i].symbol);
    }
    for (int i = 0; i < draft->forces.count; i++) {
        show(loader, mode, shown, draft->forces.items[i]);
    }
    for (int i = 0; i < loader->shared.count; i++) {
        show(loader, mode, shown, loader->shared.items[i]);
    }
    for (int i = 0; i < draft->defines.count; i++) {
        if (draft->defines.items[i].symbol->meaning == MEANS_LOCAL) {
            show(loader, mode, shown, draft->defines.items[i].symbol);
        }
    }
}

/* What the top level holds is built again for every mode. */
static void check_repeated_size(Loader *loader) {
    int64_t size = loader->shared.count;
    for (int i = 0; i < loader->shared.count; i++) {
        const Symbol *symbol = loader->shared.items[i];
        size += !symbol->fixed && symbol->value ? symbol->value->step_count : 0;
    }
    size += loader->top_event_size;
    if ((loader->drafts.count - 1) * size > MAX_REPEATED) {
        refuse(loader->reader, loader->top[KEY_MODES].key->where,
               "%d modes, each with the top level's %lld names and terms, pass the limit of %d; "
               "move defines and events into the modes that need them",
               loader->drafts.count, (long long)size, MAX_REPEATED);
    }
}

void build_modes(Loader *loader) {
    check_repeated_size(loader);
    loader->modes = ARENA_NEW(loader->arena, Mode, loader->drafts.count);
    Expression *always =
        parse_expression(&loader->scope, loader->run[RUN_ALWAYS].value, "'always'");
    loader->scenario->run.has_always = always;
    for (int m = 0; m < loader->drafts.count; m++) {
        const ModeDraft *draft = &loader->drafts.items[m];
        Mode *mode = &loader->modes[m];
        mode->name = draft->name;
        mode->where = mode->solver_where = draft->where;
        enter_mode(loader, draft);
        build_flows(loader, draft, mode);
        build_guesses(loader, draft, mode);
        bool sound = build_equations(loader, draft, mode);
        build_events(loader, m);
        list_shown(loader, draft, mode);
        mode->always = build_condition(&loader->scope, always);
        ContactSet *contacts = build_contacts(loader, draft);
        if (sound && arrange_equations(loader, draft, mode) && contacts &&
            loader->reader->errors.count == 0) {
            lower_contacts(loader, draft, mode, contacts);
        }
        const Item *solver = draft->fields[MODE_SOLVER].value;
        if (solver) {
            mode->solver = read_method(loader, solver, "'solver'", NULL);
            mode->solver_where = solver->where;
        }
    }
}
