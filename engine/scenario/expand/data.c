/* The values of an array's elements, from a list or a CSV file. */
#include "scenario/data/csv.h"
#include "scenario/expand/expand.h"

#include <string.h>

typedef struct {
    Scope *scope;
    const Item *name; /* of the file */
    Csv *csv;
    int left, columns; /* that hold the numbers */
} DataFile;

static void choose_columns(DataFile *file, const Item *heading) {
    Reader *reader = file->scope->reader;
    Csv *csv = file->csv;
    if (heading) {
        file->left = csv_find_column(csv, heading->text);
        file->columns = 1;
        if (file->left < 0) {
            refuse(reader, heading->where, "%s has no column %s", csv->name,
                   quoted(reader, heading->text));
        }
        return;
    }
    /* Data frames write the rows' labels under an empty heading. */
    file->left = csv->width > 1 && csv->header && !csv->columns[0].name[0];
    int right = csv->width - 1;
    while (file->left < right && csv->columns[file->left].values == 0) {
        file->left++;
    }
    while (file->left < right && csv->columns[right].values == 0 && csv_holds_text(csv, right)) {
        right--;
    }
    file->columns = right + 1 - file->left;
}

/* Keeps the first `count` numbers, row by row. */
static ItemEntry *read_cells(DataFile *file, int count) {
    Arena *scratch = file->scope->reader->scratch;
    Item *cells = ARENA_NEW(scratch, Item, count);
    ItemEntry *entries = ARENA_NEW(scratch, ItemEntry, count);
    for (int k = 0; csv_next(file->csv);) {
        for (int i = 0; i < file->columns && k < count; i++, k++) {
            const char *plain;
            csv_number(file->csv, file->left + i, &plain);
            cells[k] = (Item){.kind = ITEM_TEXT,
                              .text = arena_string(scratch, plain, strlen(plain)),
                              .where = file->name->where};
            entries[k].value = &cells[k];
        }
    }
    return entries;
}

static _Noreturn void refuse_shape(const DataFile *file, const char *needs) {
    int rows = file->csv->row_count, columns = file->columns;
    refuse(file->scope->reader, file->name->where,
           "%s has %d row%s of %d number%s, but the array needs %s", file->csv->name, rows,
           rows == 1 ? "" : "s", columns, columns == 1 ? "" : "s", needs);
}

static const Item *make_list(const DataFile *file, ItemEntry *entries, int count) {
    return make_collection(file->scope, ITEM_LIST, file->name->where,
                           (Entries){entries, count, count});
}

static const Item *read_numbers(DataFile *file, int rank, const int *lengths) {
    Arena *scratch = file->scope->reader->scratch;
    int64_t size = (int64_t)lengths[0] * (rank > 1 ? lengths[1] : 1);
    if (size > MAX_CELLS) {
        refuse(file->scope->reader, file->name->where, "more cells than the limit of %d",
               MAX_CELLS);
    }
    ItemEntry *cells = read_cells(file, (int)size);
    int rows = file->csv->row_count, columns = file->columns;
    if (rank == 1) {
        if ((rows != 1 && columns != 1) || rows * columns != lengths[0]) {
            refuse_shape(file,
                         arena_format(scratch, "%d in one row or one column%s", lengths[0],
                                      rows > 1 && columns > 1 ? "; choose it with 'column'" : ""));
        }
        return make_list(file, cells, lengths[0]);
    }
    if (rank > 2 || rows != lengths[0] || columns != lengths[1]) {
        refuse_shape(file, rank > 2 ? "more indices than a table has"
                                    : arena_format(scratch, "%d of %d", lengths[0], lengths[1]));
    }
    ItemEntry *lists = ARENA_NEW(scratch, ItemEntry, rows);
    for (int i = 0; i < rows; i++) {
        lists[i].value = make_list(file, cells + (size_t)i * (size_t)columns, columns);
    }
    return make_list(file, lists, rows);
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
    Arena *arena = arena_child(reader->scratch);
    NameIndex wanted = {.arena = arena};
    if (column) {
        csv_want(&wanted, column);
    }
    DataFile file = {scope, name,
                     .csv = csv_open(reader, arena, stream_open_cited(reader, arena, name),
                                     csv_wish_for(&wanted, false))};
    choose_columns(&file, heading);
    ItemEntry data = {map, read_numbers(&file, rank, lengths)};
    arena_destroy(arena);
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
