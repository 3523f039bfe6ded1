/* Heat maps: the elements of arrays over time, in fixed memory. */
#ifndef SALTUS_OUTPUT_REPORT_HEAT_H
#define SALTUS_OUTPUT_REPORT_HEAT_H

#include "output/report/page.h"
#include "output/text/selection.h"

enum { MAX_HEAT_MAPS = 4, HEAT_ROWS = 100, HEAT_COLUMNS = 600 };

typedef struct {
    int size; /* of the array; with more than HEAT_ROWS, the rows are evenly spaced elements */
    int row_count;
    int variables[HEAT_ROWS];
} HeatMap;

/* The columns are samples at least `slot` apart, and the latest. */
typedef struct {
    const saltus_model *model;
    int count, column_count;
    HeatMap maps[MAX_HEAT_MAPS];
    double slot, times[HEAT_COLUMNS];
    double (*columns)[MAX_HEAT_MAPS][HEAT_ROWS];
} HeatMaps;

/* For the first large arrays in the selection. False when out of memory. */
bool heat_init(HeatMaps *heat, const Selection *selection);
void heat_free(HeatMaps *heat);

/* Whether a map stands for the variable, and it is not that map's first row. */
bool heat_covers(const HeatMaps *heat, int variable);

void heat_add(HeatMaps *heat, const saltus_sample *sample);
void heat_write(const HeatMaps *heat, HtmlPage *page);

#endif
