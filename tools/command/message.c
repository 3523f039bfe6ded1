#include "command/message.h"

#include "analysis/outcome.h"
#include "output/text/columns.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

int complain(int code, const char *format, ...) {
    va_list values;
    va_start(values, format);
    fputs("saltus: ", stderr);
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    va_end(values);
    return code;
}

int complain_of_memory(void) {
    return complain(EXIT_FILE, "out of memory");
}

/* A message that starts with a position is left so, for editors to jump to. */
static void print_message(const char *flag, const char *text) {
    size_t length = strlen(text);
    length -= length > 0 && text[length - 1] == '\n';
    const char *colon = strchr(text, ':');
    bool has_position = colon && colon[1] >= '0' && colon[1] <= '9';
    if (flag) {
        complain(0, "%s: %.*s", flag, (int)length, text);
    } else {
        fprintf(stderr, "%s%.*s\n", has_position ? "" : "saltus: ", (int)length, text);
    }
}

void print_library_text(const char *text) {
    print_message(NULL, text);
}

int complain_of_flag(const char *flag, saltus_error *error) {
    if (!error) {
        return complain_of_memory();
    }
    int code = saltus_error_code(error) == SALTUS_ERROR_INPUT ? EXIT_USAGE : EXIT_FILE;
    print_message(flag, saltus_error_message(error));
    saltus_error_free(error);
    return code;
}

int complain_of_error(saltus_error *error) {
    return complain_of_flag(NULL, error);
}

int complain_of_result(const saltus_result *result) {
    if (ran_out_of_memory(result)) {
        return complain_of_memory();
    }
    switch (result->status) {
    case SALTUS_RUNNING:
    case SALTUS_FINISHED:
    case SALTUS_STOPPED:
        return EXIT_OK;
    case SALTUS_INTERRUPTED:
        return complain(EXIT_INTERRUPTED, "interrupted at t = %.12g", result->t);
    default:
        print_message(NULL,
                      *result->message ? result->message : saltus_status_name(result->status));
        return result->status == SALTUS_REFUSED ? EXIT_USAGE : EXIT_UNFINISHED;
    }
}

static void print_warning(const saltus_warning *warning) {
    fputs("saltus: warning: ", stderr);
    plain_lines(stderr, warning->message);
    fputc('\n', stderr);
}

void print_warnings(const saltus_run *run) {
    for (int i = 0; saltus_run_warning(run, i); i++) {
        print_warning(saltus_run_warning(run, i));
    }
}

int complain_of_study(const saltus_warning *const *warnings, int count, const char *message,
                      int code) {
    for (int i = 0; i < count; i++) {
        print_warning(warnings[i]);
    }
    if (*message) {
        fputs("saltus: ", stderr);
        plain_lines(stderr, message);
        fputc('\n', stderr);
    }
    return code;
}
