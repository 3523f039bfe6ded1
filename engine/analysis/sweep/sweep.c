/* The life of a sweep, as the public interface shows it. */
#include "analysis/sweep/sweep.h"

#include "analysis/pattern.h"
#include "analysis/sweep/hash.h"
#include "analysis/variable.h"
#include "base/error.h"

#include <stdlib.h>

enum { MOST_THREADS = 1024, MOST_PROCESSES = 1 << 20 };

saltus_sweep *saltus_sweep_create(const saltus_model *model, const saltus_run *pattern,
                                  saltus_error **error) {
    saltus_sweep *sweep = calloc(1, sizeof *sweep);
    if (!sweep) {
        error_no_memory(error);
        return NULL;
    }
    ledger_init(&sweep->ledger, &sweep->crew);
    sweep->pattern = pattern_copy(model, pattern, error);
    if (!sweep->pattern || !(plan_init(&sweep->plan, model) || error_no_memory(error))) {
        saltus_sweep_free(sweep);
        return NULL;
    }
    sweep->stamp.parts[PRINT_METHODS] = pattern_hash(sweep->pattern);
    return sweep;
}

void saltus_sweep_free(saltus_sweep *sweep) {
    if (sweep) {
        saltus_sweep_interrupt(sweep);
        saltus_sweep_finish(sweep, NULL);
        crew_free(&sweep->crew);
        diagram_free(&sweep->diagram);
        plan_free(&sweep->plan);
        saltus_run_free(sweep->pattern);
        free(sweep);
    }
}

void saltus_sweep_interrupt(saltus_sweep *sweep) {
    crew_interrupt(&sweep->crew);
}

void saltus_sweep_identify(saltus_sweep *sweep, const char *const *texts, size_t count) {
    uint64_t hash = 0;
    for (size_t i = 0; i < count; i++) {
        hash = hash_text(hash, texts[i]);
    }
    sweep->stamp.parts[PRINT_METHODS] = hash;
}

/* Settings that admit no run at all are bad usage, unlike values that only some runs have. */
static bool admits_a_run(const saltus_sweep *sweep, saltus_error **error) {
    const SweepPlan *plan = &sweep->plan;
    saltus_run *run = pattern_copy(plan->model, sweep->pattern, error);
    bool sound = run != NULL;
    bool hopeless = sound && saltus_run_prepare(run) == SALTUS_REFUSED;
    uint64_t tried[] = {plan->run_count - 1, plan->run_count / 2, 0};
    for (size_t i = 0; hopeless && i < sizeof tried / sizeof *tried; i++) {
        sound = plan_set_run(plan, run, tried[i], error);
        hopeless = sound && saltus_run_prepare(run) == SALTUS_REFUSED;
    }
    if (hopeless) {
        sound = error_set(error, SALTUS_ERROR_INPUT, "%s", saltus_run_result(run)->message);
    }
    saltus_run_free(run);
    return sound;
}

static void take_fingerprint(saltus_sweep *sweep) {
    uint64_t *parts = sweep->stamp.parts;
    parts[PRINT_VERSION] = hash_text(0, saltus_version());
    parts[PRINT_SCENARIO] = saltus_model_describe(sweep->plan.model)->fingerprint;
    for (int i = 0; i < sweep->plan.axis_count; i++) {
        parts[PRINT_PLAN] = axis_hash(parts[PRINT_PLAN], &sweep->plan.axes[i]);
    }
    if (sweep->plan.section) {
        parts[PRINT_PLAN] =
            hash_word(hash_text(parts[PRINT_PLAN], sweep->plan.section), sweep->plan.skip);
    }
    for (int i = 0; sweep->plan.shown.variables && i <= sweep->plan.shown.count; i++) {
        parts[PRINT_PLAN] = hash_word(parts[PRINT_PLAN], (uint64_t)sweep->plan.shown.variables[i]);
    }
    sweep->stamp.run_count = sweep->plan.run_count;
}

static bool is_in_phase(const saltus_sweep *sweep, SweepPhase phase, saltus_error **error) {
    return sweep->phase == phase ||
           error_set(error, SALTUS_ERROR_INPUT, "a sweep is prepared once, and then started once");
}

bool saltus_sweep_plot(saltus_sweep *sweep, const char *name, saltus_error **error) {
    Diagram *diagram = &sweep->diagram;
    if (!is_in_phase(sweep, SWEEP_NEW, error) || (name && !saltus_sweep_show(sweep, name, error))) {
        return false;
    }
    return diagram->wanted = true;
}

bool saltus_sweep_prepare(saltus_sweep *sweep, int threads, int processes, saltus_error **error) {
    if (threads < 1 || threads > MOST_THREADS || processes < 1 || processes > MOST_PROCESSES) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "a sweep takes 1 to %d threads in each of 1 to %d processes", MOST_THREADS,
                         MOST_PROCESSES);
    }
    if (sweep->plan.axis_count == 0 && !sweep->plan.section) {
        return error_set(error, SALTUS_ERROR_INPUT,
                         "sweep has nothing to vary; give --vary, --cases or --random");
    }
    if (!is_in_phase(sweep, SWEEP_NEW, error) || !admits_a_run(sweep, error)) {
        return false;
    }
    sweep->plan.closed = true;
    sweep->processes = processes;
    take_fingerprint(sweep);
    int count = (uint64_t)threads < sweep->plan.run_count ? threads : (int)sweep->plan.run_count;
    bool ready = crew_prepare(&sweep->crew, &sweep->plan, sweep->pattern, count, error);
    sweep->phase = ready ? SWEEP_PREPARED : SWEEP_OVER;
    return ready;
}

bool saltus_sweep_start(saltus_sweep *sweep, const char *path, bool resume, saltus_error **error) {
    Ledger *ledger = &sweep->ledger;
    if (!is_in_phase(sweep, SWEEP_PREPARED, error) ||
        !(diagram_begin(&sweep->diagram, &sweep->plan) || error_no_memory(error)) ||
        !ledger_reserve(ledger, &sweep->plan, sweep->processes * sweep->crew.count, error)) {
        return false;
    }
    if (!results_open(&ledger->results, path, resume, &sweep->plan, &sweep->stamp, error)) {
        ledger_release(ledger);
        return false;
    }
    ledger->results.diagram = &sweep->diagram;
    if (ledger->results.rows > 0) {
        diagram_add_file(&sweep->diagram, ledger->results.target, ledger->results.narrow);
    }
    sweep->phase = SWEEP_WRITING;
    saltus_error *fault = NULL;
    if (!crew_start(&sweep->crew, ledger_begin(ledger), &fault)) {
        ledger_fail(ledger, fault);
        return saltus_sweep_finish(sweep, error);
    }
    return true;
}

bool saltus_sweep_serve(saltus_sweep *sweep, saltus_job_source take, saltus_chunk_sink give,
                        void *user, saltus_error **error) {
    if (!is_in_phase(sweep, SWEEP_PREPARED, error)) {
        return false;
    }
    sweep->phase = SWEEP_SERVING;
    return crew_start(&sweep->crew, (JobSource){take, give, user}, error);
}

bool saltus_sweep_wait(saltus_sweep *sweep, double seconds) {
    return sweep->phase == SWEEP_WRITING ? ledger_wait(&sweep->ledger, seconds)
                                         : sweep->phase != SWEEP_SERVING;
}

bool saltus_sweep_finish(saltus_sweep *sweep, saltus_error **error) {
    bool writing = sweep->phase == SWEEP_WRITING;
    while (writing && !ledger_wait(&sweep->ledger, 0.1)) {
    }
    crew_join(&sweep->crew);
    sweep->phase = SWEEP_OVER;
    sweep->plan.closed = true;
    return !writing || ledger_close(&sweep->ledger, error);
}

const saltus_sweep_info *saltus_sweep_describe(saltus_sweep *sweep) {
    saltus_sweep_info *info = &sweep->info;
    *info = (saltus_sweep_info){.run_count = sweep->plan.run_count,
                                .varied = sweep->plan.varied,
                                .interrupted = atomic_load(&sweep->crew.interrupted),
                                .threads = sweep->crew.count,
                                .fingerprint = (uint64_t)sweep->crew.count,
                                .chunk_room = sizeof(saltus_sweep_chunk) + sweep->crew.chunk_room};
    for (int i = 0; i < PRINT_COUNT; i++) {
        info->fingerprint = hash_word(info->fingerprint, sweep->stamp.parts[i]);
    }
    ledger_describe(&sweep->ledger, info, &sweep->tally);
    return info;
}

size_t saltus_sweep_chunk_size(const saltus_sweep_chunk *chunk) {
    return sizeof *chunk + chunk->size;
}

bool saltus_sweep_take(saltus_sweep *sweep, saltus_sweep_job *job, bool spare) {
    return sweep->phase == SWEEP_WRITING && ledger_try_take(&sweep->ledger, job, spare);
}

void saltus_sweep_give(saltus_sweep *sweep, const saltus_sweep_chunk *chunk) {
    size_t size = chunk ? saltus_sweep_chunk_size(chunk) : 0;
    saltus_sweep_chunk *copy = chunk ? malloc(size) : NULL;
    ledger_give(&sweep->ledger, copy ? memcpy(copy, chunk, size) : NULL);
}
