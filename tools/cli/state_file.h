/* The files of --save and --continue. Both functions return an exit code. */
#ifndef SALTUS_CLI_STATE_FILE_H
#define SALTUS_CLI_STATE_FILE_H

#include "command/output.h"

/* Has the run go on from the state in the file at `path`. */
int state_file_read(const char *path, saltus_run *run);

/* A run that has no state to go on from leaves an older file as it is. */
int state_file_write(Output *output, saltus_run *run);

#endif
