/* The trigger `after`: finding the events that it names, and telling those of their followers. */
#include "scenario/loader.h"

#include <string.h>

/* Something that is logged under a name. Several may share one, in different modes. */
typedef struct {
    const char *name;
    Followers *followers;
    int namesake; /* the one before it, or -1 */
} Leader;

typedef struct {
    Loader *loader;
    NameIndex index; /* of the last of each name */
    LIST(Leader) leaders;
} Register;

static void add_leader(Register *known, const char *name, Followers *followers) {
    Leader leader = {name, followers, name_get(&known->index, name)};
    name_put(&known->index, name, known->leaders.count);
    LIST_PUSH(known->index.arena, known->leaders, leader);
}

static void list_leaders(Register *known) {
    Loader *loader = known->loader;
    for (int i = 0; i < loader->events.count; i++) {
        EventDraft *draft = &loader->events.items[i];
        add_leader(known, draft->event.name, &draft->action.followers);
        if (draft->zeno) {
            add_leader(known, arena_format(loader->scratch, "%s.zeno", draft->event.name),
                       &draft->zeno->followers);
        }
    }
    for (int i = 0; i < loader->contacts.count; i++) {
        Contact *contact = &loader->contacts.items[i];
        for (int k = 0; k < CONTACT_EVENT_COUNT; k++) {
            add_leader(known, contact->events[k], &contact->followers[k]);
        }
    }
}

static void follow(Register *known, int leader, int id, const Item *item) {
    Followers *followers = known->leaders.items[leader].followers;
    if (followers->count == 0 || followers->items[followers->count - 1] != id) {
        count_element(&known->loader->scope, item->where);
        LIST_PUSH(known->loader->arena, *followers, id);
    }
}

static bool follow_name(Register *known, const char *name, int id, const Item *item) {
    int last = name_get(&known->index, name);
    for (int leader = last; leader >= 0; leader = known->leaders.items[leader].namesake) {
        follow(known, leader, id, item);
    }
    return last >= 0;
}

/* `spike` stands for spike[3], and `cell.spike` for cell[3].spike. */
static bool follow_family(Register *known, const char *name, int id, const Item *item) {
    bool any = false;
    for (int i = 0; i < known->leaders.count; i++) {
        count_work(&known->loader->scope, item);
        const char *rest = name_after(name, known->leaders.items[i].name);
        if (rest && *rest == '[' && strchr(rest, ']')) {
            rest = strchr(rest, ']') + 1;
        }
        if (rest && !*rest) {
            follow(known, i, id, item);
            any = true;
        }
    }
    return any;
}

static void report_unknown_leader(const Register *known, const char *name, const Item *item) {
    Reader *reader = known->loader->reader;
    Nearest nearest = {.word = name};
    for (int i = 0; i < known->leaders.count; i++) {
        nearest_offer(&nearest, known->leaders.items[i].name);
    }
    report(reader, item->where, "there is no event %s%s", quoted(reader, name),
           suggestion(reader, nearest.best));
}

/* An event may be called anything, so the text is first taken as it stands. */
static void follow_item(Register *known, int id, const Item *item) {
    Loader *loader = known->loader;
    if (!expect_text(loader->reader, item, "'after'") || is_reported(loader->reader, item->where) ||
        follow_name(known, prefixed(&loader->scope, item, item->where.origin)->text, id, item)) {
        return;
    }
    Entries names = {0};
    expand_entry(&loader->scope, &(ItemEntry){item, item}, item->where.origin, NAMES_USED, &names);
    for (int i = 0; i < names.count && !is_reported(loader->reader, item->where); i++) {
        const char *name = names.items[i].key->text;
        if (!follow_name(known, name, id, item) && !follow_family(known, name, id, item)) {
            report_unknown_leader(known, name, item);
        }
    }
}

void link_followers(Loader *loader) {
    Register known = {loader, .index.arena = loader->scratch};
    for (int id = 0; id < loader->events.count; id++) {
        const Item *after = loader->events.items[id].after;
        if (after && known.leaders.count == 0) {
            list_leaders(&known);
        }
        for (int i = 0; after && i < after->count; i++) {
            follow_item(&known, id, after->entries[i].value);
        }
    }
}
