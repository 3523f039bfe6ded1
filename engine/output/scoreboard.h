/* The parts of saltus_write_standings. */
#ifndef SALTUS_OUTPUT_SCOREBOARD_H
#define SALTUS_OUTPUT_SCOREBOARD_H

#include "saltus/output.h"

/* Says who wins, in a few lines. */
void scoreboard_write_verdict(const saltus_standings *standings, FILE *file);

#endif
