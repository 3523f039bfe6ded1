#include "sim/snapshot.h"

#include "sim/integrate/accuracy.h"
#include "sim/integrate/step.h"
#include "sim/stage.h"
#include "sim/variation/variation.h"
#include "sim/zeno/zeno.h"

#include <string.h>

struct Transfer {
    Arena *arena;
    Snapshot *to;     /* NULL when restoring */
    const char *from; /* NULL when taking */
};

/* Most of a large model's state is zeros that nothing has written, and so takes no memory yet. */
static void copy_changes(char *to, const char *from, size_t bytes) {
    enum { PAGE = 4096 };
    for (size_t at = 0; at < bytes; at += PAGE) {
        size_t length = bytes - at < PAGE ? bytes - at : PAGE;
        if (length < PAGE || memcmp(to + at, from + at, length) != 0) {
            memcpy(to + at, from + at, length);
        }
    }
}

void snapshot_transfer(Transfer *transfer, void *memory, size_t bytes) {
    Snapshot *to = transfer->to;
    if (bytes == 0) {
        return;
    }
    if (to) {
        to->items =
            arena_reserve(transfer->arena, to->items, &to->capacity, to->count + (int)bytes, 1);
        copy_changes(to->items + to->count, memory, bytes);
        to->count += (int)bytes;
    } else {
        copy_changes(memory, transfer->from, bytes);
        transfer->from += bytes;
    }
}

#define TRANSFER(value) snapshot_transfer(transfer, &(value), sizeof(value))

/* Arrays only ever grow, so what was taken always fits. Returns the count that was transferred. */
static int transfer_array(Transfer *transfer, void *items, int count, size_t size) {
    TRANSFER(count);
    snapshot_transfer(transfer, items, (size_t)count * size);
    return count;
}

#define TRANSFER_ARRAY(items, count) transfer_array(transfer, items, count, sizeof *(items))

/* A mode's index, or for a sliding mode -1 less its place among those compiled. */
static void transfer_stage(Transfer *transfer, Run *run) {
    int place = run->slide_count - 1;
    for (const Stage *slide = run->slides; slide && slide != run->stage;
         slide = slide->next_slide) {
        place--;
    }
    int number = run->stage->slide ? -1 - place : run->stage->mode->plan.index;
    TRANSFER(number);
    run->stage = number >= 0 ? run->stages[number] : run->slides;
    for (place = run->slide_count - 1; run->stage && number < 0 && place > -1 - number; place--) {
        run->stage = run->stage->next_slide;
    }
}

static void transfer_run(Transfer *transfer, Run *run) {
    int events = run->scenario->event_id_count;
    transfer_stage(transfer, run);
    TRANSFER(run->t);
    TRANSFER(run->due);
    TRANSFER(run->started);
    TRANSFER(run->stepping);
    TRANSFER(run->accuracy);
    TRANSFER(run->detection);
    TRANSFER(run->settling);
    TRANSFER(run->instant);
    TRANSFER(run->history);
    TRANSFER(run->result.events);
    TRANSFER(run->result.restarts);
    TRANSFER(run->result.fallbacks);
    TRANSFER_ARRAY(run->frame, run->frame_size);
    TRANSFER_ARRAY(run->guard_states, run->guard_state_capacity);
    TRANSFER_ARRAY(run->scales, run->scenario->variable_count);
    TRANSFER(run->sliding.unlogged);
    TRANSFER(run->sliding.tried_at);
    TRANSFER(run->sliding.captured_at);
    TRANSFER_ARRAY(run->sliding.grips, run->automaton->surfaces.count);
    TRANSFER_ARRAY(run->timers, events);
    TRANSFER_ARRAY(run->agenda.flags, events);
    run->agenda.queue.count = TRANSFER_ARRAY(run->agenda.queue.items, run->agenda.queue.count);
    run->delayed.count = TRANSFER_ARRAY(run->delayed.items, run->delayed.count);
    run->kept.count = TRANSFER_ARRAY(run->kept.items, run->kept.count);
    zeno_transfer(run, transfer);
    VARIATION(transfer, run, transfer);
}

void snapshot_take(Run *run, Snapshot *snapshot) {
    stage_store(run);
    stage_store_scales(run);
    snapshot->count = 0;
    transfer_run(&(Transfer){run->workspace, snapshot, NULL}, run);
}

void snapshot_restore(Run *run, const Snapshot *snapshot) {
    transfer_run(&(Transfer){run->workspace, NULL, snapshot->items}, run);
    run->result.status = SALTUS_RUNNING;
    run->result.zeno_time = NAN;
    run->message[0] = '\0';
    stage_reset_all(run);
    stage_load(run);
    stage_load_scales(run);
    accuracy_apply(run->stage);
    run->accuracy.outdated = true;
    step_restart(run);
}
