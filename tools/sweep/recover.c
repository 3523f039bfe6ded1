#include "sweep/recover.h"

#include "command/message.h"
#include "sweep/row.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const Plan *plan;
    FILE *file;
    char *line;
    size_t capacity;
    char *start;
    FILE *starts; /* writes to `start` how the next row must begin */
} Reader;

/* The length of the next line, or 0 at the end or at a torn line. A power cut can leave zeros. */
static size_t read_whole_line(Reader *reader) {
    ssize_t length = getline(&reader->line, &reader->capacity, reader->file);
    bool whole = length > 0 && reader->line[length - 1] == '\n';
    return whole && strlen(reader->line) == (size_t)length ? (size_t)length : 0;
}

/* Commas inside quotes belong to a name. */
static int count_cells(const char *text) {
    int count = 1;
    for (bool quoted = false; *text; text++) {
        quoted ^= *text == '"';
        count += *text == ',' && !quoted;
    }
    return count;
}

/* The status of the row in the line, or -1 if it is not the row of that run. */
static int status_of_row(Reader *reader, uint64_t number) {
    rewind(reader->starts);
    row_write_start(reader->starts, reader->plan, number);
    fflush(reader->starts);
    size_t length = (size_t)ftell(reader->starts);
    if (number >= reader->plan->run_count || strncmp(reader->line, reader->start, length) != 0) {
        return -1;
    }
    const char *rest = reader->line + length;
    if (count_cells(rest) != 4 + saltus_model_describe(reader->plan->model)->variable_count) {
        return -1;
    }
    for (int status = SALTUS_FINISHED; status < STATUS_COUNT; status++) {
        const char *name = saltus_status_name((saltus_status)status);
        if (strncmp(rest, name, strlen(name)) == 0) {
            return status;
        }
    }
    return -1;
}

static int read_rows(Reader *reader, Results *results, const char *header, off_t *size) {
    errno = 0;
    for (uint64_t line = 1, length; (length = read_whole_line(reader)) > 0; line++) {
        int status = line == 1 ? 0 : status_of_row(reader, results->rows);
        if (status < 0 || (line == 1 && strcmp(reader->line, header) != 0)) {
            return complain(EXIT_USAGE,
                            "cannot resume '%s': line %" PRIu64 " is not as this sweep wrote it; "
                            "leave out --resume to start again",
                            results->path, line);
        }
        if (line > 1) {
            results->tally.statuses[status]++;
            results->rows++;
        }
        *size += (off_t)length;
        errno = 0;
    }
    if (ferror(reader->file) || (errno == ENOMEM && !feof(reader->file))) {
        return complain(EXIT_FILE, "cannot read '%s': %s", results->path, strerror(errno));
    }
    return EXIT_OK;
}

int recover_rows(Results *results, const char *path, const Plan *plan, const char *header,
                 off_t *size) {
    Reader reader = {.plan = plan, .file = fopen(path, "re")};
    if (!reader.file) {
        return complain(EXIT_FILE, "cannot read '%s': %s", path, strerror(errno));
    }
    reader.start = malloc(row_room(plan));
    reader.starts = reader.start ? fmemopen(reader.start, row_room(plan), "w") : NULL;
    int code = reader.starts ? read_rows(&reader, results, header, size) : complain_of_memory();
    if (reader.starts) {
        fclose(reader.starts);
    }
    fclose(reader.file);
    free(reader.start);
    free(reader.line);
    return code;
}
