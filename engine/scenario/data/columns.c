/* Finding a data file's columns, by their names and by what their first rows hold. */
#include "scenario/data/csv.h"

#include "scenario/read/unicode.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { TWICE = 1 << 30 };

/* The brackets of v[3] hold no unit. */
const char *name_stem(Arena *arena, const char *name) {
    size_t length = strlen(name), stem = length;
    const char *slash = strstr(name, " /");
    if (length > 0 && strchr(")]", name[length - 1])) {
        const char *open = strrchr(name, name[length - 1] == ')' ? '(' : '[');
        bool is_unit = open && open > name && (open[-1] == ' ' || !is_digit(open[1]));
        stem = is_unit ? (size_t)(open - name) : stem;
    } else if (slash) {
        stem = (size_t)(slash - name);
    }
    while (stem > 0 && name[stem - 1] == ' ') {
        stem--;
    }
    return stem == length ? name : arena_string(arena, name, stem);
}

/* A capital T is usually a temperature. */
bool name_is_time(const char *name) {
    size_t length = strncasecmp(name, "time", 4) == 0 ? 4 : name[0] == 't';
    return length > 0 && (!name[length] || strchr(" ([/", name[length]));
}

/* "Flow Rate" is "flow_rate". */
static char fold(char c) {
    return (char)(c == '_' ? ' ' : tolower((unsigned char)c));
}

static int compare_folded(const char *a, const char *b) {
    for (; *a && fold(*a) == fold(*b); a++, b++) {
    }
    return fold(*a) - fold(*b);
}

static const char *folded(Arena *arena, const char *name) {
    char *copy = arena_string(arena, name, strlen(name));
    for (char *c = copy; *c; c++) {
        *c = fold(*c);
    }
    return copy;
}

void csv_want(NameIndex *wanted, const char *name) {
    name_put(wanted, folded(wanted->arena, name), 0);
}

static bool is_wanted(const void *context, const char *name) {
    const NameIndex *wanted = context;
    return name_get(wanted, folded(wanted->arena, name)) >= 0;
}

CsvWish csv_wish_for(const NameIndex *wanted, bool pairs) {
    return (CsvWish){wanted->count > 0 ? is_wanted : NULL, wanted, pairs};
}

const char *csv_known_name(const Csv *csv, const char *name) {
    const CsvWish *wish = &csv->wish;
    if (!wish->knows || wish->knows(wish->context, name)) {
        return wish->knows ? name : NULL;
    }
    const char *stem = name_stem(csv->dialect.arena, name);
    return stem != name && wish->knows(wish->context, stem) ? stem : NULL;
}

static int find_loosely(const Csv *csv, const char *name, bool by_stem,
                        int (*compare)(const char *, const char *)) {
    int found = -1;
    Arena *arena = arena_child(csv->dialect.arena);
    for (int i = 0; i < csv->width; i++) {
        const char *own = csv->columns[i].name;
        if (compare(by_stem ? name_stem(arena, own) : own, name) == 0) {
            found = found < 0 ? i : TWICE;
        }
    }
    arena_destroy(arena);
    return found;
}

int csv_find_column(Csv *csv, const char *name) {
    NameIndex *index = &csv->column_index;
    if (!index->arena) {
        index->arena = csv->dialect.arena;
        for (int i = 0; i < csv->width; i++) {
            name_put(index, csv->columns[i].name,
                     name_get(index, csv->columns[i].name) < 0 ? i : TWICE);
        }
    }
    int column = name_get(index, name);
    column = column < 0 ? find_loosely(csv, name, false, strcasecmp) : column;
    column = column < 0 ? find_loosely(csv, name, true, strcmp) : column;
    column = column < 0 ? find_loosely(csv, name, true, compare_folded) : column;
    if (column == TWICE) {
        CSV_REFUSE_HEADER(csv, 0, "two columns are named %s", quoted(csv->dialect.reader, name));
    }
    return column;
}

const char *csv_list_columns(const Csv *csv) {
    enum { LISTED = 8 };
    Reader *reader = csv->dialect.reader;
    const char *list = "";
    for (int i = 0; i < csv->width && i < LISTED; i++) {
        list = arena_format(reader->scratch, "%s%s%s", list, i ? ", " : "",
                            quoted(reader, csv->columns[i].name));
    }
    return csv->width > LISTED ? arena_format(reader->scratch, "%s, ...", list) : list;
}

bool csv_holds_text(const Csv *csv, int column) {
    return csv->columns[column].words > csv->columns[column].values;
}

/* ---- Indices and times ---- */

typedef struct {
    bool whole;  /* numbers written without a mark */
    bool counts; /* up by one */
    bool rises;  /* never falls, and is not constant */
} Trend;

static double rough_number(Cell cell) {
    char text[64] = {0};
    for (int i = 0; i < cell.length && i + 1 < (int)sizeof text; i++) {
        text[i] = cell.text[i] == ',' ? '.' : cell.text[i];
    }
    return strtod(text, NULL);
}

static Trend trend_of(const Csv *csv, int column) {
    Trend trend = {true, true, true};
    double first = NAN, last = NAN;
    for (int i = csv->first; i < csv->head.count; i++) {
        const Row *row = &csv->head.items[i];
        Cell cell = row_cell(row, column);
        if (!row->comment && cell_is_number(cell)) {
            double value = rough_number(cell);
            trend.whole &= (int)strspn(cell.text, "0123456789") >= cell.length;
            trend.counts &= trend.whole && (isnan(last) || value == last + 1);
            trend.rises &= !(value < last);
            first = isnan(first) ? value : first;
            last = value;
        }
    }
    trend.rises &= last > first;
    return isnan(first) ? (Trend){0} : trend;
}

bool csv_counts(const Csv *csv, int column) {
    return trend_of(csv, column).counts;
}

static bool is_among(const char *word, size_t length, const char *const *words) {
    while (*words && !(strlen(*words) == length && strncasecmp(*words, word, length) == 0)) {
        words++;
    }
    return *words;
}

/* The rows that were picked from a data frame keep their numbers. */
bool csv_is_index(const Csv *csv, int column) {
    const char *name = csv->columns[column].name;
    return csv->header && (!name[0] || strncmp(name, "Unnamed: ", strlen("Unnamed: ")) == 0) &&
           trend_of(csv, column).whole;
}

static bool is_named_index(const Csv *csv, int column) {
    static const char *const NAMES[] = {"index", "idx", "row", "id", "no", "no.", "nr", "#", NULL};
    const char *name = csv->columns[column].name;
    return is_among(name, strlen(name), NAMES) && csv_counts(csv, column) &&
           !csv_known_name(csv, name);
}

static int next_numbers(const Csv *csv, int column) {
    while (column < csv->width && (csv_holds_text(csv, column) || (!csv->columns[column].name[0] &&
                                                                   !csv->columns[column].values))) {
        column++;
    }
    return column;
}

static int first_column(const Csv *csv, bool timed) {
    int first = next_numbers(csv, 0);
    while (first < csv->width &&
           (csv_is_index(csv, first) || (timed && is_named_index(csv, first)))) {
        int next = next_numbers(csv, first + 1);
        if (next == csv->width || csv_known_name(csv, csv->columns[next].name) ||
            (csv->wish.pairs && next_numbers(csv, next + 1) == csv->width)) {
            break;
        }
        first = next;
    }
    return first < csv->width ? first : 0;
}

int csv_first_column(const Csv *csv) {
    return first_column(csv, false);
}

/* "seconds", "Timestamp", "elapsed_time" or "t_ms". */
static bool hints_at_time(const char *name) {
    static const char *const WORDS[] = {"date",   "datetime", "elapsed", "s",     "sec",
                                        "secs",   "second",   "seconds", "ms",    "millis",
                                        "minute", "minutes",  "hour",    "hours", "day",
                                        "days",   "year",     "years",   "zeit",  NULL};
    static const char *const UNITS[] = {"s", "sec", "ms", "us", "min", "h", "d", NULL};
    if (strncmp(name, "t_", 2) == 0) {
        return is_among(name + 2, strlen(name + 2), UNITS);
    }
    size_t length = strcspn(name, " ([/");
    return strcasestr(name, "time") || is_among(name, length, WORDS) ||
           strncasecmp(name, "elapsed", strlen("elapsed")) == 0;
}

static bool may_be_time(const Csv *csv, int column, bool ordered) {
    const CsvColumn *own = &csv->columns[column];
    if (csv_known_name(csv, own->name) || own->values == 0) {
        return false;
    }
    return 2 * own->stamps > own->values ||
           (ordered ? hints_at_time(own->name) && trend_of(csv, column).rises
                    : hints_at_time(own->name) || strcmp(own->name, "T") == 0);
}

int csv_guess_time(const Csv *csv, bool ordered) {
    for (int i = 0; i < csv->width; i++) {
        const char *name = csv->columns[i].name;
        if (name_is_time(name) &&
            (i == 0 || strcmp(name, "t") == 0 || !csv_known_name(csv, name))) {
            return i;
        }
    }
    int first = first_column(csv, true), hinted = 0;
    while (hinted < csv->width && !may_be_time(csv, hinted, ordered)) {
        hinted++;
    }
    if (hinted == csv->width) {
        return first;
    }
    Trend trend = trend_of(csv, first);
    bool is_rival = ordered && first < hinted && trend.rises && !csv_is_index(csv, first) &&
                    !csv_known_name(csv, csv->columns[first].name);
    if (is_rival && csv->width == 2) {
        return first;
    }
    if (is_rival && !trend.counts) {
        CSV_REFUSE_HEADER(csv, hinted, "%s or %s could be the time; choose one with 'time'",
                          quoted(csv->dialect.reader, csv->columns[first].name),
                          quoted(csv->dialect.reader, csv->columns[hinted].name));
    }
    return hinted;
}
