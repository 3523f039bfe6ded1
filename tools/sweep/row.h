/* The text of a sweep's CSV file. */
#ifndef SALTUS_SWEEP_ROW_H
#define SALTUS_SWEEP_ROW_H

#include "record/csv.h"
#include "sweep/plan.h"

/* Returns the line, to be freed, or NULL if memory ran out. */
char *row_header(const Plan *plan);

/* The room that one row can need, and the rows and room of the largest chunk. */
size_t row_room(const Plan *plan);
uint64_t chunk_most_rows(const Plan *plan);
size_t chunk_room(const Plan *plan);

/* The run's number and its varied values, each followed by a comma. */
void row_write_start(FILE *file, const Plan *plan, uint64_t number);

/* The rest of the row. `result` is NULL for a run that was refused. */
void row_write_end(FILE *file, CsvValues *columns, const saltus_result *result);

#endif
