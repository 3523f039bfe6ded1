/* The phase of each surface and contact over time, for the first few of them. */
#ifndef SALTUS_OUTPUT_REPORT_LANES_H
#define SALTUS_OUTPUT_REPORT_LANES_H

#include "output/report/page.h"

enum { MAX_SUBJECTS = 16, MAX_PHASES = 8 };

typedef struct Lane {
    const char *subject;
    Curve phases; /* by their places in Lanes.names */
} Lane;

/* Starts as all zeros. */
typedef struct Lanes {
    Lane items[MAX_SUBJECTS];
    const char *names[MAX_PHASES];
    int count, name_count;
    bool more; /* subjects found no room */
} Lanes;

/* False when out of memory. */
bool lanes_init(Lanes *lanes);
void lanes_free(Lanes *lanes);

void lanes_add(Lanes *lanes, const saltus_phase *phase);
void lanes_write(const Lanes *lanes, HtmlPage *page);

#endif
