#include "sweep/results.h"

#include "command/message.h"
#include "command/output.h"
#include "command/place.h"
#include "sweep/recover.h"
#include "sweep/row.h"
#include "sweep/stamp.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static int refuse_inputs(const char *path, const Sweep *sweep) {
    const saltus_model_info *info = saltus_model_describe(sweep->model);
    const char *cases = arguments_value(sweep->given, "--cases");
    int code = refuse_overwriting(path, info->files, info->file_count);
    return code ? code : refuse_overwriting(path, &cases, cases ? 1 : 0);
}

static bool has_content(const char *path) {
    struct stat file;
    return stat(path, &file) == 0 && file.st_size > 0;
}

/* A file system without locks is written all the same. */
static int open_locked(Results *results, const char *path) {
    results->descriptor = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (results->descriptor < 0) {
        return complain_of_writing(results->path, errno);
    }
    if (flock(results->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        return complain(EXIT_FILE, "another sweep is writing '%s'", results->path);
    }
    return EXIT_OK;
}

/* In this order, a kill at any point leaves no side file that vouches for another sweep's rows. */
static int start_afresh(Results *results, const Sweep *sweep) {
    Output stamp = {.path = results->stamp};
    int code = outputs_open(&stamp, 1, NULL);
    if (!code) {
        stamp_write(stamp.file, sweep);
        code = outputs_flush(&stamp, 1) ? open_locked(results, results->target) : EXIT_FILE;
    }
    if (!code) {
        if (unlink(results->stamp) == 0) {
            unlink(results->partial);
        }
        if (ftruncate(results->descriptor, 0) != 0) {
            code = complain_of_writing(results->path, errno);
        }
    }
    return outputs_close(&stamp, 1, code);
}

static int take_up(Results *results, const Sweep *sweep, const char *path, const char *header,
                   off_t *size) {
    int code = stamp_check(results->stamp, results->path, sweep);
    code = code ? code : open_locked(results, path);
    code = code ? code : recover_rows(results, path, &sweep->plan, header, size);
    if (!code &&
        (ftruncate(results->descriptor, *size) != 0 || rename(path, results->target) != 0)) {
        code = complain_of_writing(results->path, errno);
    }
    return code;
}

/* With nothing to take up, --resume starts the sweep, so a job script can always give it. */
static int open_file(Results *results, const Sweep *sweep, const char *header, off_t *size) {
    if (!place_resolve(results->path, results->target)) {
        return complain_of_writing(results->path, errno);
    }
    snprintf(results->stamp, sizeof results->stamp, "%s.resume", results->target);
    snprintf(results->partial, sizeof results->partial, "%s.partial", results->target);
    int code = refuse_inputs(results->stamp, sweep);
    code = code ? code : refuse_inputs(results->partial, sweep);
    if (code) {
        return code;
    }
    const char *earlier = has_content(results->target)    ? results->target
                          : has_content(results->partial) ? results->partial
                                                          : NULL;
    return earlier && arguments_value(sweep->given, "--resume")
               ? take_up(results, sweep, earlier, header, size)
               : start_afresh(results, sweep);
}

static int open_as_stream(Results *results, const Sweep *sweep) {
    if (arguments_value(sweep->given, "--resume")) {
        return complain(EXIT_USAGE, "--resume needs -o to name an ordinary file");
    }
    results->descriptor = open_stream(results->path);
    return results->descriptor < 0 ? complain_of_writing(results->path, errno) : EXIT_OK;
}

int results_open(Results *results, const Sweep *sweep) {
    const char *path = arguments_value(sweep->given, "--output");
    *results = (Results){.path = path, .is_stream = place_is_stream(path), .descriptor = -1};
    char *header = row_header(&sweep->plan);
    if (!header) {
        return complain_of_memory();
    }
    off_t size = 0;
    int code = refuse_inputs(path, sweep);
    if (!code) {
        code = results->is_stream ? open_as_stream(results, sweep)
                                  : open_file(results, sweep, header, &size);
    }
    if (!code && size == 0) {
        results->error = write_fully(results->descriptor, header, strlen(header));
    }
    if (code && results->descriptor >= 0) {
        close(results->descriptor);
    }
    free(header);
    return code;
}

void results_append(Results *results, const Chunk *chunk) {
    if (!results->error) {
        results->error = write_fully(results->descriptor, chunk->text, chunk->size);
    }
    results->rows += chunk->rows;
    Tally *tally = &results->tally;
    for (int i = 0; i < STATUS_COUNT; i++) {
        tally->statuses[i] += chunk->tally.statuses[i];
    }
    if (!tally->message[0]) {
        tally->first_trouble = chunk->tally.first_trouble;
        memcpy(tally->message, chunk->tally.message, sizeof tally->message);
    }
}

int results_close(Results *results, bool failed) {
    if (close(results->descriptor) != 0 && !results->error) {
        results->error = errno;
    }
    if (results->error) {
        complain_of_writing(results->path, results->error);
    } else if (!failed) {
        return EXIT_OK;
    }
    if (!results->is_stream && rename(results->target, results->partial) == 0) {
        complain(0, "the rows so far are in '%s'; --resume goes on from them", results->partial);
    }
    return EXIT_FILE;
}
