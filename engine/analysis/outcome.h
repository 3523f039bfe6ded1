/* Reading how a run ended. */
#ifndef SALTUS_ANALYSIS_OUTCOME_H
#define SALTUS_ANALYSIS_OUTCOME_H

#include "saltus/saltus.h"

#include <string.h>

enum { MESSAGE_LINE_SIZE = 512 };

static inline bool ran_out_of_memory(const saltus_result *result) {
    return result->status == SALTUS_FAILED && strcmp(result->message, "out of memory") == 0;
}

/* Copies a message onto one line, cut to fit. */
static inline void flatten_message(char line[MESSAGE_LINE_SIZE], const char *message) {
    size_t length = 0;
    for (; *message && length + 1 < MESSAGE_LINE_SIZE; message++) {
        bool space = *message == '\n' || *message == ' ';
        if (!space || (length > 0 && line[length - 1] != ' ')) {
            line[length++] = space ? ' ' : *message;
        }
    }
    line[length] = '\0';
}

#endif
