/* saltus sweep: many runs, on the threads of this machine. */
#include "command/sweep.h"
#include "cli/commands.h"
#include "command/load.h"

#include <sched.h>
#include <unistd.h>

/* A container or a batch system may allow fewer processors than the machine has. */
static int count_processors(void) {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return CPU_COUNT(&allowed);
    }
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (int)online : 1;
}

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
                               {sweep_options, run_options},
                               sweep_scenario};
