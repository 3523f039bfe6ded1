/* Tables, and inputs that are given by points. */
#include "scenario/loader.h"

#include "scenario/data/csv.h"
#include "scenario/data/points.h"

#include <math.h>
#include <string.h>

/* A table that is being loaded. */
typedef struct Request {
    Symbol *symbol;
    ItemEntry fields[TABLE_KEY_COUNT];
    Table table;
    Points *points;
    bool sound, read;
    int column;
    struct Request *next, *last; /* that take the same times from the same file, in one pass */
} Request;

static const char *text_of(const Request *request, int key) {
    return request->fields[key].value ? request->fields[key].value->text : NULL;
}

static void count_point(Loader *loader, Position where) {
    if (++loader->point_count > MAX_POINTS) {
        refuse(loader->reader, where, "the tables have more points than the limit of %d in all",
               MAX_POINTS);
    }
}

static bool read_inline(Loader *loader, Request *request) {
    Reader *reader = loader->reader;
    const Item *item = request->fields[TABLE_POINTS].value;
    if (item->kind != ITEM_LIST || item->count == 0) {
        report(reader, item->where, "'points' needs a list of pairs, as in [[0, 0], [1, 5]]");
        return false;
    }
    Exact last = {NAN, NULL};
    for (int k = 0; k < item->count; k++) {
        const Item *pair = item->entries[k].value;
        if (pair->kind != ITEM_LIST || pair->count != 2) {
            report(reader, pair->where, "a point is a pair [x, y]%s",
                   pair->count > 2 ? "; write decimals with a point, not a comma" : "");
            return false;
        }
        Exact point[2];
        for (int i = 0; i < 2; i++) {
            point[i].value = build_constant(&loader->scope, pair->entries[i].value, "a point");
            point[i].text = keep_text(loader, pair->entries[i].value->text);
        }
        if (point[0].value < last.value) {
            report(reader, pair->where,
                   "%s comes after %s, out of order; sort the points so that the first column "
                   "increases",
                   quoted(reader, point[0].text), quoted(reader, last.text));
            return false;
        }
        count_point(loader, item->where);
        points_add(request->points, last = point[0], point[1]);
    }
    return true;
}

/* ---- Files ---- */

/* -1 after reporting. */
static int find_column(Loader *loader, Csv *csv, const Item *name) {
    Reader *reader = loader->reader;
    int column = csv_find_column(csv, name->text);
    if (column < 0) {
        Nearest nearest = {.word = name->text};
        for (int i = 0; i < csv->width; i++) {
            nearest_offer(&nearest, csv->columns[i].name);
        }
        report(reader, name->where, "%s has no column %s; it has %s%s", csv->name,
               quoted(reader, name->text), csv_list_columns(csv), suggestion(reader, nearest.best));
    }
    return column;
}

static bool is_time(const Csv *csv, int column) {
    return column == csv->clock.column || column == csv->clock.date_column;
}

/* -1 after reporting. */
static int choose_values(Loader *loader, Csv *csv, const Request *request) {
    const Item *name = request->fields[TABLE_COLUMN].value;
    int column = name ? find_column(loader, csv, name) : -1, count = 0;
    if (name && column >= 0 && is_time(csv, column)) {
        report(loader->reader, name->where,
               "%s is the column of %s in %s; name another with 'time'",
               quoted(loader->reader, name->text),
               request->symbol->meaning == MEANS_INPUT ? "times" : "x", csv->name);
        return -1;
    }
    for (int i = 0; i < csv->width && !name; i++) {
        const CsvColumn *own = &csv->columns[i];
        bool spare = csv_holds_text(csv, i) || (!own->name[0] && !own->values) ||
                     (i == 0 && csv_is_index(csv, i));
        if (!is_time(csv, i) && (!spare || csv->width == 2)) {
            column = count++ == 0 ? i : -1;
        }
    }
    if (!name && column < 0) {
        report(loader->reader, request->fields[TABLE_FILE].value->where,
               "%s has the columns %s; choose one with 'column'", csv->name, csv_list_columns(csv));
    }
    return column;
}

static bool choose_times(Loader *loader, Csv *csv, const Request *request) {
    const Item *name = request->fields[TABLE_TIME].value;
    const Item *origin = request->fields[TABLE_ORIGIN].value;
    if (csv->width < 2) {
        row_refuse(&csv->dialect, &csv->head.items[csv->first], 0,
                   "a table needs two columns, separated by commas, semicolons or tabs");
    }
    if (!csv->header && (csv->wish.knows || name || csv->width > 2)) {
        CSV_REFUSE_HEADER(csv, 0, "the file needs a header row that names its columns");
    }
    int column = name                                      ? find_column(loader, csv, name)
                 : request->symbol->meaning == MEANS_INPUT ? csv_guess_time(csv, true)
                                                           : csv_first_column(csv);
    if (column < 0) {
        return false;
    }
    csv_set_time_column(csv, column);
    CsvClock *clock = &csv->clock;
    clock->has_origin = origin;
    const char *fault =
        !origin           ? NULL
        : !clock->stamped ? "'origin' is for timestamps, and this file has numbers"
        : !timestamp_parse(origin->text, (int)strlen(origin->text), 0, &clock->origin) ||
                clock->origin.order == ORDER_EITHER
            ? "'origin' needs a timestamp, such as 2024-01-31 14:30:00"
            : NULL;
    if (fault) {
        report(loader->reader, origin->where, "%s", fault);
    }
    return !fault;
}

/* Returns the number of different times. */
static int read_rows(Loader *loader, Csv *csv, Request *first) {
    char before[64] = "";
    int times = 0;
    for (double last = NAN; csv_next(csv);) {
        const char *plain;
        double time = csv_time(csv, &plain);
        Exact x = exact_decimal(loader->arena, time, plain);
        Cell cell = row_cell(&csv->row, csv->clock.column);
        if (time < last) {
            Arena *arena = loader->scratch;
            CSV_REFUSE(csv, csv->clock.column,
                       "'%s' comes after %s, out of order; sort the rows so that this column "
                       "increases%s",
                       excerpt(arena, cell.text, (size_t)cell.length),
                       quoted(loader->reader, before),
                       csv->clock.stamped ? ", or give dates and time zones if the clock went back"
                       : csv->header      ? ", or name another with 'time'"
                                          : "");
        }
        times += time != last;
        last = time;
        size_t length =
            (size_t)cell.length < sizeof before ? (size_t)cell.length : sizeof before - 1;
        memcpy(before, cell.text, length);
        before[length] = '\0';
        for (Request *request = first; request; request = request->next) {
            if (request->sound && !cell_is_missing(row_cell(&csv->row, request->column))) {
                double value = csv_number(csv, request->column, &plain);
                count_point(loader, request->fields[TABLE_FILE].value->where);
                points_add(request->points, x, exact_decimal(loader->arena, value, plain));
            }
        }
    }
    return times;
}

/* Only two rows of a jump count. A column such as the year of monthly values would lose most. */
static void check_jumps_are_meant(const Csv *csv, const Request *request, int times) {
    enum { CROWD = 4 }; /* rows for each time */
    if (!request->fields[TABLE_TIME].key && csv->row_count / CROWD >= times) {
        CSV_REFUSE_HEADER(csv, csv->clock.column,
                          "this column has only %d different values in %d rows, and a repeated one "
                          "is a jump; name the column of times with 'time', even if it is this one",
                          times, csv->row_count);
    }
}

/* Files that each count from their own first row do not line up. */
static void compare_origins(Loader *loader, const Csv *csv, const Request *request,
                            Timestamp *common) {
    const CsvClock *clock = &csv->clock;
    if (!clock->stamped || !clock->origin.has_date) {
        return;
    }
    if (!common->has_date) {
        *common = clock->origin;
    } else if (!clock->has_origin && clock->origin.seconds != common->seconds) {
        warn(loader->reader, request->fields[TABLE_FILE].value->where,
             "the times of %s count from its first row, and an earlier file's from another "
             "moment; to line them up, give both the same 'origin'",
             csv->name);
    }
}

static void read_file_for(Loader *loader, Request *first, Timestamp *common_origin) {
    Reader *reader = loader->reader;
    Arena *arena = arena_child(loader->scratch);
    Stream *stream = stream_open_cited(reader, arena, first->fields[TABLE_FILE].value);
    NameIndex wanted = {.arena = arena};
    for (const Request *request = first; request; request = request->next) {
        if (text_of(request, TABLE_COLUMN)) {
            csv_want(&wanted, text_of(request, TABLE_COLUMN));
        }
    }
    Csv *csv = csv_open(reader, arena, stream, csv_wish_for(&wanted, true));
    bool timed = choose_times(loader, csv, first), any = false;
    for (Request *request = first; request; request = request->next) {
        request->read = true;
        request->sound = timed && (request->column = choose_values(loader, csv, request)) >= 0;
        any |= request->sound;
    }
    if (any) {
        check_jumps_are_meant(csv, first, read_rows(loader, csv, first));
        compare_origins(loader, csv, first, common_origin);
    }
    for (const Request *request = first; request; request = request->next) {
        if (request->sound && points_count(request->points) == 0) {
            CSV_REFUSE_HEADER(csv, request->column, "column %d is empty in every row",
                              request->column + 1);
        }
    }
    arena_destroy(arena);
}

/* ---- The keys ---- */

static bool check_file_keys(Reader *reader, const ItemEntry *fields) {
    static const int KEYS[] = {TABLE_FILE, TABLE_COLUMN, TABLE_TIME, TABLE_ORIGIN};
    bool sound = true;
    for (size_t i = 0; i < sizeof KEYS / sizeof *KEYS; i++) {
        const Item *value = fields[KEYS[i]].value;
        sound &= !value || expect_text(reader, value, quoted(reader, TABLE_SECTION[KEYS[i]].name));
    }
    return sound;
}

static bool read_keys(Loader *loader, Request *request) {
    Reader *reader = loader->reader;
    const Symbol *symbol = request->symbol;
    const Item *item = symbol->override ? symbol->override : symbol->declaration->value;
    ItemEntry *fields = request->fields;
    Table *table = &request->table;
    if (item->kind == ITEM_MAP) {
        read_fields(reader, item, quoted(reader, symbol->name), TABLE_SECTION, fields);
    }
    table->hold = expect_word(reader, fields[TABLE_INTERPOLATE].value,
                              &TABLE_SECTION[TABLE_INTERPOLATE], 0) == 1;
    const Item *period = fields[TABLE_REPEAT].value;
    if (period) {
        table->period = build_constant(&loader->scope, period, "'repeat'");
        if (!(table->period > 0)) {
            report(reader, period->where, "'repeat' needs a period above 0");
            return false;
        }
        table->period_text = keep_text(loader, period->text);
    }
    bool holds =
        expect_word(reader, fields[TABLE_OUTSIDE].value, &TABLE_SECTION[TABLE_OUTSIDE], 0) == 1;
    table->warns_outside =
        symbol->meaning == MEANS_INPUT && fields[TABLE_FILE].key && !period && !holds;
    if (!fields[TABLE_POINTS].key == !fields[TABLE_FILE].key) {
        report(reader, item->where,
               "'%s' needs either {points: [[x, y], ...]} or {file: NAME, column: NAME}",
               symbol->name);
        return false;
    }
    return check_file_keys(reader, fields);
}

static void share_pass(Loader *loader, Request *requests, int index, NameIndex *passes) {
    Request *request = &requests[index];
    const char *time = text_of(request, TABLE_TIME), *origin = text_of(request, TABLE_ORIGIN);
    const char *key = arena_format(loader->scratch, "%s\n%d\n%d%s\n%s",
                                   cited_path(loader->reader, request->fields[TABLE_FILE].value),
                                   request->symbol->meaning == MEANS_INPUT, !time, time ? time : "",
                                   origin ? origin : "");
    int first = name_get(passes, key);
    if (first < 0) {
        name_put(passes, key, index);
        request->last = request;
    } else {
        requests[first].last = requests[first].last->next = request;
    }
}

static void finish(Loader *loader, Request *request) {
    static const double zero = 0;
    Table *table = &request->table;
    if (request->sound && !points_finish(request->points, table)) {
        report(loader->reader, request->fields[TABLE_REPEAT].value->where,
               "the points span %.15g, which is more than this period",
               table->x[table->count - 1] - table->x[0]);
    }
    if (!request->sound) {
        /* A stand-in, so that the rest can be checked. */
        *table = (Table){.name = table->name, .count = 1, .x = &zero, .y = &zero};
    }
    Graph *graph = loader->scope.graph;
    request->symbol->table = graph->tables.count;
    LIST_PUSH(loader->arena, graph->tables, *table);
    loader->scenario->has_bounded_inputs |= table->warns_outside;
}

void load_tables(Loader *loader) {
    LIST(Request) requests = {0};
    for (int i = 0; i < loader->declared.count; i++) {
        Symbol *symbol = loader->declared.items[i];
        if (symbol->meaning == MEANS_TABLE || (symbol->meaning == MEANS_INPUT && !symbol->value)) {
            LIST_PUSH(loader->scratch, requests,
                      (Request){.symbol = symbol, .table.name = symbol->name});
        }
    }
    NameIndex passes = {.arena = loader->scratch};
    for (int i = 0; i < requests.count; i++) {
        Request *request = &requests.items[i];
        request->points = points_create(loader->arena);
        request->sound = read_keys(loader, request);
        if (request->sound && request->fields[TABLE_FILE].key) {
            share_pass(loader, requests.items, i, &passes);
        }
    }
    Timestamp common_origin = {0};
    for (int i = 0; i < requests.count; i++) {
        Request *request = &requests.items[i];
        if (request->sound && request->fields[TABLE_POINTS].key) {
            request->sound = read_inline(loader, request);
        } else if (request->sound && !request->read) {
            read_file_for(loader, request, &common_origin);
        }
        finish(loader, request);
    }
}
