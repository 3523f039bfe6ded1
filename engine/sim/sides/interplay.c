#include "sim/sides/interplay.h"

typedef struct {
    const Graph *graph;
    const Mode *mode;
    int variable;
    int visits; /* shared nodes count each time, so the search gives up in the end */
} Mention;

static bool mentions(Mention *search, Node node, bool in_rate);

static bool flow_mentions(Mention *search, int state) {
    for (int i = 0; i < search->mode->state_count; i++) {
        if (search->mode->flows[i].variable == state) {
            return mentions(search, search->mode->flows[i].value, false);
        }
    }
    return false;
}

/* Whether an expression, or with `in_rate` its rate too, may read the variable. */
static bool mentions(Mention *search, Node node, bool in_rate) {
    if (node == NO_NODE) {
        return false;
    }
    const Term *term = graph_term(search->graph, node);
    if (term->op == OP_VARIABLE) {
        return term->index == search->variable || (in_rate && flow_mentions(search, term->index));
    }
    bool found = ++search->visits > PATIENCE;
    for (int i = 0; !found && i < op_arity(term->op); i++) {
        found = mentions(search, term->args[i], in_rate);
    }
    return found;
}

/* An event that is about to fire also feels a change of its rate, and one of what it sets. */
static bool feels(const Run *run, const Event *event, int variable, bool is_near) {
    Mention search = {run->scenario->graph, &run->scenario->modes[run->stage->mode->plan.index],
                      variable, 0};
    bool found = mentions(&search, event->expression, is_near) ||
                 (is_near && mentions(&search, event->condition, false));
    for (int i = 0; is_near && !found && i < event->action.set_count; i++) {
        found = event->action.set[i].variable == variable ||
                mentions(&search, event->action.set[i].value, false);
    }
    return found;
}

static bool reads_guard(const CompiledEvent *event, int guard) {
    for (int i = 0; i < event->guard_count; i++) {
        if (event->guards[i] == guard) {
            return true;
        }
    }
    return false;
}

static bool disturbs(const Run *run, const CompiledEvent *event, int other) {
    const CompiledMode *mode = run->stage->mode;
    const Action *action = event->action.source;
    bool found = action->stop || action->classes & (CLASS_D | CLASS_M) || event->delay ||
                 reads_guard(event, other);
    for (int k = 0; !found && k < action->set_count; k++) {
        for (int i = 0; !found && i < mode->plan.event_count; i++) {
            const CompiledEvent *felt_by = &mode->events[i];
            found = felt_by != event && feels(run, felt_by->plan->source, action->set[k].variable,
                                              reads_guard(felt_by, other));
        }
    }
    return found;
}

static bool may_disturb(const Run *run, int guard, int other) {
    const CompiledMode *mode = run->stage->mode;
    bool found = mode->guards[guard].feeds;
    for (int i = 0; !found && i < mode->plan.event_count; i++) {
        found = reads_guard(&mode->events[i], guard) && disturbs(run, &mode->events[i], other);
    }
    return found;
}

bool interplay_is_possible(const Run *run, int guard, int other) {
    return run->stage->algebraic || run->stage->slide || may_disturb(run, guard, other) ||
           may_disturb(run, other, guard);
}
