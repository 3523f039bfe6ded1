/* The rows and cells of a data file, whatever separates them. Faults end the job. */
#ifndef SALTUS_SCENARIO_DATA_CELLS_H
#define SALTUS_SCENARIO_DATA_CELLS_H

#include "scenario/read/reader.h"

/* Without its quotes and the blanks around it. */
typedef struct {
    const char *text;
    int length;
    bool quoted;
} Cell;

typedef struct {
    const Source *source;
    int start, next;  /* its offset, and that of the row after it */
    LIST(Cell) cells; /* up to the last that holds anything */
    bool separated;   /* it has a separator, if only between empty cells */
    bool comment;     /* the cells are those after the # or % */
} Row;

typedef struct {
    Reader *reader;
    Arena *arena;
    char separator;   /* a space stands for any run of blanks */
    int margin;       /* the columns on the left that are empty in every row */
    bool joins_clock; /* a blank between a date and its time of day does not separate */
} Dialect;

/* Sets the separator, and returns the offset of the first row. */
int dialect_detect(Dialect *dialect, const Source *source);

/* Uses the row's memory again. */
void row_split(const Dialect *dialect, Row *row, const Source *source, int start);

/* Empty beyond the end of the row. */
Cell row_cell(const Row *row, int column);

/* Makes one cell of this one and the next. */
void row_join(Row *row, int column);
bool row_has_value(const Row *row);

/* As a row of units or a remark: no cell is a number, a slip for one, or says that one is missing.
 */
bool row_is_words(const Row *row);

_Noreturn void row_refuse(const Dialect *dialect, const Row *row, int column, const char *format,
                          ...) FORMAT_AT(4);

char *cell_text(Arena *arena, Cell cell);
int cell_sign_length(Cell cell);
bool cell_starts_as_number(Cell cell);
bool cell_is_number(Cell cell);

/* A number or a timestamp. */
bool cell_is_value(Cell cell);

/* Empty, or a word such as NA. */
bool cell_is_missing(Cell cell);

#endif
