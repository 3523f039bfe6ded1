/* What all pages share. A page is web/page.html around one JSON object, which its script draws.
 *
 * Its size is bounded by the capacities of what records the numbers, and by a budget for text. */
#ifndef REPORT_PAGE_H
#define REPORT_PAGE_H

#include "record/json.h"
#include "report/curve.h"

#include <saltus/saltus.h>

typedef struct Page {
    JsonWriter json;
    const char *title;
    char *data;
    size_t data_size;
    size_t text_left;
} Page;

/* Opens the object and describes the model in it. `command` tells the script what to draw. */
bool page_begin(Page *page, const char *command, const saltus_model *model, const char *source);

/* Writes the page to `out`, and frees it. */
bool page_finish(Page *page, FILE *out);

/* Users' text, cut short if it is long or the budget is spent: a name, and a paragraph. */
void page_name(Page *page, const char *key, const char *text);
void page_paragraph(Page *page, const char *key, const char *text);

/* `count` doubles, `stride` bytes apart, as base64. Unlike JSON's numbers it has room for NaN. */
void page_column(Page *page, const char *key, const double *first, int count, size_t stride);

/* Members "t", "value" and "slot" of the open object. */
void page_curve(Page *page, const Curve *curve);

#endif
