#include "sim/detect/detect.h"

#include "sim/contacts/contacts.h"
#include "sim/detect/scan.h"
#include "sim/detect/scan_far.h"
#include "sim/detect/scan_series.h"
#include "sim/sides/crossing.h"
#include "sim/sides/doubt.h"

double detect_value(Run *run, int guard, double t) {
    const Guard *own = &run->stage->mode->guards[guard];
    const Polynomial *p = scan_polynomial_of(run, own);
    double value;
    if (p) {
        return polynomial_value(p, step_variable(&run->step, t));
    }
    scan_curved_slopes(run, own, t, 0, &value);
    return value;
}

Course detect_course(Run *run, int guard, double t) {
    const Guard *own = &run->stage->mode->guards[guard];
    const Polynomial *p = scan_polynomial_of(run, own);
    double per_time = 1 / run->step.scale;
    double g[3];
    /* Evaluating a guard on the dense output may use the memory of the flow's series. */
    run->stage->jet_order = -1;
    if (!p) {
        scan_curved_slopes(run, own, t, 2, g);
        return (Course){g[0], g[1], g[2], 0};
    }
    polynomial_slopes(p, step_variable(&run->step, t), g);
    return (Course){g[0], g[1] * per_time, g[2] * per_time * per_time, 0};
}

/* A flow that ends at zero, as -sqrt(h) does, can put its guard exactly there and keep it there. */
static bool has_landed(Scan *scan, const Polynomial *p, double from) {
    bool landed = scan->slack <= 0 && !scan->resting && scan->run->automaton->partial;
    for (int k = 1; landed && k <= p->degree; k++) {
        landed = p->terms[k] == 0;
    }
    return landed && scan_falls_through(scan, from, from, 0, -DBL_MIN);
}

__attribute__((always_inline)) static inline bool scan_side(Scan *scan, double from, double to) {
    const Polynomial *p = scan_polynomial_of(scan->run, scan->guard);
    if (p) {
        if (scan->run->step.origin == from) {
            scan->peak = larger(scan->side * p->terms[0], scan->peak);
        }
        return scan_polynomial(scan, p, from, to) ||
               (p->terms[0] == 0 && has_landed(scan, p, from));
    }
    return from < to && scan_curved_by_series(scan, from, to);
}

/* A guard that rests on zero can leave by either side. */
static bool scan_resting(Scan *scan, double from, double to) {
    Passage *first = scan->passage;
    Passage upward;
    scan->resting = true;
    scan->side = 1;
    bool falls = scan_side(scan, from, to);
    scan->side = -1;
    scan->passage = &upward;
    bool rises = scan_side(scan, from, falls ? first->left : to);
    scan->passage = first;
    if (rises) {
        *first = upward;
    }
    return rises || falls;
}

/* Finds when a guard that has no value gets one again. */
static bool scan_undefined(Run *run, int guard, double from, double to, Passage *passage) {
    if (isnan(detect_value(run, guard, to))) {
        return false;
    }
    while (to - from > run_time_grain(run, to) + DBL_MIN) {
        double middle = from + 0.5 * (to - from);
        *(isnan(detect_value(run, guard, middle)) ? &from : &to) = middle;
    }
    *passage =
        (Passage){.kind = PASSAGE_JUMP, .left = from, .right = to, .early = from, .late = to};
    return true;
}

/* Where a falling guard turns, by Newton's method from t; `to` if it does not before that. */
static double lowest_point(Run *run, int guard, double side, double t, double to) {
    double from = t;
    for (int i = 0; i < RETRIES && t < to; i++) {
        Course course = detect_course(run, guard, t);
        double shift = side * course.curvature > 0 ? -course.slope / course.curvature
                       : side * course.slope < 0   ? INFINITY
                                                   : 0;
        if (!(fabs(shift) > run_time_grain(run, t))) {
            break;
        }
        t = larger(t + shift, from);
    }
    return smaller(t, to);
}

/* A guard that falls to within its margin either goes on to cross, or has a lowest point. */
static void follow_approach(Scan *scan, int guard, double to) {
    Passage approach = *scan->passage;
    double lowest = lowest_point(scan->run, guard, scan->side, approach.right, to);
    scan->slack = 0;
    bool crosses = approach.right < to && scan_side(scan, approach.right, to);
    if (!crosses ||
        (lowest < scan->passage->left && scan->side * detect_value(scan->run, guard, lowest) > 0)) {
        approach.left = approach.right = approach.early = approach.late = lowest;
        *scan->passage = approach;
    }
}

static void scan_guard(Run *run, int guard, double from, double to, bool with_margin, int trend) {
    Stage *stage = run->stage;
    const Guard *own = &stage->mode->guards[guard];
    GuardState *state = &run->guard_states[own->surface];
    Passage *passage = &stage->passages[stage->passage_count];
    double slack = from >= state->clear_at ? 0 : state->slack;
    double margin = own->decisive ? doubt_margin(run, guard, state) : 0;
    Scan scan = {run,     own,  run->frame[own->side], slack, state->peak, state->clear_at, false,
                 passage, trend};
    bool found;
    if (from >= to || (own->limit >= 0 && !contacts_limit_applies(run, own->limit))) {
        return;
    }
    if (fabs(scan.side) == 1) {
        scan.slack = slack == 0 && with_margin ? -margin : slack;
        found = scan_side(&scan, from, to);
        if (found && passage->kind == PASSAGE_APPROACH) {
            follow_approach(&scan, guard, to);
        }
        state->clear_at = scan.clear_at;
        guard_note_peak(state, scan.peak, from);
    } else {
        found = scan.side == 0 ? scan_resting(&scan, from, to)
                               : scan_undefined(run, guard, from, to, passage);
    }
    if (found) {
        passage->guard = guard;
        passage->margin = margin;
        stage->passage_count++;
    }
}

void detect_resume(Run *run, int guard, double from, double to) {
    scan_guard(run, guard, from, to, false, 0);
}

static void narrow(Run *run, Passage *passage) {
    double middle = passage->early + 0.5 * (passage->late - passage->early);
    double beyond =
        passage->direction * (detect_value(run, passage->guard, middle) - passage->level);
    *(beyond > 0 ? &passage->late : &passage->early) = middle;
}

/* Halves the wider of two stretches until they part, or are one instant. */
static bool precedes(Run *run, Passage *a, Passage *b) {
    while (a->early < b->late && b->early < a->late) {
        Passage *wider = a->late - a->early > b->late - b->early ? a : b;
        if (wider->kind != PASSAGE_CROSSING ||
            wider->late - wider->early <= run_time_grain(run, wider->late) + DBL_MIN) {
            return a->kind != b->kind ? a->kind == PASSAGE_CROSSING : a->late < b->late;
        }
        narrow(run, wider);
    }
    return a->late < b->late;
}

static Passage take_first(Run *run) {
    Stage *stage = run->stage;
    Passage *first = &stage->passages[0];
    for (int i = 1; i < stage->passage_count; i++) {
        if (precedes(run, &stage->passages[i], first)) {
            first = &stage->passages[i];
        }
    }
    Passage taken = *first;
    *first = stage->passages[--stage->passage_count];
    return taken;
}

/* A crossing that can fire nothing is not even located, if it is beyond doubt. */
static bool needs_visit(const Run *run, const Passage *passage) {
    const Guard *guard = &run->stage->mode->guards[passage->guard];
    return passage->kind != PASSAGE_CROSSING || guard->matters[passage->direction > 0] ||
           run->frame[guard->side] == 0 || fabs(passage->g_right) < passage->margin;
}

/* Not inlined, since most steps do not get this far. */
__attribute__((noinline)) static bool next_passage(Run *run, double to, Passage *passage) {
    Stage *stage = run->stage;
    while (stage->passage_count > 0 && run_goes_on(run)) {
        *passage = take_first(run);
        if (needs_visit(run, passage)) {
            return true;
        }
        crossing_pass(run, passage->guard, passage->direction);
        scan_guard(run, passage->guard, passage->right, to, true, 0);
    }
    return false;
}

/* Searches the guards from `first` on, which is the one whose quick test has failed. */
__attribute__((noinline)) static bool scan_near(Run *run, GuardTangent *first, double middle,
                                                double to, Passage *passage) {
    for (GuardTangent *tangent = first; tangent < run->stage->tangents_end; tangent++) {
        int trend = 0;
        if (!(tangent != first && far_is_clear(run, tangent, middle)) &&
            !far_is_clear_afresh(run, tangent, middle, &trend)) {
            scan_guard(run, tangent->guard, run->t, to, true, trend);
        }
    }
    return run->stage->passage_count > 0 && next_passage(run, to, passage);
}

__attribute__((noinline)) static bool scan_all(Run *run, double to, Passage *passage) {
    const saltus_step *step = &run->step;
    GuardTangent *end = run->stage->tangents_end;
    bool ranged = step->degree >= LEAST_RANGED_DEGREE && driver_on_series(run->stage) &&
                  run->t == step->origin && to == step->end;
    for (GuardTangent *tangent = run->stage->tangents; tangent < end; tangent++) {
        if (ranged && (tangent = scan_series_skip_clear(run, tangent)) == end) {
            break;
        }
        scan_guard(run, tangent->guard, run->t, to, true, 0);
    }
    return run->stage->passage_count > 0 && next_passage(run, to, passage);
}

bool detect_next(Run *run, double to, Passage *passage) {
    Stage *stage = run->stage;
    if (run->detection.scanned && run->detection.scanned_to == to) {
        return next_passage(run, to, passage);
    }
    run->detection.scanned = true;
    run->detection.scanned_to = to;
    run->composed_guard = NULL;
    stage->passage_count = 0;
    double middle = far_middle(run);
    if (middle == 0) {
        return scan_all(run, to, passage);
    }
    for (GuardTangent *tangent = stage->tangents; tangent < stage->tangents_end; tangent++) {
        if (!far_is_clear(run, tangent, middle)) {
            return scan_near(run, tangent, middle, to, passage);
        }
    }
    return false;
}
