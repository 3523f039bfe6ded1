/* Where YAML's rules and people's habits differ. */
#ifndef SALTUS_SCENARIO_READ_YAML_TEXT_H
#define SALTUS_SCENARIO_READ_YAML_TEXT_H

#include "scenario/read/source.h"

/* The text for libyaml, with the same lines and columns. Commas between parentheses are disguised,
 * so that {x: max(a, b)} is one entry, and so are the backslashes of JSON's surrogate pairs. */
char *yaml_text_prepare(Arena *arena, const Source *source, size_t *length);

/* A copy of a scalar without disguises. It `has_escapes` if it was between double quotes. */
char *yaml_text_restore(Arena *arena, const char *scalar, size_t length, bool has_escapes);

/* The cause and the remedy of libyaml's `problem`. It may move `where` to the likely place.
 * `context` may be NULL; `opened` is where that construct starts. */
const char *yaml_text_explain(Arena *arena, const Source *source, const char *problem,
                              const char *context, Position opened, Position *where);

#endif
