/* The text of a sweep's CSV file. */
#ifndef SALTUS_ANALYSIS_SWEEP_ROW_H
#define SALTUS_ANALYSIS_SWEEP_ROW_H

#include "analysis/sweep/plan.h"
#include "output/text/csv.h"

/* Returns the line, to be freed, or NULL if memory ran out. */
char *row_header(const SweepPlan *plan);

/* The room that one row can need, and the runs and room of the largest chunk. */
size_t row_room(const SweepPlan *plan);
uint64_t chunk_most_rows(const SweepPlan *plan);
size_t chunk_room(const SweepPlan *plan);

/* The run's number and its varied values, each followed by a comma. */
void row_write_start(FILE *file, const SweepPlan *plan, uint64_t number);

/* The rest of the row. `result` is NULL for a run that was refused, and may have no values. */
void row_write_end(FILE *file, CsvValues *columns, const saltus_result *result);

/* Takes the last column off whole lines, in place, and returns their new size. */
size_t rows_drop_last_cell(char *text, size_t size);

#endif
