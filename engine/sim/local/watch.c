#include "sim/local/watch.h"

#include "sim/detect/scan.h"
#include "sim/instant/schedule.h"
#include "sim/journal.h"
#include "sim/sides/doubt.h"

void watch_prepare(Local *local) {
    const CompiledMode *mode = local->mode;
    NodeMap *places = ARENA_NEW(local->arena, NodeMap, 1);
    places->arena = local->arena;
    local->programs = (ProgramBuilder){local->arena, walk_create(local->arena, mode->graph), places,
                                       walk_create(local->arena, mode->graph)};
    local->watches = ARENA_NEW(local->arena, Watch, mode->guard_count);
    if (mode->curved_count > 0) {
        local->columns = ARENA_NEW(local->arena, double, (SALTUS_MAX_DEGREE + 1) * mode->plan.size);
    }
}

/* ---- Reading ---- */

static double error_of(const Track *track, double value) {
    return TIGHTEST_RTOL * larger(track->peak, fabs(value));
}

void watch_load(const Local *local, const Program *program, double t) {
    int size = local->mode->plan.size;
    for (int i = 0; i < program->load_count; i++) {
        int place = program->loads[i].unknown;
        const Track *track = &local->tracks[place < size ? place : place - PART_TOLERANCES * size];
        double value = track_value(track, t);
        local->run->stage->y[place] = place < size ? value : error_of(track, value);
    }
}

void watch_load_states(const Local *local) {
    for (int i = 0; i < local->mode->plan.size; i++) {
        local->run->stage->y[i] = track_value(&local->tracks[i], local->run->t);
    }
}

static const Program *reading_program(Local *local, int guard) {
    const Program *all = local->mode->readings;
    NodeMap *places = (NodeMap *)local->programs.unknowns;
    for (int i = places->capacity ? -1 : all->load_count - 1; i >= 0; i--) {
        node_map_put(places, all->loads[i].node, all->loads[i].unknown);
    }
    enum { NUMBERS = sizeof(Reading) / sizeof(double) };
    return program_build(&local->programs, all->outputs + NUMBERS * guard, NUMBERS);
}

Reading watch_read(Local *local, int guard) {
    Run *run = local->run;
    Watch *watch = &local->watches[guard];
    Reading reading;
    watch->reading = watch->reading ? watch->reading : reading_program(local, guard);
    watch_load(local, watch->reading, run->t);
    program_interpret(watch->reading, run->frame, run->t, run->stage->y, (double *)&reading);
    return reading;
}

Reading watch_glance(Local *local, int guard) {
    const Run *run = local->run;
    const Guard *own = &local->mode->guards[guard];
    if (own->shape == GUARD_CURVED) {
        return watch_read(local, guard);
    }
    double timed = run->frame[own->time_weight] * run->t;
    Reading reading = {.value = run->frame[own->offset] + timed};
    reading.band = DBL_EPSILON * (fabs(run->frame[own->offset]) + ROUNDINGS * fabs(timed));
    for (int i = 0; i < own->weight_count; i++) {
        const Track *track = &local->tracks[own->weights[i].unknown];
        double weight = run->frame[own->weights[i].weight];
        double value = track_value(track, run->t);
        reading.value += weight * value;
        reading.band += fabs(weight) * error_of(track, value);
    }
    return reading;
}

/* ---- The guard on a step of its own ---- */

static void restrict_track(const Track *track, const saltus_step *step, Polynomial *p) {
    p->degree = track->degree;
    for (int k = 0; k <= track->degree; k++) {
        p->terms[k] = track->terms[k];
    }
    if (step->origin != track->origin || step->scale != track->scale) {
        polynomial_restrict(p, (step->origin - track->origin) / track->scale,
                            step->scale / track->scale);
    }
}

/* Run.step, from now to the first end of an input. */
static void open_step(Local *local, const Guard *guard) {
    Run *run = local->run;
    saltus_step *step = &run->step;
    *step =
        (saltus_step){.start = run->t,
                      .end = smaller(local->horizon, run->settings.until +
                                                         SIMULTANEOUS * fabs(run->settings.until)),
                      .degree = 1,
                      .stride = local->mode->plan.size,
                      .origin = run->t,
                      .coefficients = local->columns};
    for (int i = 0; i < guard_input_count(guard); i++) {
        if (guard_input(guard, i) >= 0) {
            const Track *track = &local->tracks[guard_input(guard, i)];
            step->end = smaller(track->end, step->end);
            step->degree = track->degree > step->degree ? track->degree : step->degree;
            step->scale = step->scale > 0 ? smaller(track->scale, step->scale) : track->scale;
        }
    }
    step->scale = step->scale > 0 ? step->scale : step->end - step->start;
    local->credit -= 0.5 * (guard_input_count(guard) + 1);
}

static void compose_affine(const Local *local, const Guard *guard) {
    Run *run = local->run;
    Polynomial *sum = &run->composed;
    double time_weight = run->frame[guard->time_weight];
    sum->degree = run->step.degree;
    sum->terms[0] = run->frame[guard->offset] + time_weight * run->t;
    sum->terms[1] = time_weight * run->step.scale;
    for (int k = 2; k <= sum->degree; k++) {
        sum->terms[k] = 0;
    }
    for (int i = 0; i < guard->weight_count; i++) {
        Polynomial p;
        double weight = run->frame[guard->weights[i].weight];
        restrict_track(&local->tracks[guard->weights[i].unknown], &run->step, &p);
        for (int k = 0; k <= p.degree; k++) {
            sum->terms[k] += weight * p.terms[k];
        }
    }
}

static void compose_curved(const Local *local, const Guard *guard) {
    const saltus_step *step = &local->run->step;
    for (int i = 0; i < guard_input_count(guard); i++) {
        int unknown = guard_input(guard, i);
        if (unknown >= 0) {
            Polynomial p;
            restrict_track(&local->tracks[unknown], step, &p);
            for (int k = 0; k <= step->degree; k++) {
                local->columns[k * step->stride + unknown] = k <= p.degree ? p.terms[k] : 0;
            }
        }
    }
}

/* Times its side. */
static Course course_at(const Scan *scan, double t) {
    Run *run = scan->run;
    double g[3];
    double per_time = 1;
    if (scan->guard->shape == GUARD_CURVED) {
        scan_curved_slopes(run, scan->guard, t, 2, g);
    } else {
        polynomial_slopes(&run->composed, step_variable(&run->step, t), g);
        per_time /= run->step.scale;
    }
    double side = scan->side;
    return (Course){side * g[0], side * g[1] * per_time, side * g[2] * per_time * per_time, 0};
}

static bool scan_from(Scan *scan, double from) {
    Run *run = scan->run;
    return from < run->step.end &&
           (scan->guard->shape == GUARD_CURVED
                ? scan_curved(scan, from, run->step.end)
                : scan_polynomial(scan, &run->composed, from, run->step.end));
}

/* Where the guard falls to a level in the scan's passage, by Halley's method within a bracket. */
static double locate_level(const Scan *scan, double level, Course *course) {
    double left = scan->passage->left;
    double right = scan->passage->right;
    double small = SIMULTANEOUS * (right - left);
    for (double t = left;;) {
        *course = course_at(scan, t);
        double newton = (level - course->value) / course->slope;
        double bend = 0.5 * newton * course->curvature / course->slope;
        double next = t + newton / (1 + bend);
        *(course->value > level ? &left : &right) = t;
        if (t + newton == t ||
            (fabs(newton) <= small && fabs(newton * bend) <= DBL_EPSILON * fabs(next))) {
            return smaller(larger(next, left), right);
        }
        t = next > left && next < right ? next : left + 0.5 * (right - left);
        if (t <= left || t >= right) {
            return right;
        }
    }
}

/* How far it falls before its course has changed. */
static double motion_of(const Run *run, Course course) {
    double time =
        smaller(fabs(course.slope / course.curvature), run->settings.until - run->settings.from);
    return -course.slope * time;
}

/* ---- Searching ---- */

static double margin_of(const Local *local, int guard, double band) {
    const Guard *own = &local->mode->guards[guard];
    if (local->method->quantised) {
        return own->decisive && isnan(local->watches[guard].near_since) ? watch_noise(local, band)
                                                                        : 0;
    }
    double drift = local->run->accuracy.error_bands * watch_noise(local, band);
    double bands = local->method->lent ? local->run->accuracy.resolution * local->coarseness : 0;
    return own->decisive
               ? larger(larger(RESOLUTION * RESOLUTION, bands) * band, drift / SIGNIFICANCE)
               : 0;
}

/* Returns its time, or infinity. */
static double find_passage(Scan *scan, double margin, bool postponed, Course *course,
                           Ahead *ahead) {
    const Passage *passage = scan->passage;
    if (!scan_from(scan, scan->run->t)) {
        return INFINITY;
    }
    if (passage->kind == PASSAGE_APPROACH) {
        *ahead = AHEAD_GRAZE;
        if (!(motion_of(scan->run, course_at(scan, passage->right)) >= SIGNIFICANCE * margin)) {
            return locate_level(scan, margin, course);
        }
        scan->slack = 0;
        if (!scan_from(scan, passage->right)) {
            return INFINITY;
        }
    }
    if (passage->kind != PASSAGE_CROSSING || postponed) {
        *ahead = AHEAD_DOUBT;
        return passage->left;
    }
    double t = locate_level(scan, scan->side * passage->level, course);
    *ahead = margin == 0 || motion_of(scan->run, *course) >= margin ? AHEAD_CROSSING : AHEAD_GRAZE;
    return t;
}

static bool rests(Local *local, int guard) {
    const Guard *own = &local->mode->guards[guard];
    bool still = true;
    for (int i = 0; i < guard_input_count(own) && still; i++) {
        const Track *track = guard_input(own, i) < 0 ? NULL : &local->tracks[guard_input(own, i)];
        still = track && (own->shape == GUARD_CURVED || local->run->frame[own->time_weight] == 0);
        for (int k = 1; still && k <= track->degree; k++) {
            still = track->terms[k] == 0;
        }
    }
    if (still && guard_input_count(own) > 0) {
        return true;
    }
    return !graph_moves(local->mode->graph, own->rate) && watch_read(local, guard).rate == 0;
}

void watch_note_graze(Local *local, int guard) {
    Watch *watch = &local->watches[guard];
    watch->near_since = local->run->t;
    watch->near_side = (signed char)local->run->frame[local->mode->guards[guard].side];
    local_list_guard(local, guard);
}

static void follow_graze(Local *local, int guard, Reading reading) {
    Run *run = local->run;
    Watch *watch = &local->watches[guard];
    double noise = watch_noise(local, reading.band);
    bool clear = fabs(reading.value) > 2 * noise;
    bool lingers =
        RESOLUTION * (run->t - watch->near_since) > run->settings.until - run->settings.from;
    if (clear ? reading.value * watch->near_side > 0 : lingers) {
        journal_warn_at(run, watch->near_since, "graze", guard,
                        "turns or lingers within %.2g of zero, which is less than the error of "
                        "quantised states, so it may or may not cross there. Tighten rtol, or use "
                        "another solver",
                        noise);
    }
    watch->near_since = clear ? NAN : watch->near_since;
}

static double next_passage(Local *local, int guard, Ahead *ahead) {
    Run *run = local->run;
    const Guard *own = &local->mode->guards[guard];
    GuardState *state = &run->guard_states[own->surface];
    double side = run->frame[own->side];
    Reading reading = watch_glance(local, guard);
    if (!isnan(local->watches[guard].near_since)) {
        follow_graze(local, guard, reading);
    }
    if (run->t >= state->clear_at || side * reading.value > state->slack) {
        state->slack = 0;
    }
    open_step(local, own);
    (own->shape == GUARD_CURVED ? compose_curved : compose_affine)(local, own);
    double margin = margin_of(local, guard, reading.band);
    bool postponed = own->decisive && guard_is_postponed(state);
    Passage passage;
    Scan scan = {
        run,   own,      side, state->slack > 0 ? state->slack : -margin, state->peak, INFINITY,
        false, &passage, 0};
    Course course = {.slope = 1};
    double t = find_passage(&scan, margin, postponed, &course, ahead);
    local->watches[guard].unsure = reading.band / fabs(course.slope);
    state->clear_at = scan.clear_at;
    guard_note_peak(state, scan.peak, run->t);
    run->result.guard_evals++;
    if (state->after_break) {
        state->after_break = false;
        *ahead = AHEAD_DOUBT;
        return run->t;
    }
    return t;
}

static void search(Local *local, int guard) {
    Run *run = local->run;
    const Guard *own = &local->mode->guards[guard];
    double side = run->frame[own->side];
    Ahead ahead = AHEAD_CROSSING;
    double t;
    if (fabs(side) != 1) {
        ahead = AHEAD_DOUBT;
        t = side == 0 && rests(local, guard) ? INFINITY : run->t;
    } else {
        t = own->shape == GUARD_CLOCK ? schedule_clock_time(run, own)
                                      : next_passage(local, guard, &ahead);
    }
    local->watches[guard].ahead = ahead;
    local->watches[guard].listed = false;
    heap_set(&local->queue, guard_item(local, guard), larger(t, run->t));
}

void watch_search_listed(Local *local) {
    for (int i = 0; i < local->searches.count; i++) {
        search(local, local->searches.items[i]);
    }
    local->searches.count = 0;
}
