/* Saving a run's state, and going on from one. */
#include "sim/saved/saved.h"
#include "base/error.h"
#include "sim/instant/schedule.h"
#include "sim/local/local.h"

#include <stdlib.h>

static bool can_go_on(Run *run, saltus_error **error) {
    saltus_status status = saltus_run_prepare(run);
    if (status != SALTUS_RUNNING && status != SALTUS_FINISHED && status != SALTUS_STOPPED &&
        status != SALTUS_INTERRUPTED) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "the run has ended with status '%s', so it has no state to go on from",
                         saltus_status_name(status));
    }
    if (run->instant.dropped_delays || run->delayed.count > MOST_SAVED_DELAYED) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "the run has had more than %d delayed actions waiting, too many to save",
                         MOST_SAVED_DELAYED);
    }
    return true;
}

const char *saltus_run_save(saltus_run *run, saltus_error **error) {
    if (!can_go_on(run, error)) {
        return NULL;
    }
    size_t length;
    local_release(run);
    free(run->saved_text);
    run->saved_text = NULL;
    FILE *file = open_memstream(&run->saved_text, &length);
    if (!file) {
        error_no_memory(error);
        return NULL;
    }
    bool written = saved_write(run, file, error);
    bool whole = !ferror(file);
    whole = fclose(file) == 0 && whole && run->saved_text;
    return written && (whole || error_no_memory(error)) ? run->saved_text : NULL;
}

bool saltus_run_continue(saltus_run *run, const char *text, size_t length, saltus_error **error) {
    if (run->prepared) {
        return error_set(error, SALTUS_ERROR_INPUT, "the run has started; reset it to change it");
    }
    Saved *saved = text ? saved_read(run, text, length, error) : NULL;
    if (text && !saved) {
        return false;
    }
    saved_free(run->saved);
    run->saved = saved;
    return true;
}
