/* The text of a file, however it was saved, and places in it. */
#ifndef SALTUS_SCENARIO_READ_SOURCE_H
#define SALTUS_SCENARIO_READ_SOURCE_H

#include "scenario/scenario.h"

typedef struct {
    int width; /* of a code unit; 0 while it is unknown */
    bool big_endian;
} Encoding;

/* Valid UTF-8 with no control characters but tabs and '\n', plain spaces only, and no blanks at
 * the ends of lines. */
struct Source {
    const char *name;
    int number; /* in the order of reading */
    const char *text;
    int length;
    LIST(int) lines;  /* where each starts */
    int lines_before; /* in the file, if this is a piece of it */
    Encoding encoding;

    /* A position on line 0 has the number of one of these, from 1, as its column. */
    const saltus_override *overrides;
    size_t override_count;
};

/* The file that a text is in, and the part whose names it reads. */
typedef struct {
    const Source *source;  /* NULL for the scenario's own */
    const char *part_name; /* NULL outside a part */
    struct Part *part;     /* while loading */
    int mode;              /* of the part, or -1 */
} Site;

/* Which element of its family a text is read for: the value of one index, and those outside it. */
typedef struct Origin {
    const struct Origin *outer;
    const Site *site;
    const char *index; /* NULL if it has no name */
    int value;
    int copies; /* how many elements are sure to be like this one; 0 if that is not known */
} Origin;

static inline const Site *origin_site(const Origin *origin) {
    return origin ? origin->site : NULL;
}

/* The name of an override whose text is the equation of a fit's target. */
#define TARGET_OVERRIDE "="

/* The file that a position is in, given the scenario's own. */
const Source *source_at(const Source *own, Position where);

Encoding encoding_detect(const char *bytes, size_t length);

/* The bytes up to a line end near their end, outside quotes if possible; 0 if there is none. */
size_t encoding_whole_lines(Encoding encoding, const char *bytes, size_t length);

/* Makes a Source of the bytes. Returns -1, or the offset of the first character that is not text,
 * which has been replaced. */
int source_decode(Source *source, Arena *arena, const char *bytes, size_t length);

/* How many of its characters are among the ASCII ones of `set`. */
int source_count(const Source *source, const char *set);

Position source_position(const Source *source, int offset);
int source_offset(const Source *source, Position where);

/* "FILE:LINE:COLUMN: message", the line and a caret. */
char *source_complaint(const Source *source, Arena *arena, Position where, const char *message);

/* Text for a message: on one line, printable and short. */
char *excerpt(Arena *arena, const char *text, size_t length);

#endif
