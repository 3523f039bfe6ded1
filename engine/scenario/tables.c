/* Tables, and inputs that are given by points. */
#include "scenario/loader.h"

#include "scenario/read/csv.h"

#include <string.h>
#include <strings.h>

typedef struct {
    double *x, *y;
    const char **x_text, **y_text;
} Points;

/* Many tables may come from one file, which is read and searched once. */
typedef struct TableFile {
    Csv *csv;
    CsvLayout layout;
    NameIndex columns; /* of the header in `layout`; TWICE where a name is not unique */
    bool time_checked;
} TableFile;

enum { TWICE = 0 }; /* the first column is never looked up */

static Points make_points(Loader *loader, Table *table, int count, Position where) {
    if (count > MAX_POINTS - loader->point_count) {
        refuse(loader->reader, where, "the tables have more points than the limit of %d in all",
               MAX_POINTS);
    }
    loader->point_count += count;
    Arena *arena = loader->arena;
    Points points = {ARENA_NEW(arena, double, count), ARENA_NEW(arena, double, count),
                     ARENA_NEW(arena, const char *, count), ARENA_NEW(arena, const char *, count)};
    table->count = count;
    table->x = points.x;
    table->y = points.y;
    table->x_text = points.x_text;
    table->y_text = points.y_text;
    return points;
}

/* NULL if the point follows the one before it, or if either is already known to be faulty. */
static const char *order_fault(Loader *loader, const Points *points, int k) {
    if (k == 0 || !(points->x[k] <= points->x[k - 1])) {
        return NULL;
    }
    const char *here = quoted(loader->reader, points->x_text[k]);
    if (points->x[k] == points->x[k - 1]) {
        return arena_format(loader->scratch,
                            "%s comes twice, but the first column must increase; for a jump use "
                            "'interpolate: hold', or move one point a little",
                            here);
    }
    return arena_format(loader->scratch,
                        "%s comes after %s, out of order; sort the points so that the first "
                        "column increases",
                        here, quoted(loader->reader, points->x_text[k - 1]));
}

static bool read_inline(Loader *loader, Table *table, const Item *item) {
    Reader *reader = loader->reader;
    if (item->kind != ITEM_LIST || item->count == 0) {
        report(reader, item->where, "'points' needs a list of pairs, as in [[0, 0], [1, 5]]");
        return false;
    }
    Points points = make_points(loader, table, item->count, item->where);
    for (int k = 0; k < item->count; k++) {
        const Item *pair = item->entries[k].value;
        if (pair->kind != ITEM_LIST || pair->count != 2) {
            report(reader, pair->where, "a point is a pair [x, y]%s",
                   pair->count > 2 ? "; write decimals with a point, not a comma" : "");
            return false;
        }
        points.x[k] = build_constant(&loader->scope, pair->entries[0].value, "a point");
        points.y[k] = build_constant(&loader->scope, pair->entries[1].value, "a point");
        points.x_text[k] = keep_text(loader, pair->entries[0].value->text);
        points.y_text[k] = keep_text(loader, pair->entries[1].value->text);
        const char *fault = order_fault(loader, &points, k);
        if (fault) {
            report(reader, pair->where, "%s", fault);
            return false;
        }
    }
    return true;
}

static TableFile *open_file(Loader *loader, const Item *name) {
    const char *path = cited_path(loader->reader, name);
    int known = name_get(&loader->table_file_index, path);
    if (known >= 0) {
        return loader->table_files.items[known];
    }
    const Source *source = read_cited(loader->reader, loader->scratch, name);
    TableFile *file = ARENA_NEW(loader->scratch, TableFile, 1);
    file->csv = csv_open(loader->reader, loader->scratch, source);
    name_put(&loader->table_file_index, path, loader->table_files.count);
    LIST_PUSH(loader->scratch, loader->table_files, file);
    return file;
}

static const char *list_columns(Loader *loader, const Csv *csv, const CsvLayout *layout) {
    enum { LISTED = 8 };
    const char *list = "";
    for (int i = 0; i < layout->width && i < LISTED; i++) {
        const char *name = csv_text(csv, loader->scratch, layout->header, i);
        list = arena_format(loader->scratch, "%s%s%s", list, i ? ", " : "",
                            quoted(loader->reader, name));
    }
    return layout->width > LISTED ? arena_format(loader->scratch, "%s, ...", list) : list;
}

static void find_header(Loader *loader, TableFile *file, const char *column) {
    if (column && name_get(&file->columns, column) >= 0) {
        return;
    }
    CsvLayout layout = csv_layout(file->csv, column);
    if (file->layout.width > 0 && layout.first == file->layout.first) {
        return;
    }
    file->layout = layout;
    file->columns = (NameIndex){.arena = loader->scratch};
    for (int i = 1; i < layout.width && layout.header >= 0; i++) {
        const char *name = csv_text(file->csv, loader->scratch, layout.header, i);
        name_put(&file->columns, name, name_get(&file->columns, name) < 0 ? i : TWICE);
    }
}

static int find_in_any_case(const NameIndex *columns, const char *name) {
    int column = -1;
    for (int i = 0; i < columns->capacity; i++) {
        if (columns->slots[i].name && strcasecmp(columns->slots[i].name, name) == 0) {
            column = column < 0 ? columns->slots[i].value : TWICE;
        }
    }
    return column;
}

/* -1 after reporting. */
static int find_column(Loader *loader, const TableFile *file, const Item *name) {
    Reader *reader = loader->reader;
    int column = name_get(&file->columns, name->text);
    column = column < 0 ? find_in_any_case(&file->columns, name->text) : column;
    if (column == TWICE) {
        csv_refuse(file->csv, file->layout.header, 0, "two columns are named %s",
                   quoted(reader, name->text));
    }
    if (column < 0) {
        Nearest nearest = {.word = name->text};
        for (int i = 0; i < file->columns.capacity; i++) {
            if (file->columns.slots[i].name) {
                nearest_offer(&nearest, file->columns.slots[i].name);
            }
        }
        report(reader, name->where, "%s has no column %s after its first; it has %s%s",
               file->csv->source->name, quoted(reader, name->text),
               list_columns(loader, file->csv, &file->layout), suggestion(reader, nearest.best));
    }
    return column;
}

static int choose_column(Loader *loader, const TableFile *file, const ItemEntry *fields) {
    const Csv *csv = file->csv;
    const CsvLayout *layout = &file->layout;
    const Item *name = fields[TABLE_COLUMN].value;
    if (layout->width < 2) {
        csv_refuse(csv, layout->first, 0,
                   "a table needs two columns, separated by commas, semicolons or tabs");
    }
    if (layout->header < 0 && (name || layout->width > 2)) {
        csv_refuse(csv, 0, 0, "the file needs a header row that names its columns");
    }
    if (name) {
        return find_column(loader, file, name);
    }
    if (layout->width > 2) {
        report(loader->reader, fields[TABLE_FILE].value->where,
               "%s has the columns %s; choose one with 'column'", csv->source->name,
               list_columns(loader, csv, layout));
        return -1;
    }
    return 1;
}

/* "t", "Time" or "time (s)". A capital T is usually a temperature. */
static bool names_time(const char *name) {
    size_t length = strncasecmp(name, "time", 4) == 0 ? 4 : name[0] == 't';
    return length > 0 && (!name[length] || strchr(" ([/", name[length]));
}

static void check_time_is_first(Loader *loader, TableFile *file) {
    const CsvLayout *layout = &file->layout;
    for (int i = 0; i < layout->width && layout->header >= 0 && !file->time_checked; i++) {
        const char *name = csv_text(file->csv, loader->scratch, layout->header, i);
        file->time_checked = names_time(name);
        if (file->time_checked && i > 0) {
            csv_refuse(file->csv, layout->header, i,
                       "an input takes its times from the first column, but %s is column %d; move "
                       "it to the front, or name the first column 't'",
                       quoted(loader->reader, name), i + 1);
        }
    }
    file->time_checked = true;
}

static bool read_from_file(Loader *loader, Table *table, const ItemEntry *fields, bool is_input) {
    const Item *file = fields[TABLE_FILE].value;
    const char *name = expect_text(loader->reader, fields[TABLE_COLUMN].value, "'column'");
    if (!expect_text(loader->reader, file, "'file'") || (fields[TABLE_COLUMN].value && !name)) {
        return false;
    }
    TableFile *opened = open_file(loader, file);
    find_header(loader, opened, name);
    if (is_input) {
        check_time_is_first(loader, opened);
    }
    Csv *csv = opened->csv;
    CsvLayout layout = opened->layout;
    int column = choose_column(loader, opened, fields);
    if (column < 0) {
        return false;
    }
    Points points = make_points(loader, table, csv->row_count - layout.first, file->where);
    for (int k = 0; k < table->count; k++) {
        const char *plain;
        points.x[k] = csv_number(csv, &layout, layout.first + k, 0, &plain);
        points.x_text[k] = keep_text(loader, plain);
        points.y[k] = csv_number(csv, &layout, layout.first + k, column, &plain);
        points.y_text[k] = keep_text(loader, plain);
        const char *fault = order_fault(loader, &points, k);
        if (fault) {
            csv_refuse(csv, layout.first + k, 0, "%s", fault);
        }
    }
    return true;
}

static bool read_table(Loader *loader, Table *table, const Symbol *symbol) {
    Reader *reader = loader->reader;
    const Item *item = symbol->override ? symbol->override : symbol->declaration->value;
    ItemEntry fields[TABLE_KEY_COUNT] = {0};
    if (item->kind == ITEM_MAP) {
        read_fields(reader, item, quoted(reader, table->name), TABLE_SECTION, fields);
    }
    table->hold = expect_word(reader, fields[TABLE_INTERPOLATE].value,
                              &TABLE_SECTION[TABLE_INTERPOLATE], 0) == 1;
    if (!fields[TABLE_POINTS].key == !fields[TABLE_FILE].key) {
        report(reader, item->where,
               "'%s' needs either {points: [[x, y], ...]} or {file: NAME, column: NAME}",
               table->name);
        return false;
    }
    if (fields[TABLE_FILE].key) {
        return read_from_file(loader, table, fields, symbol->meaning == MEANS_INPUT);
    }
    return read_inline(loader, table, fields[TABLE_POINTS].value);
}

void load_tables(Loader *loader) {
    static const double zero = 0;
    Graph *graph = loader->scope.graph;
    for (int i = 0; i < loader->declared.count; i++) {
        Symbol *symbol = loader->declared.items[i];
        if (symbol->meaning != MEANS_TABLE && (symbol->meaning != MEANS_INPUT || symbol->value)) {
            continue;
        }
        Table table = {.name = symbol->name};
        if (!read_table(loader, &table, symbol)) {
            /* A stand-in, so that the rest can be checked. */
            table = (Table){.name = symbol->name, .count = 1, .x = &zero, .y = &zero};
        }
        symbol->table = graph->tables.count;
        LIST_PUSH(loader->arena, graph->tables, table);
    }
}
