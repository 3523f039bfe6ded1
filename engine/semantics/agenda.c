#include "semantics/agenda.h"

static void enqueue(Agenda *agenda, const Event *event, int delay) {
    LIST_PUSH(agenda->arena, agenda->queue,
              (Turn){event->id, event->priority, agenda->round + 1, delay});
}

void agenda_trigger(Agenda *agenda, const Event *event) {
    if (!agenda->flags[event->id].queued) {
        agenda->flags[event->id].queued = true;
        enqueue(agenda, event, NOT_DELAYED);
    }
}

void agenda_resume(Agenda *agenda, const Event *event, int delay) {
    enqueue(agenda, event, delay);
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

Turn agenda_take(Agenda *agenda) {
    Turn *queue = agenda->queue.items;
    Turn *first = queue;
    for (int i = 1; i < agenda->queue.count; i++) {
        if (queue[i].priority != first->priority ? queue[i].priority > first->priority
                                                 : queue[i].id < first->id) {
            first = &queue[i];
        }
    }
    Turn taken = *first;
    *first = queue[--agenda->queue.count];
    agenda->flags[taken.id].queued &= taken.delay != NOT_DELAYED;
    return taken;
}
