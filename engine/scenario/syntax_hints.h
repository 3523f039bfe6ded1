/* What the writer of a malformed expression probably meant. */
#ifndef SALTUS_SCENARIO_SYNTAX_HINTS_H
#define SALTUS_SCENARIO_SYNTAX_HINTS_H

#include "scenario/reader.h"
#include "scenario/token.h"

/* The message for a token that cannot follow `previous`, which may have ended a value. */
const char *syntax_hint(Reader *reader, const char *text, Token previous, Token token,
                        bool after_value);

#endif
