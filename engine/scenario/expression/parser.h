/* What parse.c and parse_names.c share. */
#ifndef SALTUS_SCENARIO_EXPRESSION_PARSER_H
#define SALTUS_SCENARIO_EXPRESSION_PARSER_H

#include "scenario/expression/syntax.h"

typedef struct {
    Reader *reader;
    const Item *item;
    const char *text;
    Token previous, token;
    int depth;
    bool faulty;
    LIST(SyntaxStep) steps;
} Parser;

/* Reports the first fault, and makes the text seem to end so that every loop does. */
void parser_fail(Parser *parser, int offset, const char *message);
Token parser_take(Parser *parser);
void parser_emit(Parser *parser, SyntaxStep step);
void parser_close(Parser *parser, Token opening);

/* Takes the steps from `first` on out of the list. */
Syntax parser_detach(Parser *parser, int first);

/* A whole expression, added to the list. */
void parse_inner(Parser *parser);

/* ---- parse_names.c ---- */
bool parser_sees(const Parser *parser, const char *word);
const Path *parse_path(Parser *parser, bool ranges);

/* From the first `for` on. */
const Subscript *parse_ranges(Parser *parser);

/* A name, or a call. */
void parse_name(Parser *parser);

#endif
