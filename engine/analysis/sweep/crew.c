#include "analysis/sweep/crew.h"

#include "analysis/sweep/firings.h"
#include "analysis/sweep/row.h"
#include "analysis/sweep/shift.h"
#include "base/error.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct SweepWorker {
    JobSource source;
    pthread_t thread;
    bool started;
    Shift *shift;
    Firings *firings; /* in its place, if there is a section */
};

static void *work(void *user) {
    SweepWorker *worker = user;

    for (saltus_sweep_job job; worker->source.take(worker->source.user, &job);) {
        worker->source.give(worker->source.user, worker->shift
                                                     ? shift_do_job(worker->shift, job)
                                                     : firings_do_job(worker->firings, job));
    }

    return NULL;
}

bool crew_prepare(Crew *crew, const SweepPlan *plan, const saltus_run *pattern, int count,
                  saltus_error **error) {
    crew->chunk_room = chunk_room(plan);
    crew->workers = calloc((size_t)count, sizeof *crew->workers);
    if (!crew->workers) {
        return error_no_memory(error);
    }
    while (crew->count < count) {
        SweepWorker *worker = &crew->workers[crew->count++];
        if (plan->section) {
            worker->firings = firings_create(plan, pattern, &crew->interrupted, error);
        } else {
            worker->shift = shift_create(plan, pattern, &crew->interrupted, error);
        }
        if (!worker->shift && !worker->firings) {
            return false;
        }
    }
    atomic_store(&crew->ready, count);
    return true;
}

bool crew_start(Crew *crew, JobSource source, saltus_error **error) {
    for (int i = 0; i < crew->count; i++) {
        SweepWorker *worker = &crew->workers[i];
        worker->source = source;
        int fault = pthread_create(&worker->thread, NULL, work, worker);
        if (fault) {
            crew_interrupt(crew);
            return error_set(error, SALTUS_ERROR_MEMORY,
                             "cannot start thread %d: %s; try a smaller -j", i + 1,
                             strerror(fault));
        }
        worker->started = true;
    }
    return true;
}

void crew_interrupt(Crew *crew) {
    atomic_store(&crew->interrupted, true);
    for (int i = atomic_load(&crew->ready) - 1; i >= 0; i--) {
        const SweepWorker *worker = &crew->workers[i];
        worker->shift ? shift_interrupt(worker->shift) : firings_interrupt(worker->firings);
    }
}

void crew_join(Crew *crew) {
    for (int i = 0; i < crew->count; i++) {
        if (crew->workers[i].started) {
            pthread_join(crew->workers[i].thread, NULL);
            crew->workers[i].started = false;
        }
    }
}

void crew_free(Crew *crew) {
    for (int i = 0; i < crew->count; i++) {
        shift_free(crew->workers[i].shift);
        firings_free(crew->workers[i].firings);
    }
    free(crew->workers);
}
