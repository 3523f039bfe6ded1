/* Cells and rows of CSV files. */
#ifndef SALTUS_OUTPUT_TEXT_CSV_H
#define SALTUS_OUTPUT_TEXT_CSV_H

#include "output/text/selection.h"

#include <stdio.h>

/* One cell. Text that a spreadsheet would run as a formula gets an apostrophe in front, and a
 * control character becomes a space, so that a row is always one line. */
void csv_write_text(FILE *file, const char *text);

/* Whether `name` is one of the unquoted names in `header`. */
bool csv_has_column(const char *header, const char *name);

/* Writes the cells of a model's variables, to one file. */
typedef struct {
    const saltus_model *model;
    const Selection *selection;
    int count;     /* of the selection */
    int mode;      /* that `present` describes */
    bool *present; /* by variable */

    /* In a run with derivatives: as in saltus_result, and whether they are those of the time. */
    int by_count;
    const char *const *by;
    bool of_time;
} CsvValues;

bool csv_values_init(CsvValues *columns, const Selection *selection);
void csv_values_free(CsvValues *columns);

/* Adds the columns d(x)/d(A) of the run's derivatives, or d(t)/d(A) alone. */
void csv_values_differentiate(CsvValues *columns, const saltus_result *start, bool of_time);

/* Writes `start` and the variables' names. One that `start` already has becomes variable.NAME, for
 * readers that go by name. */
void csv_values_header(const CsvValues *columns, FILE *file, const char *start);

/* Puts a comma before each cell. A variable that the mode lacks is empty. */
void csv_values_cells(CsvValues *columns, FILE *file, int mode, const double *values);

/* The rows of the trajectory, the event log and the trace, and what their headers start with. */
#define CSV_SAMPLE_HEADER "t,mode"
#define CSV_EVENT_HEADER "t,name,class,from,to,located_by"
#define CSV_DECISION_HEADER "t,guard,decided,why"
void csv_sample(CsvValues *columns, FILE *file, const saltus_sample *sample);
void csv_event(CsvValues *columns, FILE *file, const saltus_event *event);
void csv_decision(FILE *file, const saltus_decision *decision);

#endif
