/* The files that a command writes. Each appears whole or not at all: it is written under another
 * name and renamed at the end. Streams, "-" among them, are written directly.
 *
 *     Output outputs[] = {{.path = csv_or_null, .flag = "-o"}, {.path = "-", .flag = "--json"}};
 *     int code = outputs_open(outputs, 2, saltus_model_describe(model));
 *     if (!code) { code = write_results(outputs[0].file, outputs[1].file); }
 *     return outputs_close(outputs, 2, code);
 */
#ifndef SALTUS_COMMAND_OUTPUT_H
#define SALTUS_COMMAND_OUTPUT_H

#include "saltus/saltus.h"

#include <limits.h>
#include <stdio.h>

/* It must not move while it is open. */
typedef struct {
    const char *path; /* NULL if this output is not wanted */
    const char *flag; /* that asked for it, for messages; may be NULL */
    FILE *file;       /* NULL unless it is open */
    int error;        /* the errno of the first failed write */

    int descriptor;
    char *buffer;
    char target[PATH_MAX], temporary[PATH_MAX + 32];
} Output;

/* Refuses outputs that would overwrite each other or a file that the model was read from; `inputs`
 * may be NULL. Call outputs_close whether or not this succeeds. */
int outputs_open(Output *outputs, int count, const saltus_model_info *inputs);

/* Returns false if any write has failed; outputs_close will say why. */
bool outputs_flush(Output *outputs, int count);

/* Puts the files in place, unless a write failed or `code` is EXIT_FILE or EXIT_USAGE: then all
 * are dropped, and older files of those names stay. Returns `code`, or EXIT_FILE. */
int outputs_close(Output *outputs, int count, int code);

/* Gives up one open output, and leaves an older file of its name as it is. */
void output_drop(Output *output);

/* The exit code for a library's writer that failed with `error`, which is freed. */
int outputs_blame(Output *outputs, int count, saltus_error *error);

/* For inputs that are not the model's. */
int refuse_overwriting(const char *path, const char *const *inputs, int input_count);

#endif
