/* What the commands for orbits, fits and sweeps share: their outputs, and a line of progress. */
#ifndef SALTUS_COMMAND_STUDY_H
#define SALTUS_COMMAND_STUDY_H

#include "command/options.h"
#include "command/output.h"
#include "saltus/output.h"

enum { STUDY_TABLE, STUDY_PAGE, STUDY_FIGURE, STUDY_RESULT, STUDY_OUTPUTS };

/* --json, --report, --plot and --show. */
extern const Option study_options[];

typedef struct {
    const CommandLine *given;
    Output outputs[STUDY_OUTPUTS];
    double shown_at; /* when the last progress was, or the start */
    bool shows, has_shown;
} StudyCommand;

/* Standard output gets the summary, unless something else is sent there. */
void study_init(StudyCommand *self, const CommandLine *given);

/* Catches interrupts too. Close the outputs even after a failure. */
int study_open(StudyCommand *self, const saltus_model *model);

/* A saltus_study_callback for a StudyCommand. */
bool study_tell(void *self, const char *text);
void study_clear(StudyCommand *self);

typedef bool (*StudyWriter)(const void *study, const char *source, saltus_format format, FILE *file,
                            saltus_error **error);
int study_write(StudyCommand *self, StudyWriter write, const void *study);

/* The processors that this process may use. */
int count_processors(void);

#endif
