/* The events that plots show, in fixed memory.
 *
 * When there are too many, the commonest kind is halved at random, so that a rare event stays and
 * a periodic pattern is not aliased. */
#ifndef SALTUS_OUTPUT_REPORT_MARKS_H
#define SALTUS_OUTPUT_REPORT_MARKS_H

#include "output/report/orbit.h"
#include "output/text/families.h"

#include "saltus/saltus.h"

enum { MAX_KINDS = 32, MAX_MARKS = 10000 };

/* The events of one name, or of one family. The last kind stands for all names that found no room.
 */
typedef struct MarkKind {
    const char *name;
    bool several; /* members of the family have fired */
    int64_t count;
    int kept;
    int halvings;
} MarkKind;

typedef struct EventMark {
    double t;
    double values[ORBIT_MAX_VARIABLES]; /* before the action */
    uint64_t lot;                       /* random bits: it survives a halving for each low zero */
    double index;                       /* the first of its name's; NaN if it has none */
    int kind;
} EventMark;

/* Starts as all zeros. */
typedef struct Marks {
    MarkKind kinds[MAX_KINDS];
    EventMark items[MAX_MARKS];
    int kind_count, count;
} Marks;

/* Writes to `text` if need be. */
const char *mark_kind_name(char text[FAMILY_NAME_SIZE], const MarkKind *kind);

void marks_add(Marks *marks, const saltus_event *event, const double values[ORBIT_MAX_VARIABLES]);

#endif
