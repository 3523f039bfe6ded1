/* Reading the events, as far as that does not depend on a mode. */
#include "scenario/loader.h"

#include <string.h>
#include <strings.h>

static Symbol *find_settable(Loader *loader, const ActionDraft *action, const Item *key) {
    Reader *reader = loader->reader;
    unsigned meanings =
        1U << MEANS_PARAMETER | 1U << MEANS_OUTPUT | 1U << MEANS_INPUT | 1U << MEANS_LOCAL;
    Symbol *symbol = scope_find(&loader->scope, key->text);
    symbol =
        symbol && symbol->modal ? find_modal_target(loader, action, key, symbol->modal) : symbol;
    if (is_reported(reader, key->where)) {
        return NULL;
    }
    const char *missing = symbol ? NULL : explain_missing(&loader->scope, key->text);
    if (missing || (symbol && symbol->shape)) {
        report(reader, key->where, "%s",
               missing ? missing
                       : "to set a whole array, give the key its range, as in v[j in 1..N]");
        return NULL;
    }
    if (!symbol) {
        const char *nearest = scope_suggest(&loader->scope, key->text, meanings);
        report(reader, key->where, "cannot set the unknown name %s%s", quoted(reader, key->text),
               nearest[0] ? nearest : "; declare it under 'outputs' or 'parameters'");
        return NULL;
    }
    if (!(meanings >> symbol->meaning & 1) || symbol->kinds == 1U << SALTUS_DEFINE ||
        symbol->is_force || symbol->part) {
        report(reader, key->where,
               "cannot set '%s', which is %s; events set states, parameters, inputs and outputs",
               symbol->name, symbol_noun(symbol));
        return NULL;
    }
    return symbol;
}

static void read_goto(Loader *loader, ActionDraft *action, const Item *name) {
    Scope *scope = &loader->scope;
    const Part *part = name ? part_at(scope, name->where.origin) : NULL;
    int mode = name ? find_part_mode(scope, part, name, "'goto'") : -1;
    action->target_name = name;
    action->target = part == scope->top ? mode : -1;
    action->part = part == scope->top || mode < 0 ? NULL : part;
    action->part_mode = mode;
}

static void read_action(Loader *loader, ActionDraft *action, const Item *body,
                        const ItemEntry *fields) {
    Reader *reader = loader->reader;
    action->body = body;
    read_goto(loader, action, fields[ACTION_GOTO].value);
    const Item *set = expect_map(reader, fields[ACTION_SET].value, "'set'");
    action->settings = ARENA_NEW(loader->scratch, Setting, set->count);
    for (int i = 0; i < set->count; i++) {
        const ItemEntry *entry = &set->entries[i];
        Binding binding = {find_settable(loader, action, entry->key), entry->key,
                           parse_expression(&loader->scope, entry->value, "a name in 'set'")};
        if (binding.symbol) {
            action->settings[action->setting_count++].binding = binding;
        }
    }
    action->incomplete = action->setting_count < set->count;
    action->stop =
        expect_flag(reader, fields[ACTION_STOP].value, &ACTION_SECTION[ACTION_STOP], false);
}

static void read_zeno(Loader *loader, EventDraft *draft, const ItemEntry *entry) {
    ItemEntry fields[ACTION_KEY_COUNT] = {0};
    read_fields(loader->reader, entry->value, "'zeno'", ACTION_SECTION, fields);
    if (entry->value->count == 0) {
        report(loader->reader, entry->key->where, "'zeno' needs a 'set', a 'goto' or a 'stop'");
    }
    draft->zeno = ARENA_NEW(loader->scratch, ActionDraft, 1);
    read_action(loader, draft->zeno, entry->key, fields);
}

static void read_times(Loader *loader, EventDraft *draft, const Item *item) {
    const Item *times = expect_numbers(loader->reader, item, "'at'");
    if (times->count == 0) {
        report(loader->reader, item->where, "'at' needs a time or a list of times");
    }
    for (int i = 0; i < times->count; i++) {
        Expression *time = parse_expression(&loader->scope, times->entries[i].value, "a time");
        LIST_PUSH(loader->scratch, draft->times, time);
    }
}

static const char *write_trigger(Loader *loader, const EventDraft *draft, const ItemEntry *fields,
                                 int key) {
    enum { LISTED = 6 };
    static const char *const directions[] = {" falling", "", " rising"};
    const Item *item = fields[key].value;
    const char *text = item->text;
    for (int i = 0; i < item->count && i < LISTED; i++) {
        text = arena_format(loader->scratch, "%s%s%s", text, i ? ", " : "",
                            item->entries[i].value->text);
    }
    char *written =
        arena_format(loader->arena, "%s %s%s%s%s%s", EVENT_SECTION[key].name, text,
                     item->count > LISTED ? ", ..." : "", directions[draft->event.direction + 1],
                     fields[EVENT_FROM].key ? " from " : "",
                     fields[EVENT_FROM].key ? fields[EVENT_FROM].value->text : "");
    for (char *c = written; (c = strpbrk(c, "\n\t")); c++) {
        *c = c[1] ? ' ' : '\0';
    }
    return written;
}

/* The key of the only trigger, or -1. */
static int find_trigger(Loader *loader, const EventDraft *draft, const ItemEntry *fields) {
    int trigger = -1;
    for (int key = EVENT_WHEN; key <= EVENT_AFTER; key++) {
        if (fields[key].key && trigger >= 0) {
            report(loader->reader, fields[key].key->where,
                   "an event has one trigger, and this has '%s' and '%s'; for a further "
                   "condition use 'if'",
                   EVENT_SECTION[trigger].name, EVENT_SECTION[key].name);
        }
        trigger = fields[key].key ? key : trigger;
    }
    if (trigger < 0) {
        report(loader->reader, draft->event.where,
               "the event %s needs a trigger: when, crossing, at, every or after",
               quoted(loader->reader, draft->event.name));
    }
    return trigger;
}

static void read_trigger(Loader *loader, EventDraft *draft, const ItemEntry *fields) {
    static const char *const nouns[] = {"'when'", "'crossing'", "'at'", "'every'"};
    Reader *reader = loader->reader;
    int key = find_trigger(loader, draft, fields);
    if (key < 0) {
        return;
    }
    draft->event.trigger = key == EVENT_AFTER ? TRIGGER_CROSSING : (Trigger)(key - EVENT_WHEN);
    draft->event.direction =
        expect_word(reader, fields[EVENT_DIRECTION].value, &EVENT_SECTION[EVENT_DIRECTION], 1) - 1;
    if (key == EVENT_AT) {
        read_times(loader, draft, fields[EVENT_AT].value);
    } else if (key == EVENT_AFTER) {
        draft->after = expect_list(reader, fields[key].value, "'after'");
        if (draft->after->count == 0) {
            report(reader, fields[key].key->where, "'after' needs an event or a list of events");
        }
    } else {
        draft->expression =
            parse_expression(&loader->scope, fields[key].value, nouns[key - EVENT_WHEN]);
    }
    if (fields[EVENT_FROM].key) {
        Expression *from = parse_expression(&loader->scope, fields[EVENT_FROM].value, "'from'");
        LIST_PUSH(loader->scratch, draft->times, from);
    }
    /* The events of a family share their texts. */
    draft->trigger_text =
        fields[key].value->count == 0 && !fields[EVENT_FROM].key ? fields[key].value->text : NULL;
    const EventDraft *last = draft->event.id > 0 ? draft - 1 : NULL;
    bool same = last && draft->trigger_text && last->trigger_text == draft->trigger_text &&
                last->event.where.line == draft->event.where.line &&
                last->event.where.column == draft->event.where.column;
    draft->written = same ? last->written : write_trigger(loader, draft, fields, key);
}

static void read_delay(Loader *loader, EventDraft *draft, const ItemEntry *fields) {
    Reader *reader = loader->reader;
    Event *event = &draft->event;
    draft->delay = parse_expression(&loader->scope, fields[EVENT_DELAY].value, "'delay'");
    event->keeps_values =
        expect_word(reader, fields[EVENT_VALUES].value, &EVENT_SECTION[EVENT_VALUES], 0) == 1;
    event->cancels =
        expect_flag(reader, fields[EVENT_CANCEL].value, &EVENT_SECTION[EVENT_CANCEL], false);
    if (event->cancels && !fields[EVENT_WHEN].key) {
        report(reader, fields[EVENT_CANCEL].key->where,
               "'cancel' goes with 'when', whose condition can stop holding");
    }
}

static void read_class(Loader *loader, EventDraft *draft, const Item *item) {
    static const char letters[] = "OPISDM";
    for (const char *at = item->text; strncasecmp(at, "SE-", 3) == 0 && at[3];) {
        const char *letter = strchr(letters, at[3] & ~0x20);
        if (!letter || !*letter) {
            break;
        }
        draft->declared_classes |= 1U << (letter - letters) >> 1;
        at += 4 + strspn(at + 4, " +");
        if (!*at) {
            draft->declared_class = item;
            return;
        }
    }
    report(loader->reader, item->where,
           "'class' is SE-O, or some of SE-P, SE-I, SE-S, SE-D and SE-M joined by '+'");
}

static void read_event(Loader *loader, EventDraft *draft, const ItemEntry *entry) {
    ItemEntry fields[EVENT_KEY_COUNT] = {0};
    for (int key = EVENT_WHEN; key <= EVENT_AFTER && entry->value->kind == ITEM_TEXT; key++) {
        if (strcmp(entry->key->text, EVENT_SECTION[key].name) == 0) {
            refuse(loader->reader, entry->key->where,
                   "'%s' belongs to an event; give the event a name and indent its keys under that",
                   EVENT_SECTION[key].name);
        }
    }
    read_fields(loader->reader, entry->value, "an event", EVENT_SECTION, fields);
    draft->event.name = keep_label(loader->reader, entry->key);
    draft->event.where = entry->key->where;
    read_trigger(loader, draft, fields);
    draft->condition = parse_expression(&loader->scope, fields[EVENT_IF].value, "'if'");
    read_delay(loader, draft, fields);
    read_action(loader, &draft->action, entry->key, fields);
    draft->priority = parse_expression(&loader->scope, fields[EVENT_PRIORITY].value, "'priority'");
    if (fields[EVENT_ZENO].key) {
        read_zeno(loader, draft, &fields[EVENT_ZENO]);
    }
    if (fields[EVENT_CLASS].key) {
        read_class(loader, draft, fields[EVENT_CLASS].value);
    }
}

static Range read_events(Loader *loader, const Item *item, bool top_level) {
    const Item *map = expect_map(loader->reader, item, "'events'");
    Range range = {loader->events.count, map->count};
    int steps_before = loader->scope.step_count;
    loader->events.items =
        arena_reserve(loader->scratch, loader->events.items, &loader->events.capacity,
                      range.first + range.count, sizeof(EventDraft));
    for (int i = 0; i < map->count; i++) {
        EventDraft *draft = &loader->events.items[loader->events.count];
        draft->event.id = loader->events.count++;
        draft->event.top_level = top_level;
        read_event(loader, draft, &map->entries[i]);
    }
    if (top_level) {
        enum { STEPS_PER_EVENT = 8 };
        loader->top_event_size +=
            loader->scope.step_count - steps_before + STEPS_PER_EVENT * range.count;
    }
    return range;
}

static void refuse_shadowing(Loader *loader) {
    NameIndex shared = {.arena = loader->scratch};
    for (int i = 0; i < loader->top_events.count && loader->top[KEY_MODES].key; i++) {
        int id = loader->top_events.first + i;
        name_put(&shared, loader->events.items[id].event.name, id);
    }
    for (int id = 0; id < loader->events.count; id++) {
        const Event *event = &loader->events.items[id].event;
        int other = event->top_level ? -1 : name_get(&shared, event->name);
        if (other >= 0) {
            report(loader->reader, event->where,
                   "the top-level event %s on line %d is active in this mode too; rename one",
                   quoted(loader->reader, event->name),
                   loader->events.items[other].event.where.line);
        }
    }
}

void draft_events(Loader *loader) {
    const ItemEntry *events = &loader->top[KEY_EVENTS];
    bool top_first = events_precede_modes(loader->top);
    if (top_first) {
        loader->top_events = read_events(loader, events->value, true);
    }
    for (int i = 0; i < loader->drafts.count; i++) {
        ModeDraft *mode = &loader->drafts.items[i];
        mode->events = read_events(loader, mode->fields[KEY_EVENTS].value, false);
    }
    if (!top_first) {
        loader->top_events = read_events(loader, events->value, true);
    }
    refuse_shadowing(loader);
    const Entries *of_parts = &loader->expanded[KEY_EVENTS];
    loader->part_events = read_events(
        loader, make_collection(&loader->scope, ITEM_MAP, (Position){0}, *of_parts), true);
}
