#include "semantics/agenda.h"

void agenda_enqueue(Agenda *agenda, const Event *event, int round, int delay) {
    bool first = event->keeps_values && delay == NOT_DELAYED;
    LIST_PUSH(agenda->arena, agenda->queue,
              (Turn){first ? INFINITY : event->priority, !first && event->rank != NO_NODE,
                     event->id, round, delay});
}

void agenda_trigger(Agenda *agenda, const Event *event) {
    if (!agenda->flags[event->id].queued) {
        agenda->flags[event->id].queued = true;
        agenda_enqueue(agenda, event, agenda->round + 1, NOT_DELAYED);
    }
}

void agenda_resume(Agenda *agenda, const Event *event, int delay) {
    agenda_enqueue(agenda, event, agenda->round + 1, delay);
}

void agenda_withdraw(Agenda *agenda, int id) {
    Turn *queue = agenda->queue.items;
    for (int i = agenda->queue.count - 1; i >= 0; i--) {
        if (queue[i].id == id) {
            queue[i] = queue[--agenda->queue.count];
        }
    }
    agenda->flags[id].queued = false;
}

void agenda_deactivate(Agenda *agenda, int id) {
    agenda_withdraw(agenda, id);
    agenda->flags[id].holds = false;
}

static bool precedes(const Turn *a, const Turn *b) {
    if (a->priority != b->priority) {
        return a->priority > b->priority;
    }
    return a->id != b->id ? a->id < b->id : a->delay < b->delay;
}

Turn agenda_take(Agenda *agenda) {
    Turn *queue = agenda->queue.items;
    Turn *first = queue;
    for (int i = 1; i < agenda->queue.count; i++) {
        if (precedes(&queue[i], first)) {
            first = &queue[i];
        }
    }
    Turn taken = *first;
    *first = queue[--agenda->queue.count];
    agenda->flags[taken.id].queued &= taken.delay != NOT_DELAYED;
    return taken;
}
