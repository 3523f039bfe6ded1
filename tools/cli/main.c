#include "cli/commands.h"
#include "command/load.h"
#include "command/message.h"
#include "command/program.h"

#include <string.h>

/* Python sends a command with its model in a bundle, which has no limit on its size. */
static int run_bundle(const CommandSet *saltus, const char *path) {
    size_t size = 0;
    char *bytes = read_whole_file(path, &size);
    Bundle bundle;
    load_from_bundle(&bundle);
    int code = bundle_parse(&bundle, bytes, size)
                   ? program_main(saltus, (int)bundle.word_count, bundle.words)
                   : complain(EXIT_FILE, "cannot read a bundle from '%s'", path);
    load_from_bundle(NULL);
    bundle_free(&bundle);
    return code;
}

int main(int count, char **words) {
    static const Command *const commands[] = {
        &run_command, &compare_command, &enclose_command, &sweep_command, &orbit_command,
        &fit_command, &export_command,  &check_command,   &list_command,
    };
    const CommandSet saltus = {"saltus", "Simulate a hybrid system that a YAML scenario describes.",
                               commands, sizeof commands / sizeof(const Command *)};
    return count == 3 && strcmp(words[1], "--bundle") == 0 ? run_bundle(&saltus, words[2])
                                                           : program_main(&saltus, count, words);
}
