#include "semantics/agenda.h"

static bool precedes(const Turn *a, const Turn *b) {
    if (a->priority != b->priority) {
        return a->priority > b->priority;
    }
    return a->id != b->id ? a->id < b->id : a->delay < b->delay;
}

/* Puts a turn at a place in the heap, or below it. */
static void sink(Agenda *agenda, int at, Turn turn) {
    Turn *queue = agenda->queue.items;
    for (int child; (child = 2 * at + 1) < agenda->queue.count; at = child) {
        child += child + 1 < agenda->queue.count && precedes(&queue[child + 1], &queue[child]);
        if (!precedes(&queue[child], &turn)) {
            break;
        }
        queue[at] = queue[child];
    }
    queue[at] = turn;
}

void agenda_reorder(Agenda *agenda) {
    for (int i = agenda->queue.count / 2 - 1; i >= 0; i--) {
        sink(agenda, i, agenda->queue.items[i]);
    }
}

void agenda_enqueue(Agenda *agenda, const Event *event, int round, int delay) {
    bool first = event->keeps_values && delay == NOT_DELAYED;
    Turn turn = {first ? INFINITY : event->priority, !first && event->rank != NO_NODE, event->id,
                 round, delay};
    int at = agenda->queue.count;
    LIST_PUSH(agenda->arena, agenda->queue, turn);
    for (Turn *queue = agenda->queue.items; at > 0 && precedes(&turn, &queue[(at - 1) / 2]);) {
        queue[at] = queue[(at - 1) / 2];
        queue[at = (at - 1) / 2] = turn;
    }
    agenda->ranks |= turn.computed;
    agenda->has_unflagged |= delay != NOT_DELAYED || !agenda->flags[event->id].queued;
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
    int count = agenda->queue.count;
    for (int i = count - 1; i >= 0 && (agenda->flags[id].queued || agenda->has_unflagged); i--) {
        if (queue[i].id == id) {
            queue[i] = queue[--agenda->queue.count];
        }
    }
    if (agenda->queue.count < count) {
        agenda_reorder(agenda);
    }
    agenda->flags[id].queued = false;
}

void agenda_deactivate(Agenda *agenda, int id) {
    agenda_withdraw(agenda, id);
    agenda->flags[id].holds = false;
}

Turn agenda_take(Agenda *agenda) {
    Turn taken = agenda->queue.items[0];
    if (--agenda->queue.count > 0) {
        sink(agenda, 0, agenda->queue.items[agenda->queue.count]);
    }
    agenda->flags[taken.id].queued &= taken.delay != NOT_DELAYED;
    return taken;
}
