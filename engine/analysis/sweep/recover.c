#include "analysis/sweep/recover.h"

#include "analysis/sweep/row.h"
#include "base/error.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const SweepPlan *plan;
    FILE *file;
    char *line;
    size_t capacity;
    char *start;
    FILE *starts; /* writes to `start` how the next row must begin */
    char *header;
    off_t run_start;    /* where the rows of the last run begin, */
    StatusTally before; /* and the tally without it */
    int end_cells;      /* in a row, after that beginning */
} RowReader;

/* The length of the next line, or 0 at the end or at a broken line. A power cut can leave zeros. */
static size_t read_whole_line(RowReader *reader) {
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
static int status_of_row(RowReader *reader, uint64_t number) {
    rewind(reader->starts);
    row_write_start(reader->starts, reader->plan, number);
    fflush(reader->starts);
    size_t length = (size_t)ftell(reader->starts);
    if (number >= reader->plan->run_count || strncmp(reader->line, reader->start, length) != 0) {
        return -1;
    }
    const char *rest = reader->line + length;
    if (count_cells(rest) != reader->end_cells) {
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

/* Release 1.0.0 wrote no column of warnings. */
static bool accept_header(RowReader *reader, SweepResults *results) {
    if (strcmp(reader->line, reader->header) != 0) {
        reader->header[rows_drop_last_cell(reader->header, strlen(reader->header))] = '\0';
        results->narrow = results->other_release = true;
    }
    reader->end_cells = 5 - results->narrow + reader->plan->shown.count;
    return strcmp(reader->line, reader->header) == 0;
}

static bool accept_row(RowReader *reader, SweepResults *results, off_t place) {
    bool has_several = reader->plan->section;
    if (has_several && results->rows > 0 && status_of_row(reader, results->rows - 1) >= 0) {
        return true;
    }
    int status = status_of_row(reader, results->rows);
    if (status >= 0 && has_several) {
        reader->run_start = place;
        reader->before = results->tally;
    }
    if (status >= 0) {
        results->tally.statuses[status]++;
        results->tally.warned += !results->narrow && strrchr(reader->line, ',')[1] != '0';
        results->rows++;
    }
    return status >= 0;
}

static bool read_rows(RowReader *reader, SweepResults *results, off_t *size, saltus_error **error) {
    errno = 0;
    for (uint64_t line = 1, length; (length = read_whole_line(reader)) > 0; line++) {
        if (!(line == 1 ? accept_header(reader, results) : accept_row(reader, results, *size))) {
            return error_set(error, SALTUS_ERROR_INPUT,
                             "cannot resume '%s': line %" PRIu64 " is not as this sweep wrote it; "
                             "leave out --resume to start again",
                             results->path, line);
        }
        *size += (off_t)length;
        errno = 0;
    }
    if (ferror(reader->file) || (errno == ENOMEM && !feof(reader->file))) {
        return error_set(error, SALTUS_ERROR_FILE, "cannot read '%s': %s", results->path,
                         strerror(errno));
    }
    /* Nothing tells whether the last run has all its firings, so it is done again. */
    if (reader->plan->section && results->rows > 0) {
        results->rows--;
        results->tally = reader->before;
        *size = reader->run_start;
    }
    return true;
}

bool recover_rows(SweepResults *results, const char *path, const SweepPlan *plan, off_t *size,
                  saltus_error **error) {
    RowReader reader = {.plan = plan, .file = fopen(path, "re")};
    if (!reader.file) {
        return error_set(error, SALTUS_ERROR_FILE, "cannot read '%s': %s", path, strerror(errno));
    }
    reader.header = row_header(plan);
    reader.start = reader.header ? malloc(row_room(plan)) : NULL;
    reader.starts = reader.start ? fmemopen(reader.start, row_room(plan), "w") : NULL;
    bool read = reader.starts ? read_rows(&reader, results, size, error) : error_no_memory(error);
    if (reader.starts) {
        fclose(reader.starts);
    }
    fclose(reader.file);
    free(reader.header);
    free(reader.start);
    free(reader.line);
    return read;
}
