#include "sim/saved/names.h"

#include "expr/print.h"
#include "model/freeze.h"
#include "scenario/read/source.h"

#include <string.h>

static Names distinguish(Arena *arena, const char **texts, int count) {
    Names names = {{texts, count, count}, {.arena = arena}};
    NameIndex uses = {.arena = arena};
    for (int i = 0; i < count; i++) {
        int before = name_get(&uses, texts[i]);
        name_put(&uses, texts[i], before < 0 ? 1 : before + 1);
        if (before > 0) {
            texts[i] = arena_format(arena, "%s #%d", texts[i], before + 1);
        }
        name_put(&names.index, texts[i], i);
    }
    return names;
}

Names names_of_variables(Arena *arena, const Scenario *scenario) {
    const char **texts = ARENA_NEW(arena, const char *, scenario->variable_count);
    for (int i = 0; i < scenario->variable_count; i++) {
        const Variable *variable = &scenario->variables[i];
        texts[i] = variable->kind == VARIABLE_HIDDEN
                       ? arena_format(arena, "signal %s", variable->name)
                       : variable->name;
    }
    return distinguish(arena, texts, scenario->variable_count);
}

Names names_of_modes(Arena *arena, const Scenario *scenario) {
    const char **texts = ARENA_NEW(arena, const char *, scenario->info.mode_count);
    for (int m = 0; m < scenario->info.mode_count; m++) {
        texts[m] = scenario->modes[m].name;
    }
    return distinguish(arena, texts, scenario->info.mode_count);
}

Names names_of_events(Arena *arena, const Scenario *scenario) {
    int count = scenario->event_id_count;
    const char **texts = ARENA_NEW(arena, const char *, count);
    for (int m = 0; m < scenario->info.mode_count; m++) {
        const Mode *mode = &scenario->modes[m];
        for (int i = 0; i < mode->event_count; i++) {
            const Event *event = &mode->events[i];
            texts[event->id] = event->top_level
                                   ? event->name
                                   : arena_format(arena, "%s.%s", mode->name, event->name);
        }
    }
    return distinguish(arena, texts, count);
}

typedef struct {
    Arena *arena;
    const Automaton *automaton;
    const Graph *graph;
} Naming;

/* Apart from the journal's texts, which are free to change from release to release. */
static const char *slot_text(void *context, Node slot) {
    const Naming *naming = context;
    const Scenario *scenario = naming->automaton->scenario;
    if (slot == TIME_NODE) {
        return naming->automaton->direction > 0 ? "t" : "(-t)";
    }
    if (slot < scenario->variable_count) {
        return scenario->variables[slot].name;
    }
    if (slot_is_width(naming->graph, slot)) {
        return NULL;
    }
    return expression_text(naming->arena, naming->graph, slot_origin(naming->graph, slot),
                           slot_text, context);
}

Names names_of_surfaces(Arena *arena, const Automaton *automaton) {
    int count = automaton->surfaces.count;
    const char **texts = ARENA_NEW(arena, const char *, count);
    for (int i = 0; i < count; i++) {
        texts[i] = slot_text(&(Naming){arena, automaton, automaton->graph},
                             automaton->surfaces.items[i].side);
    }
    return distinguish(arena, texts, count);
}

bool names_overridden(const Scenario *scenario, const char *name) {
    int column = scenario_find(scenario, name);
    return column >= 0 && scenario->overridden[column];
}
