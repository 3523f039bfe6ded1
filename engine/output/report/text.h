/* Users' text, made safe for markup. */
#ifndef SALTUS_OUTPUT_REPORT_TEXT_H
#define SALTUS_OUTPUT_REPORT_TEXT_H

#include "saltus/saltus.h"

#include <stdio.h>

/* The length of the UTF-8 character at `text`, or 0 if it is malformed, a control character or
 * otherwise barred from XML. */
int printable_length(const char *text);

/* At most `limit` characters, then an ellipsis, for the text or an attribute of HTML and SVG. */
void write_markup(FILE *out, const char *text, int limit);

/* The scenario's name, or else the last part of its path. */
const char *model_title(const saltus_model *model, const char *source);

#endif
