/* Choosing the contacts' laws at an instant. The forces and accelerations decide. Where one of them
 * is zero, as at the moment of lifting off, the guards' higher derivatives do. */
#include "numeric/pivoting.h"
#include "sim/contacts/state.h"
#include "sim/instant/queue.h"
#include "sim/integrate/focus.h"
#include "sim/journal.h"
#include "sim/record.h"
#include "sim/sides/boundary.h"
#include "sim/sides/departure.h"
#include "sim/sides/sides.h"
#include "sim/status.h"

/* ---- By the forces ---- */

/* Starting from rest wherever there can be rest gives the least forces, and static friction. */
void settle_pose_forces(Contacts *own) {
    for (int r = 0; r < own->row_count; r++) {
        own->forces[r] = 0;
    }
    response_to(own, own->forces, true);
    for (int r = 0; r < own->row_count; r++) {
        Row *row = &own->rows[r];
        const RowLoad *load = &own->loads[r];
        row->free = load->acceleration + own->effects[r];
        row->noise = isfinite(load->band) ? load->band : 0;
        row->lean = 0;
    }
    for (int i = 0; i < own->set->count; i++) {
        Touch *touch = &own->touches[i];
        touch->member = touch->urgent = touch->touches && touch->approach == 0;
        touch->pinned[ROW_NORMAL] = touch->given = false;
        touch->pinned[ROW_FRICTION] = touch->slide != 0;
        touch->kinetic = own->loads[friction_row(i)].coefficient;
        touch->limit = own->loads[friction_row(i)].static_limit;
        /* Friction whose limit is zero holds nothing. */
        bool idle = has_friction(own->set, i) && touch->limit == 0;
        touch->law = (Law){touch->member, touch->slide != 0, touch->slide ? touch->slide : idle};
    }
}

bool settle_end_without_answer(Contacts *own, Answer answer) {
    Run *run = own->run;
    const char *name = contact_at(own, own->culprit / ROWS_PER_CONTACT)->name;
    bool slides = own->touches[own->culprit / ROWS_PER_CONTACT].slide != 0;
    if (answer == ANSWER_AMBIGUOUS) {
        return status_end(run, SALTUS_FAILED,
                          "the motion at contact '%s' is not unique: several obey the laws of "
                          "contact and friction (Painlevé's paradox). Only a model with compliant "
                          "contacts can choose",
                          name);
    }
    return status_end(run, SALTUS_FAILED,
                      "the motion at contact '%s' does not exist: no forces obey the laws of "
                      "contact and friction%s",
                      name,
                      slides ? ", as sliding friction drives it into the surface (Painlevé's "
                               "paradox). Lower 'mu', or make the contact compliant"
                             : ", as it is jammed against others");
}

static bool find_forces(Contacts *own) {
    Answer answer = problem_solve(own, true);
    return answer == ANSWER_FOUND || settle_end_without_answer(own, answer);
}

static void hold(Run *run, double *variable, double value) {
    if (*variable != value) {
        *variable = value;
        run->instant.acted = run->instant.moved = run->settling.unsettled = true;
    }
}

static void impose_laws(Contacts *own) {
    Run *run = own->run;
    for (int i = 0; i < own->set->count; i++) {
        double *held = contact_variables(own, i);
        Law law = own->touches[i].law.closed ? own->touches[i].law : (Law){0};
        /* The tolerances that its last bounces needed would now resolve only rounding. */
        if (law.closed && held[CONTACT_CLOSED] == 0 && run->accuracy.focused) {
            focus_release(run);
        }
        hold(run, &held[CONTACT_CLOSED], law.closed);
        hold(run, &held[CONTACT_PUSH], law.push);
        hold(run, &held[CONTACT_MOVING], law.moving);
        for (int kind = 0; kind < ROWS_PER_CONTACT; kind++) {
            const Row *row = &own->rows[ROWS_PER_CONTACT * i + kind];
            bool holds = law.closed && (kind == ROW_NORMAL || law.push == 0);
            hold(run, &held[CONTACT_HOLDS + kind], holds && !row->redundant);
            hold(run, &held[CONTACT_OFFSET + kind], row->offset);
        }
    }
    for (int k = 0; k < own->set->shares.count; k++) {
        hold(run, &run->frame[own->set->shares.first + k], own->shares[k]);
    }
}

static bool settle_sides(Run *run) {
    run_prelude(run);
    return sides_settle(run);
}

/* ---- By the guards ---- */

static double side_of(const Contacts *own, int contact, ContactLimit limit) {
    int guard = contact_guard(own, contact, limit);
    return guard < 0 ? 1 : own->run->frame[own->run->stage->mode->guards[guard].side];
}

/* For a motion that no force holds, and whose speed and acceleration are zero within their noise.
 */
static int departure(const Contacts *own, int contact, ContactLimit limit) {
    int guard = contact_guard(own, contact, limit);
    return guard < 0 ? 0 : departure_from(own->run, guard, limit == LIMIT_GAP ? 3 : 2).side;
}

/* The guards' correction of a law, or of the way that a redundant row leans. */
typedef struct {
    int kind; /* of row; -1 if they agree */
    Law law;
    int lean;
} Correction;

static Correction correct_friction(const Contacts *own, int i, Law law) {
    const Row *row = &own->rows[friction_row(i)];
    int push = (side_of(own, i, LIMIT_FORWARD) < 0) - (side_of(own, i, LIMIT_BACKWARD) < 0);
    if (law.push == 0 && push != 0) {
        return (Correction){ROW_FRICTION, {true, false, push}, 0};
    }
    int leaves = law.moving                        ? (int)side_of(own, i, LIMIT_SLIP)
                 : law.push != 0 || row->redundant ? departure(own, i, LIMIT_SLIP)
                                                   : 0;
    if (law.push == 0) {
        return (Correction){leaves != 0 && leaves != row->lean ? ROW_FRICTION : -1, law, leaves};
    }
    if (leaves == -law.push) {
        return (Correction){ROW_FRICTION, {.closed = true}, 0};
    }
    return (Correction){leaves != 0 && !law.moving ? ROW_FRICTION : -1, {true, true, law.push}, 0};
}

static Correction correct(const Contacts *own, int i) {
    const Touch *touch = &own->touches[i];
    const Row *row = &own->rows[normal_row(i)];
    Law law = touch->law;
    if (!touch->member) {
        return (Correction){.kind = -1};
    }
    if (side_of(own, i, law.closed ? LIMIT_FORCE : LIMIT_GAP) < 0) {
        law.closed = !law.closed;
        return (Correction){ROW_NORMAL, law, 0};
    }
    int leaves = row->redundant ? departure(own, i, LIMIT_GAP) : 0;
    if (leaves != 0 && leaves != row->lean) {
        return (Correction){ROW_NORMAL, law, leaves};
    }
    return law.closed && has_friction(own->set, i) && touch->slide == 0
               ? correct_friction(own, i, law)
               : (Correction){.kind = -1};
}

/* Pins the laws that the guards ask for. Returns whether there were any. */
static bool heed_guards(Contacts *own, Pivoting *pivoting) {
    bool any = false;
    for (int i = 0; i < own->set->count; i++) {
        own->wrong[i] = correct(own, i).kind >= 0;
        any |= own->wrong[i];
    }
    if (any) {
        pivoting_choose(pivoting, own->wrong, own->set->count);
    }
    for (int i = 0; i < own->set->count; i++) {
        if (own->wrong[i]) {
            Correction correction = correct(own, i);
            own->touches[i].law = correction.law;
            own->touches[i].pinned[correction.kind] = correction.lean == 0;
            own->rows[ROWS_PER_CONTACT * i + correction.kind].lean = correction.lean;
        }
    }
    return any;
}

/* A guard that noise leaves on the wrong side has to come back to its limit, to be watched. */
static bool restore_side(Contacts *own, int contact, ContactLimit limit, int side) {
    Run *run = own->run;
    int guard = contact_guard(own, contact, limit);
    if (guard < 0 || !(side * side_of(own, contact, limit) < 0)) {
        return true;
    }
    const Reading *reading = &run->stage->readings[guard];
    if (limit != LIMIT_GAP && limit != LIMIT_SLIP &&
        fabs(reading->value) > LEVEL_RATIO * reading->band) {
        own->culprit = normal_row(contact);
        return settle_end_without_answer(own, ANSWER_NONE);
    }
    run->frame[run->stage->mode->guards[guard].side] = side;
    run_guard_state(run, guard)->crossed = 0;
    run_guard_state(run, guard)->on_boundary = false;
    boundary_postpone(run, guard);
    return true;
}

static void finish(Contacts *own) {
    for (int i = 0; i < own->set->count; i++) {
        double *held = contact_variables(own, i);
        int slip = held[CONTACT_MOVING] != 0 ? (int)held[CONTACT_PUSH] : 0;
        for (ContactLimit limit = 0; limit < LIMIT_COUNT; limit++) {
            restore_side(own, i, limit, limit == LIMIT_SLIP ? slip : 1);
        }
        held[CONTACT_CLOSES_AT] *= held[CONTACT_CLOSED];
    }
    if (own->surplus >= 0) {
        JOURNAL_WARN(own->run, "forces", JOURNAL_CONTACTS,
                     "the forces are not unique, since others hold '%s' already; the motion is, "
                     "and the run goes on with the least forces",
                     contact_at(own, own->surplus / ROWS_PER_CONTACT)->name);
    }
    if (!own->run->stage->settled) {
        response_foresee_sizes(own);
    }
    if (own->run->variation && run_goes_on(own->run)) {
        derivatives_hold(own);
    }
    own->run->settling.contacts_due = false;
}

/* ---- An instant ---- */

static bool is_struck(const Contacts *own) {
    for (int i = 0; i < own->set->count; i++) {
        if (own->touches[i].touches && own->touches[i].approach < 0) {
            return true;
        }
    }
    return false;
}

/* Returns false if that has brought on an impact, or ended the run. */
static bool find_resting(Contacts *own) {
    for (int round = 0; round == 0 || (round <= own->set->count && impact_capture(own)); round++) {
        if (!impact_mend_speeds(own) || is_struck(own)) {
            return false;
        }
        settle_pose_forces(own);
        if (!find_forces(own)) {
            return false;
        }
    }
    return true;
}

bool contacts_settle(Run *run) {
    if (!run->stage->mode->contacts || !run->settling.contacts_due) {
        return true;
    }
    Contacts *own = contacts_of(run);
    if (run->variation) {
        derivatives_arrive(own);
    }
    if (!observe_touches(own) || is_struck(own) || !observe_loads(own) || !impact_mend_gaps(own) ||
        !find_resting(own)) {
        return !run_goes_on(run);
    }
    Pivoting pivoting = {0};
    for (int round = 0; run_goes_on(run); round++) {
        impose_laws(own);
        if ((run->settling.unsettled && !settle_sides(run)) ||
            round >= RETRIES + LIMIT_COUNT * own->set->count || !heed_guards(own, &pivoting) ||
            !find_forces(own)) {
            break;
        }
    }
    finish(own);
    return true;
}

/* An event on the same gap comes before the impact, and so sees the speed of approach. */
void contacts_review(Run *run) {
    if (run->settling.contacts_due || log_is_behind(run)) {
        record_before(run);
    }
    for (int round = 0; !contacts_settle(run); round++) {
        Contacts *own = run->stage->contacts;
        queue_triggers(run);
        if (round == 0 && run->agenda.queue.count > 0) {
            return;
        }
        if (round == PATIENCE) {
            contact_fails(own, own->culprit, "has impacts without end at this instant");
        }
        if (!run_goes_on(run) || !impact_strike(own) || (own->has_switches && !settle_sides(run))) {
            return;
        }
    }
    log_changes(run);
}

void contacts_enter(Run *run) {
    if (run->scenario->contact_count > 0 && run->automaton->direction < 0) {
        status_refuse(run, &run->scenario->run.where,
                      "a scenario with contacts cannot run backward, since impacts and friction "
                      "cannot be undone");
    }
    if (!run_goes_on(run) || !run->stage->mode->contacts) {
        return;
    }
    Contacts *own = contacts_of(run);
    bool sound = observe_touches(own) && observe_loads(own);
    for (int r = 0; sound && !own->set->varies && r < own->row_count; r++) {
        sound = own->set->rows[r].force < 0 || response_check(own, r);
    }
    if (sound) {
        contacts_settle(run);
    }
}
