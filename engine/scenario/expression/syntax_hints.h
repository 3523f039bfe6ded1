/* What the writer of a malformed expression probably meant. */
#ifndef SALTUS_SCENARIO_EXPRESSION_SYNTAX_HINTS_H
#define SALTUS_SCENARIO_EXPRESSION_SYNTAX_HINTS_H

#include "scenario/read/reader.h"
#include "scenario/read/token.h"

/* The message for a token that cannot follow `previous`, which may have ended a value. */
const char *syntax_hint(Reader *reader, const char *text, Token previous, Token token,
                        bool after_value);

#endif
