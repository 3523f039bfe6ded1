/* Likely mistakes in a scenario that loads. */
#include "scenario/loader.h"

static void warn_of_unreachable_modes(Loader *loader) {
    int count = loader->drafts.count;
    bool *reached = ARENA_NEW(loader->scratch, bool, count);
    int *queue = ARENA_NEW(loader->scratch, int, count);
    queue[0] = loader->scenario->info.start_mode;
    reached[queue[0]] = true;
    for (int next = 0, end = 1; next < end; next++) {
        const Mode *mode = &loader->modes[queue[next]];
        for (int i = 0; i < mode->event_count; i++) {
            const Event *event = &mode->events[i];
            int targets[] = {event->action.target, event->zeno ? event->zeno->target : queue[0]};
            for (int k = 0; k < 2; k++) {
                if (!reached[targets[k]]) {
                    reached[targets[k]] = true;
                    queue[end++] = targets[k];
                }
            }
        }
    }
    for (int i = 0; i < count; i++) {
        if (!reached[i]) {
            warn(loader->reader, loader->modes[i].where,
                 "mode %s is unreachable: no 'goto' leads there from the start",
                 quoted(loader->reader, loader->modes[i].name));
        }
    }
}

static void warn_of_idle_names(Loader *loader) {
    bool *shown = ARENA_NEW(loader->scratch, bool, loader->scenario->info.variable_count);
    for (int m = 0; m < loader->drafts.count; m++) {
        for (int i = 0; i < loader->modes[m].shown_count; i++) {
            shown[loader->modes[m].shown[i].column] = true;
        }
    }
    for (int i = 0; i < loader->declared.count; i++) {
        const Symbol *symbol = loader->declared.items[i];
        Meaning meaning = symbol->meaning;
        const Symbol *whole = symbol->array ? symbol->array : symbol;
        if (!whole->used && !symbol->part &&
            (meaning == MEANS_PARAMETER || meaning == MEANS_INPUT || meaning == MEANS_TABLE)) {
            warn(loader->reader, symbol->where, "'%s' is an unused %s: no expression reads it",
                 whole->name,
                 meaning == MEANS_PARAMETER ? "parameter"
                                            : (meaning == MEANS_INPUT ? "input" : "table"));
        } else if (meaning == MEANS_DEFINE && symbol->column >= 0 && !shown[symbol->column]) {
            warn(loader->reader, symbol->where,
                 "'%s' never has a value: no mode has all the names that it reads", symbol->name);
        } else if (meaning == MEANS_LOCAL && symbol->value &&
                   !loader->columns[symbol->column].settable) {
            warn(loader->reader, symbol->where,
                 "this initial value is unused: '%s' is not a state of the first mode",
                 symbol->name);
        }
    }
}

/* How the new value of a state changes with its old one. `work` counts the nodes visited. */
static double gain(Loader *loader, const Assignment *assignment, int64_t *work) {
    Walk *walk = loader->scope.walk;
    double *state = &loader->values[assignment->variable];
    double saved = *state;
    *state = -1;
    double before = walk_evaluate(walk, assignment->value, loader->values);
    *state = -2;
    double after = walk_evaluate(walk, assignment->value, loader->values);
    *state = saved;
    *work += walk->order.count;
    return before - after;
}

/* An action that reverses a state and shrinks it. */
static const Variable *find_bouncing_state(Loader *loader, const Event *event, int64_t *work) {
    int64_t budget = 4 * (int64_t)loader->scope.graph->terms.count + 1000000;
    for (int i = 0; i < event->action.set_count && *work < budget; i++) {
        const Variable *variable = &loader->variables.items[event->action.set[i].variable];
        if (variable->kind == VARIABLE_CONTINUOUS) {
            double factor = gain(loader, &event->action.set[i], work);
            if (factor < -1e-9 && factor > -1 + 1e-9) {
                return variable;
            }
        }
    }
    return NULL;
}

static void warn_of_bounces(Loader *loader) {
    int64_t work = 0;
    for (int m = 0; m < loader->drafts.count; m++) {
        const Mode *mode = &loader->modes[m];
        for (int i = 0; i < mode->event_count && loader->reader->warnings.count < MAX_MESSAGES;
             i++) {
            const Event *event = &mode->events[i];
            if (event->zeno || event->trigger > TRIGGER_CROSSING || event->action.stop ||
                event->action.target != m || event->action.switches) {
                continue;
            }
            const Variable *state = find_bouncing_state(loader, event, &work);
            if (state) {
                warn(loader->reader, event->where,
                     "%s looks like a bounce that loses energy, and has no 'zeno'; if its firings "
                     "accumulate the run ends there, unless you add one such as "
                     "zeno: {set: {%s: 0}, goto: rest}",
                     quoted(loader->reader, event->name), state->name);
            }
        }
    }
}

static void warn_of_idle_functions(Loader *loader) {
    for (int i = 0; i < loader->scope.symbols.count; i++) {
        const Symbol *symbol = loader->scope.symbols.items[i];
        if (symbol->function && !symbol->used) {
            warn(loader->reader, symbol->where, "'%s' is an unused function: nothing calls it",
                 symbol->name);
        }
    }
}

static void mark_set(bool *set, const Action *action) {
    for (int i = 0; action && i < action->set_count; i++) {
        set[action->set[i].variable] = true;
    }
}

static void warn_of_outputs_meant_as_defines(Loader *loader) {
    bool *set = ARENA_NEW(loader->scratch, bool, loader->variables.count);
    for (int m = 0; m < loader->drafts.count; m++) {
        for (int i = 0; i < loader->modes[m].event_count; i++) {
            mark_set(set, &loader->modes[m].events[i].action);
            mark_set(set, loader->modes[m].events[i].zeno);
        }
    }
    for (int i = 0; i < loader->variables.count; i++) {
        const Variable *output = &loader->variables.items[i];
        if (output->kind == VARIABLE_OUTPUT && !set[i] &&
            graph_moves(loader->scope.graph, output->initial)) {
            warn(loader->reader, output->where,
                 "no event sets '%s', so it keeps its initial value; to follow the states, move it "
                 "to 'define'",
                 output->name);
        }
    }
}

void find_likely_mistakes(Loader *loader) {
    warn_of_outputs_meant_as_defines(loader);
    warn_of_idle_functions(loader);
    warn_of_unreachable_modes(loader);
    warn_of_idle_names(loader);
    warn_of_bounces(loader);
}
