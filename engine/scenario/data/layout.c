/* Which of a file's first rows are titles, the header, units and data. */
#include "scenario/data/csv.h"

#include "scenario/read/token.h"

#include <string.h>

/* The head is a sample. A wide file's has fewer rows. */
enum { HEAD_ROWS = 1000, HEAD_CELLS = 200000, FEWEST_ROWS = 16, MOST_COMMENTS = 10000 };

static void read_head(Csv *csv, const Source *source, int start) {
    csv->head.count = 0;
    Row row = {0};
    for (int rows = 0, cells = 0;
         start < source->length && rows < HEAD_ROWS && (cells < HEAD_CELLS || rows < FEWEST_ROWS);
         start = row.next) {
        row_split(&csv->dialect, &row, source, start);
        if (row.cells.count > 0 && (!row.comment || csv->head.count < MOST_COMMENTS)) {
            LIST_PUSH(csv->dialect.arena, csv->head, row);
            rows += !row.comment;
            cells += row.comment ? 0 : row.cells.count;
            row = (Row){.next = row.next};
        }
    }
}

static bool is_data(const Csv *csv, int index) {
    return index < csv->head.count && !csv->head.items[index].comment &&
           row_has_value(&csv->head.items[index]);
}

static bool is_text(const Csv *csv, int index) {
    return index < csv->head.count && !csv->head.items[index].comment && !is_data(csv, index);
}

static int width_of(const Csv *csv, int index) {
    return csv->head.items[index].cells.count;
}

static int find_margin(const Csv *csv) {
    int margin = -1;
    for (int i = 0; i < csv->head.count; i++) {
        const Row *row = &csv->head.items[i];
        int empty = 0;
        while (row->cells.items[empty].length == 0) {
            empty++;
        }
        margin = !row->comment && (margin < 0 || empty < margin) ? empty : margin;
    }
    return margin < 0 ? 0 : margin;
}

/* ---- Where the numbers start ---- */

static int count_known(const Csv *csv, const Row *row) {
    int known = 0;
    for (int i = 0; i < row->cells.count && csv->wish.knows; i++) {
        known += csv_known_name(csv, cell_text(csv->dialect.arena, row->cells.items[i])) != NULL;
    }
    return known;
}

/* A title may start with a year or a date. Then a header and wider rows follow it. */
static int skip_titles(const Csv *csv) {
    int start = csv->head.count > 2 && is_text(csv, 1) && width_of(csv, 0) != width_of(csv, 1);
    for (int i = 0, widest = 0; i < csv->head.count; i++) {
        bool heads = is_text(csv, i) && is_data(csv, i + 1);
        start = heads && widest > 0 && width_of(csv, i + 1) > widest ? i : start;
        if ((heads || is_data(csv, i)) && width_of(csv, i) > widest) {
            widest = width_of(csv, i);
        }
    }
    return start;
}

/* Rows that start with labels look like a logger's notes on its settings. They are the longest
 * run of such rows below the names that are looked for. */
static int first_labelled_row(const Csv *csv) {
    int best = csv->head.count, longest = 0, most_known = 0;
    for (int i = 0, length = 0, start = 0; i < csv->head.count; i++) {
        if (is_text(csv, i)) {
            int known = count_known(csv, &csv->head.items[i]);
            longest = known > most_known ? 0 : longest;
            most_known = known > most_known ? known : most_known;
            length = 0;
        } else if (is_data(csv, i)) {
            start = length++ == 0 ? i : start;
            best = length >= longest ? start : best;
            longest = length > longest ? length : longest;
        }
    }
    return best;
}

/* A small table of settings may stand above the one whose names are looked for. */
static int skip_other_tables(const Csv *csv) {
    for (int i = 0; i < csv->head.count && csv->wish.knows; i++) {
        if (!is_data(csv, i) && count_known(csv, &csv->head.items[i]) > 0) {
            return is_text(csv, i) && is_data(csv, i + 1) ? i : 0;
        }
    }
    return 0;
}

static int first_numbers(const Csv *csv) {
    int titles = skip_titles(csv), others = skip_other_tables(csv);
    for (int i = titles > others ? titles : others; i < csv->head.count; i++) {
        if (is_data(csv, i) && cell_is_value(row_cell(&csv->head.items[i], 0))) {
            return i;
        }
    }
    return first_labelled_row(csv);
}

/* The commonest among the first rows of data. */
static int usual_width(const Csv *csv, int numbers) {
    int widths[2 * FEWEST_ROWS], count = 0, usual = 0, most = 0;
    for (int i = numbers; i < csv->head.count && count < 2 * FEWEST_ROWS; i++) {
        if (is_data(csv, i)) {
            int width = widths[count++] = width_of(csv, i), alike = 0;
            for (int k = 0; k < count; k++) {
                alike += widths[k] == width;
            }
            usual = alike > most ? width : usual;
            most = alike > most ? alike : most;
        }
    }
    return usual;
}

/* ---- The names in a row ---- */

static bool is_open(Cell cell) {
    int depth = 0;
    for (int i = 0; i < cell.length; i++) {
        depth += (cell.text[i] == '(' || cell.text[i] == '[') -
                 (cell.text[i] == ')' || cell.text[i] == ']');
    }
    return depth > 0 || (cell.length > 0 && cell.text[cell.length - 1] == '/');
}

typedef enum { JOIN_UNITS, JOIN_NOTHING, JOIN_NEIGHBOURS, JOIN_COUNT } Joining;

/* Between blanks, a unit belongs to the name before it, and so may any word just one blank away. */
static Row split_names(const Csv *csv, const Row *row, char separator, Joining joining) {
    Dialect dialect = csv->dialect;
    dialect.separator = separator;
    Row names = {0};
    row_split(&dialect, &names, row->source, row->start);
    for (int i = 0; separator == ' ' && joining != JOIN_NOTHING && i + 1 < names.cells.count;) {
        const Cell *cell = &names.cells.items[i];
        bool joins = joining == JOIN_UNITS ? strchr("([/", cell[1].text[0]) || is_open(*cell)
                                           : cell[1].text == cell->text + cell->length + 1;
        if (joins && !cell[0].quoted && !cell[1].quoted) {
            row_join(&names, i);
        } else {
            i++;
        }
    }
    return names;
}

/* Drops the start of "# columns: t v", and joins the names of "date time" as their cells are. */
static void drop_spare_name(const Csv *csv, Row *names, const Row *data) {
    Cell first = row_cell(names, 0);
    if (first.length > 0 && first.text[first.length - 1] == ':') {
        names->cells.items++;
        names->cells.count--;
        return;
    }
    for (int i = 0; csv->dialect.joins_clock && i + 1 < names->cells.count; i++) {
        Cell cell = row_cell(data, i);
        if (memchr(cell.text, ' ', (size_t)cell.length) && !cell.quoted) {
            row_join(names, i);
            return;
        }
    }
}

/* R writes no name above the names of the rows. Between commas, numbers in their place could as
 * well come of decimal commas. */
static bool lacks_name_of_index(const Csv *csv, const Row *names, int numbers) {
    const Row *data = &csv->head.items[numbers];
    Cell first = row_cell(data, 0), last = row_cell(data, data->cells.count - 1);
    if (names->comment) {
        return false;
    }
    if ((first.quoted && !last.quoted) || !cell_starts_as_number(first)) {
        return csv->dialect.separator != ',' || first.quoted;
    }
    bool indented = names->source->text[names->start] == ' ';
    return csv->dialect.separator != ',' && first.length == 1 &&
           first.text[0] == (indented ? '0' : '1') && csv_counts(csv, 0);
}

static void name_the_index(const Csv *csv, Row *names) {
    Cell unnamed = {names->cells.items[0].text, 0, false};
    LIST_PUSH(csv->dialect.arena, names->cells, unnamed);
    memmove(names->cells.items + 1, names->cells.items,
            (size_t)(names->cells.count - 1) * sizeof(Cell));
    names->cells.items[0] = unnamed;
}

/* Whether the row can be read as a name for each column. A comment may have its own separator. */
static bool fit_names(const Csv *csv, const Row *row, int numbers, int width, Row *names) {
    char own = csv->dialect.separator;
    const char separators[] = {own, row->comment ? ',' : 0, ';', '\t', ' ', 0};
    for (const char *separator = separators; *separator; separator++) {
        for (Joining joining = 0; joining < (*separator == ' ' ? JOIN_COUNT : 1); joining++) {
            *names = split_names(csv, row, *separator, joining);
            if (*separator == ' ' && names->cells.count == width + 1) {
                drop_spare_name(csv, names, &csv->head.items[numbers]);
            }
            if (joining == JOIN_UNITS && names->cells.count == width - 1 &&
                lacks_name_of_index(csv, names, numbers)) {
                name_the_index(csv, names);
            }
            bool may_be_wider = *separator == own && own != ' ' && !row->comment;
            if (names->cells.count == width || (may_be_wider && names->cells.count > width)) {
                return true;
            }
        }
    }
    *names = split_names(csv, row, own, JOIN_UNITS);
    return false;
}

/* ---- The header ---- */

/* A data frame without names numbers its columns, and then its rows. */
static bool numbers_the_columns(const Csv *csv, int index, int numbers) {
    const Row *row = &csv->head.items[index];
    bool all = index + 1 == numbers && row_cell(row, 0).length == 0;
    for (int i = 1; all && i < row->cells.count; i++) {
        all = strcmp(cell_text(csv->dialect.arena, row->cells.items[i]),
                     arena_format(csv->dialect.arena, "%d", i - 1)) == 0;
    }
    return all && strcmp(cell_text(csv->dialect.arena, row_cell(row + 1, 0)), "0") == 0;
}

/* How much the row looks like a header: each test counts for more than all after it. */
static int64_t rate_names(const Csv *csv, const Row *names, int known, bool fits) {
    bool timed = false, plain = true;
    for (int i = 0; i < names->cells.count; i++) {
        const char *name = cell_text(csv->dialect.arena, names->cells.items[i]);
        Token token = token_next(name, 0);
        timed = timed || name_is_time(name);
        plain = plain && token.kind == TOKEN_NAME && !name[token.end];
    }
    int64_t rank = 8 * (known > 0) + 4 * fits + 2 * !row_has_value(names) + !names->comment;
    return 1 + (rank << 32) + 4 * (int64_t)known + 2 * timed + plain;
}

/* Its place in the head, or -1. Without a known name it is a comment, or among the rows of text
 * just above the data. */
static int choose_header(const Csv *csv, int numbers, int width, Row *header) {
    int chosen = -1, texts = 0;
    int64_t best = 0;
    bool adjacent = true;
    for (int i = numbers - 1; i >= 0; i--) {
        const Row *row = &csv->head.items[i];
        Row names;
        bool fits = fit_names(csv, row, numbers, width, &names);
        int known = count_known(csv, &names);
        adjacent = adjacent && !(texts > 0 && is_data(csv, i));
        texts += is_text(csv, i);
        bool eligible = row_has_value(&names) ? numbers_the_columns(csv, i, numbers)
                        : row->comment        ? fits
                                              : adjacent && (fits || texts == 1);
        int64_t rating = eligible || known > 0 ? rate_names(csv, &names, known, fits) : 0;
        if (rating > best) {
            best = rating;
            chosen = i;
            *header = names;
        }
    }
    return chosen;
}

static bool is_units(const Csv *csv, int index, int numbers) {
    const Row *row = &csv->head.items[index];
    bool is_label = row->cells.count == 1 && row->separated &&
                    !cell_is_value(row_cell(&csv->head.items[numbers], 0));
    return row->comment || (row_is_words(row) && !is_label);
}

static void describe_columns(Csv *csv) {
    Arena *arena = csv->dialect.arena;
    csv->columns = ARENA_NEW(arena, CsvColumn, csv->width);
    for (int k = 0; k < csv->width; k++) {
        csv->columns[k].name = csv->header ? cell_text(arena, row_cell(csv->header, k)) : "";
    }
    for (int i = csv->first; i < csv->head.count; i++) {
        int count = is_data(csv, i) ? width_of(csv, i) : 0;
        for (int k = 0; k < count && k < csv->width; k++) {
            Cell cell = row_cell(&csv->head.items[i], k);
            bool is_value = cell_is_value(cell);
            csv->columns[k].values += is_value;
            csv->columns[k].stamps += is_value && !cell_is_number(cell);
            csv->columns[k].words += !cell_starts_as_number(cell) && !cell_is_missing(cell);
        }
    }
}

/* Names that outnumber the columns between blanks are a title if no name is needed. */
static void check_names_fit(Csv *csv, int width) {
    bool some_row_fits = false;
    for (int i = csv->first; i < csv->head.count; i++) {
        some_row_fits |= is_data(csv, i) && width_of(csv, i) == csv->width;
    }
    if (csv->dialect.separator != ' ' || some_row_fits) {
        return;
    }
    if (csv->wish.knows || (csv->wish.pairs && width > 2)) {
        CSV_REFUSE_HEADER(csv, 0,
                          "the header has %d names, but the rows have %d cells; give each column "
                          "one name, in quotes if it has a blank",
                          csv->width, width);
    }
    csv->header = NULL;
    csv->width = width;
}

static void find_rows(Csv *csv, int numbers) {
    csv->first = numbers;
    int width = usual_width(csv, numbers);
    Row *names = ARENA_NEW(csv->dialect.arena, Row, 1);
    int header = choose_header(csv, numbers, width, names);
    csv->header = header < 0 ? NULL : names;
    for (csv->first = header + 1; csv->first < numbers && is_units(csv, csv->first, numbers);) {
        csv->first++;
    }
    csv->width = header < 0 ? width_of(csv, csv->first) : names->cells.count;
    csv->width = header < 0 && width > csv->width ? width : csv->width;
    check_names_fit(csv, width);
}

static bool has_date(const Row *row) {
    Timestamp stamp = {0};
    for (int i = 0; i < row->cells.count; i++) {
        Cell cell = row->cells.items[i];
        if (timestamp_parse(cell.text, cell.length, 0, &stamp) && !stamp.has_clock) {
            return true;
        }
    }
    return false;
}

/* Returns the first row of numbers. */
static int sample(Csv *csv, const Source *source, int start) {
    read_head(csv, source, start);
    if (csv->head.count == 0) {
        row_refuse(&csv->dialect, &(Row){.source = source, .next = 1}, 0,
                   "the file is empty; it needs a header and rows of numbers");
    }
    int numbers = first_numbers(csv);
    if (numbers == csv->head.count) {
        row_refuse(&csv->dialect, &csv->head.items[numbers > 1], 0,
                   "no rows of numbers were found; write plain numbers without units or thousands "
                   "separators");
    }
    return numbers;
}

/* A single column has nothing to separate, so its commas are decimal ones. Above rows that cannot
 * be read so, the name is a title. */
static void settle_single_name(Csv *csv, const Source *source, int start) {
    int width = usual_width(csv, csv->first);
    bool commas = csv->dialect.separator == ',' && !csv->header->separated;
    if (width > 1 + commas && count_known(csv, csv->header) == 0) {
        csv->header = NULL;
        csv->width = width;
    } else if (commas) {
        csv->dialect.separator = '\n';
        find_rows(csv, sample(csv, source, start));
    }
}

void csv_find_layout(Csv *csv, const Source *source) {
    Dialect *dialect = &csv->dialect;
    int start = dialect_detect(dialect, source);
    int numbers = sample(csv, source, start);
    dialect->margin = find_margin(csv);
    dialect->joins_clock = dialect->separator == ' ' && has_date(&csv->head.items[numbers]);
    find_rows(csv,
              dialect->margin > 0 || dialect->joins_clock ? sample(csv, source, start) : numbers);
    if (!csv->wish.pairs && csv->header && csv->width == 1) {
        settle_single_name(csv, source, start);
    }
    describe_columns(csv);
}
