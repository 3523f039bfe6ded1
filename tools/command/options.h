/* Subcommands and their flags, described once: parsing and --help both follow from the tables. */
#ifndef SALTUS_COMMAND_OPTIONS_H
#define SALTUS_COMMAND_OPTIONS_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* A table of options ends with {0}. */
typedef struct {
    const char *name;  /* such as "--output" */
    const char *value; /* such as "FILE"; NULL for a switch; "[=WORD]" if it may be left out */
    const char *help;
    const char *alias; /* such as "-o", or NULL */
} Option;

typedef struct {
    const Option *option;
    const char *value; /* empty for a switch */
} Argument;

typedef struct {
    const char *file;
    Argument *flags; /* in the order given */
    int flag_count;
    bool wants_help;
} CommandLine;

enum { OPTION_TABLES = 4 };

typedef struct {
    const char *name, *summary;
    bool takes_file;
    const Option *options[OPTION_TABLES];
    int (*run)(const CommandLine *given); /* returns the exit code */
} Command;

/* Parses the words after the subcommand's name. Free the result even after a failure. */
int arguments_parse(CommandLine *given, const Command *chosen, int count, char *const *words);
void arguments_free(CommandLine *given);

/* The value given last for the flag with this long name, or NULL. */
const char *arguments_value(const CommandLine *given, const char *name);

/* Each value of a flag that may repeat, and then NULL. `*cursor` starts at 0. */
const char *arguments_next(const CommandLine *given, const char *name, int *cursor);

/* Reads a whole number, such as 1000 or 1e3. `*value` is kept if the flag was not given. */
int arguments_whole(const CommandLine *given, const char *name, uint64_t least, uint64_t most,
                    uint64_t *value);

/* The same for a part of a flag's value; `what` names it in the message. */
int parse_whole(const char *what, const char *text, uint64_t least, uint64_t most, uint64_t *value);

/* Reads a finite constant expression, such as pi/4, from the value of `flag`. */
int parse_number(const char *flag, const char *text, double *value);

/* Reads a list of them, with commas between. Free `*values` even after a failure. */
int parse_numbers(const char *flag, const char *text, double **values, size_t *count);

typedef struct {
    const char *name;
    double from, to;
    char *memory; /* to be freed, even after a failure */
} NamedRange;

/* Reads NAME=FROM:TO, which `form` shows in a message. If it is `open`, an end that is left out is
 * infinite. */
int parse_range(const char *flag, const char *text, const char *form, bool open, NamedRange *range);

/* Cuts the next item off a list in place, at a `separator` outside brackets, and trims it.
 * `*rest` is NULL after the last one. */
char *next_item(char **rest, char separator);

#endif
