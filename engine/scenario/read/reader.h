/* One job of reading: its memory, its files, and the faults found so far. */
#ifndef SALTUS_SCENARIO_READ_READER_H
#define SALTUS_SCENARIO_READ_READER_H

#include "scenario/read/caps.h"
#include "scenario/read/names.h"
#include "scenario/read/source.h"

#define FORMAT_AT(index) __attribute__((format(printf, index, (index) + 1)))

typedef struct {
    Position where;
    const char *text;
} Message;

typedef struct {
    int count;
    Message items[MAX_MESSAGES];
} Messages;

typedef struct {
    Arena *arena;   /* for the result */
    Arena *scratch; /* dies when the job ends */

    /* What positions refer to. Without one, a message is its bare text. */
    const Source *source;

    Messages errors, warnings;
    bool unreadable; /* a file could not be read */
    bool stopped;
    size_t bytes_read;

    /* What has been read, and a hash of its contents. */
    LIST(const char *) files;
    NameIndex file_index;
    uint64_t fingerprint;

    /* These take the place of the files of their names. */
    const saltus_text *texts;
    size_t text_count;
} Reader;

/* Runs the work with numbers in the C locale. Returns the arena of the result, or NULL if any
 * fault was reported. */
Arena *reader_run(void (*work)(Reader *reader, void *context), void *context, saltus_error **error);

/* Notes a fault and goes on, unless there are too many. Only the first at one place counts. */
void report(Reader *reader, Position where, const char *format, ...) FORMAT_AT(3);

/* Notes a fault and ends the job. */
_Noreturn void refuse(Reader *reader, Position where, const char *format, ...) FORMAT_AT(3);
void stop_if_faulty(Reader *reader);

/* For a fault that is costly to word, and that every element of an array would have. */
bool is_reported(const Reader *reader, Position where);

void warn(Reader *reader, Position where, const char *format, ...) FORMAT_AT(3);

/* In file order, a line apart, with no newline at the end. */
char *messages_join(Messages *messages, Arena *arena);

/* The user's text, fit for a message. */
const char *quoted(Reader *reader, const char *text);

/* "; did you mean 'NAME'?", or nothing for NULL. */
const char *suggestion(Reader *reader, const char *nearest);

/* Both end the job if they fail. The path "-" is standard input. `cited` is the place that names
 * the file, which must then be a regular one; NULL if the caller does. */
Source *read_file(Reader *reader, Arena *arena, const char *path, const Position *cited);
Source *read_bytes(Reader *reader, Arena *arena, const char *name, const char *bytes,
                   size_t length);

#endif
