/* CSV files of numbers, as spreadsheets and loggers write them. Faults end the job. */
#ifndef SALTUS_SCENARIO_READ_CSV_H
#define SALTUS_SCENARIO_READ_CSV_H

#include "scenario/read/csv_cells.h"

/* Which rows are what. */
typedef struct {
    int header; /* -1 if there is none */
    int first;  /* the data are this row and all after it */
    int width;
} CsvLayout;

/* The header is the first row that has `column`, which may be NULL; else the last before the
 * numbers. */
CsvLayout csv_layout(Csv *csv, const char *column);

/* The same for a file that may have a single column. */
CsvLayout csv_matrix_layout(Csv *csv, const char *column);

/* `plain` is the number in the form -0.5e3, until the next call. */
double csv_number(Csv *csv, const CsvLayout *layout, int row, int column, const char **plain);

/* The whole file, for saltus_table_read. With gaps, a cell that is empty or says NA is NaN. */
void csv_read_table(Csv *csv, bool with_gaps, saltus_table *table);

#endif
