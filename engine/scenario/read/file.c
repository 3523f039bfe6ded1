/* Reading files: whole up to the limit on their size, or in pieces. */
#include "scenario/read/stream.h"
#include "scenario/read/unicode.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const size_t MAX_FILE_BYTES = (size_t)MAX_FILE_MIB * MIB;

typedef struct {
    Reader *reader;
    const char *name;
    Position cited;
    int descriptor;
} File;

static void close_file(void *resource) {
    const File *file = resource;
    close(file->descriptor);
}

static _Noreturn void refuse_unreadable(const File *file, const char *cause) {
    file->reader->unreadable = true;
    refuse(file->reader, file->cited, "cannot read %s: %s", file->name, cause);
}

static _Noreturn void refuse_for_errno(const File *file) {
    char buffer[128];
    refuse_unreadable(file, strerror_r(errno, buffer, sizeof buffer));
}

static void check_size(Reader *reader, Position cited, const char *name, size_t length) {
    if (length > MAX_FILE_BYTES) {
        refuse(reader, cited, "%s is larger than the limit of %d MiB", name, MAX_FILE_MIB);
    }
    if (reader->bytes_read + length > (size_t)MAX_TOTAL_MIB * MIB) {
        refuse(reader, cited, "with %s the scenario's files pass the limit of %d MiB in all", name,
               MAX_TOTAL_MIB);
    }
}

/* The size that the file claims, or 0 for a stream. */
static size_t expected_size(const File *file, bool regular_only) {
    struct stat status;
    if (fstat(file->descriptor, &status) != 0) {
        refuse_for_errno(file);
    }
    if (S_ISREG(status.st_mode)) {
        check_size(file->reader, file->cited, file->name, (size_t)status.st_size);
        return (size_t)status.st_size;
    }
    if (regular_only) {
        refuse_unreadable(file, "it is not a regular file");
    }
    return 0;
}

/* Fills the room, unless the file ends first. Returns the number of bytes. */
static size_t read_some(const File *file, char *bytes, size_t room) {
    size_t length = 0;
    for (ssize_t got = 1; got != 0 && length < room;) {
        got = read(file->descriptor, bytes + length, room - length);
        if (got < 0 && errno != EINTR) {
            refuse_for_errno(file);
        }
        length += got > 0 ? (size_t)got : 0;
    }
    return length;
}

static char *read_all(const File *file, Arena *arena, size_t expected, size_t *length) {
    size_t room = expected + 4096;
    char *bytes = arena_alloc(arena, room, 1);
    for (*length = 0;;) {
        *length += read_some(file, bytes + *length, room - *length);
        check_size(file->reader, file->cited, file->name, *length);
        if (*length < room) {
            return bytes;
        }
        room = 4 * room > MAX_FILE_BYTES ? MAX_FILE_BYTES + 1 : 4 * room;
        bytes = memcpy(arena_alloc(arena, room, 1), bytes, *length);
    }
}

static const saltus_text *find_text(const Reader *reader, const char *path) {
    for (size_t i = 0; i < reader->text_count; i++) {
        if (strcmp(reader->texts[i].name, path) == 0) {
            return &reader->texts[i];
        }
    }
    return NULL;
}

static File *open_file(Reader *reader, Arena *arena, const char *path, const Position *cited) {
    File *file = ARENA_NEW(arena, File, 1);
    *file = (File){reader, path, cited ? *cited : (Position){0}, STDIN_FILENO};
    if (!cited && strcmp(path, "-") == 0) {
        file->name = "<stdin>";
    } else {
        /* Opening a named pipe would wait for a writer. */
        file->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | (cited ? O_NONBLOCK : 0));
        if (file->descriptor < 0) {
            refuse_for_errno(file);
        }
        arena_defer(arena, close_file, file);
    }
    return file;
}

Source *read_file(Reader *reader, Arena *arena, const char *path, const Position *cited) {
    const saltus_text *text = find_text(reader, path);
    if (text) {
        return read_bytes(reader, arena, path, text->bytes, text->length);
    }
    Arena *temporary = arena_child(reader->scratch);
    File *file = open_file(reader, temporary, path, cited);
    size_t length;
    const char *bytes = read_all(file, temporary, expected_size(file, cited != NULL), &length);
    Source *source = read_bytes(reader, arena, file->name, bytes, length);
    arena_destroy(temporary);
    return source;
}

const char *cited_path(Reader *reader, const Item *name) {
#ifdef SALTUS_FUZZING
    if (strchr(name->text, '/')) {
        refuse(reader, name->where, "the fuzzer stays in its folder");
    }
#endif
    if (!name->text[0] || !is_printable(name->text)) {
        refuse(reader, name->where, "'file' needs the name of a file");
    }
    const char *beside = source_at(reader->source, name->where)->name;
    const char *slash = name->text[0] == '/' ? NULL : strrchr(beside, '/');
    int folder = slash ? (int)(slash + 1 - beside) : 0;
    return arena_format(reader->scratch, "%.*s%s", folder, beside, name->text);
}

/* Whether the scenario had not named the file before. */
static bool note_file(Reader *reader, const char *path) {
    if (name_get(&reader->file_index, path) >= 0) {
        return false;
    }
    reader->file_index.arena = reader->scratch;
    name_put(&reader->file_index, path, reader->file_index.count + 1);
    LIST_PUSH(reader->arena, reader->files, arena_string(reader->arena, path, strlen(path)));
    return true;
}

static void add_to_fingerprint(Reader *reader, const Source *source) {
    reader->fingerprint = hash_bytes(reader->fingerprint, source->text, (size_t)source->length);
}

Source *read_cited(Reader *reader, Arena *arena, const Item *name) {
    const char *path = cited_path(reader, name);
    Source *source = read_file(reader, arena, path, &name->where);
    if (note_file(reader, path)) {
        add_to_fingerprint(reader, source);
    }
    source->number = name_get(&reader->file_index, path);
    return source;
}

static Source *decode(Reader *reader, Arena *arena, Source blank, const char *bytes,
                      size_t length) {
    Source *source = arena_copy(arena, &blank, 1, sizeof blank);
    source->name = arena_string(arena, blank.name, strlen(blank.name));
    int fault = source_decode(source, arena, bytes, length);
    if (fault >= 0) {
        bool archive = length >= 4 && memcmp(bytes, "PK\3\4", 4) == 0;
        reader->source = source;
        refuse(reader, source_position(source, fault), "%s",
               archive ? "this is a workbook or another archive, not text; save it as CSV or "
                         "plain text"
                       : "a control character or binary data; remove it, or save the file as "
                         "UTF-8 text");
    }
    int start = (int)strspn(source->text, " \n");
    if (strncmp(source->text + start, "```", 3) == 0) {
        reader->source = source;
        refuse(reader, source_position(source, start),
               "this is a Markdown code fence; remove it and the one at the end");
    }
    return source;
}

Source *read_bytes(Reader *reader, Arena *arena, const char *name, const char *bytes,
                   size_t length) {
    check_size(reader, (Position){0}, name, length);
    reader->bytes_read += length;
    return decode(reader, arena, (Source){.name = name}, bytes, length);
}

/* ---- Streams ---- */

/* Fingerprints depend on where the pieces end, so this never changes. */
enum { PIECE_BYTES = 4 * MIB };

struct Stream {
    Reader *reader;
    Source next; /* its name, encoding and place */
    const Position *cited;
    bool fingerprinted, ended;
    File *file;       /* NULL if it is read whole, */
    saltus_text rest; /* or is in memory */
    char *bytes;
    size_t length;
};

static Stream *open_stream(Reader *reader, Arena *arena, const char *path, const Position *cited) {
    Stream *stream = ARENA_NEW(arena, Stream, 1);
    *stream = (Stream){.reader = reader, .next.name = path, .cited = cited};
    struct stat status;
    const saltus_text *text = find_text(reader, path);
    if (text && text->length > MAX_FILE_BYTES) {
        stream->rest = *text;
    } else if (!text && stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
               (size_t)status.st_size > MAX_FILE_BYTES) {
        stream->file = open_file(reader, arena, path, cited);
    }
    if (stream->file || stream->rest.bytes) {
        stream->bytes = arena_alloc(arena, PIECE_BYTES, 1);
    }
    return stream;
}

Stream *stream_open(Reader *reader, Arena *arena, const char *path) {
    return open_stream(reader, arena, path, NULL);
}

Stream *stream_open_cited(Reader *reader, Arena *arena, const Item *name) {
    const char *path = cited_path(reader, name);
    Stream *stream = open_stream(reader, arena, path, &name->where);
    stream->fingerprinted = note_file(reader, path);
    return stream;
}

static void refill(Stream *stream) {
    size_t room = PIECE_BYTES - stream->length;
    if (stream->file) {
        stream->length += read_some(stream->file, stream->bytes + stream->length, room);
        return;
    }
    size_t count = room < stream->rest.length ? room : stream->rest.length;
    memcpy(stream->bytes + stream->length, stream->rest.bytes, count);
    stream->rest.bytes += count;
    stream->rest.length -= count;
    stream->length += count;
}

static const Source *read_piece(Stream *stream, Arena *arena) {
    Source *next = &stream->next;
    char *bytes = stream->bytes;
    refill(stream);
    stream->ended = stream->length < PIECE_BYTES;
    next->encoding = next->encoding.width ? next->encoding : encoding_detect(bytes, stream->length);
    size_t whole =
        stream->ended ? stream->length : encoding_whole_lines(next->encoding, bytes, PIECE_BYTES);
    const Source *piece =
        decode(stream->reader, arena, *next, bytes, whole ? whole : stream->length);
    if (!stream->ended && (whole == 0 || next->lines_before > INT_MAX / 2)) {
        refuse(stream->reader, stream->cited ? *stream->cited : (Position){0}, "%s has %s",
               next->name, whole ? "too many lines" : "a line of more than 4 MiB");
    }
    next->lines_before += piece->lines.count - 1;
    memmove(bytes, bytes + whole, stream->length -= whole);
    return piece;
}

/* The text is not kept, so it does not count towards the limit on all files. */
const Source *stream_next(Stream *stream, Arena *arena) {
    Reader *reader = stream->reader;
    if (stream->ended) {
        return NULL;
    }
    size_t counted = reader->bytes_read;
    stream->ended = true;
    const Source *piece = stream->bytes
                              ? read_piece(stream, arena)
                              : read_file(reader, arena, stream->next.name, stream->cited);
    reader->bytes_read = counted;
    if (stream->fingerprinted) {
        add_to_fingerprint(reader, piece);
    }
    return piece;
}
