/* Separate runs on separate threads. CI also runs this under ThreadSanitizer, where Criterion
 * cannot start, so it is a plain program. */
#include "saltus/saltus.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { THREADS = 4, ROUNDS = 3 };

/* The run passes through an ODE mode, a DAE mode and a table. */
static const char SCENARIO[] = "parameters: {g: 9.81, e: 0.8}\n"
                               "states: {h: 10, v: 0}\n"
                               "tables: {spring: {points: [[-50, -25], [50, 25]]}}\n"
                               "modes:\n"
                               "  flight:\n"
                               "    flow: {h: v, v: -g}\n"
                               "    events:\n"
                               "      bounce: {when: h <= 0, set: {v: -e*v}}\n"
                               "      catch: {at: 5, goto: held}\n"
                               "  held:\n"
                               "    flow: {h: v, v: f}\n"
                               "    algebraic: {f: 0}\n"
                               "    equations: [f + f^3 = -spring(h)]\n"
                               "run: {until: 6}\n";

static void require(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "failed: %s\n", what);
        exit(1);
    }
}

#define REQUIRE(condition) require(condition, #condition)

typedef struct Job {
    const saltus_model *model;
    const char *solver, *locator, *native;
    double height;
    pthread_barrier_t *start;

    saltus_status status;
    double first_event, final_height;
} Job;

static bool note_first_event(void *user, const saltus_event *event) {
    Job *job = user;
    job->first_event = fmin(job->first_event, event->t);
    return true;
}

static void *work(void *argument) {
    Job *job = argument;
    if (job->start) {
        pthread_barrier_wait(job->start);
    }
    saltus_run *run = saltus_run_create(job->model, NULL);
    bool ok = run && saltus_run_set(run, "h", job->height, NULL) &&
              saltus_run_choose(run, "solver", job->solver, NULL) &&
              saltus_run_choose(run, "locator", job->locator, NULL) &&
              saltus_run_choose(run, "native", job->native, NULL);
    job->status = SALTUS_REFUSED;
    job->first_event = INFINITY;
    for (int round = 0; ok && round < ROUNDS; round++) {
        saltus_run_reset(run);
        saltus_run_on_event(run, note_first_event, job);
        job->status = saltus_run_to_end(run);
        job->final_height = saltus_run_result(run)->values[saltus_model_find(job->model, "h")];
    }
    saltus_run_free(run);
    return NULL;
}

static saltus_model *load(const char *text) {
    saltus_error *error = NULL;
    saltus_model *model = saltus_load_string(text, strlen(text), "threads", NULL, 0, &error);
    require(model, error ? saltus_error_message(error) : "");
    return model;
}

/* The threads come first, so that they race for whatever the model sets up on first use. */
static void check_against_serial_runs(const char *solver, const char *locator, const char *native) {
    printf("%s with %s, native %s\n", solver, locator, native);
    saltus_model *model = load(SCENARIO);
    pthread_barrier_t start;
    pthread_t threads[THREADS];
    Job jobs[THREADS];
    REQUIRE(pthread_barrier_init(&start, NULL, THREADS) == 0);
    for (int i = 0; i < THREADS; i++) {
        jobs[i] = (Job){model, solver, locator, native, .height = 8 + i, .start = &start};
        REQUIRE(pthread_create(&threads[i], NULL, work, &jobs[i]) == 0);
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
    }
    for (int i = 0; i < THREADS; i++) {
        Job alone = {model, solver, locator, native, .height = jobs[i].height};
        work(&alone);
        REQUIRE(jobs[i].status == SALTUS_FINISHED);
        REQUIRE(fabs(jobs[i].first_event - sqrt(2 * jobs[i].height / 9.81)) <= 1e-6);
        REQUIRE(jobs[i].final_height == alone.final_height);
    }
    pthread_barrier_destroy(&start);
    saltus_model_free(model);
}

static bool note_start(void *started, const saltus_event *event) {
    (void)event;
    atomic_store((atomic_bool *)started, true);
    return true;
}

static void *run_to_end(void *run) {
    saltus_run_to_end(run);
    return NULL;
}

static void check_interrupt_from_another_thread(void) {
    saltus_model *model = load("states: {x: 0}\nflow: {x: 1}\n"
                               "events: {wrap: {when: x >= 1, set: {x: 0}}}\nrun: {until: 1e11}\n");
    saltus_run *run = saltus_run_create(model, NULL);
    atomic_bool started = false;
    saltus_run_on_event(run, note_start, &started);
    pthread_t thread;
    REQUIRE(pthread_create(&thread, NULL, run_to_end, run) == 0);
    while (!atomic_load(&started)) {
        sched_yield();
    }
    saltus_run_interrupt(run);
    pthread_join(thread, NULL);
    REQUIRE(saltus_run_result(run)->status == SALTUS_INTERRUPTED);
    saltus_run_free(run);
    saltus_model_free(model);
}

int main(void) {
    check_against_serial_runs("auto", "auto", "auto");
    check_against_serial_runs("cvode-bdf", "henon", "off");
    check_against_serial_runs("cvode-adams", "sundials", "off");
    check_against_serial_runs("ode45", "bisection", "off");
    check_against_serial_runs("taylor", "auto", "off");
    check_against_serial_runs("taylor", "auto", "on");
    check_against_serial_runs("cvode-bdf", "henon", "on");
    check_interrupt_from_another_thread();
    return 0;
}
