/* What the user sees of a sweep while it runs, and at its end. */
#include "command/sweep.h"

#include "base/clock.h"
#include "base/place.h"
#include "command/interrupt.h"
#include "command/message.h"
#include "output/text/columns.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#define PROGRESS_SECONDS 0.2

static void stop(void *sweep) {
    saltus_sweep_interrupt(sweep);
}

void sweep_catch_interrupts(SweepCommand *self) {
    interrupt_catch();
    interrupt_forward(stop, self->sweep);
}

int sweep_start(SweepCommand *self) {
    const char *path = self->path;
    self->on_terminal = isatty(STDERR_FILENO) && !place_shared(path, "/dev/stderr") &&
                        !place_shared(path, "/dev/tty");
    self->start = self->last_shown = clock_seconds();
    sweep_catch_interrupts(self);
    saltus_error *error = NULL;
    int code = study_open(&self->study, self->model);
    if (code) {
        return code;
    }
    if (!saltus_sweep_start(self->sweep, path, arguments_value(self->given, "--resume"), &error)) {
        return complain_of_error(error);
    }
    const saltus_sweep_info *info = saltus_sweep_describe(self->sweep);
    if (info->other_release && info->resumed < info->run_count) {
        complain(0,
                 "another release began '%s', so its rows come from two versions of Saltus: this "
                 "one writes them from run %" PRIu64 " on",
                 path, info->resumed);
    }
    if (info->backup[0]) {
        complain(0,
                 "replacing an unfinished sweep in '%s'; its rows are kept in the backup '%s', "
                 "which its own command can complete with --resume",
                 path, info->backup);
    } else if (info->replaced) {
        complain(0, "replacing the earlier results in '%s'", path);
    }
    return EXIT_OK;
}

static void show_progress(SweepCommand *self) {
    double now = clock_seconds();
    if (now - self->last_shown < PROGRESS_SECONDS) {
        return;
    }
    self->last_shown = now;
    const saltus_sweep_info *info = saltus_sweep_describe(self->sweep);
    char left[DURATION_SIZE] = "unknown time";
    if (info->done > info->resumed) {
        double pace = (now - self->start) / (double)(info->done - info->resumed);
        duration_text(left, ceil(pace * (double)(info->run_count - info->done)));
    }
    fprintf(stderr, "\r%" PRIu64 " of %" PRIu64 " runs (%d%%), %s left\033[K", info->done,
            info->run_count, (int)(100 * info->done / info->run_count), left);
}

bool sweep_wait(SweepCommand *self, double seconds) {
    bool over = saltus_sweep_wait(self->sweep, seconds);
    if (!over && self->on_terminal) {
        show_progress(self);
    }
    return over;
}

static void tell_remark(uint64_t run, const char *label, const char *message) {
    if (*message) {
        fprintf(stderr, "run %" PRIu64 ": %s", run, label);
        plain_text(stderr, message);
        fputc('\n', stderr);
    }
}

/* Away from a terminal, a sweep in which every run ended well says nothing. */
static void tell_outcome(const SweepCommand *self, const saltus_sweep_info *info) {
    uint64_t good = info->statuses[SALTUS_FINISHED] + info->statuses[SALTUS_STOPPED];
    if (good == info->run_count && info->warned == 0 && !self->on_terminal) {
        return;
    }
    char time[DURATION_SIZE];
    fprintf(stderr, "%" PRIu64 " run%s in %s", info->run_count, plural((long long)info->run_count),
            duration_text(time, clock_seconds() - self->start));
    if (info->resumed > 0) {
        fprintf(stderr, " (%" PRIu64 " were there already)", info->resumed);
    }
    for (int status = 0, listed = 0; status <= SALTUS_REFUSED; status++) {
        if (info->statuses[status] > 0) {
            fprintf(stderr, "%s %" PRIu64 " %s", listed++ ? "," : ":", info->statuses[status],
                    saltus_status_name((saltus_status)status));
        }
    }
    if (info->warned > 0) {
        fprintf(stderr, "; %" PRIu64 " warned", info->warned);
    }
    fputc('\n', stderr);
    tell_remark(info->trouble_run, "", info->trouble);
}

static bool write_sweep(const void *sweep, const char *source, saltus_format format, FILE *file,
                        saltus_error **error) {
    return saltus_sweep_write((saltus_sweep *)sweep, source, format, file, error);
}

int sweep_finish(SweepCommand *self) {
    saltus_error *error = NULL;
    bool finished = saltus_sweep_finish(self->sweep, &error);
    if (self->last_shown > self->start) {
        fputs("\r\033[K", stderr);
    }
    const saltus_sweep_info *info = saltus_sweep_describe(self->sweep);
    int code = EXIT_OK;
    if (!finished) {
        code = complain_of_error(error);
    } else if (info->rows < info->run_count) {
        bool stream = place_is_stream(self->path);
        code = complain(EXIT_INTERRUPTED, "interrupted after %" PRIu64 " of %" PRIu64 " runs%s",
                        info->rows, info->run_count, stream ? "" : "; add --resume to go on");
    } else {
        tell_outcome(self, info);
    }
    tell_remark(info->warning_run, "warning: ", info->warning);
    int written = finished ? study_write(&self->study, write_sweep, self->sweep) : EXIT_OK;
    code = outputs_close(self->study.outputs, STUDY_OUTPUTS, written ? written : code);
    memset(self->study.outputs, 0, sizeof self->study.outputs);
    return code;
}
