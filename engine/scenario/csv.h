/* CSV files of numbers, as spreadsheets and loggers write them. Faults end the job. */
#ifndef SALTUS_SCENARIO_CSV_H
#define SALTUS_SCENARIO_CSV_H

#include "scenario/reader.h"

typedef struct {
    Reader *reader;
    Arena *arena;
    const Source *source;
    char separator;    /* a space stands for any run of blanks */
    char decimal_mark; /* 0 while nothing tells */
    LIST(int) cells;   /* where each starts */
    LIST(int) rows;    /* the first cell of each row that holds anything, then the end */
    int row_count;
    LIST(char) digits; /* working space */
} Csv;

/* Which rows are what. */
typedef struct {
    int header; /* -1 if there is none */
    int first;  /* the data are this row and all after it */
    int width;
} CsvLayout;

Csv *csv_open(Reader *reader, Arena *arena, const Source *source);

/* The header is the first row that has `column`, which may be NULL; else the last before the
 * numbers. */
CsvLayout csv_layout(Csv *csv, const char *column);

/* Without quotes and blanks around it; empty beyond the end of the row. */
char *csv_text(const Csv *csv, Arena *arena, int row, int column);

/* `plain` is the number in the form -0.5e3, until the next call. */
double csv_number(Csv *csv, const CsvLayout *layout, int row, int column, const char **plain);

_Noreturn void csv_refuse(const Csv *csv, int row, int column, const char *format, ...)
    FORMAT_AT(4);

/* The whole file, for saltus_table_read. */
void csv_read_table(Csv *csv, saltus_table *table);

#endif
