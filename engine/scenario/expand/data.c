/* The values of an array's elements, from a list or a CSV file. */
#include "scenario/expand/expand.h"
#include "scenario/read/csv.h"

#include <string.h>
#include <strings.h>

typedef struct {
    Scope *scope;
    const Item *name; /* of the file */
    Csv *csv;
    CsvLayout layout;
} DataFile;

/* A list of so many cells along a row or down a column. */
static const Item *read_cells(DataFile *file, int row, int column, int count, bool down) {
    Arena *scratch = file->scope->reader->scratch;
    Item *cells = ARENA_NEW(scratch, Item, count);
    Entries entries = {ARENA_NEW(scratch, ItemEntry, count), count, count};
    for (int i = 0; i < count; i++) {
        const char *plain;
        csv_number(file->csv, &file->layout, row + (down ? i : 0), column + (down ? 0 : i), &plain);
        cells[i] = (Item){.kind = ITEM_TEXT,
                          .text = arena_string(scratch, plain, strlen(plain)),
                          .where = file->name->where};
        entries.items[i].value = &cells[i];
    }
    return make_collection(file->scope, ITEM_LIST, file->name->where, entries);
}

static int find_column(const DataFile *file, const Item *name) {
    Reader *reader = file->scope->reader;
    int found = -1, matches = 0;
    for (int i = 0; i < file->layout.width && file->layout.header >= 0; i++) {
        const char *heading = csv_text(file->csv, reader->scratch, file->layout.header, i);
        if (strcasecmp(heading, name->text) == 0) {
            found = i;
            matches++;
        }
    }
    if (matches != 1) {
        refuse(reader, name->where, "%s has %s column %s", file->csv->source->name,
               matches ? "more than one" : "no", quoted(reader, name->text));
    }
    return found;
}

static _Noreturn void refuse_shape(const DataFile *file, int rows, int columns, const char *needs) {
    refuse(file->scope->reader, file->name->where,
           "%s has %d row%s of %d number%s, but the array needs %s", file->csv->source->name, rows,
           rows == 1 ? "" : "s", columns, columns == 1 ? "" : "s", needs);
}

static const Item *read_numbers(DataFile *file, const Item *heading, int rank, const int *lengths) {
    Arena *scratch = file->scope->reader->scratch;
    int first = file->layout.first, rows = file->csv->row_count - first;

    /* Data frames write the rows' labels under an empty heading. */
    bool labelled =
        file->layout.header >= 0 && csv_cell(file->csv, file->layout.header, 0).length == 0;
    int left = heading ? find_column(file, heading) : labelled;
    int columns = heading ? 1 : file->layout.width - left;
    if (rank == 1) {
        if ((rows != 1 && columns != 1) || rows * columns != lengths[0]) {
            refuse_shape(file, rows, columns,
                         arena_format(scratch, "%d in one row or one column%s", lengths[0],
                                      rows > 1 && columns > 1 ? "; choose it with 'column'" : ""));
        }
        return read_cells(file, first, left, lengths[0], columns == 1);
    }
    if (rank > 2 || rows != lengths[0] || columns != lengths[1]) {
        refuse_shape(file, rows, columns,
                     rank > 2 ? "more indices than a table has"
                              : arena_format(scratch, "%d of %d", lengths[0], lengths[1]));
    }
    Entries entries = {ARENA_NEW(scratch, ItemEntry, rows), rows, rows};
    for (int i = 0; i < rows; i++) {
        entries.items[i].value = read_cells(file, first + i, left, columns, false);
    }
    return make_collection(file->scope, ITEM_LIST, file->name->where, entries);
}

/* As a list. All elements ask for it, so it is kept. Copies of a map share their texts. */
static const Item *read_data(Scope *scope, const Item *map, int rank, const int *lengths) {
    Reader *reader = scope->reader;
    for (int i = scope->data.count - 1; i >= 0; i--) {
        if (scope->data.items[i].key->entries[0].value->text == map->entries[0].value->text) {
            return scope->data.items[i].value;
        }
    }
    ItemEntry fields[DATA_KEY_COUNT] = {0};
    read_fields(reader, map, "an array's data", DATA_SECTION, fields);
    const Item *name = fields[DATA_FILE].value, *heading = fields[DATA_COLUMN].value;
    if (!name) {
        refuse(reader, map->where, "an array's data are a list, or {file: NAME}");
    }
    const char *column = expect_text(reader, heading, "'column'");
    expect_text(reader, name, "'file'");
    stop_if_faulty(reader);
    DataFile file = {
        scope, name,
        .csv = csv_open(reader, reader->scratch, read_cited(reader, reader->scratch, name))};
    file.layout = csv_matrix_layout(file.csv, column);
    ItemEntry data = {map, read_numbers(&file, heading, rank, lengths)};
    LIST_PUSH(reader->scratch, scope->data, data);
    return data.value;
}

const Item *pick_element(Scope *scope, const Item *value, int rank, const int *places,
                         const int *lengths, bool files) {
    if (rank > 0 && files && value->kind == ITEM_MAP && value->count > 0) {
        value = read_data(scope, value, rank, lengths);
    }
    for (int i = 0; i < rank && (value->kind == ITEM_LIST || i > 0); i++) {
        if (value->kind != ITEM_LIST) {
            refuse(scope->reader, value->where,
                   "the array has %d indices, so this needs to be a "
                   "list of %d; write a matrix row by row, as in [[1, 2], [3, 4]]",
                   rank, lengths[i]);
        }
        if (places[i] == 0) {
            expect_numbers(scope->reader, value, "an array");
        }
        if (value->count != lengths[i]) {
            refuse(scope->reader, value->where, "this list has %d entries for a range of %d%s",
                   value->count, lengths[i],
                   value->count == 2 ? "; for intervals, list a pair for each element" : "");
        }
        value = value->entries[places[i]].value;
    }
    return value;
}
