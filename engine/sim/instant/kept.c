#include "sim/instant/kept.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int *mark;
    int count;
} Holder;

static int by_mark(const void *a, const void *b) {
    return *((const Holder *)a)->mark - *((const Holder *)b)->mark;
}

static int count_kept(const Run *run, int id) {
    const Event *event = mode_find_event(run->stage->mode, id)->plan->source;
    return event->keeps_values ? event->action.set_count : 0;
}

/* Actions are carried out, cancelled and withdrawn in many places. None of those frees anything:
 * what is still waited for is moved to the front here. */
static void compact(Run *run) {
    Arena *scratch = arena_child(run->workspace);
    LIST(Holder) holders = {0};
    for (int i = 0; i < run->delayed.count; i++) {
        Delayed *entry = &run->delayed.items[i];
        LIST_PUSH(scratch, holders, (Holder){&entry->mark, count_kept(run, entry->id)});
    }
    for (int i = 0; i < run->agenda.queue.count; i++) {
        Turn *turn = &run->agenda.queue.items[i];
        if (turn->delay != NOT_DELAYED) {
            LIST_PUSH(scratch, holders, (Holder){&turn->delay, count_kept(run, turn->id)});
        }
    }
    if (holders.items) {
        qsort(holders.items, (size_t)holders.count, sizeof(Holder), by_mark);
    }
    run->kept.count = 0;
    for (int i = 0; i < holders.count; i++) {
        Holder holder = holders.items[i];
        if (holder.count > 0) {
            memmove(run->kept.items + run->kept.count, run->kept.items + *holder.mark,
                    (size_t)holder.count * sizeof(double));
            *holder.mark = run->kept.count;
            run->kept.count += holder.count;
        }
    }
    arena_destroy(scratch);
}

int kept_take(Run *run, const CompiledEvent *event, const double *values) {
    int count = event->action.source->set_count;
    if (count == 0) {
        return 0;
    }
    if (run->kept.count + count > run->kept.capacity) {
        compact(run);
        /* With this much room, compacting costs a constant for each action. */
        int room = 2 * (run->kept.count + count) + run->delayed.count + PATIENCE;
        run->kept.items = arena_reserve(run->workspace, run->kept.items, &run->kept.capacity, room,
                                        sizeof(double));
    }
    int mark = run->kept.count;
    if (values) {
        memcpy(run->kept.items + mark, values, (size_t)count * sizeof *values);
    } else {
        run_program(run, event->action.values, run->t, run->stage->y, run->kept.items + mark);
    }
    run->kept.count += count;
    return mark;
}
