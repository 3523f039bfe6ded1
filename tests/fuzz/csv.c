/* The bytes as a table of cases, and as the file of an input with a column named "v". */
#include "targets.h"

#include "scenario/data/csv.h"
#include "scenario/data/whole.h"

typedef struct {
    const char *bytes;
    size_t length;
} Bytes;

static Csv *open_bytes(Reader *reader, const Bytes *input, CsvWish wish) {
    saltus_text text = {.name = "table", .bytes = input->bytes, .length = input->length};
    reader->texts = arena_copy(reader->scratch, &text, 1, sizeof text);
    reader->text_count = 1;
    return csv_open(reader, reader->scratch, stream_open(reader, reader->scratch, "table"), wish);
}

static void read_whole(Reader *reader, void *context) {
    const saltus_table *table =
        &whole_table_of(open_bytes(reader, context, (CsvWish){0}), TABLE_OF_CASES)->table;
    REQUIRE(table->row_count > 0 && table->column_count > 0);
    for (size_t i = 0; i < table->row_count * (size_t)table->column_count; i++) {
        REQUIRE(isfinite(table->cells[i]));
    }
}

static void require_same(const char *plain, double value) {
    char *end;
    REQUIRE(strtod(plain, &end) == value && !*end);
}

static void read_last_column(Reader *reader, void *context) {
    NameIndex wanted = {.arena = reader->scratch};
    csv_want(&wanted, "v");
    Csv *csv = open_bytes(reader, context, csv_wish_for(&wanted, true));
    csv_set_time_column(csv, csv_guess_time(csv, true));
    while (csv_next(csv)) {
        const char *plain;
        double time = csv_time(csv, &plain);
        require_same(plain, time);
        double value = csv_number(csv, csv->width - 1, &plain);
        require_same(plain, value);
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
