#include "command/program.h"

#include "command/message.h"
#include "command/output.h"
#include "output/text/columns.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { MOST_COMMANDS = 16 };

static bool write_overview(const CommandSet *self, FILE *file) {
    fprintf(file, "usage: %s COMMAND [FILE] [FLAGS]\n\n%s\n\n", self->name, self->summary);
    Columns table = {.layout = "ll", .indent = 2};
    for (int i = 0; i < self->command_count; i++) {
        columns_add(&table, "%s", self->commands[i]->name);
        columns_add(&table, "%s", self->commands[i]->summary);
    }
    bool written = columns_write(&table, file);
    fprintf(file, "\n'%s COMMAND --help' lists a command's flags; --version prints the version.\n",
            self->name);
    return written;
}

static bool write_flags(const CommandSet *self, const Command *chosen, FILE *file) {
    fprintf(file, "usage: %s %s%s [FLAGS]\n\n%s\n\n", self->name, chosen->name,
            chosen->takes_file ? " FILE" : "", chosen->summary);
    Columns table = {.layout = "ll", .indent = 2};
    for (int i = 0; i < OPTION_TABLES; i++) {
        for (const Option *at = chosen->options[i]; at && at->name; at++) {
            const char *value = at->value ? at->value : "";
            columns_add(&table, "%s%s%s%s%s", at->alias ? at->alias : "", at->alias ? ", " : "",
                        at->name, strncmp(value, "[=", 2) == 0 ? "" : " ", value);
            columns_add(&table, "%s", at->help);
        }
    }
    columns_add_each(&table, "-h, --help|print this text");
    return columns_write(&table, file);
}

/* Of the whole program, if no command is chosen. */
static int print_help(const CommandSet *self, const Command *chosen) {
    Output out = {.path = "-"};
    int code = outputs_open(&out, 1, NULL);
    if (!code && !(chosen ? write_flags(self, chosen, out.file) : write_overview(self, out.file))) {
        code = complain_of_memory();
    }
    return outputs_close(&out, 1, code);
}

static int print_version(const CommandSet *self) {
    Output out = {.path = "-"};
    int code = outputs_open(&out, 1, NULL);
    if (!code) {
        fprintf(out.file, "%s %s\n", self->name, saltus_version());
    }
    return outputs_close(&out, 1, code);
}

static const Command *find_command(const CommandSet *self, const char *name) {
    const char *names[MOST_COMMANDS] = {"--help", "--version"};
    for (int i = 0; i < self->command_count; i++) {
        names[i + 2] = self->commands[i]->name;
        if (strcmp(names[i + 2], name) == 0) {
            return self->commands[i];
        }
    }
    const char *nearest = saltus_nearest(name, names, (size_t)self->command_count + 2);
    if (nearest) {
        complain(0, "there is no command '%s'; did you mean '%s'?", name, nearest);
    } else if (strstr(name, ".yaml") || strstr(name, ".yml")) {
        complain(0, "a command comes first, as in '%s %s %s'", self->name, names[2], name);
    } else {
        complain(0, "there is no command '%s'; '%s --help' lists them", name, self->name);
    }
    return NULL;
}

static int parse_and_run(const CommandSet *self, const Command *chosen, int count,
                         char *const *words) {
    CommandLine given;
    int code = arguments_parse(&given, chosen, count, words);
    if (!code) {
        code = given.wants_help ? print_help(self, chosen) : chosen->run(&given);
    }
    arguments_free(&given);
    return code;
}

/* Otherwise a file that we open could take the place of a closed standard stream. Each filler is
 * opened the wrong way round, so that using it still fails. */
static void fill_closed_streams(void) {
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0) {
            (void)open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
        }
    }
}

int program_main(const CommandSet *self, int count, char *const *words) {
    fill_closed_streams();
    /* A closed pipe or a file size limit then fails the write, and temporary files are removed. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    if (count < 2) {
        write_overview(self, stderr);
        return EXIT_USAGE;
    }
    const char *first = words[1];
    if (strcmp(first, "--version") == 0) {
        return print_version(self);
    }
    bool help = !strcmp(first, "--help") || !strcmp(first, "-h") || !strcmp(first, "help");
    if (help && count == 2) {
        return print_help(self, NULL);
    }
    const Command *chosen = find_command(self, help ? words[2] : first);
    if (!chosen) {
        return EXIT_USAGE;
    }
    return help ? print_help(self, chosen) : parse_and_run(self, chosen, count - 2, words + 2);
}
