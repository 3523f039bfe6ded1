/* The results of a comparison, as text, JSON or a page. */
#ifndef SALTUS_COMPARE_SCOREBOARD_H
#define SALTUS_COMPARE_SCOREBOARD_H

#include "compare/contest.h"

/* Returns false if memory ran out. */
bool scoreboard_write_text(const Contest *contest, FILE *file);
void scoreboard_write_json(const Contest *contest, FILE *file);

/* Says who wins, in a few lines. */
void scoreboard_write_verdict(const Contest *contest, FILE *file);

/* First runs every entry at several tolerances, for the plot of work against precision. Returns
 * an exit code. */
int scoreboard_write_page(const Contest *contest, const saltus_model *model, const char *source,
                          FILE *file);

#endif
