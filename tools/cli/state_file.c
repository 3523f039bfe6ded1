#include "cli/state_file.h"

#include "command/message.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

int state_file_read(const char *path, saltus_run *run) {
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
    char *text = NULL;
    size_t capacity = 0;
    /* JSON holds no zero byte, so this reads all of it, and little of anything else. */
    ssize_t length = file ? getdelim(&text, &capacity, '\0', file) : -1;
    saltus_error *error = NULL;
    int code = EXIT_OK;
    if (!file || ferror(file) || (length < 0 && !feof(file))) {
        code = complain(EXIT_FILE, "cannot read '%s': %s", path, strerror(errno));
    } else if (!saltus_run_continue(run, length > 0 ? text : "", length > 0 ? (size_t)length : 0,
                                    &error)) {
        code = complain_of_flag(path, error);
    }
    if (file && file != stdin) {
        fclose(file);
    }
    free(text);
    return code;
}

int state_file_write(Output *output, saltus_run *run) {
    saltus_error *error = NULL;
    const char *text = saltus_run_save(run, &error);
    if (!text) {
        output_drop(output);
        return complain_of_flag("--save", error) == EXIT_FILE ? EXIT_FILE : EXIT_UNFINISHED;
    }
    fputs(text, output->file);
    return outputs_flush(output, 1) ? EXIT_OK : EXIT_FILE;
}
