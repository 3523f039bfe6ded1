/* The signals that events give to inputs. Each reads time, and hidden copies of its other names. */
#include "scenario/loader.h"

#include <string.h>

static bool is_event_time(const Symbol *symbol) {
    return strcmp(symbol->name, "te") == 0;
}

static Node variable_node(const Loader *loader, int variable) {
    return loader->variables.items[variable].node;
}

static void freeze_names(Loader *loader, Setting *setting) {
    const Expression *expression = setting->binding.value;
    setting->first_hidden = loader->variables.count;
    for (int i = 0; i < expression->step_count && !expression->faulty; i++) {
        Symbol *symbol = expression->steps[i].symbol;
        if (expression->steps[i].kind != STEP_NAME || symbol->meaning == MEANS_BUILT_IN ||
            symbol->frozen_in == loader->scope.signal) {
            continue;
        }
        if (is_event_time(symbol) && symbol->meaning != MEANS_NOTHING) {
            report(loader->reader, expression->item->where,
                   "here 'te' is the event's time, but line %d declares another 'te'; rename that",
                   symbol->where.line);
        }
        int hidden = add_variable(loader, symbol->name, VARIABLE_HIDDEN, expression->item->where);
        symbol->frozen_in = loader->scope.signal;
        symbol->frozen = variable_node(loader, hidden);
        LIST_PUSH(loader->scratch, setting->frozen, symbol);
    }
}

static void add_signal(Loader *loader, Setting *setting) {
    Scope *scope = &loader->scope;
    Symbol *input = setting->binding.symbol;
    if (input->signal_count == 0) {
        input->selector = add_variable(loader, input->name, VARIABLE_HIDDEN, input->where);
    }
    setting->signal = ++input->signal_count;
    scope->signal = ++scope->search;
    freeze_names(loader, setting);
    Node signal = build_number(scope, setting->binding.value);
    scope->signal = 0;
    if (setting->signal == 1 || signal == NO_NODE) {
        input->signals = signal;
    } else if (input->signals != NO_NODE) {
        Node chosen = graph_binary(scope->graph, OP_EQUAL, variable_node(loader, input->selector),
                                   graph_constant(scope->graph, setting->signal));
        input->signals = graph_if(scope->graph, chosen, signal, input->signals);
    }
}

static void add_signals(Loader *loader, const ActionDraft *action) {
    for (int i = 0; action && i < action->setting_count; i++) {
        if (action->settings[i].binding.symbol->meaning == MEANS_INPUT) {
            add_signal(loader, &action->settings[i]);
        }
    }
}

/* Gives each input a first signal, which is a value that the caller sets. */
static void add_drives(Loader *loader) {
    int *drives = ARENA_NEW(loader->arena, int, loader->scenario->info.variable_count);
    for (int i = 0; i < loader->shared.count; i++) {
        Symbol *input = loader->shared.items[i];
        if (input->meaning == MEANS_INPUT) {
            input->selector = add_variable(loader, input->name, VARIABLE_HIDDEN, input->where);
            int value = add_variable(loader, input->name, VARIABLE_HIDDEN, input->where);
            input->signal_count = DRIVEN_SIGNAL;
            input->signals = variable_node(loader, value);
            drives[input->column] = input->selector;
        }
    }
    loader->scenario->drives = drives;
}

void build_signals(Loader *loader) {
    const Item *driven = loader->run[RUN_DRIVEN].value;
    if (expect_flag(loader->reader, driven, &RUN_SECTION[RUN_DRIVEN], false)) {
        add_drives(loader);
    }
    for (int i = 0; i < loader->events.count; i++) {
        add_signals(loader, &loader->events.items[i].action);
        add_signals(loader, loader->events.items[i].zeno);
    }
}

void assign_signal(Loader *loader, const Setting *setting, Assignment *out) {
    Scope *scope = &loader->scope;
    out[0] = (Assignment){setting->binding.symbol->selector,
                          graph_constant(scope->graph, setting->signal)};
    for (int i = 0; i < setting->frozen.count; i++) {
        const Symbol *symbol = setting->frozen.items[i];
        Node value = is_event_time(symbol) ? variable_node(loader, 0) : symbol->node;
        out[i + 1] = (Assignment){setting->first_hidden + i, as_number(scope, value)};
    }

    /* Built once more as an ordinary expression, to check its names and types in this mode. */
    Symbol *event_time = scope_symbol(scope, "te", 2);
    Symbol saved = *event_time;
    event_time->meaning = MEANS_BUILT_IN;
    event_time->fixed = true;
    event_time->node = variable_node(loader, 0);
    build_number(scope, setting->binding.value);
    *event_time = saved;
}
