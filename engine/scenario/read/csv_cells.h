/* The rows and cells of a CSV file, whatever separates them. Faults end the job. */
#ifndef SALTUS_SCENARIO_READ_CSV_CELLS_H
#define SALTUS_SCENARIO_READ_CSV_CELLS_H

#include "scenario/read/reader.h"

typedef struct {
    Reader *reader;
    Arena *arena;
    const Source *source;
    char separator;    /* a space stands for any run of blanks */
    char decimal_mark; /* 0 while nothing tells */
    LIST(int) cells;   /* where each starts */
    LIST(int) rows;    /* the first cell of each row that holds anything, then the end */
    int row_count;
    int margin;        /* the columns on the left that are empty in every row */
    LIST(char) digits; /* working space */
} Csv;

typedef struct {
    const char *text;
    int length;
    bool quoted;
    int end; /* the offset of the separator or line end after it; -1 if its quotes are wrong */
} CsvCell;

Csv *csv_open(Reader *reader, Arena *arena, const Source *source);

/* Splits the file anew. */
void csv_split(Csv *csv, char separator);

/* Empty cells at the end of the row do not count. */
int csv_width(const Csv *csv, int row);

/* Both are without quotes and blanks around it, and empty beyond the end of the row. */
CsvCell csv_cell(const Csv *csv, int row, int column);
char *csv_text(const Csv *csv, Arena *arena, int row, int column);

_Noreturn void csv_refuse(const Csv *csv, int row, int column, const char *format, ...)
    FORMAT_AT(4);
_Noreturn void csv_refuse_at(const Csv *csv, const char *place, const char *message);

#endif
