#include "scenario/read/reader.h"

#include "base/error.h"

#include <locale.h>
#include <string.h>

typedef struct {
    Reader reader;
    void (*work)(Reader *reader, void *context);
    void *context;
    const char *complaint;
} ReaderJob;

static void start_job(void *context) {
    ReaderJob *job = context;
    job->reader.scratch = arena_child(job->reader.arena);
    job->work(&job->reader, job->context);
}

static void word_complaint(void *context) {
    ReaderJob *job = context;
    Reader *reader = &job->reader;
    job->complaint = messages_join(&reader->errors, reader->scratch);
    if (reader->errors.count == MAX_MESSAGES) {
        job->complaint = arena_format(reader->scratch, "%s\nstopped after %d errors",
                                      job->complaint, MAX_MESSAGES);
    }
}

static bool finish_job(ReaderJob *job, saltus_error **error) {
    Reader *reader = &job->reader;
    if (!arena_try(reader->arena, start_job, job) && !reader->stopped) {
        return error_no_memory(error);
    }
    if (reader->errors.count == 0) {
        return true;
    }
    if (!arena_try(reader->arena, word_complaint, job)) {
        return error_no_memory(error);
    }
    return error_set(error, reader->unreadable ? SALTUS_ERROR_FILE : SALTUS_ERROR_INPUT, "%s",
                     job->complaint);
}

Arena *reader_run(void (*work)(Reader *reader, void *context), void *context,
                  saltus_error **error) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) {
        error_no_memory(error);
        return NULL;
    }
    locale_t callers = uselocale(plain);
    ReaderJob job = {.reader.arena = arena_create(), .work = work, .context = context};
    bool done = job.reader.arena ? finish_job(&job, error) : error_no_memory(error);
    uselocale(callers);
    freelocale(plain);
    arena_destroy(done ? job.reader.scratch : job.reader.arena);
    return done ? job.reader.arena : NULL;
}

static _Noreturn void stop(Reader *reader) {
    reader->stopped = true;
    arena_exhausted(reader->arena);
}

void stop_if_faulty(Reader *reader) {
    if (reader->errors.count > 0) {
        stop(reader);
    }
}

static int file_number(Position where) {
    const Source *source = source_at(NULL, where);
    return source ? source->number : 0;
}

static int compare_positions(Position a, Position b) {
    if (file_number(a) != file_number(b)) {
        return file_number(a) - file_number(b);
    }
    return a.line != b.line ? a.line - b.line : a.column - b.column;
}

bool is_reported(const Reader *reader, Position where) {
    for (int i = 0; i < reader->errors.count; i++) {
        if (compare_positions(reader->errors.items[i].where, where) == 0) {
            return true;
        }
    }
    return false;
}

__attribute__((format(printf, 5, 0))) static void add_message(Reader *reader, Messages *messages,
                                                              Position where, const char *prefix,
                                                              const char *format,
                                                              va_list arguments) {
    int place = 0;
    while (place < messages->count && compare_positions(messages->items[place].where, where) < 0) {
        place++;
    }
    if (messages->count == MAX_MESSAGES ||
        (place < messages->count && compare_positions(messages->items[place].where, where) == 0)) {
        return;
    }
    Arena *arena = reader->scratch;
    const char *text = arena_format(arena, "%s%s", prefix, arena_vformat(arena, format, arguments));
    if (reader->source) {
        text = source_complaint(reader->source, arena, where, text);
    }
    memmove(&messages->items[place + 1], &messages->items[place],
            (size_t)(messages->count++ - place) * sizeof(Message));
    messages->items[place] = (Message){where, text};
}

void report(Reader *reader, Position where, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_message(reader, &reader->errors, where, "", format, arguments);
    va_end(arguments);
    if (reader->errors.count == MAX_MESSAGES) {
        stop(reader);
    }
}

void refuse(Reader *reader, Position where, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_message(reader, &reader->errors, where, "", format, arguments);
    va_end(arguments);
    stop(reader);
}

void warn(Reader *reader, Position where, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_message(reader, &reader->warnings, where, "warning: ", format, arguments);
    va_end(arguments);
}

char *messages_join(Messages *messages, Arena *arena) {
    size_t room = 1;
    for (int i = 0; i < messages->count; i++) {
        room += strlen(messages->items[i].text) + 1;
    }
    char *joined = arena_alloc(arena, room, 1);
    char *end = joined;
    for (int i = 0; i < messages->count; i++) {
        end = stpcpy(stpcpy(end, i ? "\n" : ""), messages->items[i].text);
    }
    return joined;
}

const char *quoted(Reader *reader, const char *text) {
    return arena_format(reader->scratch, "'%s'", excerpt(reader->scratch, text, strlen(text)));
}

const char *suggestion(Reader *reader, const char *nearest) {
    return nearest ? arena_format(reader->scratch, "; did you mean %s?", quoted(reader, nearest))
                   : "";
}
