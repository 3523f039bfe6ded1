#include "analysis/sweep/results.h"

#include "analysis/sweep/backup.h"
#include "analysis/sweep/recover.h"
#include "analysis/sweep/row.h"
#include "base/error.h"
#include "base/place.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(const char *path, int number, saltus_error **error) {
    char text[PLACE_MESSAGE_SIZE];
    return error_set(error, SALTUS_ERROR_FILE, "%s", place_write_fault(text, path, number));
}

static bool spares_inputs(const char *path, const SweepPlan *plan, saltus_error **error) {
    const saltus_model_info *info = saltus_model_describe(plan->model);
    const char *cases = plan->cases_path;
    char text[PLACE_MESSAGE_SIZE];
    return (!place_endangers(text, path, info->files, info->file_count) &&
            !place_endangers(text, path, &cases, cases ? 1 : 0)) ||
           error_set(error, SALTUS_ERROR_INPUT, "%s", text);
}

static bool has_content(const char *path) {
    struct stat file;
    return stat(path, &file) == 0 && file.st_size > 0;
}

/* A file system without locks is written all the same. */
static bool open_locked(SweepResults *results, const char *path, saltus_error **error) {
    results->descriptor = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (results->descriptor < 0) {
        return cannot_write(results->path, errno, error);
    }
    return flock(results->descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK ||
           error_set(error, SALTUS_ERROR_FILE, "another sweep is writing '%s'", results->path);
}

/* `earlier` holds the results that were there, or is NULL. A sweep that still runs keeps its. */
static bool make_way(SweepResults *results, const char *earlier, saltus_error **error) {
    if (!open_locked(results, results->target, error)) {
        return false;
    }
    if (!earlier || !backup_is_needed(results, earlier)) {
        return true;
    }
    int fault = backup_make(results, earlier);
    close(results->descriptor);
    results->descriptor = -1;
    return fault ? cannot_write(results->backup, fault, error)
                 : open_locked(results, results->target, error);
}

/* In this order, a kill at any point leaves no side file that claims another sweep's rows. */
static bool start_afresh(SweepResults *results, const char *earlier, const SweepStamp *stamp,
                         saltus_error **error) {
    char draft[sizeof results->stamp + 32];
    snprintf(draft, sizeof draft, "%s.%d.partial", results->stamp, (int)gettid());
    int fault = stamp_write(draft, stamp);
    bool begun =
        fault ? cannot_write(results->stamp, fault, error) : make_way(results, earlier, error);
    results->replaced = earlier == results->target || results->backup[0];
    if (begun && unlink(results->stamp) == 0) {
        unlink(results->partial);
    }
    begun =
        begun && ((ftruncate(results->descriptor, 0) == 0 && rename(draft, results->stamp) == 0) ||
                  cannot_write(results->path, errno, error));
    if (!begun) {
        unlink(draft);
    }
    return begun;
}

static bool take_up(SweepResults *results, const char *path, const SweepPlan *plan,
                    const SweepStamp *stamp, saltus_error **error) {
    off_t size = 0;
    return stamp_check(results->stamp, results->path, stamp, &results->other_release, error) &&
           open_locked(results, path, error) && recover_rows(results, path, plan, &size, error) &&
           ((ftruncate(results->descriptor, size) == 0 && rename(path, results->target) == 0) ||
            cannot_write(results->path, errno, error));
}

/* With nothing to take up, resuming starts the sweep, so a job script can always ask for it. */
static bool open_file(SweepResults *results, bool resume, const SweepPlan *plan,
                      const SweepStamp *stamp, saltus_error **error) {
    if (!place_resolve(results->path, results->target)) {
        return cannot_write(results->path, errno, error);
    }
    snprintf(results->stamp, sizeof results->stamp, "%s.resume", results->target);
    snprintf(results->partial, sizeof results->partial, "%s.partial", results->target);
    if (!spares_inputs(results->stamp, plan, error) ||
        !spares_inputs(results->partial, plan, error)) {
        return false;
    }
    const char *earlier = has_content(results->target)    ? results->target
                          : has_content(results->partial) ? results->partial
                                                          : NULL;
    return earlier && resume ? take_up(results, earlier, plan, stamp, error)
                             : start_afresh(results, earlier, stamp, error);
}

static bool open_as_stream(SweepResults *results, bool resume, saltus_error **error) {
    if (resume) {
        return error_set(error, SALTUS_ERROR_INPUT, "--resume needs -o to name an ordinary file");
    }
    results->descriptor = place_open_stream(results->path);
    return results->descriptor >= 0 || cannot_write(results->path, errno, error);
}

bool results_open(SweepResults *results, const char *path, bool resume, const SweepPlan *plan,
                  const SweepStamp *stamp, saltus_error **error) {
    *results = (SweepResults){.is_stream = place_is_stream(path), .descriptor = -1};
    if (!*path || snprintf(results->path, PATH_MAX, "%s", path) >= PATH_MAX) {
        return cannot_write(path, *path ? ENAMETOOLONG : ENOENT, error);
    }
    char *header = row_header(plan);
    if (!header) {
        return error_no_memory(error);
    }
    bool opened = spares_inputs(path, plan, error) &&
                  (results->is_stream ? open_as_stream(results, resume, error)
                                      : open_file(results, resume, plan, stamp, error));
    if (opened && (results->is_stream || lseek(results->descriptor, 0, SEEK_END) == 0)) {
        results->error = place_write(results->descriptor, header, strlen(header));
    }
    if (!opened && results->descriptor >= 0) {
        close(results->descriptor);
    }
    free(header);
    return opened;
}

void results_append(SweepResults *results, saltus_sweep_chunk *chunk) {
    size_t size = results->narrow ? rows_drop_last_cell(chunk->text, chunk->size) : chunk->size;
    if (!results->error) {
        results->error = place_write(results->descriptor, chunk->text, size);
    }
    diagram_add(results->diagram, chunk->text, size, results->narrow);
    results->rows += chunk->rows;
    StatusTally *tally = &results->tally;
    for (int i = 0; i < STATUS_COUNT; i++) {
        tally->statuses[i] += chunk->tally.statuses[i];
    }
    tally->warned += chunk->tally.warned;
    if (!tally->trouble.message[0]) {
        tally->trouble = chunk->tally.trouble;
    }
    if (!tally->warning.message[0]) {
        tally->warning = chunk->tally.warning;
    }
}

bool results_close(SweepResults *results, const saltus_error *fault, saltus_error **error) {
    if (close(results->descriptor) != 0 && !results->error) {
        results->error = errno;
    }
    if (!results->error && !fault) {
        return true;
    }
    char text[PLACE_MESSAGE_SIZE];
    const char *why = fault ? saltus_error_message(fault)
                            : place_write_fault(text, results->path, results->error);
    saltus_error_kind kind = fault ? saltus_error_code(fault) : SALTUS_ERROR_FILE;
    if (results->is_stream || rename(results->target, results->partial) != 0) {
        return error_set(error, kind, "%s", why);
    }
    return error_set(error, kind, "%s; the rows so far are in '%s', and --resume goes on from them",
                     why, results->partial);
}
