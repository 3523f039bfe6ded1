#include "sim/fleet/fleet.h"

#include "backend/native/native.h"
#include "backend/series/convoy.h"
#include "sim/detect/scan_series.h"
#include "sim/fleet/quiet.h"
#include "sim/loop.h"
#include "sim/rehearsal.h"

#include <stdlib.h>

enum { GROUPS = FLEET_SEATS / LANES, LONGEST_WAIT = 64 };

typedef struct {
    TaylorConvoy solvers;
    int first_seat;
    QuietLanes *books;
} Convoy;

/* Without AVX-512 the seats make two convoys. */
typedef struct {
    bool examined;
    const SeriesPlan *plan; /* NULL if the mode has no convoys */
    Convoy *convoys[GROUPS];
} ModeConvoys;

typedef struct {
    Run *run;
    Convoy *convoy;     /* NULL while the run is alone */
    int wait, patience; /* steps to take alone: yet, and after the next vain try */
} Seat;

struct Fleet {
    Arena *arena;
    ModeConvoys *modes;
    int mode_count;
    Seat seats[FLEET_SEATS];
    bool is_useful;
    int64_t steps;
};

static void allocate(void *context) {
    Fleet *fleet = context;
    fleet->modes = ARENA_NEW(fleet->arena, ModeConvoys, fleet->mode_count);
}

Fleet *fleet_create(int mode_count) {
    Fleet *fleet = calloc(1, sizeof *fleet);
    if (fleet) {
        fleet->arena = arena_create();
        fleet->mode_count = mode_count;
    }
    if (!fleet || !fleet->arena || !arena_try(fleet->arena, allocate, fleet)) {
        fleet_free(fleet);
        return NULL;
    }
    return fleet;
}

void fleet_free(Fleet *fleet) {
    if (fleet) {
        arena_destroy(fleet->arena);
        free(fleet);
    }
}

bool fleet_is_useful(const Fleet *fleet) {
    return fleet->is_useful;
}

int64_t fleet_steps(const Fleet *fleet) {
    return fleet->steps;
}

static Convoy *create_convoy(Arena *arena, const Run *run, const Kernel *kernel) {
    int stride = kernel->plan->stride;
    Convoy *convoy = (Convoy *)kernel_doubles(arena, sizeof(Convoy) / sizeof(double));
    taylor_convoy_begin(&convoy->solvers, convoy_series_open(arena, kernel, run->native),
                        kernel_doubles(arena, CONVOY_VECTORS * stride * kernel->runs));
    convoy->books = quiet_create(arena, run->stage, &convoy->solvers);
    return convoy;
}

typedef struct {
    Arena *arena;
    const Run *run;
    ModeConvoys *mode;
} Examination;

static void create_convoys(void *context) {
    const Examination *work = context;
    const SeriesPlan *plan = work->run->stage->series_plan;
    Kernel *kernel = native_kernel_for_lanes(work->arena, plan, work->run->native);
    for (int i = 0; i < GROUPS; i++) {
        int first_seat = i * LANES / kernel->runs * kernel->runs;
        Convoy *convoy = first_seat == i * LANES ? create_convoy(work->arena, work->run, kernel)
                                                 : work->mode->convoys[i - 1];
        convoy->first_seat = first_seat;
        work->mode->convoys[i] = convoy;
    }
    work->mode->plan = plan;
}

/* Without the memory for convoys, the runs stay alone. */
static Convoy *convoy_for(Fleet *fleet, int seat, const Run *run) {
    const Stage *stage = run->stage;
    int index = stage->mode->plan.index;
    if (index >= fleet->mode_count || stage->mode != run->automaton->modes[index]) {
        return NULL;
    }
    ModeConvoys *mode = &fleet->modes[index];
    if (!mode->examined && quiet_is_possible(stage) && kernel_suits_lanes(stage->series_plan)) {
        arena_try(fleet->arena, create_convoys, &(Examination){fleet->arena, run, mode});
    }
    mode->examined = true;
    return mode->plan && mode->plan == stage->series_plan ? mode->convoys[seat / LANES] : NULL;
}

static bool join(Fleet *fleet, int index, Run *run, bool may_join) {
    Seat *seat = &fleet->seats[index];
    Convoy *convoy = seat->wait-- > 0 ? NULL : convoy_for(fleet, index, run);
    seat->wait = seat->wait < 0 ? 0 : seat->wait;
    int allowance = convoy ? quiet_allowance(run) : 0;
    if (allowance <= 0) {
        return false;
    }
    fleet->is_useful = true;
    Stage *stage = run->stage;
    TaylorConvoy *solvers = &convoy->solvers;
    int lane = index - convoy->first_seat;
    if (!may_join || taylor_order(stage->first.self) < LEAST_RANGED_DEGREE ||
        !taylor_convoy_join(solvers, lane, stage->first.self)) {
        return false;
    }
    convoy_series_load(&solvers->series, lane, taylor_series(stage->first.self), run->t, stage->y);
    quiet_join(convoy->books, lane, run, allowance);
    seat->run = run;
    seat->convoy = convoy;
    return true;
}

void fleet_advance(Fleet *fleet, int seat, Run *run, bool may_join) {
    while (run_goes_on(run)) {
        if (run->doubt.kind) {
            rehearsal_hold(run);
        } else if (!run->stepping.open && !run->stepping.restart && run->started &&
                   join(fleet, seat, run, may_join)) {
            return;
        } else {
            loop_turn(run, INFINITY);
        }
    }
    loop_advance(run, INT64_MAX, INFINITY);
}

/* A run that gets nowhere in a convoy tries again ever more seldom. */
static void leave(Fleet *fleet, Seat *seat, int lane) {
    int passed = quiet_leave(seat->convoy->books, lane);
    taylor_convoy_leave(&seat->convoy->solvers, lane, seat->run->stage->first.self);
    seat->convoy = NULL;
    seat->patience = passed > 0 ? 1 : seat->patience + seat->patience + 1;
    seat->wait = seat->patience = seat->patience < LONGEST_WAIT ? seat->patience : LONGEST_WAIT;
    fleet->steps += passed;
}

static unsigned step_convoy(Fleet *fleet, Convoy *convoy) {
    taylor_convoy_try(&convoy->solvers);
    unsigned leaving = quiet_judge(convoy->books);
    for (unsigned rest = leaving; rest; rest &= rest - 1) {
        leave(fleet, &fleet->seats[convoy->first_seat + __builtin_ctz(rest)], __builtin_ctz(rest));
    }
    quiet_accept(convoy->books);
    taylor_convoy_accept(&convoy->solvers);
    return leaving << convoy->first_seat;
}

unsigned fleet_step(Fleet *fleet) {
    Convoy *convoys[FLEET_SEATS];
    int count = 0;
    for (int i = 0; i < FLEET_SEATS; i++) {
        Convoy *convoy = fleet->seats[i].convoy;
        if (convoy && __builtin_ctz(convoy->solvers.taken) == i - convoy->first_seat) {
            convoys[count++] = convoy;
        }
    }
    unsigned left = 0;
    while (!left) {
        for (int i = 0; i < count; i++) {
            left |= step_convoy(fleet, convoys[i]);
        }
    }
    return left;
}
