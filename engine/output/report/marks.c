#include "output/report/marks.h"

#include <string.h>

static int kind_of(Marks *marks, const char *name) {
    for (int k = 0; k < marks->kind_count; k++) {
        if (k == MAX_KINDS - 1 || same_family(marks->kinds[k].name, name)) {
            marks->kinds[k].several |= k < MAX_KINDS - 1 && strcmp(marks->kinds[k].name, name) != 0;
            return k;
        }
    }
    bool last = marks->kind_count == MAX_KINDS - 1;
    marks->kinds[marks->kind_count] = (MarkKind){.name = last ? "other events" : name};
    return marks->kind_count++;
}

const char *mark_kind_name(char text[FAMILY_NAME_SIZE], const MarkKind *kind) {
    return kind->several ? family_name(text, kind->name) : kind->name;
}

/* SplitMix64's mixing function. It maps 0 to 0, so the first event of a kind always stays. */
static uint64_t draw_lot(uint64_t index) {
    uint64_t z = index * 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return z ^ z >> 31;
}

static bool survives(const Marks *marks, const EventMark *mark) {
    return (mark->lot & ((UINT64_C(1) << marks->kinds[mark->kind].halvings) - 1)) == 0;
}

static void halve_commonest(Marks *marks) {
    MarkKind *commonest = marks->kinds;
    for (int k = 1; k < marks->kind_count; k++) {
        commonest = marks->kinds[k].kept > commonest->kept ? &marks->kinds[k] : commonest;
    }
    commonest->halvings++;
    int kept = 0;
    for (int i = 0; i < marks->count; i++) {
        if (survives(marks, &marks->items[i])) {
            marks->items[kept++] = marks->items[i];
        }
    }
    commonest->kept -= marks->count - kept;
    marks->count = kept;
}

void marks_add(Marks *marks, const saltus_event *event, const double values[ORBIT_MAX_VARIABLES]) {
    while (marks->count == MAX_MARKS) {
        halve_commonest(marks);
    }
    EventMark mark = {
        .t = event->t, .index = first_index(event->name), .kind = kind_of(marks, event->name)};
    MarkKind *kind = &marks->kinds[mark.kind];
    mark.lot = draw_lot((uint64_t)kind->count++);
    if (survives(marks, &mark)) {
        memcpy(mark.values, values, sizeof mark.values);
        marks->items[marks->count++] = mark;
        kind->kept++;
    }
}
