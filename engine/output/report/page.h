/* What all pages share. A page is web/page.html around one JSON object, which its script draws.
 *
 * Its size is bounded by the capacities of what records the numbers, and by a budget for text. */
#ifndef SALTUS_OUTPUT_REPORT_PAGE_H
#define SALTUS_OUTPUT_REPORT_PAGE_H

#include "output/report/curve.h"
#include "output/text/json.h"

#include "saltus/saltus.h"

typedef struct HtmlPage {
    JsonWriter json;
    const char *title;
    char *data;
    size_t data_size;
    size_t text_left;
} HtmlPage;

/* Opens the object and describes the model in it. `command` tells the script what to draw. */
bool page_begin(HtmlPage *page, const char *command, const saltus_model *model, const char *source);

/* Writes the page to `out`, and frees it. */
bool page_finish(HtmlPage *page, FILE *out);

/* Users' text, cut short if it is long or the budget is spent: a name, and a paragraph. */
void page_name(HtmlPage *page, const char *key, const char *text);
void page_paragraph(HtmlPage *page, const char *key, const char *text);

/* `count` doubles, `stride` bytes apart, as base64. Unlike JSON's numbers it has room for NaN. */
void page_column(HtmlPage *page, const char *key, const double *first, int count, size_t stride);

/* Members "t", "value" and "slot" of the open object. */
void page_curve(HtmlPage *page, const Curve *curve);

#endif
