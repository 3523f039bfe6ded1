/* What the public interface shows of a scenario. */
#include "scenario/loader.h"

static saltus_variable_kind first_kind(const Symbol *symbol) {
    return (saltus_variable_kind)__builtin_ctz(symbol->kinds);
}

static void describe_part(Loader *loader, const Part *part, saltus_variable_info *column) {
    if (part) {
        const char **names = ARENA_NEW(loader->arena, const char *, part->mode_count);
        for (int m = 0; m < part->mode_count; m++) {
            names[m] = part->modes[m].name;
        }
        column->mode_count = part->mode_count;
        column->modes = names;
    }
}

void make_columns(Loader *loader) {
    Scenario *scenario = loader->scenario;
    NameIndex *index = ARENA_NEW(loader->arena, NameIndex, 1);
    index->arena = loader->arena;
    loader->columns = ARENA_NEW(loader->arena, saltus_variable_info, loader->declared.count);
    int *variables = ARENA_NEW(loader->arena, int, loader->declared.count);
    bool *overridden = ARENA_NEW(loader->arena, bool, loader->declared.count);
    const ModeDraft *start = &loader->drafts.items[scenario->info.start_mode];
    for (saltus_variable_kind kind = SALTUS_STATE; kind <= SALTUS_DEFINE; kind++) {
        for (int i = 0; i < loader->declared.count; i++) {
            Symbol *symbol = loader->declared.items[i];
            if (!symbol->kinds || first_kind(symbol) != kind) {
                continue;
            }
            symbol->column = scenario->info.variable_count++;
            bool settable = kind == SALTUS_PARAMETER || symbol->meaning == MEANS_OUTPUT ||
                            kind_in_mode(start, symbol) == SALTUS_STATE;
            loader->columns[symbol->column] =
                (saltus_variable_info){.name = symbol->name, .kind = kind, .settable = settable};
            describe_part(loader, symbol->part, &loader->columns[symbol->column]);
            variables[symbol->column] = symbol->variable;
            overridden[symbol->column] = symbol->overridden;
            name_put(index, symbol->name, symbol->column);
        }
    }
    scenario->columns = loader->columns;
    scenario->column_variables = variables;
    scenario->overridden = overridden;
    scenario->column_index = index;
}

static void publish_intervals(Loader *loader) {
    for (int i = 0; i < loader->scenario->info.variable_count; i++) {
        saltus_variable_info *column = &loader->columns[i];
        if (!column->settable) {
            continue;
        }
        const Variable *variable = &loader->variables.items[loader->scenario->column_variables[i]];
        column->is_interval = variable->low != NO_NODE;
        column->low = start_value(loader, column->is_interval ? variable->low : variable->initial);
        column->high =
            start_value(loader, column->is_interval ? variable->high : variable->initial);
        column->is_size = scope_find(&loader->scope, column->name)->is_size;
        column->settable = !column->is_size;
        column->is_derived = variable->initial != NO_NODE &&
                             graph_term(loader->scope.graph, variable->initial)->reads;
    }
}

static saltus_mode_info describe_mode(Loader *loader, int index) {
    const Mode *mode = &loader->modes[index];
    const ModeDraft *draft = &loader->drafts.items[index];
    int *variables = ARENA_NEW(loader->arena, int, mode->shown_count);
    for (int i = 0; i < mode->shown_count; i++) {
        variables[i] = mode->shown[i].column;
    }
    const char **contacts = ARENA_NEW(loader->arena, const char *, draft->contacts.count);
    for (int i = 0; i < draft->contacts.count; i++) {
        contacts[i] = loader->contacts.items[draft->contacts.items[i].id].name;
    }
    return (saltus_mode_info){.name = mode->name,
                              .contact_count = draft->contacts.count,
                              .contacts = contacts,
                              .state_count = mode->state_count,
                              .algebraic_count = draft->algebraics.count + draft->forces.count,
                              .variable_count = mode->shown_count,
                              .variables = variables,
                              .event_count = mode->event_count,
                              .index = mode->index};
}

/* The column of a part's mode. */
static int part_column(Loader *loader, PartModeId id) {
    return id.part ? scope_find(&loader->scope, loader->variables.items[id.part].name)->column : -1;
}

static const saltus_event_info *describe_events(Loader *loader, const Mode *mode) {
    saltus_event_info *infos = ARENA_NEW(loader->arena, saltus_event_info, mode->event_count);
    for (int i = 0; i < mode->event_count; i++) {
        const Event *event = &mode->events[i];
        PartModeId goal = event->action.switches ? event->action.switches->to : event->home;
        infos[i] = (saltus_event_info){
            .name = event->name,
            .trigger = loader->events.items[event->id].written,
            .classes = scenario_class_name(event->action.classes),
            .target = event->action.target,
            .top_level = event->top_level,
            .stops = event->action.stop,
            .zeno_classes = event->zeno ? scenario_class_name(event->zeno->classes) : NULL,
            .zeno_target = event->zeno ? event->zeno->target : -1,
            .part = part_column(loader, goal),
            .part_mode = event->home.part ? event->home.mode : -1,
            .part_target = goal.part ? goal.mode : -1};
    }
    return infos;
}

void publish(Loader *loader) {
    Scenario *scenario = loader->scenario;
    int count = loader->drafts.count;
    saltus_mode_info *modes = ARENA_NEW(loader->arena, saltus_mode_info, count);
    const saltus_event_info **events = ARENA_NEW(loader->arena, const saltus_event_info *, count);
    for (int i = 0; i < count; i++) {
        modes[i] = describe_mode(loader, i);
        events[i] = describe_events(loader, &loader->modes[i]);
    }
    publish_intervals(loader);
    scenario->arena = loader->arena;
    scenario->graph = loader->scope.graph;
    scenario->variable_count = loader->variables.count;
    scenario->variables = loader->variables.items;
    scenario->modes = loader->modes;
    scenario->event_id_count = loader->events.count;
    scenario->contact_count = loader->contacts.count;
    scenario->contacts = loader->contacts.items;
    scenario->mode_infos = modes;
    scenario->event_infos = events;
    scenario->info.mode_count = count;
    scenario->info.file_count = loader->reader->files.count;
    scenario->info.files = loader->reader->files.items;
    scenario->info.fingerprint = loader->reader->fingerprint;

    Messages *warnings = &loader->reader->warnings;
    scenario->info.warnings =
        arena_format(loader->arena, "%s%s%s", messages_join(warnings, loader->scratch),
                     warnings->count == MAX_MESSAGES ? "\nfurther warnings are left out" : "",
                     warnings->count > 0 ? "\n" : "");
}
