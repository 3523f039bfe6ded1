/* Where the contacts stand at the run's present point. */
#include "sim/contacts/state.h"
#include "sim/integrate/accuracy.h"
#include "sim/status.h"

#include <stdio.h>

static Contacts *create(Run *run) {
    Arena *arena = run->workspace;
    const CompiledMode *mode = run->stage->mode;
    const ContactSet *set = mode->contacts->set;
    int rows = ROWS_PER_CONTACT * set->count;
    Contacts *own = ARENA_NEW(arena, Contacts, 1);
    *own = (Contacts){.run = run,
                      .compiled = mode->contacts,
                      .set = set,
                      .row_count = rows,
                      .point = ARENA_NEW(arena, double, PART_COUNT * mode->plan.size),
                      .motions = ARENA_NEW(arena, RowMotion, rows),
                      .loads = ARENA_NEW(arena, RowLoad, rows),
                      .touches = ARENA_NEW(arena, Touch, set->count),
                      .rows = ARENA_NEW(arena, Row, rows + 1),
                      .forces = ARENA_NEW(arena, double, rows),
                      .shares = ARENA_NEW(arena, double, set->shares.count),
                      .wrong = ARENA_NEW(arena, bool, set->count)};
    for (int i = 0; i < mode->guard_count; i++) {
        own->has_switches |= mode->guards[i].feeds;
    }
    for (int r = 0, k = 0; r <= rows; r++) {
        while (k < set->shares.count && set->shares.rows[k] < r) {
            k++;
        }
        own->rows[r].first_share = k;
    }
    response_create(own);
    return own;
}

Contacts *contacts_of(Run *run) {
    if (!run->stage->contacts) {
        run->stage->contacts = create(run);
    }
    return run->stage->contacts;
}

bool contact_fails(Contacts *own, int row, const char *format, ...) {
    Run *run = own->run;
    const char *name = contact_at(own, row / ROWS_PER_CONTACT)->name;
    char text[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return run->prepared
               ? status_end(run, SALTUS_FAILED, "contact '%s' %s", name, text)
               : status_refuse(run, &own->set->rows[row].where, "contact '%s' %s", name, text);
}

/* The engine lowers the tolerances to follow small bounces, and would do so without end. So what
 * counts as rest is measured by those of the user. */
void observe_motion(Contacts *own) {
    const Run *run = own->run;
    const Stage *stage = run->stage;
    int size = stage->problem.size;
    double rtol = accuracy_rtol(run);
    for (int i = 0; i < size; i++) {
        own->point[i] = stage->y[i];
        double atol = stage->settled ? stage->user_atol[i] : accuracy_present_atol(stage, i);
        own->point[PART_TOLERANCES * size + i] =
            larger(atol + rtol * fabs(stage->y[i]), accuracy_error(stage, i));
    }
    run_program(run, own->compiled->motion, run->t, own->point, (double *)own->motions);
}

/* A speed that a force holds at zero may stray as a guard does. */
static int direction_of(const RowMotion *motion, bool held, double drift) {
    double error = (held ? NOISE : 1) * motion->speed_band + 2 * drift;
    return fabs(motion->speed) > error ? (int)sign_of(motion->speed) : 0;
}

static bool observe_touch(Contacts *own, int contact) {
    const Run *run = own->run;
    const double *held = contact_variables(own, contact);
    const RowMotion *normal = &own->motions[normal_row(contact)];
    const RowMotion *friction = &own->motions[friction_row(contact)];
    Touch *touch = &own->touches[contact];
    bool closed = held[CONTACT_CLOSED] != 0;
    int guard = contact_guard(own, contact, LIMIT_GAP);
    double band = guard < 0 ? 0 : run->stage->readings[guard].band;
    double drift = 2 * held[CONTACT_GAP_DRIFT];
    double stray = NOISE * normal->gap_band + drift;
    touch->reach = NOISE * larger(smaller(band, normal->gap_band), normal->gap_band / LEVEL_RATIO);
    touch->touches = normal->gap <= (closed ? stray : touch->reach + drift);
    touch->approach = direction_of(normal, closed, held[CONTACT_DRIFT + ROW_NORMAL]);
    touch->slide = direction_of(friction, closed && held[CONTACT_MOVING] == 0,
                                held[CONTACT_DRIFT + ROW_FRICTION]);
    if (isnan(normal->gap) || (touch->touches && !isfinite(normal->speed + friction->speed))) {
        return contact_fails(own, normal_row(contact),
                             "has a gap or a speed without a value (NaN); check the arguments of "
                             "sqrt, log, powers and divisions");
    }
    return !(normal->gap < -stray) ||
           contact_fails(own, normal_row(contact),
                         run->prepared ? "has jumped to a gap of %.6g, which no force can undo"
                                       : "starts with a gap of %.6g; it must be 0 or more",
                         normal->gap);
}

bool observe_touches(Contacts *own) {
    observe_motion(own);
    for (int i = 0; i < own->set->count; i++) {
        if (!observe_touch(own, i)) {
            return false;
        }
    }
    return true;
}

/* A coefficient that depends on the motion has to be in its range only while it applies. */
static bool check_coefficients(Contacts *own, int r) {
    const ContactRow *row = &own->set->rows[r];
    const RowLoad *load = &own->loads[r];
    const Graph *graph = own->run->scenario->graph;
    if (!own->touches[r / ROWS_PER_CONTACT].touches &&
        (graph_moves(graph, row->coefficient) || graph_moves(graph, row->static_limit))) {
        return true;
    }
    if (r % ROWS_PER_CONTACT == ROW_NORMAL) {
        return (load->coefficient >= 0 && load->coefficient <= 1) ||
               contact_fails(own, r, "has a restitution of %g; it must be from 0 to 1",
                             load->coefficient);
    }
    if (!(load->coefficient >= 0 && isfinite(load->coefficient))) {
        return contact_fails(own, r, "has a 'mu' of %g; it must be 0 or more, and finite",
                             load->coefficient);
    }
    double least = load->coefficient * (1 - ROUNDINGS * DBL_EPSILON);
    return own->touches[r / ROWS_PER_CONTACT].slide != 0 ||
           (load->static_limit >= least && isfinite(load->static_limit)) ||
           contact_fails(own, r, "has a 'static' of %g; it must be finite, and at least 'mu', %g",
                         load->static_limit, load->coefficient);
}

bool observe_loads(Contacts *own) {
    Run *run = own->run;
    run_program(run, own->compiled->loads, run->t, own->point, (double *)own->loads);
    run_program(run, own->compiled->numbers, run->t, own->point, own->numbers);
    for (int r = 0; r < own->row_count; r++) {
        if (own->set->rows[r].force >= 0 && !check_coefficients(own, r)) {
            return false;
        }
    }
    return response_renew(own) ||
           status_end(run, SALTUS_FAILED,
                      "the equations of motion are singular, and do not say how the forces of the "
                      "contacts act");
}

bool contacts_limit_applies(const Run *run, int limit) {
    int id = run->stage->mode->contacts->set->ids[limit / LIMIT_COUNT];
    const double *held = run->frame + run->scenario->contacts[id].variables;
    switch (limit % LIMIT_COUNT) {
    case LIMIT_GAP:
        return held[CONTACT_HOLDS + ROW_NORMAL] == 0;
    case LIMIT_FORCE:
        return held[CONTACT_CLOSED] != 0;
    case LIMIT_SLIP:
        return held[CONTACT_CLOSED] != 0 && held[CONTACT_HOLDS + ROW_FRICTION] == 0;
    default:
        return held[CONTACT_CLOSED] != 0 && held[CONTACT_PUSH] == 0;
    }
}
