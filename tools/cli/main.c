#include "cli/commands.h"
#include "command/program.h"

int main(int count, char **words) {
    static const Command *const commands[] = {
        &run_command,     &compare_command,
#ifdef SALTUS_ENCLOSE
        &enclose_command,
#endif
        &sweep_command,   &orbit_command,   &fit_command, &check_command, &list_command,
    };
    const CommandSet saltus = {"saltus", "Simulate a hybrid system that a YAML scenario describes.",
                               commands, sizeof commands / sizeof(const Command *)};
    return program_main(&saltus, count, words);
}
