/* Warnings, and the trace of decisions. A guard is one of the present mode's, or -1 for none. */
#ifndef SALTUS_SIM_JOURNAL_H
#define SALTUS_SIM_JOURNAL_H

#include "sim/run.h"

void journal_clear(Run *run);

/* In place of a guard, for a warning about none. */
enum { JOURNAL_EQUATIONS = -2, JOURNAL_CONTACTS = -3, JOURNAL_NO_SUBJECT = -3 };

/* `kind` is static. The message starts with the time and the guard. */
void journal_warn_at(Run *run, double t, const char *kind, int guard, const char *format, ...)
    __attribute__((format(printf, 5, 6)));
#define JOURNAL_WARN(run, ...) journal_warn_at(run, (run)->t, __VA_ARGS__)

/* A warning about anything else, whose message names its subject. It is given once for each kind
 * and `key`; a guard's key is its surface. */
void journal_warn_of_at(Run *run, double t, const char *kind, int key, const char *format, ...)
    __attribute__((format(printf, 5, 6)));
#define journal_warn_of(run, ...) journal_warn_of_at(run, (run)->t, __VA_ARGS__)

void journal_write_decision(Run *run, int guard, const char *decided, const char *why, ...)
    __attribute__((format(printf, 4, 5)));

/* Costs one test unless somebody listens. */
#define JOURNAL_DECISION(run, ...)                                                                 \
    ((run)->listeners.decision ? journal_write_decision(run, __VA_ARGS__) : (void)0)

/* A guard in the user's terms. */
const char *journal_label(Run *run, int guard);

/* One of the automaton's surfaces, by its expression alone. */
const char *journal_surface(Run *run, int surface);

/* A slot of the frame in the user's terms: a variable, the expression that a side is the sign of,
 * or the floor() or table that a count belongs to. */
const char *journal_slot_text(Run *run, const Graph *graph, Node slot);

#endif
