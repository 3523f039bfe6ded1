/* Where a derivative does not exist. The rates then hold for one side only: the one on which things
 * happen in the order that the run has given them. */
#include "sim/integrate/accuracy.h"
#include "sim/journal.h"
#include "sim/sides/reading.h"
#include "sim/sides/stairs.h"
#include "sim/sliding/grip.h"
#include "sim/variation/state.h"

/* What a cause changes, the states whose flows feel that included, and what it reads. By node. */
typedef struct {
    bool everything;
    bool *changes, *reads;
} Footprint;

static void spread(const Program *program, bool *marks) {
    for (int i = 0; i < program->length; i++) {
        const Instruction *step = &program->code[i];
        marks[step->result] = marks[step->a] || marks[step->b] || marks[step->c];
    }
}

static void add_flows(const Run *run, Arena *scratch, const CompiledMode *mode, bool *changes) {
    const ModePlan *plan = &mode->plan;
    bool *marks = arena_copy(scratch, changes, (size_t)run->frame_size, sizeof *changes);
    spread(mode->prelude, marks);
    spread(mode->flow, marks);
    bool in_equations = false;
    for (int i = plan->differential; i < plan->size; i++) {
        in_equations |= marks[plan->flows[i]];
    }
    for (int i = plan->differential; in_equations && i < plan->size; i++) {
        marks[plan->unknowns[i]] = changes[plan->unknowns[i]] = true;
    }
    spread(mode->flow, marks);
    for (int i = 0; i < plan->differential; i++) {
        changes[plan->unknowns[i]] |= marks[plan->flows[i]];
    }
}

static void visit_outputs(Walk *walk, const Program *program) {
    for (int i = 0; program && i < program->output_count; i++) {
        walk_visit(walk, program->outputs[i], 0);
    }
}

static Node branch_of(const CompiledMode *mode, int guard) {
    int stair = stair_of(mode, guard);
    return stair < 0 ? mode->guards[guard].side : mode->stairs[stair].count;
}

static Footprint footprint_of(const Run *run, Arena *scratch, const Cause *cause) {
    const CompiledMode *mode = cause->mode;
    const CompiledEvent *event = cause->event;
    Footprint print = {false, ARENA_NEW(scratch, bool, run->frame_size),
                       ARENA_NEW(scratch, bool, run->frame_size)};
    Walk *walk = walk_create(scratch, mode->graph);
    if (event) {
        const Action *action = event->action.source;
        print.everything = action->stop || action->target != event->plan->mode;
        for (int i = 0; i < action->set_count && !event->delay; i++) {
            print.changes[action->set[i].variable] = true;
        }
        for (int i = 0; i < event->guard_count; i++) {
            walk_visit(walk, mode->guards[event->guards[i]].value, 0);
            walk_visit(walk, mode->guards[event->guards[i]].side, 0);
        }
        visit_outputs(walk, event->action.values);
        visit_outputs(walk, event->condition);
    } else if (mode->guards[cause->guard].limit >= 0) {
        print.everything = true;
    } else if (mode->guards[cause->guard].decisive) {
        print.changes[branch_of(mode, cause->guard)] = true;
        if (mode->guards[cause->guard].steers) {
            walk_visit(walk, mode->guards[cause->guard].value, 0);
        }
    }
    for (int i = 0; i < walk->order.count; i++) {
        print.reads[walk->order.items[i]] = true;
    }
    add_flows(run, scratch, mode, print.changes);
    return print;
}

static bool changes_variables(const Run *run, const Footprint *print) {
    return print->everything || memchr(print->changes, true, (size_t)run->scenario->variable_count);
}

static bool disturbs(const Run *run, const Footprint *one, const Footprint *other) {
    bool found = one->everything && changes_variables(run, other);
    for (int i = 1; !found && i < run->frame_size; i++) {
        found = one->changes[i] && (other->changes[i] || other->reads[i]);
    }
    return found;
}

static const char *cause_text(Run *run, Arena *scratch, const Cause *cause) {
    if (cause->event) {
        return arena_format(scratch, "event '%s'", cause->event->plan->source->name);
    }
    return cause->mode == run->stage->mode
               ? arena_format(scratch, "the guard %s", journal_label(run, cause->guard))
               : "a switch";
}

static int key_of(const Cause *cause) {
    return cause->event ? -2 - cause->event->id : cause->mode->guards[cause->guard].surface;
}

static const char *by_text(const Run *run, Arena *scratch, int direction) {
    const char *name =
        run->variation->kind == VARY_INITIAL ? run->variation->names[direction] : NULL;
    return name ? arena_format(scratch, " by '%s'", name) : "";
}

static void warn_of_tie(Run *run, Arena *scratch, const Cause *cause, const char *other,
                        int direction) {
    journal_warn_of(run, "tie", key_of(cause),
                    "%s coincides with %s, and their order matters. Derivatives%s may hold for one "
                    "side only",
                    cause_text(run, scratch, cause), other, by_text(run, scratch, direction));
}

void ties_check_newest(Run *run) {
    Variation *own = run->variation;
    int newest = own->causes.count - 1;
    const Cause *cause = &own->causes.items[newest];
    for (int i = 0; i < newest && !run->streams.muted; i++) {
        int direction = rates_differ(run, time_of(own, i), time_of(own, newest));
        if (direction >= 0) {
            Arena *scratch = arena_child(own->arena);
            Footprint one = footprint_of(run, scratch, cause);
            Footprint other = footprint_of(run, scratch, &own->causes.items[i]);
            if (disturbs(run, &one, &other) || disturbs(run, &other, &one)) {
                warn_of_tie(run, scratch, cause, cause_text(run, scratch, &own->causes.items[i]),
                            direction);
            }
            arena_destroy(scratch);
        }
    }
}

void ties_check_limit(Run *run, const double *time, const char *which) {
    Variation *own = run->variation;
    for (int i = 0; i < own->causes.count; i++) {
        int direction = rates_differ(run, time_of(own, i), time);
        if (direction >= 0) {
            Arena *scratch = arena_child(own->arena);
            Footprint print = footprint_of(run, scratch, &own->causes.items[i]);
            if (changes_variables(run, &print)) {
                warn_of_tie(run, scratch, &own->causes.items[i],
                            arena_format(scratch, "the %s of the run", which), direction);
            }
            arena_destroy(scratch);
        }
    }
}

void ties_warn_of_doubt(Run *run, const Cause *cause) {
    Arena *scratch = arena_child(run->variation->arena);
    journal_warn_of(run, "graze", key_of(cause),
                    "%s%s %s, so its time has no derivative, and those from here on may be wrong",
                    cause->event ? "the guard of " : "", cause_text(run, scratch, cause),
                    cause->doubt);
    arena_destroy(scratch);
}

void ties_check_dropped(Run *run) {
    Variation *own = run->variation;
    for (int k = 0; k < own->width; k++) {
        double size = 0;
        for (int i = 0; own->dropped[k] > 0 && i < run->stage->problem.size; i++) {
            size = larger(size, run->stage->scales[i].peak);
        }
        if (own->dropped[k] > 0 &&
            own->dropped[k] * own->sizes[k] > NOISE * sqrt(run->settings.rtol) * size) {
            Arena *scratch = arena_child(own->arena);
            journal_warn_of(
                run, "derivative", -2,
                "a root or a power of zero has an infinite slope. Derivatives%s may be wrong",
                by_text(run, scratch, k));
            arena_destroy(scratch);
        }
        own->dropped[k] = 0;
    }
}

/* ---- Guards that stay on zero ---- */

/* If it came from just the other side. A `crossing` the other way would not fire. */
static bool has_effect(const Run *run, int guard) {
    const CompiledMode *mode = run->stage->mode;
    const Reading *reading = &run->stage->readings[guard];
    double leaves = reading_rate_counts(run, reading) ? reading->rate : 0;
    bool found = mode->guards[guard].steers;
    for (int i = 0; !found && mode->guards[guard].triggers && i < mode->plan.event_count; i++) {
        const CompiledEvent *event = &mode->events[i];
        bool averted = event->trigger == TRIGGER_CROSSING &&
                       leaves * event->plan->orientation * event->plan->source->direction < 0;
        for (int k = 0; !averted && k < event->guard_count; k++) {
            found |= event->guards[k] == guard &&
                     (event->action.source->classes || event->action.source->stop);
        }
    }
    return found && mode->guards[guard].decisive;
}

static bool has_crossed(const Variation *own, const Guard *guard) {
    for (int i = 0; i < own->causes.count; i++) {
        const Cause *cause = &own->causes.items[i];
        if (!cause->event && cause->mode->guards[cause->guard].side == guard->side) {
            return true;
        }
    }
    return false;
}

/* How many times larger than the unknowns their rates have grown, and with them their errors. */
static double growth_of(const Run *run, int direction) {
    const Variation *own = run->variation;
    const Stage *stage = run->stage;
    double growth = 1;
    for (int i = 0; i < stage->problem.differential; i++) {
        double rate = work_row(own, stage->mode->plan.unknowns[i])[direction];
        double peak = stage->scales[i].peak;
        growth = peak > 0 ? larger(growth, fabs(rate) * own->sizes[direction] / peak) : growth;
    }
    return growth;
}

/* The first direction that moves a guard by more than error could, or -1. */
static int moving_direction(const Run *run, int guard) {
    const Variation *own = run->variation;
    const Stage *stage = run->stage;
    const Reading *reading = &stage->readings[guard];
    double in_time = sqrt(accuracy_rtol(run)) * fabs(reading->rate);
    for (int k = 0; k < own->width; k++) {
        double rate = fabs(work_row(own, stage->mode->guard_values->outputs[guard])[k]);
        if (rate >
            in_time * fabs(work_row(own, TIME_NODE)[k]) +
                RESOLUTION * RESOLUTION * reading->band * growth_of(run, k) / own->sizes[k]) {
            return k;
        }
    }
    return -1;
}

void ties_check_boundaries(Run *run) {
    Variation *own = run->variation;
    const CompiledMode *mode = run->stage->mode;
    bool at_start = run->t == run->settings.from;
    bool pushed = false;
    for (int i = 0; i < mode->guard_count; i++) {
        const Guard *guard = &mode->guards[i];
        if (!run_guard_state(run, i)->on_boundary || (run->frame[guard->side] == 0 && !at_start) ||
            has_crossed(own, guard) || !has_effect(run, i)) {
            continue;
        }
        if (!pushed) {
            rates_at(run, kept_row(own, TIME_NODE), NULL);
            rates_push(run, mode->guard_values, run->t, run->stage->y, NULL);
            pushed = true;
        }
        int direction = moving_direction(run, i);
        if (direction >= 0) {
            Arena *scratch = arena_child(own->arena);
            journal_warn_of(run, "tie", guard->surface,
                            "the guard %s %s on zero. Derivatives%s may hold for one side only",
                            journal_label(run, i), at_start ? "starts" : "is left",
                            by_text(run, scratch, direction));
            arena_destroy(scratch);
        }
    }
}

static bool feeds_equations(const Run *run, Arena *scratch, int guard) {
    const CompiledMode *mode = run->stage->mode;
    bool *changes = ARENA_NEW(scratch, bool, run->frame_size);
    changes[branch_of(mode, guard)] = true;
    add_flows(run, scratch, mode, changes);
    return changes[mode->plan.unknowns[mode->plan.differential]];
}

void ties_check_last_kinks(Run *run) {
    Variation *own = run->variation;
    const CompiledMode *mode = run->stage->mode;
    rates_at(run, own->until, NULL);
    rates_push(run, mode->guard_values, run->t, run->stage->y, NULL);
    for (int i = 0; i < mode->guard_count; i++) {
        Node guard = mode->guard_values->outputs[i];
        int k = moving_direction(run, i);
        if (k < 0 || fabs(run->frame[guard]) > NOISE * accuracy_rtol(run) * own->sizes[k] *
                                                   fabs(work_row(own, guard)[k])) {
            continue;
        }
        Arena *scratch = arena_child(own->arena);
        if (feeds_equations(run, scratch, i)) {
            journal_warn_of(run, "tie", mode->guards[i].surface,
                            "the guard %s ends on zero. Derivatives%s may hold for one side only",
                            journal_label(run, i), by_text(run, scratch, k));
        }
        arena_destroy(scratch);
    }
}

/* Leaves in `work` the rows of the constraints of sliding, and returns each one's value and band.
 */
static const double *push_constraints(Run *run) {
    Variation *own = run->variation;
    const Stage *stage = run->stage;
    const Program *drift = stage->slide->drift;
    int size = stage->problem.size, inputs = (PART_TOLERANCES + 1) * size;
    double *point = rows_reserve(own, &own->point, inputs + drift->output_count);
    memset(point, 0, (size_t)inputs * sizeof *point);
    for (int i = 0; i < size; i++) {
        point[i] = stage->y[i];
        point[PART_TOLERANCES * size + i] =
            stage->user_atol[i] + accuracy_rtol(run) * stage->scales[i].peak;
    }
    rates_at(run, NULL, NULL);
    rates_push(run, drift, run->t, point, point + inputs);
    return point + inputs;
}

void ties_check_sliding(Run *run) {
    Variation *own = run->variation;
    const Slide *slide = run->stage->slide;
    const double *drift = push_constraints(run);
    for (int i = 0; i < slide->count; i++) {
        const Hold *hold = &slide->holds[i];
        for (int at = 0; grip_of(run, i)->on && at < hold->order * own->width; at++) {
            int output = 2 * (hold->constraint + at / own->width), k = at % own->width;
            if (fabs(work_row(own, slide->drift->outputs[output])[k]) * own->sizes[k] >
                RESOLUTION * RESOLUTION * drift[output + 1] * growth_of(run, k)) {
                journal_warn_of(run, "derivative", slide->switches[i].surface,
                                "the motion slides along %s, but its derivatives by '%s' have left "
                                "that surface and may be wrong",
                                journal_label(run, hold->guard), own->names[k]);
            }
        }
    }
}
