#include "enclose/wide/crew.h"

#include <pthread.h>
#include <sched.h>
#include <time.h>

enum { REPORT_NANOSECONDS = 50000000, STACK_BYTES = 16 << 20 };

typedef struct {
    const CellPlan *plans;
    CellResult *results;
    int count;
    atomic_int taken, done;
    atomic_bool cancelled;
    _Atomic double reach;
} Crew;

static void *work(void *context) {
    Crew *crew = context;
    for (int i = crew->taken++; i < crew->count; i = crew->taken++) {
        crew->results[i] = cell_prove(&crew->plans[i]);
        crew->done++;
    }
    return NULL;
}

static int count_threads(const ProofRequest *request, int cells) {
    cpu_set_t allowed;
    int cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    return FLINT_MIN(FLINT_MIN(request->threads ? request->threads : cores, cells), MOST_THREADS);
}

static void report(Crew *crew, Prover *prover) {
    const ProofRequest *request = prover->request;
    const Span *span = crew->plans->span;
    double start = ball_middle(span->start);
    double reach = crew->reach;
    double share = fmin(reach / fabs(ball_middle(span->far) - start), 1);
    saltus_proof_progress progress = {
        start + prover->direction * reach, fmin((crew->done + share) / crew->count, 1),
        prover->pass + FLINT_MIN(crew->done + 1, crew->count), DBL_MANT_DIG, 0};
    if (prover->interrupted || atomic_load(request->interrupted) ||
        (request->on_progress && !request->on_progress(request->progress_user, &progress))) {
        crew->cancelled = prover->interrupted = true;
    }
}

static void wait_for(pthread_t thread, Crew *crew, Prover *prover) {
    for (;;) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += REPORT_NANOSECONDS;
        until.tv_sec += until.tv_nsec / 1000000000;
        until.tv_nsec %= 1000000000;
        if (pthread_timedjoin_np(thread, NULL, &until) == 0) {
            return;
        }
        report(crew, prover);
    }
}

static void run_threads(Crew *crew, Prover *prover) {
    pthread_t threads[MOST_THREADS];
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    int wanted = count_threads(prover->request, crew->count);
    int started = 0;
    while (started < wanted && pthread_create(&threads[started], &attributes, work, crew) == 0) {
        started++;
    }
    pthread_attr_destroy(&attributes);
    if (started == 0) {
        work(crew);
    }
    for (int i = 0; i < started; i++) {
        wait_for(threads[i], crew, prover);
    }
}

static void release(void *root) {
    arena_destroy(*(Arena **)root);
}

void crew_prove(Arena *arena, Prover *prover, CellPlan *plans, CellResult *results, int count) {
    Crew crew = {.plans = plans, .results = results, .count = count};
    Arena **owners = ARENA_NEW(arena, Arena *, count);
    Arena ***roots = ARENA_NEW(arena, Arena **, count);
    for (int i = 0; i < count; i++) {
        plans[i].cancelled = &crew.cancelled;
        plans[i].progress = &crew.reach;
        owners[i] = arena_child(arena);
        roots[i] = ARENA_NEW(owners[i], Arena *, 1);
        arena_defer(owners[i], release, roots[i]);
    }
    report(&crew, prover);
    run_threads(&crew, prover);
    bool exhausted = false;
    for (int i = 0; i < count; i++) {
        exhausted = exhausted || !results[i].arena;
        *roots[i] = results[i].arena;
        results[i].arena = owners[i];
        prover->steps += results[i].steps;
        plans[i].cancelled = NULL;
        plans[i].progress = NULL;
    }
    prover->pass += count;
    if (exhausted) {
        arena_exhausted(arena);
    }
}
