/* The sweep command of both programs: its flags, its progress and its messages. */
#ifndef SALTUS_COMMAND_SWEEP_H
#define SALTUS_COMMAND_SWEEP_H

#include "command/study.h"
#include "saltus/sweep.h"

extern const Option sweep_options[];

typedef struct {
    const CommandLine *given;
    saltus_model *model;
    saltus_sweep *sweep;
    const char *path;   /* of the rows */
    StudyCommand study; /* for its other outputs */
    bool on_terminal;
    double start, last_shown;
} SweepCommand;

/* Prepares the sweep. `default_threads` holds without -j. Free it even after a failure. */
int sweep_load(SweepCommand *self, const CommandLine *given, int default_threads, int processes);
void sweep_free(SweepCommand *self);

/* Starting catches interrupts too. */
void sweep_catch_interrupts(SweepCommand *self);
int sweep_start(SweepCommand *self);

/* Waits up to `seconds`, shows the progress on a terminal, and tells whether all is over. */
bool sweep_wait(SweepCommand *self, double seconds);

/* Says how the runs ended, and returns the exit code. */
int sweep_finish(SweepCommand *self);

#endif
