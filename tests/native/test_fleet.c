/* A run in a fleet ends exactly as it does alone, whoever shares its vectors. */
#include "analysis/ball.h"
#include "sim/fleet/fleet.h"

typedef struct {
    const char *name;
    double least_share; /* of the steps, that convoys must take */
    const char *text;
} FleetCase;

#define SWING "parameters: {p: 1}\nstates: {x: p, v: 0.1}\nflow: {x: v, v: -sin(x)}\n"

static const FleetCase CASES[] = {
    {"smooth", 0.9, SWING "run: {until: 3000}"},
    {"backward", 0.9, SWING "run: {from: 5, until: -200, rtol: 1e-12}"},
    {"short steps", 0.9, SWING "run: {until: 50, max_step: 0.01*p}"},
    {"several orders", 0.1, SWING "run: {until: 200, rtol: 1e-8/p^4}"},
    {"timer", 0.3, SWING "events: {kick: {every: 7*p, set: {v: v + 0.01}}}\nrun: {until: 200}"},
    {"moving wall", 0.3,
     SWING "events: {hit: {crossing: x + 0.9 - 0.001*t, direction: falling, set: {v: -v}}}\n"
           "run: {until: 200}"},
    {"curved guard", 0.3,
     SWING "events: {far: {crossing: x^2 + 3*v^2 - 4}, end: {when: x*v > 1.2, stop: true}}\n"
           "run: {until: 200}"},
    {"switch", 0.1,
     "parameters: {p: 1}\nstates: {x: p, v: 0}\n"
     "flow:\n  x: v\n  v: if(x > 0, -x^3 - x, -2*x) - 0.01*v*abs(v)\nrun: {until: 200}"},
    {"modes", 0.3,
     "parameters: {p: 1}\nstates: {x: p, v: 0}\nstart: a\nmodes:\n"
     "  a: {flow: {x: v, v: -x^3}, events: {go: {every: 20*p, goto: b}}}\n"
     "  b: {flow: {x: v, v: cos(t) - 2*x}, events: {back: {every: 31, goto: a}}}\n"
     "run: {until: 200}"},
    {"margins", 0.8,
     "parameters: {p: 1}\nstates: {x: 1, y: 0, u: 0, v: 0.4*p}\ndefine: {r: sqrt(x^2 + y^2)}\n"
     "flow: {x: u, y: v, u: -x/r^3, v: -y/r^3 + 1e-3*exp(-9*x^2)}\nrun: {until: 50}"},
    {"turns stiff", 0.01,
     "parameters: {p: 1}\nstates: {x: 2, v: 0}\nflow: {x: v, v: p^9*(1 - x^2)*v - x}\n"
     "run: {until: 100}"},
    {"blows up", 0.1, "parameters: {p: 1}\nstates: {x: p}\nflow: {x: x^2}\nrun: {until: 0.8}"},
    {"grows back", 0.01,
     "parameters: {p: 1}\nstates: {x: 1, y: 1}\nflow: {x: 4*(t - 4*p)*y, y: 4*(t - 4*p)*x}\n"
     "run: {until: 8*p}"},
};

typedef struct {
    Fleet *fleet;
    int seat;
    Run *run;
} Member;

static void advance(void *context) {
    const Member *member = context;
    fleet_advance(member->fleet, member->seat, member->run, true);
}

static void run_as_fleet(Fleet *fleet, Run **runs) {
    unsigned going = (1U << FLEET_SEATS) - 1;
    for (unsigned alone = going; going; alone = going ? fleet_step(fleet) : 0) {
        for (int i = 0; i < FLEET_SEATS; i++) {
            if (alone >> i & 1) {
                cr_assert(arena_try(runs[i]->arena, advance, &(Member){fleet, i, runs[i]}));
                going &= ~((unsigned)!run_goes_on(runs[i]) << i);
            }
        }
    }
}

static Run *prepared(const saltus_model *model, int member, const char *native) {
    Run *run = saltus_run_create(model, NULL);
    cr_assert(saltus_run_set(run, "p", 1 + 0.13 * member, NULL));
    cr_assert(saltus_run_choose(run, "native", native, NULL));
    cr_assert_eq(saltus_run_prepare(run), SALTUS_RUNNING, "%s", run->message);
    return run;
}

/* Also in what the run would judge later events by. */
static void expect_alike(Run *a, Run *b, const char *name) {
#define SAME(member) cr_expect(a->member == b->member, "%s: %s", name, #member)
    saltus_run_result(a);
    saltus_run_result(b);
    SAME(result.status);
    SAME(result.t);
    SAME(result.steps);
    SAME(result.events);
    SAME(result.warning_count);
    SAME(history.hash);
    SAME(accuracy.error_bands);
    SAME(accuracy.review_at);
    for (int i = 0; i < a->stage->problem.size; i++) {
        SAME(stage->y[i]);
        SAME(stage->scales[i].peak);
    }
    for (int i = 0; i < a->stage->mode->guard_count; i++) {
        SAME(stage->readings[i].band);
        SAME(guard_states[a->stage->mode->guards[i].surface].peak);
    }
}

static void check_cases(const char *native) {
    for (const FleetCase *own = CASES; own < CASES + sizeof CASES / sizeof *CASES; own++) {
        saltus_model *model = model_of(own->text);
        Fleet *fleet = fleet_create(saltus_model_describe(model)->mode_count);
        Run *runs[FLEET_SEATS];
        for (int i = 0; i < FLEET_SEATS; i++) {
            runs[i] = prepared(model, i, native);
        }
        run_as_fleet(fleet, runs);
        double steps = 0;
        for (int i = 0; i < FLEET_SEATS; i++) {
            Run *alone = prepared(model, i, "on");
            saltus_run_to_end(alone);
            expect_alike(runs[i], alone, own->name);
            steps += (double)alone->result.steps;
            saltus_run_free(alone);
            saltus_run_free(runs[i]);
        }
        double share = (double)fleet_steps(fleet) / steps;
        cr_expect_geq(share, own->least_share, "%s: %g", own->name, share);
        fleet_free(fleet);
        saltus_model_free(model);
    }
}

Test(fleet, changes_no_result_on_machine_code) {
    check_cases("on");
}

Test(fleet, changes_no_result_on_the_tape) {
    check_cases("off");
}
