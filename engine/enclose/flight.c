/* The steps of a leg, up to the landing on its first guard. */
#include "enclose/landing.h"
#include "enclose/path.h"

enum {
    MOST_TROUBLES = 7,
    MOST_STRETCHES = 6,
    ENDING_DEPTH = 24,
    EARLY_SPARE_BITS =
        9, /* a pass that has no more than these to spare by halfway will lose them */
    FORECAST_STEPS = 2048 /* after each so many, a pass that would take far too long is given up */
};

/* A step that a guard cuts short ends at this share of the way to it. */
static const double RETREAT = 0.85;

/* Events accumulate if what is left of them is this small a part of the rest of the run. */
static const double ZENO_SHARE = 1e-9;

typedef enum { FLIGHT_OVER, FLIGHT_GOES_ON, FLIGHT_ARRIVED } Flight;

static void observe(Path *path, const Step *step, double length) {
    Stretch stretch = {path->leg, step, length};
    if (path->job.grid) {
        grid_observe(path->job.grid, stretch);
    }
    if (path->ending.times) {
        bool is_span = path->prover->scenario->run.until_low != NO_NODE;
        window_observe(&path->ending, stretch, is_span ? ENDING_DEPTH : 0);
    }
}

static Flight move(Path *path, const Survey *survey, double length) {
    observe(path, survey->step, length);
    leg_move(path->leg, survey->arena, survey->step, length);
    health_note_set(&path->health, path->leg);
    path->finished = path->overrunning && path_past_end(path, path->leg->set->box) > 0;
    return path->finished ? FLIGHT_OVER : FLIGHT_GOES_ON;
}

static Flight arrive(Path *path, const Survey *survey, const Arrival *arrival) {
    observe(path, survey->step, survey->landed);
    health_note_leg(&path->health, path->leg->elapsed + survey->landed);
    path->troubles = 0;
    arb_srcptr time = arrival->moment->values->slots[TIME_SLOT].range;
    path->finished = path->overrunning && path_past_end(path, time) > 0;
    return path->finished ? FLIGHT_OVER : FLIGHT_ARRIVED;
}

static int end_guard(const Path *path) {
    const GuardList *guards = &path->leg->regime->guards;
    for (int i = 0; i < guards->count; i++) {
        if (guards->items[i].owner.kind == OWNER_END) {
            return i;
        }
    }
    return -1;
}

static Survey survey_of(Path *path, Arena *scratch, const Step *step) {
    return survey_step(scratch, path->leg, step, path->overrunning ? end_guard(path) : -1);
}

/* The end cannot be ordered against another guard. If that fires nothing, it need not be. */
static bool begin_overrun(Path *path, const Survey *survey) {
    int end = end_guard(path);
    if (path->overrunning || survey->leader < 0 ||
        (survey->leader != end && survey->rival != end)) {
        return false;
    }
    Arena *arena = path->outcome->arena;
    Values *values = leg_values(survey->arena, path->leg, NULL);
    path->before_overrun = snapshot_of_values(arena, values, path->logic.mode, path->leg->exact);
    if (!path->ending.times) {
        arb_srcptr time = path->leg->held + prover_slot(path->prover, END_SLOT);
        path->ending = window_create(arena, path->prover, time, time);
    }
    path->overrunning = true;
    return true;
}

static Flight fail_at_guard(Path *path, const Survey *survey) {
    const Guard *guards = path->leg->regime->guards.items;
    Arena *arena = survey->arena;
    int blocking = survey->leader < 0 ? survey->first : survey->rival;
    const char *name = owner_text(arena, guards[blocking].owner);
    if (survey->leader >= 0 && survey->passages[blocking].through) {
        prover_fail(path->prover, REASON_ORDER, "it is not known which comes first, %s or %s",
                    owner_text(arena, guards[survey->leader].owner), name);
    } else if (survey->passages[blocking].cut_short) {
        prover_fail(path->prover, REASON_BLOW_UP,
                    "the trajectories reach %s too far apart to be carried across it together",
                    name);
    } else {
        prover_fail(path->prover, REASON_GRAZE,
                    "trajectories may graze %s: they are proved neither to cross it "
                    "transversally nor to miss it",
                    name);
    }
    return FLIGHT_OVER;
}

/* A wide set may need longer to cross a guard than accuracy would allow a step to be. */
static bool land_stretched(Path *path, Survey *survey, Arrival *arrival) {
    for (int i = 0; i < MOST_STRETCHES; i++) {
        const Passage *passage = survey->first < 0 ? NULL : &survey->passages[survey->first];
        if (!passage || !passage->cut_short || passage->clear > survey->step->length / 2) {
            return false;
        }
        Pace pace = path->pace;
        pace.forced = true;
        pace.limit = 2 * survey->step->length;
        const Step *longer = step_take(survey->arena, path->leg->system, path->leg->set, &pace);
        if (!longer) {
            return false;
        }
        Survey wider = survey_of(path, survey->arena, longer);
        if (wider.first < 0) {
            return false;
        }
        *survey = wider;
        if (survey_land(survey, path->arena, arrival)) {
            return true;
        }
    }
    return false;
}

static Flight pass_guards(Path *path, Arena *scratch, const Step *step, Arrival *arrival) {
    Survey survey = survey_of(path, scratch, step);
    if (survey.first < 0) {
        path->troubles = 0;
        return move(path, &survey, step->length);
    }
    Survey stretched = survey;
    if (survey_land(&stretched, path->arena, arrival) ||
        land_stretched(path, &stretched, arrival)) {
        return arrive(path, &stretched, arrival);
    }
    double clear = survey.passages[survey.first].clear;
    if (clear > 0 && path->troubles++ < MOST_TROUBLES) {
        return move(path, &survey, RETREAT * clear);
    }
    if (begin_overrun(path, &stretched)) {
        path->troubles = 0;
        return pass_guards(path, scratch, step, arrival);
    }
    return fail_at_guard(path, &stretched);
}

static Flight advance(Path *path, Arrival *arrival) {
    Prover *prover = path->prover;
    Leg *leg = path->leg;
    Arena *scratch = arena_child(path->arena);
    /* A step may reach well past the end: a guard there must be seen whole to be ordered against
     * it. */
    path->pace.limit =
        1.25 * path_remaining(path) + leg->elapsed / 4 + 2 * exp2(ball_log_radius(leg->set->box));
    const Step *step = step_take(scratch, leg->system, leg->set, &path->pace);
    Flight flight = FLIGHT_OVER;
    if (step && step->length > 0x1p-56 * fmin(leg->elapsed, path->pace.limit)) {
        flight = pass_guards(path, scratch, step, arrival);
    } else if (path->pace.undefined) {
        prover_fail(prover, REASON_UNDEFINED,
                    "a flow or a guard may be undefined or not smooth within the bounds");
    } else if (health_is_exploding(&path->health)) {
        prover_fail(prover, REASON_BLOW_UP,
                    "the solution grows without bound, and the steps shrink to nothing");
    } else {
        prover_fail(
            prover, REASON_UNDEFINED,
            "the steps shrink to nothing near a point where a flow or a guard is not smooth");
    }
    prover->work += system_take_work(leg->system);
    prover->steps++;
    path->steps++;
    arena_destroy(scratch);
    return flight;
}

static bool report_progress(const Path *path, double fraction) {
    const Prover *prover = path->prover;
    const Request *request = prover->request;
    saltus_proof_progress progress = {ball_middle(path->leg->set->center), fraction, prover->pass,
                                      (int)prover->bits.value, path->outcome->firings.count};
    return !prover->interrupted && !atomic_load(request->interrupted) &&
           (!request->on_progress || request->on_progress(request->progress_user, &progress));
}

/* Whether the latest steps were so short that ten times the allowance would not reach the end. */
static bool has_stalled(Path *path, double gone, double remaining) {
    if (path->steps == 0 || path->steps % FORECAST_STEPS != 0 || gone == path->paced_at) {
        return false;
    }
    double step = (gone - path->paced_at) / FORECAST_STEPS;
    path->paced_at = gone;
    return !path->job.endless && 10 * (double)path->prover->request->max_steps * step < remaining;
}

static bool may_go_on(Path *path) {
    Prover *prover = path->prover;
    double remaining = path_remaining(path);
    double gone = fabs(ball_middle(path->leg->set->center) - ball_middle(path->job.span->start));
    double fraction = path->job.endless || !(gone > 0) ? 0 : gone / (gone + remaining);
    double most = (double)prover->request->max_steps;
    if (!report_progress(path, fraction)) {
        return prover_interrupted(prover);
    }
    if (health_time_to_zeno(&path->health) < ZENO_SHARE * fmin(remaining, gone) &&
        path->health.leg_count == REMEMBERED_LEGS && path->leg->elapsed == 0) {
        return path_fail_zeno(path);
    }
    int wanted = prover->wanted_bits + (fraction < 0.5 ? EARLY_SPARE_BITS : 0);
    if (prover->wanted_bits && health_width(&path->health, path->leg) > -wanted) {
        prover->given_up_at = fmax(fraction, 1e-9);
        return prover_fail(prover, REASON_LIMIT, "the precision is too low");
    }
    if (health_error(&path->health, path->leg) > 1) {
        return prover_fail(prover, REASON_BLOW_UP,
                           "the bounds have grown wider than the solution is large");
    }
    if ((double)path->steps >= most || has_stalled(path, gone, remaining)) {
        return prover_fail(prover, REASON_LIMIT, "the proof would need more than %lld steps",
                           (long long)most);
    }
    if (path->job.endless && path->leg->elapsed > remaining) {
        return prover_fail(prover, REASON_NO_ORBIT, "no further event comes");
    }
    return true;
}

bool path_fly(Path *path, Arrival *arrival) {
    Flight flight = FLIGHT_GOES_ON;
    while (flight == FLIGHT_GOES_ON) {
        flight = may_go_on(path) ? advance(path, arrival) : FLIGHT_OVER;
    }
    return flight == FLIGHT_ARRIVED;
}
