/* A data file as a whole table of numbers. */
#ifndef SALTUS_SCENARIO_DATA_WHOLE_H
#define SALTUS_SCENARIO_DATA_WHOLE_H

#include "base/arena.h"
#include "saltus/saltus.h"
#include "scenario/data/wish.h"

struct Csv;

typedef enum {
    TABLE_OF_NUMBERS,
    TABLE_OF_CASES,        /* columns of text are labels */
    TABLE_OF_MEASUREMENTS, /* the first column is `t`, a missing value is NaN, and text is left out
                            */
    TABLE_OF_TIMES         /* only that first column */
} TablePurpose;

typedef struct WholeTable {
    saltus_table table; /* first, so that saltus_table_free takes it */
    Arena *arena;
    int label_count;
    const char *const *label_names;
    const char *const *labels; /* by rows; each is one line */
} WholeTable;

/* The names that the wish knows lose their units. */
const WholeTable *whole_table_read(const char *path, TablePurpose purpose, CsvWish wish,
                                   saltus_error **error);

/* The same within a job, in whose arena the table lives. */
const WholeTable *whole_table_of(struct Csv *csv, TablePurpose purpose);

#endif
