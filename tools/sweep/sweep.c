#include "sweep/sweep.h"

#include "command/interrupt.h"
#include "command/load.h"
#include "command/message.h"
#include "sweep/hash.h"

const Option sweep_options[] = {
    {"--output", "FILE", "write a CSV row for each run; required", "-o"},
    {"--vary", "NAME=VALUES", "FROM:TO:COUNT or A,B,C; several make a grid", NULL},
    {"--cases", "FILE", "a CSV table with a name over each column and a run in each row", NULL},
    {"--random", "N", "draw N times from the scenario's intervals", NULL},
    {"--seed", "S", "seed of the draws; default 0", NULL},
    {"--threads", "N", "default: one for each processor, or under MPI for each rank", "-j"},
    {"--resume", NULL, "complete the file of an interrupted sweep", NULL},
    {0},
};

bool sweep_set_run(const Sweep *sweep, saltus_run *run, uint64_t number, saltus_error **error) {
    saltus_run_reset(run);
    for (int i = 0; i < sweep->plan.axis_count; i++) {
        const Axis *axis = &sweep->plan.axes[i];
        if (!saltus_run_set(run, axis->name, axis_value(axis, number), error)) {
            return false;
        }
    }
    return true;
}

/* Settings that admit no run at all are bad usage, unlike values that only some runs have. */
static int refuse_hopeless(const Sweep *sweep) {
    saltus_run *run = NULL;
    int code = create_run(sweep->given, sweep->model, &run);
    bool hopeless = !code && saltus_run_prepare(run) == SALTUS_REFUSED;
    uint64_t tried[] = {sweep->plan.run_count - 1, sweep->plan.run_count / 2, 0};
    for (size_t i = 0; hopeless && !code && i < sizeof tried / sizeof *tried; i++) {
        saltus_error *error = NULL;
        code = sweep_set_run(sweep, run, tried[i], &error) ? EXIT_OK : complain_of_error(error);
        hopeless = !code && saltus_run_prepare(run) == SALTUS_REFUSED;
    }
    code = hopeless ? complain_of_result(saltus_run_result(run)) : code;
    saltus_run_free(run);
    return code;
}

void sweep_warn(const Sweep *sweep) {
    saltus_run *run = NULL;
    if (create_run(sweep->given, sweep->model, &run) == EXIT_OK) {
        saltus_run_prepare(run);
        print_warning(saltus_run_result(run));
    }
    saltus_run_free(run);
}

static void take_fingerprint(Sweep *sweep) {
    static const char *const methods[] = {"--solver", "--locator", "--native", "--max-events",
                                          "--max-steps"};
    uint64_t *parts = sweep->fingerprint;
    parts[PRINT_VERSION] = hash_text(0, saltus_version());
    parts[PRINT_SCENARIO] = saltus_model_describe(sweep->model)->fingerprint;
    for (size_t i = 0; i < sizeof methods / sizeof *methods; i++) {
        const char *value = arguments_value(sweep->given, methods[i]);
        parts[PRINT_METHODS] = hash_text(parts[PRINT_METHODS], value ? value : "");
    }
    for (int i = 0; i < sweep->plan.axis_count; i++) {
        parts[PRINT_PLAN] = axis_hash(parts[PRINT_PLAN], &sweep->plan.axes[i]);
    }
}

int sweep_load(Sweep *sweep, const Arguments *given, int default_threads) {
    *sweep = (Sweep){.given = given};
    if (!arguments_value(given, "--output")) {
        return complain(EXIT_USAGE, "sweep needs -o FILE for its results, or -o - to print them");
    }
    uint64_t threads = default_threads < INTERRUPT_SLOTS ? default_threads : INTERRUPT_SLOTS;
    int code = arguments_whole(given, "--threads", 1, INTERRUPT_SLOTS, &threads);
    code = code ? code : load_model(given, &sweep->model);
    code = code ? code : plan_read(&sweep->plan, given, sweep->model);
    code = code ? code : refuse_hopeless(sweep);
    if (!code) {
        sweep->thread_count =
            (int)(threads < sweep->plan.run_count ? threads : sweep->plan.run_count);
        take_fingerprint(sweep);
    }
    return code;
}

void sweep_free(Sweep *sweep) {
    plan_free(&sweep->plan);
    saltus_model_free(sweep->model);
}
