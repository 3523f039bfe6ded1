/* A program made of subcommands: choosing one, --help and --version. */
#ifndef SALTUS_COMMAND_PROGRAM_H
#define SALTUS_COMMAND_PROGRAM_H

#include "command/options.h"

typedef struct {
    const char *name, *summary;
    const Command *const *commands;
    int command_count;
} CommandSet;

/* Takes main's arguments and returns its exit code. */
int program_main(const CommandSet *self, int count, char *const *words);

#endif
