/* Nodes as text, for messages. */
#ifndef SALTUS_EXPR_PRINT_H
#define SALTUS_EXPR_PRINT_H

#include "expr/graph.h"

enum { EXPRESSION_TEXT_BYTES = 200 };

/* The node in the syntax of scenarios, the same in any locale, with only the brackets that it needs
 * to read back as the same operations. Text beyond EXPRESSION_TEXT_BYTES is replaced by "...".
 * `name` is asked for the text of each OP_VARIABLE, which is written without brackets. It gives
 * NULL for the width of a rounded cusp (model/cusps.h), which is left out. */
char *expression_text(Arena *arena, const Graph *graph, Node node,
                      const char *(*name)(void *context, Node variable), void *context);

#endif
