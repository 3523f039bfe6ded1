/* saltus sweep: many runs, on the threads of this machine. */
#include "cli/commands.h"
#include "command/interrupt.h"
#include "command/load.h"
#include "sweep/crew.h"
#include "sweep/ledger.h"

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

static int compute(const Sweep *sweep, Crew *crew) {
    Ledger ledger;
    sweep_warn(sweep);
    interrupt_catch();
    int code = ledger_open(&ledger, sweep, sweep->thread_count);
    if (code) {
        return code;
    }
    code = crew_start(crew, ledger_source(&ledger));
    while (!ledger_wait(&ledger, 0.1)) {
    }
    crew_finish(crew);
    return ledger_close(&ledger, code);
}

static int sweep_scenario(const Arguments *given) {
    Sweep sweep;
    Crew crew = {0};
    int code = sweep_load(&sweep, given, count_processors());
    code = code ? code : crew_prepare(&crew, &sweep);
    code = code ? code : compute(&sweep, &crew);
    crew_finish(&crew);
    sweep_free(&sweep);
    return code;
}

const Command sweep_command = {"sweep",
                               "Run a scenario for many values, and write a row for each run.",
                               true,
                               {sweep_options, run_options},
                               sweep_scenario};
