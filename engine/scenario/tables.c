/* Tables, and inputs that are given by points. */
#include "scenario/loader.h"

#include <string.h>
#include <strings.h>

enum { POINTS, FILE_NAME, COLUMN, INTERPOLATE, FIELD_COUNT };

typedef struct {
    double *x, *y;
    const char **x_text, **y_text;
} Points;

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

static Csv *open_csv(Loader *loader, const Item *name) {
#ifdef SALTUS_FUZZING
    if (strchr(name->text, '/')) {
        refuse(loader->reader, name->where, "the fuzzer stays in its folder");
    }
#endif
    const char *slash = name->text[0] == '/' ? NULL : strrchr(loader->path, '/');
    int folder = slash ? (int)(slash + 1 - loader->path) : 0;
    const char *path = arena_format(loader->scratch, "%.*s%s", folder, loader->path, name->text);
    int known = name_get(&loader->csv_index, path);
    if (known >= 0) {
        return loader->csvs.items[known];
    }
    const Source *source = read_file(loader->reader, loader->scratch, path, &name->where);
    Csv *csv = csv_open(loader->reader, loader->scratch, source);
    name_put(&loader->csv_index, path, loader->csvs.count);
    LIST_PUSH(loader->scratch, loader->csvs, csv);
    path = keep_text(loader, path);
    LIST_PUSH(loader->arena, loader->files, path);
    uint64_t *fingerprint = &loader->scenario->info.fingerprint;
    *fingerprint = hash_bytes(*fingerprint, source->text, (size_t)source->length);
    return csv;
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

/* -1 after reporting. */
static int find_column(Loader *loader, const Csv *csv, const CsvLayout *layout, const Item *name) {
    Arena *arena = arena_child(loader->scratch);
    Nearest nearest = {.word = name->text};
    int found = -1;
    for (int i = 1; i < layout->width; i++) {
        const char *candidate = csv_text(csv, arena, layout->header, i);
        if (strcmp(candidate, name->text) != 0) {
            nearest_offer(&nearest, candidate);
        } else if (found >= 0) {
            csv_refuse(csv, layout->header, i, "two columns are named %s",
                       quoted(loader->reader, candidate));
        } else {
            found = i;
        }
    }
    if (found < 0) {
        report(loader->reader, name->where, "%s has no column %s after its first; it has %s%s",
               csv->source->name, quoted(loader->reader, name->text),
               list_columns(loader, csv, layout), suggestion(loader->reader, nearest.best));
    }
    arena_destroy(arena);
    return found;
}

static int choose_column(Loader *loader, const Csv *csv, const CsvLayout *layout,
                         const Entry *fields) {
    const Item *name = fields[COLUMN].value;
    if (layout->width < 2) {
        csv_refuse(csv, layout->first, 0,
                   "a table needs two columns, separated by commas, semicolons or tabs");
    }
    if (layout->header < 0 && (name || layout->width > 2)) {
        csv_refuse(csv, 0, 0, "the file needs a header row that names its columns");
    }
    if (name) {
        return find_column(loader, csv, layout, name);
    }
    if (layout->width > 2) {
        report(loader->reader, fields[FILE_NAME].value->where,
               "%s has the columns %s; choose one with 'column'", csv->source->name,
               list_columns(loader, csv, layout));
        return -1;
    }
    return 1;
}

static bool read_from_file(Loader *loader, Table *table, const Entry *fields) {
    const Item *file = fields[FILE_NAME].value;
    const char *name = expect_text(loader->reader, fields[COLUMN].value, "'column'");
    if (!expect_text(loader->reader, file, "'file'") || (fields[COLUMN].value && !name)) {
        return false;
    }
    Csv *csv = open_csv(loader, file);
    CsvLayout layout = csv_layout(csv, name);
    int column = choose_column(loader, csv, &layout, fields);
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

static bool read_table(Loader *loader, Table *table, const Item *item) {
    static const char *const keys[] = {"points", "file", "column", "interpolate", NULL};
    static const char *const ways[] = {"linear", "hold", NULL};
    Reader *reader = loader->reader;
    Entry fields[FIELD_COUNT] = {0};
    if (item->kind == ITEM_MAP) {
        read_fields(reader, item, quoted(reader, table->name), keys, fields);
    }
    table->hold = expect_word(reader, fields[INTERPOLATE].value, "'interpolate'", ways, 0) == 1;
    if (!fields[POINTS].key == !fields[FILE_NAME].key) {
        report(reader, item->where,
               "'%s' needs either {points: [[x, y], ...]} or {file: NAME, column: NAME}",
               table->name);
        return false;
    }
    if (fields[FILE_NAME].key) {
        return read_from_file(loader, table, fields);
    }
    if (fields[COLUMN].key) {
        report(reader, fields[COLUMN].key->where, "'column' goes with 'file', not with 'points'");
    }
    return read_inline(loader, table, fields[POINTS].value);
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
        if (!read_table(loader, &table,
                        symbol->override ? symbol->override : symbol->declaration->value)) {
            /* A stand-in, so that the rest can be checked. */
            table = (Table){.name = symbol->name, .count = 1, .x = &zero, .y = &zero};
        }
        symbol->table = graph->tables.count;
        LIST_PUSH(loader->arena, graph->tables, table);
    }
}
