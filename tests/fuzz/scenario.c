/* The bytes as a scenario. One that loads must keep the promises of scenario.h. */
#include "targets.h"

#include "expr/walk.h"
#include "scenario/scenario.h"

typedef struct {
    const Scenario *scenario;
    Walk *walk;
    bool *present; /* by variable: whether it has a value in the mode */
} Inspection;

/* The node exists, and reads only what the mode has and `allowed` permits. */
static void inspect(Inspection *inspection, Node node, unsigned allowed) {
    const Graph *graph = inspection->scenario->graph;
    REQUIRE(node >= 0 && node < graph->terms.count);
    REQUIRE(!(graph_term(graph, node)->reads & ~allowed));
    int first = inspection->walk->order.count;
    walk_visit(inspection->walk, node, 0);
    for (int i = first; i < inspection->walk->order.count; i++) {
        const Term *term = graph_term(graph, inspection->walk->order.items[i]);
        REQUIRE(term->op != OP_VARIABLE || inspection->present[term->index]);
        REQUIRE(!op_reads_table(term->op) || term->index < graph->tables.count);
    }
}

static void inspect_optional(Inspection *inspection, Node node, unsigned allowed) {
    if (node != NO_NODE) {
        inspect(inspection, node, allowed);
    }
}

static void inspect_action(Inspection *inspection, const Action *action) {
    const Scenario *scenario = inspection->scenario;
    REQUIRE(action->target >= 0 && action->target < scenario->info.mode_count);
    for (int i = 0; i < action->set_count; i++) {
        REQUIRE(action->set[i].variable > 0 && action->set[i].variable < scenario->variable_count);
        inspect(inspection, action->set[i].value, ~0U);
    }
    const Mode *target = &scenario->modes[action->target];
    for (int i = 0; i < target->state_count; i++) {
        bool has_value = inspection->present[target->flows[i].variable];
        for (int k = 0; k < action->set_count; k++) {
            has_value = has_value || action->set[k].variable == target->flows[i].variable;
        }
        REQUIRE(has_value);
    }
}

static void inspect_event(Inspection *inspection, const Event *event) {
    if (event->trigger != TRIGGER_AT) {
        inspect(inspection, event->expression,
                event->trigger == TRIGGER_EVERY ? READS_PARAMETER : ~0U);
    }
    for (int i = 0; i < event->time_count; i++) {
        inspect(inspection, event->times[i], READS_PARAMETER);
    }
    inspect_optional(inspection, event->condition, ~0U);
    inspect_optional(inspection, event->delay, ~0U);
    inspect_action(inspection, &event->action);
    if (event->zeno) {
        inspect_action(inspection, event->zeno);
    }
}

static void inspect_mode(Inspection *inspection, const Mode *mode) {
    const Scenario *scenario = inspection->scenario;
    walk_reset(inspection->walk);
    for (int i = 0; i < scenario->variable_count; i++) {
        inspection->present[i] = scenario->variables[i].kind < VARIABLE_CONTINUOUS;
    }
    for (int i = 0; i < mode->state_count; i++) {
        inspection->present[mode->flows[i].variable] = true;
    }
    for (int i = 0; i < mode->algebraic_count; i++) {
        inspection->present[mode->guesses[i].variable] = true;
        inspect(inspection, mode->guesses[i].value, READS_PARAMETER);
    }
    for (int i = 0; i < mode->state_count + mode->algebraic_count; i++) {
        int equation = i - mode->state_count;
        inspect(inspection, equation < 0 ? mode->flows[i].value : mode->residuals[equation],
                ~(unsigned)READS_OUTPUT);
    }
    for (int i = 0; i < mode->shown_count; i++) {
        inspect(inspection, mode->shown[i].value, ~0U);
    }
    for (int i = 0; i < mode->event_count; i++) {
        REQUIRE(i == 0 || mode->events[i - 1].id < mode->events[i].id);
        inspect_event(inspection, &mode->events[i]);
    }
}

static void inspect_scenario(void *context) {
    const Scenario *scenario = context;
    Inspection inspection = {scenario, walk_create(scenario->arena, scenario->graph),
                             ARENA_NEW(scenario->arena, bool, scenario->variable_count)};
    for (int i = 1; i < scenario->variable_count; i++) {
        const Variable *variable = &scenario->variables[i];
        bool needs_value =
            variable->kind == VARIABLE_PARAMETER || variable->kind == VARIABLE_OUTPUT;
        REQUIRE(!needs_value || variable->initial != NO_NODE);
        inspect_optional(&inspection, variable->initial, READS_PARAMETER);
        inspection.present[i] = true;
    }
    inspect(&inspection, scenario->run.until, READS_PARAMETER);
    for (int i = 0; i < scenario->info.mode_count; i++) {
        inspect_mode(&inspection, &scenario->modes[i]);
    }
}

void fuzz_scenario(const char *bytes, size_t length) {
    saltus_error *error = NULL;
    Scenario *scenario = scenario_load_string(bytes, length, "model", NULL, 0, &error);
    if (!scenario) {
        require_refusal(error);
        return;
    }
    REQUIRE(arena_try(scenario->arena, inspect_scenario, scenario));
    scenario_free(scenario);
}
