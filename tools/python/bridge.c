/* What the Python package cannot do quickly or at all through ctypes: gathering a run's rows and
 * events, and letting Ctrl-C through while it runs. python/saltus/_library.py mirrors this file. */
#include "saltus/output.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    char *bytes;
    size_t size, capacity;
} Buffer;

typedef struct {
    Buffer rows;    /* doubles: t, mode, the values, their derivatives */
    Buffer events;  /* doubles: t, from, to, three indices of words, before, after, dt */
    Buffer words;   /* each ends in a zero */
    Buffer summary; /* JSON */
    bool out_of_memory;

    /* Where the run stands, since the last track_go or track_read. */
    const char *status, *message;
    const double *values;
    double t;
    int mode, warning_count;
    int by_count; /* the first words are the names that derivatives are taken by */

    Buffer known; /* the pointers that the words were copied from */
    const saltus_model *model;
    saltus_run *run;
    int variable_count;
    const int *kept; /* the variables to record, or NULL for all */
} Track;

#define EXPORTED(type, name, ...)                                                                  \
    SALTUS_API type name(__VA_ARGS__);                                                             \
    type name(__VA_ARGS__)

/* Python copies a buffer. Where memory is overcommitted, realloc would not fail before the system
 * killed the interpreter. */
static bool fits(double size) {
    return size < 1e8 || 4 * size < (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
}

static void append(Track *self, Buffer *buffer, const void *bytes, size_t size) {
    if (buffer->size + size > buffer->capacity) {
        size_t capacity = 2 * (buffer->size + size) + 1024;
        char *grown = fits((double)capacity / 2) ? realloc(buffer->bytes, capacity) : NULL;
        if (!grown) {
            self->out_of_memory = true;
            return;
        }
        *buffer = (Buffer){grown, buffer->size, capacity};
    }
    if (size > 0) {
        memcpy(buffer->bytes + buffer->size, bytes, size);
        buffer->size += size;
    }
}

static void append_numbers(Track *self, Buffer *buffer, const double *numbers, size_t count) {
    if (numbers) {
        append(self, buffer, numbers, count * sizeof *numbers);
    }
    for (size_t i = 0; !numbers && i < count; i++) {
        append(self, buffer, &(double){NAN}, sizeof(double));
    }
}

/* `numbers` has `width` of them for each variable. */
static void append_kept(Track *self, Buffer *buffer, const double *numbers, size_t width) {
    if (!self->kept || !numbers) {
        append_numbers(self, buffer, numbers, (size_t)self->variable_count * width);
        return;
    }
    for (int i = 0; i < self->variable_count; i++) {
        append_numbers(self, buffer, numbers + (size_t)self->kept[i] * width, width);
    }
}

static double index_of_word(Track *self, const char *word) {
    const char *const *known = (const char *const *)self->known.bytes;
    size_t index = 0, count = self->known.size / sizeof word;
    while (index < count && known[index] != word) {
        index++;
    }
    if (index == count) {
        append(self, &self->known, &word, sizeof word);
        append(self, &self->words, word, strlen(word) + 1);
    }
    return (double)index;
}

static bool on_sample(void *user, const saltus_sample *sample) {
    Track *self = user;
    append_numbers(self, &self->rows, (double[]){sample->t, sample->mode}, 2);
    append_kept(self, &self->rows, sample->values, 1);
    append_kept(self, &self->rows, sample->sensitivity, (size_t)self->by_count);
    return !self->out_of_memory;
}

static bool on_event(void *user, const saltus_event *event) {
    Track *self = user;
    const double head[] = {event->t,
                           event->from,
                           event->to,
                           index_of_word(self, event->name),
                           index_of_word(self, event->classes),
                           index_of_word(self, event->located_by)};
    append_numbers(self, &self->events, head, sizeof head / sizeof *head);
    append_kept(self, &self->events, event->before, 1);
    append_kept(self, &self->events, event->after, 1);
    append_numbers(self, &self->events, event->dt, (size_t)self->by_count);
    return !self->out_of_memory;
}

/* Takes over the run, unless it fails. */
EXPORTED(Track *, track_create, const saltus_model *model, saltus_run *run) {
    Track *self = calloc(1, sizeof *self);
    if (self) {
        self->model = model;
        self->run = run;
    }
    return self;
}

EXPORTED(void, track_free, Track *self) {
    saltus_run_free(self->run);
    free(self->rows.bytes);
    free(self->events.bytes);
    free(self->words.bytes);
    free(self->summary.bytes);
    free(self->known.bytes);
    free(self);
}

EXPORTED(const saltus_result *, track_read, Track *self) {
    const saltus_result *result = saltus_run_result(self->run);
    self->status = saltus_status_name(result->status);
    self->message = result->message;
    self->values = result->values;
    self->t = result->t;
    self->mode = result->mode;
    self->warning_count = result->warning_count;
    return result;
}

/* Prepares the run, and starts to record `count` variables. `kept` is not copied. */
EXPORTED(void, track_listen, Track *self, bool rows, bool on_grid, const int *kept, int count) {
    self->kept = kept;
    self->variable_count = count;
    saltus_run_on_sample(self->run, rows ? on_sample : NULL, self);
    saltus_run_on_event(self->run, on_event, self);
    saltus_run_prepare(self->run);
    const saltus_result *result = track_read(self);
    self->by_count = result->by ? result->by_count : 0;
    if (rows && on_grid && result->status == SALTUS_RUNNING) {
        double width = (2 + count * (1.0 + self->by_count)) * sizeof(double);
        self->out_of_memory = !fits(fabs(result->until - result->from) / result->sample * width);
    }
    for (int i = 0; i < self->by_count; i++) {
        index_of_word(self, result->by[i]);
    }
}

static ssize_t write_summary(void *user, const char *bytes, size_t size) {
    Track *self = user;
    append(self, &self->summary, bytes, size);
    return (ssize_t)size;
}

EXPORTED(void, track_summarize, Track *self) {
    self->summary.size = 0;
    FILE *file = fopencookie(self, "w", (cookie_io_functions_t){.write = write_summary});
    saltus_recorder *recorder = file ? saltus_recorder_create(self->model, "", NULL) : NULL;
    self->out_of_memory |= !recorder ||
                           !saltus_recorder_add(recorder, SALTUS_FORMAT_JSON_SUMMARY, file, NULL) ||
                           !saltus_recorder_start(recorder, self->run, NULL) ||
                           !saltus_recorder_finish(recorder, NULL, NULL);
    saltus_recorder_free(recorder);
    if (file) {
        fclose(file);
    }
}

/* ---- Ctrl-C ----
 * Python's handler only notes the signal for later, so ours stands before it during a run. */

static _Atomic(saltus_run *) watched;
static atomic_int handlers_at_work;
static struct sigaction pythons;

static void on_interrupt(int number) {
    atomic_fetch_add(&handlers_at_work, 1);
    saltus_run *run = atomic_load(&watched);
    pythons.sa_handler(number);
    if (run) {
        saltus_run_interrupt(run);
    }
    atomic_fetch_sub(&handlers_at_work, 1);
}

static bool watch(saltus_run *run) {
    if (sigaction(SIGINT, NULL, &pythons) != 0 || pythons.sa_flags & SA_SIGINFO ||
        pythons.sa_handler == SIG_DFL || pythons.sa_handler == SIG_IGN ||
        pythons.sa_handler == on_interrupt) {
        return false;
    }
    struct sigaction ours = pythons;
    ours.sa_handler = on_interrupt;
    atomic_store(&watched, run);
    return sigaction(SIGINT, &ours, NULL) == 0;
}

/* The handler may be running on another thread, and the run may be freed next. */
static void stop_watching(void) {
    sigaction(SIGINT, &pythons, NULL);
    atomic_store(&watched, NULL);
    while (atomic_load(&handlers_at_work) > 0) {
    }
}

enum { TO_END, TO_TIME, TO_EVENT };

/* Only Python's main thread hears signals. */
EXPORTED(bool, track_go, Track *self, int how, double t, bool on_main_thread,
         saltus_error **error) {
    bool watches = on_main_thread && watch(self->run);
    bool went = true;
    if (how == TO_END) {
        saltus_run_to_end(self->run);
    } else {
        went = (how == TO_TIME ? saltus_run_advance : saltus_run_advance_to_event)(self->run, t,
                                                                                   error);
    }
    if (watches) {
        stop_watching();
    }
    track_read(self);
    return went;
}
