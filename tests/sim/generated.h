/* Seeded random hybrid models, each of which can be written in several equivalent ways. */
#ifndef SALTUS_TESTS_SIM_GENERATED_H
#define SALTUS_TESTS_SIM_GENERATED_H

#include <stdbool.h>
#include <stdint.h>

enum { MOST_STATES = 5, MOST_EVENTS = 4, LINE_BYTES = 400 };

/* In terms of u0, u1, ..., which are of order 1 at their largest, and of the parameter q. */
typedef struct {
    int state_count, event_count;
    double initial[MOST_STATES];
    char flows[MOST_STATES][LINE_BYTES];
    struct {
        char trigger[LINE_BYTES], value[LINE_BYTES];
        int target; /* the state that it sets; -1 for q, -2 for nothing */
    } events[MOST_EVENTS];
    double until;
    bool stiff;
    bool vanishes; /* a guard needs digits that an offset would round away */
} Generated;

/* State i is written as xi = offsets[i] + units[i]*ui. */
typedef struct {
    double units[MOST_STATES], offsets[MOST_STATES];
    bool reversed;   /* the order of all keys but the events, whose order has a meaning */
    bool idle_event; /* one more, which never fires */
    const char *tolerances;
} Spelling;

Generated generate_model(uint64_t seed);
Spelling plain_spelling(void);

/* The caller frees it. */
char *spell_model(const Generated *model, const Spelling *spelling);

#endif
