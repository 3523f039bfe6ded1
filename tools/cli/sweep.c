/* saltus sweep: many runs, on the threads of this machine. */
#include "command/sweep.h"
#include "cli/commands.h"
#include "command/load.h"
#include "command/study.h"

static int sweep_scenario(const CommandLine *given) {
    SweepCommand self;
    int code = sweep_load(&self, given, count_processors(), 1);
    code = code ? code : sweep_start(&self);
    if (!code) {
        while (!sweep_wait(&self, 0.1)) {
        }
        code = sweep_finish(&self);
    }
    sweep_free(&self);
    return code;
}

const Command sweep_command = {"sweep",
                               "Run a scenario for many values, and write a row for each run.",
                               true,
                               {sweep_options, study_options, run_options},
                               sweep_scenario};
