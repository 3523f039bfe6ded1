/* The value of --times: a list, or the name of a CSV file. */
#ifndef SALTUS_CLI_TIMES_H
#define SALTUS_CLI_TIMES_H

#include "saltus/saltus.h"

bool times_are_in_file(const char *text);

/* Has the run give its rows at those times. Returns an exit code. */
int times_apply(const char *text, saltus_run *run);

#endif
