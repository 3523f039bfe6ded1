/* The subcommands, each in the file of its name. */
#ifndef SALTUS_CLI_COMMANDS_H
#define SALTUS_CLI_COMMANDS_H

#include "command/options.h"

extern const Command run_command, compare_command, enclose_command, sweep_command, orbit_command,
    fit_command, export_command, check_command, list_command;

#endif
