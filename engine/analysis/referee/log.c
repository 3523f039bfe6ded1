#include "analysis/referee/log.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Returns the array with room for one more item, or NULL. */
static void *with_room(void *items, size_t count, size_t *capacity, size_t size) {
    if (count < *capacity) {
        return items;
    }
    void *grown = realloc(items, (2 * count + 64) * size);
    *capacity = grown ? 2 * count + 64 : *capacity;
    return grown;
}

bool log_add(FiringLog *log, const char *name, double t) {
    LoggedFiring *firings = with_room(log->firings, log->count, &log->capacity, sizeof *firings);
    if (firings) {
        log->firings = firings;
        firings[log->count] = (LoggedFiring){name, t, log->count};
        log->count++;
    }
    log->out_of_memory |= !firings;
    return firings != NULL;
}

static bool add_tail(FiringLog *log, ZenoTail tail) {
    ZenoTail *tails = with_room(log->tails, log->tail_count, &log->tail_capacity, sizeof *tails);
    if (tails) {
        log->tails = tails;
        tails[log->tail_count++] = tail;
    }
    log->out_of_memory |= !tails;
    return tails != NULL;
}

bool log_add_accumulation(FiringLog *log, double t) {
    return add_tail(log, (ZenoTail){log->count ? log->firings[log->count - 1].t : t, t});
}

bool log_add_closing(FiringLog *log, double t, double leeway, bool extrapolated) {
    double from = extrapolated && log->count ? log->firings[log->count - 1].t : t;
    from = fmin(from, t - leeway);
    ZenoTail *last = log->tail_count ? &log->tails[log->tail_count - 1] : NULL;
    if (last && last->to >= from) {
        from = fmin(from, last->from);
        log->tail_count--;
    }
    return add_tail(log, (ZenoTail){from, t});
}

void log_copy_tails(FiringLog *log, const FiringLog *source) {
    for (size_t i = 0; i < source->tail_count; i++) {
        add_tail(log, source->tails[i]);
    }
}

static int by_name_and_time(const void *left, const void *right) {
    const LoggedFiring *a = left, *b = right;
    int order = a->name == b->name ? 0 : strcmp(a->name, b->name);
    order = order ? order : (a->t > b->t) - (a->t < b->t);
    return order ? order : (a->order > b->order) - (a->order < b->order);
}

void log_sort(FiringLog *log) {
    if (log->count > 0) {
        qsort(log->firings, log->count, sizeof *log->firings, by_name_and_time);
    }
}

/* The first firing whose name sorts at `name` or later (`least` 0), or only later (1). */
static size_t first_from(const FiringLog *log, const char *name, int least) {
    size_t low = 0, high = log->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (strcmp(log->firings[middle].name, name) >= least) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return low;
}

FiringSeries log_series(const FiringLog *log, const char *name) {
    size_t first = first_from(log, name, 0);
    size_t count = first_from(log, name, 1) - first;
    return (FiringSeries){count ? log->firings + first : NULL, count};
}

bool log_in_tail(const FiringLog *log, double t) {
    size_t low = 0, high = log->tail_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (log->tails[middle].from > t) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return low > 0 && t <= 2 * log->tails[low - 1].to - log->tails[low - 1].from;
}

void log_free(FiringLog *log) {
    free(log->firings);
    free(log->tails);
    *log = (FiringLog){0};
}
