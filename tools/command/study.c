#include "command/study.h"

#include "base/clock.h"
#include "base/place.h"
#include "command/interrupt.h"
#include "command/message.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PROGRESS_SECONDS 0.2

const Option study_options[] = {
    {"--json", NULL, "print JSON", NULL},
    {"--report", "FILE", "write a self-contained HTML page", NULL},
    {"--plot", "FILE", "write an SVG figure", NULL},
    {"--show", "A,B,...", "the variables, arrays or parts to plot, and to write in rows of values",
     NULL},
    {0},
};

void study_init(StudyCommand *self, const CommandLine *given) {
    static const char *const flags[] = {"--output", "--report", "--plot"};
    *self =
        (StudyCommand){.given = given, .shown_at = clock_seconds(), .shows = isatty(STDERR_FILENO)};
    bool json = arguments_value(given, "--json"), stdout_taken = false;
    for (int i = 0; i < STUDY_RESULT; i++) {
        const char *path = self->outputs[i].path = arguments_value(given, flags[i]);
        self->outputs[i].flag = flags[i];
        stdout_taken |= path && place_is_stdout(path);
    }
    self->outputs[STUDY_RESULT].path = json || !stdout_taken ? "-" : NULL;
    self->outputs[STUDY_RESULT].flag = json ? "--json" : NULL;
}

int study_open(StudyCommand *self, const saltus_model *model) {
    interrupt_catch();
    return outputs_open(self->outputs, STUDY_OUTPUTS, saltus_model_describe(model));
}

bool study_tell(void *self, const char *text) {
    StudyCommand *command = self;
    if (command->shows && clock_seconds() > command->shown_at + PROGRESS_SECONDS) {
        command->shown_at = clock_seconds();
        command->has_shown = true;
        fprintf(stderr, "\r%s\033[K", text);
    }
    return true;
}

void study_clear(StudyCommand *self) {
    if (self->has_shown) {
        fputs("\r\033[K", stderr);
    }
    self->has_shown = false;
}

int study_write(StudyCommand *self, StudyWriter write, const void *study) {
    const saltus_format formats[] = {
        SALTUS_FORMAT_TRAJECTORY, SALTUS_FORMAT_PAGE, SALTUS_FORMAT_FIGURE,
        arguments_value(self->given, "--json") ? SALTUS_FORMAT_JSON : SALTUS_FORMAT_TEXT};
    for (int i = 0; i < STUDY_OUTPUTS; i++) {
        saltus_error *error = NULL;
        FILE *file = self->outputs[i].file;
        if (file && !write(study, self->given->file, formats[i], file, &error)) {
            return outputs_blame(self->outputs, STUDY_OUTPUTS, error);
        }
    }
    return EXIT_OK;
}

/* A container or a batch system may allow fewer processors than the machine has. */
int count_processors(void) {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return CPU_COUNT(&allowed);
    }
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (int)online : 1;
}
