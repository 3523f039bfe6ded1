/* Exit codes, and the messages on standard error that go with them.
 *
 * A function of the programs that returns an `int` code has said what went wrong. */
#ifndef SALTUS_COMMAND_MESSAGE_H
#define SALTUS_COMMAND_MESSAGE_H

#include "saltus/saltus.h"

enum { EXIT_OK = 0, EXIT_FILE = 1, EXIT_USAGE = 2, EXIT_UNFINISHED = 3, EXIT_INTERRUPTED = 130 };

/* Prints "saltus: " and a line, and returns `code`. */
__attribute__((format(printf, 2, 3))) int complain(int code, const char *format, ...);
int complain_of_memory(void);

/* Prints a message or warnings that come from the library. */
void print_library_text(const char *text);

/* Prints a library's error, frees it, and returns its exit code. */
int complain_of_error(saltus_error *error);

/* The same, for an error in the value of a flag. */
int complain_of_flag(const char *flag, saltus_error *error);

/* Prints why a run could not go on, if there is a reason, and returns the run's exit code. */
int complain_of_result(const saltus_result *result);

/* Prints the warnings that the run has given so far. */
void print_warnings(const saltus_run *run);

/* Prints a study's warnings and its message, if it has one, and returns `code`. */
int complain_of_study(const saltus_warning *const *warnings, int count, const char *message,
                      int code);

#endif
