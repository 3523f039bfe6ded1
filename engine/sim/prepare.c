#include "sim/prepare.h"

#include "sim/contacts/contacts.h"
#include "sim/instant/now.h"
#include "sim/instant/schedule.h"
#include "sim/integrate/accuracy.h"
#include "sim/integrate/constraints.h"
#include "sim/integrate/driver.h"
#include "sim/integrate/layers.h"
#include "sim/record.h"
#include "sim/rehearsal.h"
#include "sim/saved/saved.h"
#include "sim/sides/sides.h"
#include "sim/stage.h"
#include "sim/status.h"
#include "sim/variation/variation.h"
#include "sim/zeno/zeno.h"

#include <string.h>

static const double DEFAULT_ROWS = 500;

/* No arithmetic in doubles meets less, so tightening stops here. */
static const double LEAST_RTOL = 1e-15;

/* In a sweep each run may slide with values of its own, and leave a mode that no other needs. */
enum { MOST_KEPT_SLIDES = 32 };

static double evaluate(const Run *run, Node node, double otherwise) {
    return node == NO_NODE ? otherwise : walk_evaluate_further(run->walk, node, run->initial);
}

static double value_of(const Walk *walk, Node node) {
    return walk->values[node_map_get(&walk->seen, node)];
}

/* Whether an initial value that has just been evaluated is what rounding makes of a zero, as
 * r*sin(pi) is. Its size would mislead the tolerances, and its sign the guards. */
static bool is_rounded_zero(const Walk *walk, Node node, int depth) {
    const Term *term = graph_term(walk->graph, node);
    int factors = term->op == OP_MUL ? 2 : term->op == OP_NEG || term->op == OP_DIV;
    for (int i = 0; i < factors && depth < RETRIES; i++) {
        if (is_rounded_zero(walk, term->args[i], depth + 1)) {
            return isfinite(value_of(walk, node));
        }
    }
    bool cancels = term->op == OP_ADD || term->op == OP_SUB || op_curve(term->op) >= CURVE_SINE;
    return cancels &&
           fabs(value_of(walk, node)) < DBL_EPSILON * fabs(value_of(walk, term->args[0]));
}

static bool find_initial_values(Run *run) {
    const Scenario *scenario = run->scenario;
    walk_reset(run->walk);
    for (int i = 1; i < scenario->variable_count; i++) {
        const Variable *variable = &scenario->variables[i];
        if (!run->given[i]) {
            run->initial[i] = evaluate(run, variable->initial, 0);
            if (variable->kind == VARIABLE_CONTINUOUS && variable->initial != NO_NODE &&
                is_rounded_zero(run->walk, variable->initial, 0)) {
                run->initial[i] = 0;
            }
        }
        if (isnan(run->initial[i]) ||
            (isinf(run->initial[i]) && variable->kind != VARIABLE_PARAMETER)) {
            return status_refuse(run, &variable->where, "the value of '%s' is %s", variable->name,
                                 isnan(run->initial[i]) ? "not a number" : "infinite");
        }
    }
    return !run->saved || saved_merge_values(run);
}

static double setting(const Run *run, double tuned, Node node, double otherwise) {
    return isnan(tuned) ? evaluate(run, node, otherwise) : tuned;
}

static bool require(Run *run, bool holds, const char *key, double value, const char *rule) {
    return holds || status_refuse(run, &run->scenario->run.where, "`%s` is %g, but must be %s", key,
                                  value, rule);
}

static bool is_positive(double value) {
    return value > 0 && isfinite(value);
}

static bool check_settings(Run *run) {
    const Settings *s = &run->settings;
    bool has_step = !isnan(run->tuned.step) || run->scenario->run.step != NO_NODE;
    double grain = 16 * DBL_EPSILON * larger(fabs(s->from), fabs(s->until));
    const char *resolvable = "positive, and more than a rounding error of the time";
    return require(run, isfinite(s->from), "from", s->from, "finite") &&
           require(run, isfinite(s->until - s->from), "until", s->until, "finite") &&
           require(run, s->rtol > 0 && s->rtol < 1, "rtol", s->rtol, "between 0 and 1") &&
           require(run, is_positive(s->atol), "atol", s->atol, "positive") &&
           require(run, !has_step || is_positive(s->step - grain), "step", s->step, resolvable) &&
           require(run, s->max_step > 256 * grain, "max_step", s->max_step, resolvable) &&
           require(run, s->sample > 0, "sample", s->sample, "positive");
}

static bool find_settings(Run *run) {
    const RunSection *section = &run->scenario->run;
    const Settings *tuned = &run->tuned;
    Settings *s = &run->settings;
    s->from = run->saved ? run->saved->from : setting(run, tuned->from, section->from, 0);
    s->until = setting(run, tuned->until, section->until, 0);
    s->rtol = setting(run, tuned->rtol, section->rtol, DEFAULT_RTOL);
    s->atol = setting(run, tuned->atol, section->atol, DEFAULT_ATOL);
    s->step = setting(run, tuned->step, section->step, 0);
    s->max_step = setting(run, tuned->max_step, section->max_step, INFINITY);
    double span = fabs(s->until - s->from);
    s->sample = setting(run, tuned->sample, section->sample, span > 0 ? span / DEFAULT_ROWS : 1);
    s->tighten = setting(run, tuned->tighten, NO_NODE, 1);
    s->max_events = setting(run, tuned->max_events, NO_NODE, INFINITY);
    s->max_steps = setting(run, tuned->max_steps, NO_NODE, INFINITY);
    s->profile = setting(run, tuned->profile, NO_NODE, 0);
    run->stopwatch = (Stopwatch){.on = s->profile != 0};
    s->assertions = setting(run, tuned->assertions, NO_NODE, 0);
    if (!check_settings(run)) {
        return false;
    }
    s->rtol = larger(s->rtol * s->tighten, smaller(s->rtol, LEAST_RTOL));
    run->result.t = run->result.from = run->saved ? run->saved->t : s->from;
    run->result.until = s->until;
    run->result.rtol = s->rtol;
    run->result.sample = s->sample;
    run->result.step = s->step;
    return true;
}

static bool find_absolute_tolerances(Run *run) {
    for (int i = 0; i < run->scenario->variable_count; i++) {
        Node own = run->scenario->variables[i].atol;
        double atol = setting(run, run->tuned.atol, own, run->settings.atol);
        if (!require(run, is_positive(atol), "atol", atol, "positive")) {
            return false;
        }
        run->atol[i] = atol * run->settings.tighten;
    }
    return true;
}

void prepare_discard_workspace(Run *run) {
    arena_destroy(run->workspace);
    run->workspace = NULL;
    run->compiled = NULL;
    run->stage = NULL;
}

static void build_workspace(Run *run, const Compiled *compiled) {
    const Scenario *scenario = run->scenario;
    prepare_discard_workspace(run);
    Arena *workspace = run->workspace = arena_child(run->arena);
    run->automaton = compiled->automaton;
    run->stages = ARENA_NEW(workspace, Stage *, scenario->info.mode_count);
    run->slides = NULL;
    run->slide_count = 0;
    run->frame_size = run->automaton->graph->terms.count;
    run->frame = ARENA_NEW(workspace, double, run->frame_size);
    frame_fill(run->automaton->graph, run->frame, 0);
    run->guard_state_capacity = run->automaton->surfaces.count;
    run->guard_states = ARENA_NEW(workspace, GuardState, run->guard_state_capacity);
    run->sliding.grips = ARENA_NEW(workspace, Grip, run->automaton->surfaces.count);
    run->timers = ARENA_NEW(workspace, Timer, scenario->event_id_count);
    run->agenda = (Agenda){.arena = workspace,
                           .flags = ARENA_NEW(workspace, EventFlags, scenario->event_id_count)};
    run->atol = ARENA_NEW(workspace, double, scenario->variable_count);
    run->scales = ARENA_NEW(workspace, Scale, scenario->variable_count);
    run->depths = ARENA_NEW(workspace, Depth, scenario->variable_count);
    run->foreseen = ARENA_NEW(workspace, double, scenario->variable_count);
    run->expected = ARENA_NEW(workspace, double, scenario->variable_count);
    run->origin = run->detour = (Snapshot){0};
    run->zeno = zeno_create(run);
    run->move = (Move){0};
    memset(&run->delayed, 0, sizeof run->delayed);
    memset(&run->kept, 0, sizeof run->kept);
    if (driver_resolve_methods(run)) {
        run->compiled = compiled;
    }
}

static bool choose_direction(Run *run) {
    Settings *settings = &run->settings;
    double direction =
        (run->saved ? run->saved->backward : settings->until < settings->from) ? -1 : 1;
    if (direction * settings->until < direction * run->result.from) {
        return status_refuse(run, NULL,
                             "`until` is %.15g, but the saved run has gone %s to t = %.15g already",
                             settings->until, direction > 0 ? "on" : "backward", run->result.from);
    }
    saltus_error *error = NULL;
    const Compiled *compiled = shared_compiled(run->shared, direction, &error);
    if (!compiled) {
        status_refuse(run, NULL, "%s", saltus_error_message(error));
        saltus_error_free(error);
        return false;
    }
    if (compiled != run->compiled || run->slide_count > MOST_KEPT_SLIDES) {
        build_workspace(run, compiled);
    }
    settings->from *= direction;
    settings->until *= direction;
    run->least_time = larger(fabs(settings->from), 1e-100 * fabs(settings->until));
    return run_goes_on(run);
}

static void forget_last_run(Run *run) {
    const Scenario *scenario = run->scenario;
    stage_reset_all(run);
    for (int i = 0; i < scenario->event_id_count; i++) {
        run->timers[i] = (Timer){.fired = -INFINITY};
        run->agenda.flags[i] = (EventFlags){0};
    }
    memset(run->sliding.grips, 0, (size_t)run->automaton->surfaces.count * sizeof(Grip));
    run->sliding = (Sliding){.grips = run->sliding.grips, .tried_at = NAN, .captured_at = NAN};
    accuracy_reset(run);
    run->history = (History){.last = run->settings.from};
    run->origin.count = 0;
    zeno_reset(run);
    run->delayed.count = run->kept.count = run->agenda.queue.count = run->agenda.round = 0;
    run->instant = (Instant){.located_by = "start", .spent = -1, .acted = true};
    run->settling = (Settling){.witnessed = -1};
    run->move.valid = false;
    run->stepping =
        (Stepping){.restart = true, .paced_at = run->settings.from, .last_undefined = -1};
    run->detection = (Detection){.stalled_at = NAN, .ended_at = NAN};
    run->t = run->due = run->settings.from;
    run->streams.next_sample = 1;
    run->streams.times_sent = 0;
    run->streams.paused_at = INFINITY;
    run->streams.last_row = run->streams.latest = -INFINITY;
}

static void enter_first_mode(Run *run) {
    const Scenario *scenario = run->scenario;
    Stage *first = stage_for_mode(run, scenario->info.start_mode);
    if (!first) {
        return;
    }
    stage_prepare_entry(run, first);
    for (int i = 1; i < scenario->variable_count; i++) {
        const Variable *variable = &scenario->variables[i];
        if (run->given[i] || variable->initial != NO_NODE || variable->kind == VARIABLE_HIDDEN) {
            run->frame[i] = run->initial[i];
        }
    }
    if (scenario->now) {
        now_begin(run, true);
    }
    stage_enter(run, first);
    sides_guess(run);

    if (run_goes_on(run) && schedule_timers(run)) {
        sides_settle(run);
        constraints_confirm(run);
        contacts_enter(run);
    }
}

void prepare(Run *run) {
    run->stage = NULL;
    run->native = run->native_policy != NATIVE_OFF;
    if (find_initial_values(run) && find_settings(run) && choose_direction(run) &&
        find_absolute_tolerances(run) && driver_check_settings(run) && record_check_times(run)) {
        run->result.locator = run->locator.locator->info.name;
        forget_last_run(run);
        refine_tolerances(run);
        if (!run->variation || variation_begin(run)) {
            (run->saved ? saved_enter : enter_first_mode)(run);
        }
    }
    if (run_goes_on(run)) {
        rehearsal_set_origin(run);
    }
    run->prepared = true;
}
