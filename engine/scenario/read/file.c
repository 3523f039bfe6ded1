/* Reading whole files, up to the limit on their size. */
#include "scenario/read/document.h"
#include "scenario/read/unicode.h"

#include <errno.h>
#include <fcntl.h>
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

static char *read_all(const File *file, Arena *arena, size_t expected, size_t *length) {
    size_t room = expected + 4096;
    char *bytes = arena_alloc(arena, room, 1);
    for (*length = 0;;) {
        if (*length == room) {
            room = 4 * room > MAX_FILE_BYTES ? MAX_FILE_BYTES + 1 : 4 * room;
            bytes = memcpy(arena_alloc(arena, room, 1), bytes, *length);
        }
        ssize_t got = read(file->descriptor, bytes + *length, room - *length);
        if (got < 0 && errno == EINTR) {
            continue;
        }
        if (got < 0) {
            refuse_for_errno(file);
        }
        if (got == 0) {
            return bytes;
        }
        *length += (size_t)got;
        check_size(file->reader, file->cited, file->name, *length);
    }
}

Source *read_file(Reader *reader, Arena *arena, const char *path, const Position *cited) {
    for (size_t i = 0; i < reader->text_count; i++) {
        const saltus_text *text = &reader->texts[i];
        if (strcmp(text->name, path) == 0) {
            return read_bytes(reader, arena, path, text->bytes, text->length);
        }
    }
    Arena *temporary = arena_child(reader->scratch);
    File *file = ARENA_NEW(temporary, File, 1);
    *file = (File){reader, path, cited ? *cited : (Position){0}, STDIN_FILENO};
    if (!cited && strcmp(path, "-") == 0) {
        file->name = "<stdin>";
    } else {
        /* Opening a named pipe would wait for a writer. */
        file->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | (cited ? O_NONBLOCK : 0));
        if (file->descriptor < 0) {
            refuse_for_errno(file);
        }
        arena_defer(temporary, close_file, file);
    }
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

Source *read_cited(Reader *reader, Arena *arena, const Item *name) {
    const char *path = cited_path(reader, name);
    Source *source = read_file(reader, arena, path, &name->where);
    if (name_get(&reader->file_index, path) < 0) {
        reader->file_index.arena = reader->scratch;
        name_put(&reader->file_index, path, reader->file_index.count + 1);
        LIST_PUSH(reader->arena, reader->files, arena_string(reader->arena, path, strlen(path)));
        reader->fingerprint = hash_bytes(reader->fingerprint, source->text, (size_t)source->length);
    }
    source->number = name_get(&reader->file_index, path);
    return source;
}

Source *read_bytes(Reader *reader, Arena *arena, const char *name, const char *bytes,
                   size_t length) {
    check_size(reader, (Position){0}, name, length);
    reader->bytes_read += length;
    Source *source = ARENA_NEW(arena, Source, 1);
    source->name = arena_string(arena, name, strlen(name));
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
