/* The variables, and their values at the start. */
#include "scenario/loader.h"

int add_variable(Loader *loader, const char *name, VariableKind kind, Position where) {
    static const unsigned reads[] = {
        [VARIABLE_TIME] = READS_TIME,        [VARIABLE_PARAMETER] = READS_PARAMETER,
        [VARIABLE_OUTPUT] = READS_OUTPUT,    [VARIABLE_HIDDEN] = READS_HELD,
        [VARIABLE_CONTINUOUS] = READS_STATE, [VARIABLE_DERIVATIVE] = READS_STATE};
    int index = loader->variables.count;
    Node node = graph_variable(loader->scope.graph, index, reads[kind]);
    LIST_PUSH(loader->arena, loader->variables,
              (Variable){name, kind, node, NO_NODE, NO_NODE, NO_NODE, NO_NODE, 0, where});
    return index;
}

static void give_variable(Loader *loader, Symbol *symbol, VariableKind kind, Position where) {
    symbol->variable = add_variable(loader, symbol->name, kind, where);
    loader->variables.items[symbol->variable].mode_count =
        symbol->part ? symbol->part->mode_count : 0;
    if (kind == VARIABLE_PARAMETER || kind == VARIABLE_OUTPUT) {
        symbol->fixed = true;
        symbol->node = loader->variables.items[symbol->variable].node;
    }
}

/* A parameter may read another through a define, so the search goes through those too. */
static void make_parameters(Loader *loader) {
    Scope *scope = &loader->scope;
    bind_mode(loader, &loader->drafts.items[loader->scenario->info.start_mode]);
    for (int i = 0; i < loader->shared.count; i++) {
        Symbol *symbol = loader->shared.items[i];
        if (symbol->meaning == MEANS_PARAMETER) {
            symbol->stamp = scope->stamp;
            symbol->definition = symbol->value;
        }
    }
    scope->search++;
    loader->order.count = 0;
    for (int i = 0; i < loader->shared.count; i++) {
        if (loader->shared.items[i]->meaning == MEANS_PARAMETER) {
            scope_order(scope, loader->shared.items[i], &loader->order);
        }
    }
    for (int i = 0; i < loader->order.count; i++) {
        Symbol *symbol = loader->order.items[i];
        if (symbol->meaning == MEANS_PARAMETER) {
            give_variable(loader, symbol, VARIABLE_PARAMETER, symbol->where);
        }
    }
}

static bool is_unknown(const Symbol *symbol) {
    return symbol->kinds & (1U << SALTUS_STATE | 1U << SALTUS_ALGEBRAIC);
}

/* Each after those whose initial values it reads. */
static void make_outputs_and_unknowns(Loader *loader) {
    Scope *scope = &loader->scope;
    for (int i = 0; i < loader->declared.count; i++) {
        Symbol *symbol = loader->declared.items[i];
        bool defined = symbol->stamp == scope->stamp && symbol->definition;
        if (symbol->meaning == MEANS_OUTPUT || (is_unknown(symbol) && !defined)) {
            symbol->stamp = scope->stamp;
            symbol->definition = symbol->value;
        }
    }
    scope->search++;
    loader->order.count = 0;
    for (int i = 0; i < loader->declared.count; i++) {
        Symbol *symbol = loader->declared.items[i];
        if (symbol->meaning == MEANS_OUTPUT || is_unknown(symbol)) {
            symbol->definition = symbol->definition == symbol->value ? symbol->value : NULL;
            scope_order(scope, symbol, &loader->order);
        }
    }
    for (int i = 0; i < loader->order.count; i++) {
        Symbol *symbol = loader->order.items[i];
        if (symbol->meaning == MEANS_OUTPUT) {
            give_variable(loader, symbol, VARIABLE_OUTPUT, symbol->where);
        } else if (is_unknown(symbol)) {
            give_variable(loader, symbol, VARIABLE_CONTINUOUS, symbol->where);
        }
    }
}

void make_variables(Loader *loader) {
    loader->start_walk = walk_create(loader->scratch, loader->scope.graph);
    make_parameters(loader);
    make_outputs_and_unknowns(loader);
    for (int m = 0; m < loader->drafts.count; m++) {
        const Bindings *states = &loader->drafts.items[m].states;
        for (int i = 0; i < states->count; i++) {
            const Binding *state = &states->items[i];
            if (!state->value && state->symbol->derivative->variable < 0) {
                give_variable(loader, state->symbol->derivative, VARIABLE_DERIVATIVE,
                              state->key->where);
            }
        }
    }
}

/* Some variable under the node that has one of the READS_* bits. */
static const Variable *find_read(const Loader *loader, Node node, unsigned reads) {
    const Graph *graph = loader->scope.graph;
    const Term *term = graph_term(graph, node);
    while (term->op != OP_VARIABLE) {
        const Node *argument = term->args;
        while (!(graph_term(graph, *argument)->reads & reads)) {
            argument++;
        }
        term = graph_term(graph, *argument);
    }
    return &loader->variables.items[term->index];
}

Node restrict_reads(Loader *loader, Node node, const Expression *expression, unsigned allowed,
                    const char *rule) {
    if (node == NO_NODE || !(graph_term(loader->scope.graph, node)->reads & ~allowed)) {
        return node;
    }
    const Variable *variable = find_read(loader, node, ~allowed);
    report(loader->reader, expression->item->where, "this depends on '%s', but %s", variable->name,
           rule);
    return NO_NODE;
}

Node build_from_parameters(Loader *loader, Expression *expression, const char *what) {
    Node node = build_number(&loader->scope, expression);
    if (node == NO_NODE || !(graph_term(loader->scope.graph, node)->reads & ~READS_PARAMETER)) {
        return node;
    }
    return restrict_reads(loader, node, expression, READS_PARAMETER,
                          arena_format(loader->scratch, "%s can read only parameters", what));
}

/* Goes on from the nodes computed before, so that all values together take linear time. */
double start_value(Loader *loader, Node node) {
    if (node == NO_NODE) {
        return NAN;
    }
    const Graph *graph = loader->scope.graph;
    Walk *walk = loader->start_walk;
    walk_visit(walk, node, 0);
    while (loader->start_values.count < walk->order.count) {
        const Term *term = graph_term(graph, walk->order.items[loader->start_values.count]);
        double x[3] = {0};
        for (int i = 0; i < op_arity(term->op); i++) {
            x[i] = loader->start_values.items[node_map_get(&walk->seen, term->args[i])];
        }
        double value = term->op == OP_VARIABLE ? loader->values[term->index] : term->value;
        value = op_arity(term->op) > 0 ? graph_apply(graph, term, x) : value;
        LIST_PUSH(loader->scratch, loader->start_values, value);
    }
    return loader->start_values.items[node_map_get(&walk->seen, node)];
}

static Node require_finite(Loader *loader, Node node, const Expression *expression,
                           const char *what) {
    double value = start_value(loader, node);
    if (node != NO_NODE && !isfinite(value)) {
        bool inherited = graph_term(loader->scope.graph, node)->reads && loader->faulty_parameter;
        if (!inherited) {
            report(loader->reader, expression->item->where, "this is %s, but %s must be finite",
                   isnan(value) ? "not a number" : "infinite", what);
        }
        return NO_NODE;
    }
    return node;
}

Node build_finite(Loader *loader, Expression *expression, const char *what) {
    return require_finite(loader, build_from_parameters(loader, expression, what), expression,
                          what);
}

Node build_midpoint(Loader *loader, Node low, Node high, Position where) {
    if (low == NO_NODE || high == NO_NODE) {
        return NO_NODE;
    }
    if (start_value(loader, low) > start_value(loader, high)) {
        report(loader->reader, where, "an interval is [low, high], but %g is above %g",
               start_value(loader, low), start_value(loader, high));
    }
    /* Halves first, since the sum could overflow. */
    Graph *graph = loader->scope.graph;
    Node half = graph_constant(graph, 0.5);
    low = graph_binary(graph, OP_MUL, half, low);
    return graph_binary(graph, OP_ADD, low, graph_binary(graph, OP_MUL, half, high));
}

/* The walk goes on from value to value, and so meets each variable once. */
static Node build_start(Loader *loader, const Symbol *symbol, Expression *expression) {
    if (symbol->meaning == MEANS_PARAMETER) {
        return build_finite(loader, expression, "a parameter");
    }
    Walk *walk = loader->initial_walk;
    const ModeDraft *start = &loader->drafts.items[loader->scenario->info.start_mode];
    Node node = build_number(&loader->scope, expression);
    int first = walk->order.count;
    if (node != NO_NODE && graph_term(walk->graph, node)->reads & ~READS_PARAMETER) {
        walk_visit(walk, node, 0);
    }
    for (int i = first; i < walk->order.count; i++) {
        const Term *term = graph_term(walk->graph, walk->order.items[i]);
        const Variable *read =
            term->op == OP_VARIABLE ? &loader->variables.items[term->index] : NULL;
        if (read && read->kind != VARIABLE_PARAMETER && read->kind != VARIABLE_OUTPUT &&
            (read->kind != VARIABLE_CONTINUOUS ||
             name_get(&start->kinds, read->name) != SALTUS_STATE)) {
            report(loader->reader, expression->item->where,
                   "this depends on '%s', but an initial value can read only parameters and other "
                   "initial values%s",
                   read->name,
                   symbol->meaning == MEANS_OUTPUT ? "; for a value that moves use 'define'" : "");
            return NO_NODE;
        }
    }
    return require_finite(loader, node, expression, "an initial value");
}

static void build_initial_value(Loader *loader, const Symbol *symbol) {
    Variable *variable = &loader->variables.items[symbol->variable];
    variable->initial = build_start(loader, symbol, symbol->value);
    if (symbol->upper) {
        variable->low = variable->initial;
        variable->high = build_start(loader, symbol, symbol->upper);
        variable->initial =
            build_midpoint(loader, variable->low, variable->high, symbol->value->item->where);
    }
    loader->values[symbol->variable] = start_value(loader, variable->initial);
    loader->faulty_parameter |= variable->initial == NO_NODE;
}

void build_initial_values(Loader *loader) {
    loader->initial_walk = walk_create(loader->scratch, loader->scope.graph);
    loader->values = ARENA_NEW(loader->scratch, double, loader->variables.count);
    for (int i = 1; i < loader->variables.count; i++) {
        const Variable *variable = &loader->variables.items[i];
        if (variable->kind == VARIABLE_HIDDEN || variable->kind == VARIABLE_DERIVATIVE) {
            continue;
        }
        const Symbol *symbol = scope_find(&loader->scope, variable->name);
        /* An integral only shares the name, and a root has none of the user's. */
        if (symbol && symbol->value && symbol->variable == i) {
            build_initial_value(loader, symbol);
        }
    }
    const ModeDraft *start = &loader->drafts.items[loader->scenario->info.start_mode];
    for (int i = 0; i < start->states.count; i++) {
        const Binding *state = &start->states.items[i];
        if (!state->symbol->value) {
            const char *name = state->symbol->name;
            report(loader->reader, state->key->where,
                   "the state '%s' has no initial value; add it under 'states'", name);
        }
    }
}
