/* The bytes as a table of cases, and as the file of an input with a column named "v". */
#include "targets.h"

#include "scenario/read/csv.h"

typedef struct {
    const char *bytes;
    size_t length;
} Bytes;

static Csv *open_bytes(Reader *reader, const Bytes *input) {
    return csv_open(reader, reader->scratch,
                    read_bytes(reader, reader->scratch, "table", input->bytes, input->length));
}

static void read_whole(Reader *reader, void *context) {
    saltus_table table;
    csv_read_table(open_bytes(reader, context), false, &table);
    REQUIRE(table.row_count > 0 && table.column_count > 0);
    for (size_t i = 0; i < table.row_count * (size_t)table.column_count; i++) {
        REQUIRE(isfinite(table.cells[i]));
    }
}

static void read_last_column(Reader *reader, void *context) {
    Csv *csv = open_bytes(reader, context);
    CsvLayout layout = csv_layout(csv, "v");
    for (int row = layout.first; row < csv->row_count; row++) {
        const char *plain;
        double value = csv_number(csv, &layout, row, layout.width - 1, &plain);
        char *end;
        REQUIRE(strtod(plain, &end) == value && !*end);
    }
}

static void attempt(void (*work)(Reader *reader, void *context), Bytes input) {
    saltus_error *error = NULL;
    Arena *result = reader_run(work, &input, &error);
    if (!result) {
        require_refusal(error);
    }
    arena_destroy(result);
}

void fuzz_csv(const char *bytes, size_t length) {
    attempt(read_whole, (Bytes){bytes, length});
    attempt(read_last_column, (Bytes){bytes, length});
}
