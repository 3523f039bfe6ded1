#include "command/output.h"

#include "base/place.h"
#include "command/message.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUFFER_SIZE = 1 << 16, NAME_ATTEMPTS = 100, LONGEST_STEM = 200 };

static int complain_of_writing(const char *path, int error) {
    char text[PLACE_MESSAGE_SIZE];
    return complain(EXIT_FILE, "%s", place_write_fault(text, path, error));
}

int refuse_overwriting(const char *path, const char *const *inputs, int input_count) {
    char why[PLACE_MESSAGE_SIZE];
    return place_endangers(why, path, inputs, input_count) ? complain(EXIT_USAGE, "%s", why)
                                                           : EXIT_OK;
}

/* Plain stdio forgets why a write failed, and would write on past the gap. */
static ssize_t write_block(void *cookie, const char *data, size_t size) {
    Output *out = cookie;
    if (!out->error) {
        out->error = place_write(out->descriptor, data, size);
    }
    return out->error ? 0 : (ssize_t)size;
}

static int create_beside_target(Output *out) {
    const char *slash = strrchr(out->target, '/');
    int stem = (slash ? (int)(slash - out->target) : 0) + LONGEST_STEM;
    for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        snprintf(out->temporary, sizeof out->temporary, "%.*s.%d-%d.partial", stem, out->target,
                 (int)getpid(), attempt);
        int descriptor = open(out->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0) {
            return descriptor;
        }
        if (errno != EEXIST) {
            break;
        }
    }
    out->temporary[0] = '\0';
    return -1;
}

/* A file that is replaced hands on its permissions, and is not replaced if it is read-only. */
static int open_temporary(Output *out) {
    if (!place_resolve(out->path, out->target)) {
        return -1;
    }
    struct stat old;
    bool exists = stat(out->target, &old) == 0;
    if (exists ? access(out->target, W_OK) != 0 : errno != ENOENT) {
        return -1;
    }
    int descriptor = create_beside_target(out);
    if (descriptor >= 0 && exists) {
        (void)fchmod(descriptor, old.st_mode & 0777); /* not every file system has permissions */
    }
    return descriptor;
}

static int open_one(Output *out) {
    out->descriptor =
        place_is_stream(out->path) ? place_open_stream(out->path) : open_temporary(out);
    if (out->descriptor < 0) {
        return complain_of_writing(out->path, errno);
    }
    out->buffer = malloc(BUFFER_SIZE);
    out->file =
        out->buffer ? fopencookie(out, "w", (cookie_io_functions_t){.write = write_block}) : NULL;
    if (!out->file) {
        close(out->descriptor);
        return complain_of_memory();
    }
    setvbuf(out->file, out->buffer, isatty(out->descriptor) ? _IOLBF : _IOFBF, BUFFER_SIZE);
    return EXIT_OK;
}

static int refuse_sharing(const Output *first, const Output *second) {
    if (!first->path || !place_shared(first->path, second->path)) {
        return EXIT_OK;
    }
    return complain(EXIT_USAGE, "%s and %s would both write to %s; give each its own file",
                    first->flag ? first->flag : "the results",
                    second->flag ? second->flag : "the results",
                    place_is_stdout(first->path) ? "standard output" : first->path);
}

int outputs_open(Output *outputs, int count, const saltus_model_info *inputs) {
    int code = EXIT_OK;
    for (int i = 0; i < count && !code; i++) {
        if (outputs[i].path && inputs) {
            code = refuse_overwriting(outputs[i].path, inputs->files, inputs->file_count);
        }
        for (int j = 0; j < i && outputs[i].path && !code; j++) {
            code = refuse_sharing(&outputs[j], &outputs[i]);
        }
    }
    for (int i = 0; i < count && !code; i++) {
        code = outputs[i].path ? open_one(&outputs[i]) : EXIT_OK;
    }
    return code;
}

bool outputs_flush(Output *outputs, int count) {
    for (int i = 0; i < count; i++) {
        if (outputs[i].file && (fflush(outputs[i].file) != 0 || outputs[i].error)) {
            return false;
        }
    }
    return true;
}

static void close_one(Output *out) {
    if (out->file) {
        fclose(out->file);
        if (close(out->descriptor) != 0 && !out->error) {
            out->error = errno; /* a network file system may report a full disk only now */
        }
    }
    free(out->buffer);
    out->file = NULL;
    out->buffer = NULL;
}

void output_drop(Output *output) {
    close_one(output);
    if (output->temporary[0]) {
        unlink(output->temporary);
    }
    output->temporary[0] = '\0';
}

int outputs_blame(Output *outputs, int count, saltus_error *error) {
    if (outputs_flush(outputs, count)) {
        return complain_of_error(error);
    }
    saltus_error_free(error); /* outputs_close knows the file and the reason */
    return EXIT_FILE;
}

int outputs_close(Output *outputs, int count, int code) {
    for (int i = 0; i < count; i++) {
        close_one(&outputs[i]);
        if (outputs[i].error) {
            code = complain_of_writing(outputs[i].path, outputs[i].error);
        }
    }
    for (int i = 0; i < count; i++) {
        Output *out = &outputs[i];
        if (!out->temporary[0]) {
            continue;
        }
        if (code == EXIT_FILE || code == EXIT_USAGE) {
            unlink(out->temporary);
        } else if (rename(out->temporary, out->target) != 0) {
            code = complain_of_writing(out->path, errno);
            unlink(out->temporary);
        }
    }
    return code;
}
