/* Watching the contacts between instants: their drift, and the approach of Painlevé's paradox. */
#include "sim/contacts/state.h"
#include "sim/sides/sides.h"

#include <stdio.h>
#include <string.h>

static bool has_crossed(const Contacts *own, int contact, ContactLimit limit) {
    int guard = contact_guard(own, contact, limit);
    return guard >= 0 && !same_side(own->run->frame[own->run->stage->mode->guards[guard].side],
                                    run_guard_state(own->run, guard)->arrival_branch);
}

/* Notes how far the flow has left the motions from the zero that they are meant to be on, so that
 * this is not taken for a jump. Returns whether some contact has strayed beyond its tolerance. */
static bool note_drift(Contacts *own, bool at_instant) {
    bool strayed = false;
    observe_motion(own);
    for (int i = 0; i < own->set->count; i++) {
        double *held = contact_variables(own, i);
        const RowMotion *normal = &own->motions[normal_row(i)];
        const RowMotion *friction = &own->motions[friction_row(i)];
        bool closed = held[CONTACT_CLOSED] != 0;
        bool stuck = closed && held[CONTACT_MOVING] == 0;
        bool lands = closed || normal->gap < 0 || (at_instant && has_crossed(own, i, LIMIT_GAP));
        bool stops = stuck || held[CONTACT_PUSH] * friction->speed < 0 ||
                     (at_instant && has_crossed(own, i, LIMIT_SLIP));
        held[CONTACT_GAP_DRIFT] = lands ? fabs(normal->gap) : 0;
        held[CONTACT_DRIFT + ROW_NORMAL] = closed ? fabs(normal->speed) : 0;
        held[CONTACT_DRIFT + ROW_FRICTION] = stops ? fabs(friction->speed) : 0;
        strayed |= closed && (fabs(normal->gap) > normal->gap_band ||
                              fabs(normal->speed) > normal->speed_band ||
                              (stuck && fabs(friction->speed) > friction->speed_band));
    }
    return strayed;
}

void contacts_arrive(Run *run) {
    Contacts *own = contacts_of(run);
    bool due = note_drift(own, true);
    for (int i = 0; !due && i < own->set->count; i++) {
        for (ContactLimit limit = 0; limit < LIMIT_COUNT; limit++) {
            due |= has_crossed(own, i, limit);
        }
    }
    run->settling.contacts_due = due;
}

static bool any_contact(const Contacts *own, ContactVariable variable) {
    for (int i = 0; i < own->set->count; i++) {
        if (contact_variables(own, i)[variable] != 0) {
            return true;
        }
    }
    return false;
}

/* Returns whether some contact slides while the geometry changes, and the forces are posed. */
static bool pose_sliding(Contacts *own) {
    if (!own->set->varies || !any_contact(own, CONTACT_MOVING) || !observe_touches(own) ||
        !observe_loads(own)) {
        return false;
    }
    settle_pose_forces(own);
    return true;
}

bool contacts_after_step(Run *run) {
    Contacts *own = contacts_of(run);
    if (!any_contact(own, CONTACT_CLOSED)) {
        return false;
    }
    if (note_drift(own, false)) {
        run->stage->has_drifted = true;
        run->stage->settled = false;
        return true;
    }
    if (pose_sliding(own) && problem_solve(own, true) == ANSWER_AMBIGUOUS) {
        settle_end_without_answer(own, ANSWER_AMBIGUOUS);
    }
    return false;
}

/* On the way into the paradox the forces grow without bound, which fails the solver first. */
void contacts_explain_failure(Run *run) {
    Contacts *own = contacts_of(run);
    if (strstr(run->message, "Painlevé") || !pose_sliding(own)) {
        return;
    }
    if (problem_solve(own, true) != ANSWER_FOUND || own->weakest_pivot < 1 / LEVEL_RATIO) {
        size_t used = strlen(run->message);
        snprintf(
            run->message + used, MESSAGE_BYTES - used,
            ". Sliding friction jams contact '%s' here, and its motion beyond is not unique or "
            "does not exist (Painlevé's paradox). Lower 'mu', or make the contact compliant",
            contact_at(own, own->weakest / ROWS_PER_CONTACT)->name);
    }
}
