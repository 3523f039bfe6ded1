/* saltus-mpi: how the ranks start and agree. Rank 0 reads the command line and the files first,
 * so that a mistake is reported once and not by every rank. */
#include "mpi/ranks.h"

#include "command/load.h"
#include "command/message.h"
#include "command/program.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

/* The collective steps that this rank has been through. Every rank owes them, however it fails. */
static bool invited, agreed;

void abort_ranks(int code) {
    MPI_Abort(MPI_COMM_WORLD, code);
    _Exit(code);
}

static int own_rank(void) {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

/* Every rank gets rank 0's answer. */
static bool announce(bool answer) {
    int word = answer;
    MPI_Bcast(&word, 1, MPI_INT, COLLECTOR, MPI_COMM_WORLD);
    return word;
}

/* Whether all ranks loaded the same sweep; `sweep` is NULL on one that failed. The unions of
 * the bits, and of their complements, equal a rank's own only if all are equal. */
static bool agree(saltus_sweep *sweep) {
    uint64_t fingerprint = sweep ? saltus_sweep_describe(sweep)->fingerprint : 0;
    uint64_t own[] = {fingerprint, ~fingerprint}, unions[2];
    MPI_Allreduce(own, unions, 2, MPI_UINT64_T, MPI_BOR, MPI_COMM_WORLD);
    agreed = true;
    return memcmp(own, unions, sizeof own) == 0;
}

static int lead(SweepCommand *command, int rank_count) {
    invited = announce(true);
    if (!agree(command->sweep)) {
        return complain(EXIT_USAGE,
                        "the ranks did not all load the same sweep; each needs the same "
                        "files at the same paths, and the same version of Saltus");
    }
    int code = sweep_start(command);
    return announce(code == EXIT_OK) ? collect(command, rank_count) : code;
}

static int follow(SweepCommand *command) {
    sweep_catch_interrupts(command);
    if (agree(command->sweep) && announce(false)) {
        relay(command->sweep);
    }
    return EXIT_OK;
}

static int sweep_scenario(const CommandLine *given) {
    const char *cases = arguments_value(given, "--cases");
    if (strcmp(given->file, "-") == 0 || (cases && strcmp(cases, "-") == 0)) {
        return complain(EXIT_USAGE, "standard input reaches only one rank; name a file instead");
    }
    int rank_count = 1;
    MPI_Comm_size(MPI_COMM_WORLD, &rank_count);
    SweepCommand command;
    int code = sweep_load(&command, given, 1, rank_count);
    if (!code) {
        code = own_rank() == COLLECTOR ? lead(&command, rank_count) : follow(&command);
    }
    sweep_free(&command);
    return code;
}

/* Only rank 0 has an exit code of its own, which mpirun then returns. */
static int run_rank(int count, char **words) {
    static const Command sweep = {"sweep",
                                  "Run a scenario for many values, and write a row for each run.",
                                  true,
                                  {sweep_options, study_options, run_options},
                                  sweep_scenario};
    static const Command *const commands[] = {&sweep};
    static const CommandSet program = {
        "saltus-mpi", "Sweep over MPI: start it with mpirun or srun.", commands, 1};
    if (own_rank() == COLLECTOR) {
        int code = program_main(&program, count, words);
        if (!invited) {
            announce(false);
        }
        return code;
    }
    if (announce(false)) {
        program_main(&program, count, words);
        if (!agreed) {
            agree(NULL);
        }
    }
    return EXIT_OK;
}

int main(int count, char **words) {
    int provided = MPI_THREAD_SINGLE;
    MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
    if (provided < MPI_THREAD_FUNNELED) {
        abort_ranks(complain(EXIT_FILE, "this MPI library does not allow threads"));
    }
    int code = run_rank(count, words);
    MPI_Finalize();
    return code;
}
