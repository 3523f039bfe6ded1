#include "scenario/data/whole.h"

#include "scenario/data/csv.h"

#include <math.h>
#include <string.h>
#include <strings.h>

typedef struct {
    Csv *csv;
    TablePurpose purpose;
    Arena *arena;
    NameIndex seen;
    LIST(int) numbers, texts, unnamed; /* columns of the file */
    LIST(const char *) names, label_names, labels;
    LIST(double) cells;
} Gathering;

/* Numbers under any other unknown name are more likely a misspelt variable's. */
static bool is_label(const Csv *csv, int column) {
    static const char *const NAMES[] = {"case", "label", "name", "id"};
    bool found = csv->columns[column].words > 0 || csv->columns[column].values == 0;
    for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++) {
        found |= strcasecmp(csv->columns[column].name, NAMES[i]) == 0;
    }
    return found;
}

static const char *keep_name(Gathering *self, int column, const char *name) {
    if (name_get(&self->seen, name) >= 0) {
        CSV_REFUSE_HEADER(self->csv, column, "two columns are named %s",
                          quoted(self->csv->dialect.reader, name));
    }
    name_put(&self->seen, name, column);
    return arena_string(self->arena, name, strlen(name));
}

static const char *on_one_line(const char *text) {
    for (char *at = strchr(text, '\n'); at; at = strchr(at, '\n')) {
        *at = ' ';
    }
    return text;
}

static void sort_column(Gathering *self, int column) {
    Csv *csv = self->csv;
    Arena *scratch = csv->dialect.arena;
    const char *name = csv->columns[column].name, *known = csv_known_name(csv, name);
    bool is_note = self->purpose == TABLE_OF_MEASUREMENTS && !known && csv_holds_text(csv, column);
    if (is_note || (column == 0 && csv_is_index(csv, 0))) {
        return;
    }
    if (self->purpose == TABLE_OF_CASES && !known && is_label(csv, column)) {
        const char *kept = on_one_line(keep_name(self, column, name[0] ? name : "label"));
        LIST_PUSH(scratch, self->texts, column);
        LIST_PUSH(self->arena, self->label_names, kept);
    } else if (name[0]) {
        const char *kept = keep_name(self, column, known ? known : name);
        LIST_PUSH(scratch, self->numbers, column);
        LIST_PUSH(self->arena, self->names, kept);
    } else {
        LIST_PUSH(scratch, self->unnamed, column);
    }
}

static void sort_columns(Gathering *self) {
    Csv *csv = self->csv;
    if (!csv->header && (self->purpose != TABLE_OF_TIMES || csv->width > 1)) {
        CSV_REFUSE_HEADER(csv, 0, "the table needs a header row that names its columns");
    }
    if (self->purpose >= TABLE_OF_MEASUREMENTS) {
        int time = csv_guess_time(csv, false);
        const char *name = csv->columns[time].name;
        if (csv_known_name(csv, name) && !name_is_time(name)) {
            CSV_REFUSE_HEADER(csv, 0, "there is no column of times; name one 't'");
        }
        csv_set_time_column(csv, time);
        LIST_PUSH(self->arena, self->names, "t");
    }
    for (int i = 0; i < csv->width && self->purpose != TABLE_OF_TIMES; i++) {
        if (i != csv->clock.column && i != csv->clock.date_column) {
            sort_column(self, i);
        }
    }
    if (self->names.count == 0) {
        CSV_REFUSE_HEADER(csv, 0, "no column has a name and numbers");
    }
}

/* A spreadsheet's row of sums would pass for one more case. */
static void check_for_totals(const Gathering *self, const char *label, int column) {
    int above = self->csv->row_count - 1, width = self->names.count;
    if (above < 2 || (strcasecmp(label, "total") != 0 && strcasecmp(label, "sum") != 0)) {
        return;
    }
    double sum = 0;
    for (int i = 0; i < above; i++) {
        sum += self->cells.items[(size_t)i * (size_t)width];
    }
    if (fabs(self->cells.items[self->cells.count - width] - sum) <= 1e-3 * fabs(sum)) {
        CSV_REFUSE(self->csv, column,
                   "this looks like a row of totals; remove it, or give the case another label");
    }
}

static void gather_row(Gathering *self) {
    Csv *csv = self->csv;
    const char *plain;
    if (self->cells.count + self->labels.count + self->names.count > MAX_CELLS) {
        CSV_REFUSE(csv, 0, "more cells than the limit of %d", MAX_CELLS);
    }
    for (int i = 0; i < self->unnamed.count; i++) {
        int column = self->unnamed.items[i];
        if (row_cell(&csv->row, column).length > 0) {
            CSV_REFUSE_HEADER(csv, column, "column %d has no name; name it or remove it",
                              column + 1);
        }
    }
    if (csv->clock.column >= 0) {
        double time = csv_time(csv, &plain);
        LIST_PUSH(csv->dialect.arena, self->cells, time);
    }
    for (int i = 0; i < self->numbers.count; i++) {
        int column = self->numbers.items[i];
        bool missing =
            self->purpose == TABLE_OF_MEASUREMENTS && cell_is_missing(row_cell(&csv->row, column));
        double value = missing ? NAN : csv_number(csv, column, &plain);
        LIST_PUSH(csv->dialect.arena, self->cells, value);
    }
    for (int i = 0; i < self->texts.count; i++) {
        const char *label = cell_text(self->arena, row_cell(&csv->row, self->texts.items[i]));
        check_for_totals(self, label, self->texts.items[i]);
        LIST_PUSH(self->arena, self->labels, on_one_line(label));
    }
}

const WholeTable *whole_table_of(Csv *csv, TablePurpose purpose) {
    Arena *arena = csv->dialect.reader->arena;
    Gathering self = {csv, purpose, arena, .seen.arena = csv->dialect.arena};
    sort_columns(&self);
    while (csv_next(csv)) {
        gather_row(&self);
    }
    const double *cells =
        arena_copy(arena, self.cells.items, (size_t)self.cells.count, sizeof *cells);
    WholeTable whole = {{self.names.count, (size_t)csv->row_count, self.names.items, cells},
                        arena,
                        self.texts.count,
                        self.label_names.items,
                        self.labels.items};
    return arena_copy(arena, &whole, 1, sizeof whole);
}

typedef struct {
    const char *path;
    TablePurpose purpose;
    CsvWish wish;
    const WholeTable *result;
} TableJob;

static void read_table(Reader *reader, void *context) {
    TableJob *job = context;
    Stream *stream = stream_open(reader, reader->scratch, job->path);
    job->result =
        whole_table_of(csv_open(reader, reader->scratch, stream, job->wish), job->purpose);
}

const WholeTable *whole_table_read(const char *path, TablePurpose purpose, CsvWish wish,
                                   saltus_error **error) {
    TableJob job = {path, purpose, wish, NULL};
    return reader_run(read_table, &job, error) ? job.result : NULL;
}

const saltus_table *saltus_table_read(const char *path, saltus_error **error) {
    return (const saltus_table *)whole_table_read(path, TABLE_OF_NUMBERS, (CsvWish){0}, error);
}

const saltus_table *saltus_table_read_times(const char *path, saltus_error **error) {
    return (const saltus_table *)whole_table_read(path, TABLE_OF_TIMES, (CsvWish){0}, error);
}

void saltus_table_free(const saltus_table *table) {
    if (table) {
        arena_destroy(((const WholeTable *)table)->arena);
    }
}
