#include "sim/journal.h"

#include "expr/print.h"
#include "model/contacts.h"
#include "model/freeze.h"
#include "sim/record.h"
#include "sim/status.h"

#include <stdio.h>
#include <string.h>

void journal_clear(Run *run) {
    arena_destroy(run->journal.arena);
    run->journal = (Journal){0};
}

static Arena *memory(Run *run) {
    Journal *journal = &run->journal;
    if (!journal->arena) {
        journal->arena = journal->labels.arena = arena_child(run->arena);
    }
    return journal->arena;
}

typedef struct {
    Run *run;
    const Graph *graph;
} Naming;

static const char *variable_text(void *context, Node slot) {
    const Naming *naming = context;
    Run *run = naming->run;
    if (slot == TIME_NODE) {
        return run->automaton->direction > 0 ? "t" : "(-t)";
    }
    if (slot_is_width(naming->graph, slot)) {
        return NULL;
    }
    const char *text = journal_slot_text(run, naming->graph, slot);
    return slot_role(naming->graph, slot) == SLOT_SIDE ? arena_format(memory(run), "sign(%s)", text)
                                                       : text;
}

const char *journal_slot_text(Run *run, const Graph *graph, Node slot) {
    if (slot < run->scenario->variable_count) {
        return run->scenario->variables[slot].name;
    }
    return expression_text(memory(run), graph, slot_origin(graph, slot), variable_text,
                           &(Naming){run, graph});
}

/* The trigger as written, of the first event that reads the guard; NULL if there is none. */
static const char *trigger_text(Run *run, int guard) {
    const Event *event = status_guard_event(run, guard);
    for (int m = 0; event && m < run->scenario->info.mode_count; m++) {
        const Mode *mode = &run->scenario->modes[m];
        size_t i = ((uintptr_t)event - (uintptr_t)mode->events) / sizeof *event;
        if (i < (size_t)mode->event_count) {
            return arena_format(memory(run), "%s: %s", event->name,
                                run->scenario->event_infos[m][i].trigger);
        }
    }
    return event ? event->name : NULL;
}

static const char *limit_label(Run *run, int limit) {
    static const char *const words[LIMIT_COUNT] = {"gap", "force", "slip", "forward friction limit",
                                                   "backward friction limit"};
    int id = run->stage->mode->contacts->set->ids[limit / LIMIT_COUNT];
    return arena_format(memory(run), "%s (%s)", words[limit % LIMIT_COUNT],
                        run->scenario->contacts[id].name);
}

static const char *remember(Journal *journal, Node key, const char *text) {
    node_map_put(&journal->labels, key, journal->texts.count);
    LIST_PUSH(journal->arena, journal->texts, text);
    return text;
}

const char *journal_surface(Run *run, int surface) {
    const Automaton *automaton = run->automaton;
    const Surface *own = &automaton->surfaces.items[surface];
    Node slot = own->stair < 0 ? own->side : automaton->stairs.items[own->stair].count;
    Node key = automaton->graph->terms.count + surface;
    int known = node_map_get(&run->journal.labels, key);
    if (known != NO_NODE) {
        return run->journal.texts.items[known];
    }
    memory(run);
    return remember(&run->journal, key, journal_slot_text(run, automaton->graph, slot));
}

static const char *make_label(Run *run, int guard) {
    const CompiledMode *mode = run->stage->mode;
    if (mode->guards[guard].limit >= 0) {
        return limit_label(run, mode->guards[guard].limit);
    }
    const char *text = journal_surface(run, mode->guards[guard].surface);
    const char *trigger = trigger_text(run, guard);
    return trigger ? arena_format(memory(run), "%s (%s)", text, trigger) : text;
}

/* A sliding mode's own nodes are numbered like those of other sliding modes, so are not kept. */
const char *journal_label(Run *run, int guard) {
    Journal *journal = &run->journal;
    if (guard < 0) {
        return "";
    }
    Node side = run->stage->mode->guards[guard].side;
    if (side >= run->automaton->graph->terms.count) {
        return "the rate at which a flow presses on the sliding surface";
    }
    int known = node_map_get(&journal->labels, side);
    return known == NO_NODE ? remember(journal, side, make_label(run, guard))
                            : journal->texts.items[known];
}

static bool has_warned(const Journal *journal, const char *kind, int surface) {
    for (int i = 0; i < journal->warnings.count; i++) {
        const Warning *warning = journal->warnings.items[i];
        if (warning->surface == surface && strcmp(warning->shown.kind, kind) == 0) {
            return true;
        }
    }
    return false;
}

static void add_warning(Run *run, double t, const char *kind, int key, const char *subject,
                        const char *text) {
    Journal *journal = &run->journal;
    t = run_user_time(run, t);
    Warning *warning = ARENA_NEW(journal->arena, Warning, 1);
    const char *message =
        run->prepared ? arena_format(journal->arena, "at t = %.15g, %s%s", t, subject, text) : text;
    *warning = (Warning){{t, kind, message}, key};
    LIST_PUSH(journal->arena, journal->warnings, warning);
    run->result.warning = journal->warnings.items[0]->shown.message;
    run->result.warning_count = journal->warnings.count;
}

void journal_warn_at(Run *run, double t, const char *kind, int guard, const char *format, ...) {
    int surface = guard < 0 ? -1 : run->stage->mode->guards[guard].surface;
    if (run->streams.muted || has_warned(&run->journal, kind, surface)) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    const char *text = arena_vformat(memory(run), format, arguments);
    va_end(arguments);
    const char *subject =
        guard == JOURNAL_EQUATIONS    ? "in the equations, "
        : guard == JOURNAL_NO_SUBJECT ? ""
        : guard == JOURNAL_CONTACTS   ? "at the contacts, "
        : guard < 0                   ? "a guard "
                    : arena_format(memory(run), "the guard %s ", journal_label(run, guard));
    add_warning(run, t, kind, surface, subject, text);
    JOURNAL_DECISION(run, guard, "warn", "%s", text);
}

void journal_warn_of_at(Run *run, double t, const char *kind, int key, const char *format, ...) {
    if (run->streams.muted || has_warned(&run->journal, kind, key)) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    const char *text = arena_vformat(memory(run), format, arguments);
    va_end(arguments);
    add_warning(run, t, kind, key, "", text);
    JOURNAL_DECISION(run, -1, "warn", "%s", text);
}

void journal_write_decision(Run *run, int guard, const char *decided, const char *why, ...) {
    if (run->streams.muted) {
        return;
    }
    char text[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, why);
    vsnprintf(text, sizeof text, why, arguments);
    va_end(arguments);
    record_decision(run, &(saltus_decision){run_user_time(run, run->t), journal_label(run, guard),
                                            decided, text});
}
