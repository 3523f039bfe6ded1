#include "output/unfired.h"

#include "output/text/columns.h"

#include <stdlib.h>
#include <string.h>

/* More than so many are listed without their triggers, several to a line. */
enum { MOST_DESCRIBED = 8, MOST_NAMED = 200, LINE_WIDTH = 96 };

static bool has_guard(const saltus_event_info *event) {
    return strncmp(event->trigger, "when ", 5) == 0 || strncmp(event->trigger, "crossing ", 9) == 0;
}

static int is_named(const void *name, const void *item) {
    return strcmp(name, ((const GuardedEvent *)item)->event->name);
}

static int by_name(const void *left, const void *right) {
    return is_named(((const GuardedEvent *)left)->event->name, right);
}

/* That of the name, or else a free one. */
static int *slot_for(const UnfiredEvents *list, const char *name) {
    uint64_t hash = 0;
    for (const char *c = name; *c; c++) {
        hash = (hash + (unsigned char)*c) * UINT64_C(0x9e3779b97f4a7c15);
    }
    size_t size = 2 * list->count + 1, at = (hash >> 32) % size;
    while (list->slots[at] && is_named(name, &list->events[list->slots[at] - 1]) != 0) {
        at = (at + 1) % size;
    }
    return &list->slots[at];
}

bool unfired_init(UnfiredEvents *list, const saltus_model *model) {
    size_t room = 1, count = 0;
    const saltus_mode_info *mode;
    for (int m = 0; (mode = saltus_model_mode(model, m)); m++) {
        room += (size_t)mode->event_count;
    }
    GuardedEvent *events = list->events = calloc(room, sizeof *events);
    if (!events) {
        return false;
    }
    for (int m = 0; saltus_model_mode(model, m); m++) {
        const saltus_event_info *event;
        for (int e = 0; (event = saltus_model_event(model, m, e)); e++) {
            events[count].event = event;
            count += has_guard(event);
        }
    }
    qsort(events, count, sizeof *events, by_name);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || by_name(&events[list->count - 1], &events[i]) != 0) {
            events[list->count++] = events[i];
        }
    }
    list->slots = calloc(2 * list->count + 1, sizeof *list->slots);
    for (size_t i = 0; list->slots && i < list->count; i++) {
        *slot_for(list, events[i].event->name) = (int)i + 1;
    }
    return list->slots;
}

void unfired_free(UnfiredEvents *list) {
    free(list->slots);
    free(list->events);
    *list = (UnfiredEvents){0};
}

void unfired_strike(UnfiredEvents *list, const char *name) {
    int found = *slot_for(list, name);
    if (found) {
        list->events[found - 1].fired = true;
    }
}

void unfired_write(const UnfiredEvents *list, FILE *file) {
    size_t count = 0, column = 0;
    for (size_t i = 0; i < list->count; i++) {
        count += !list->events[i].fired;
    }
    for (size_t i = 0, named = 0; i < list->count && named < MOST_NAMED; i++) {
        const saltus_event_info *event = list->events[i].event;
        if (list->events[i].fired) {
            continue;
        }
        named++;
        bool wraps =
            column == 0 || count <= MOST_DESCRIBED || column + strlen(event->name) > LINE_WIDTH;
        fputs(wraps ? "\n  never fired: " : ", ", file);
        column = (wraps ? strlen("  never fired: ") : column + 2) + strlen(event->name);
        plain_text(file, event->name);
        if (count <= MOST_DESCRIBED) {
            fputs(" (", file);
            plain_text(file, event->trigger);
            putc(')', file);
        }
    }
    if (count > MOST_NAMED) {
        fprintf(file, ", and %zu more", count - MOST_NAMED);
    }
    fputs(count > 0 ? "\n" : "", file);
}
