/* What makes the states jump: impacts, and the undoing of what the solver has left over. */
#include "sim/contacts/state.h"
#include "sim/integrate/accuracy.h"
#include "sim/journal.h"
#include "sim/zeno/zeno.h"

static void set_row(Contacts *own, int row, double free, double noise) {
    own->rows[row].free = free;
    own->rows[row].noise = noise;
    own->rows[row].lean = 0;
}

/* ---- Impacts ---- */

/* Moreau's law: the speed afterwards plus the restitution times the speed before is complementary
 * to the impulse. A contact that is parting takes no part, since it could add energy; should the
 * others turn it back, it has an impact of its own. Returns whether any is approaching. */
static bool pose_impact(Contacts *own, bool plastic) {
    bool any = false;
    for (int i = 0; i < own->set->count; i++) {
        Touch *touch = &own->touches[i];
        const RowMotion *normal = &own->motions[normal_row(i)];
        const RowMotion *friction = &own->motions[friction_row(i)];
        touch->member = touch->touches && (touch->approach <= 0 || plastic);
        touch->urgent = touch->member && touch->approach < 0;
        touch->pinned[ROW_NORMAL] = touch->pinned[ROW_FRICTION] = touch->given = false;
        touch->law = (Law){.closed = true, .push = touch->slide};
        touch->kinetic = touch->limit = own->loads[friction_row(i)].coefficient;
        double restitution = plastic ? 0 : own->loads[normal_row(i)].coefficient;
        set_row(own, normal_row(i), touch->approach ? (1 + restitution) * normal->speed : 0,
                normal->speed_band / NOISE);
        set_row(own, friction_row(i), touch->slide ? friction->speed : 0,
                friction->speed_band / NOISE);
        if (touch->urgent) {
            contact_variables(own, i)[CONTACT_STRUCK] = 1;
            any = true;
        }
    }
    return any;
}

/* Impacts that follow each other with no time between them die away, unless they lose nothing. */
bool impact_strike(Contacts *own) {
    int most = PATIENCE * own->set->count;
    /* Events that accumulate with the impacts end when the contact closes. */
    zeno_reset(own->run);
    for (int round = 0; observe_loads(own) && pose_impact(own, round >= most); round++) {
        if (round == most) {
            JOURNAL_WARN(own->run, "collapse", JOURNAL_CONTACTS,
                         "impacts have followed each other %d times with no time between them, so "
                         "the rest are taken as one that has no rebound",
                         most);
        }
        if (round > most + RETRIES || problem_solve(own, false) != ANSWER_FOUND) {
            return contact_fails(own, own->culprit,
                                 "is jammed: no impulses obey the laws of all contacts that touch");
        }
        if (!response_apply(own, round >= most ? JUMP_PLASTIC : JUMP_IMPACT) ||
            !observe_touches(own)) {
            return false;
        }
    }
    return run_goes_on(own->run);
}

bool impact_capture(Contacts *own) {
    bool any = false;
    bool known = false;
    for (int i = 0; i < own->set->count; i++) {
        Touch *touch = &own->touches[i];
        if (!touch->touches || touch->approach <= 0) {
            continue;
        }
        if (!known) {
            response_to(own, own->forces, true);
            known = true;
        }
        const RowLoad *load = &own->loads[normal_row(i)];
        double *held = contact_variables(own, i);
        double speed = own->motions[normal_row(i)].speed;
        double fall = -(load->acceleration + own->effects[normal_row(i)]);
        if (speed * speed <= 2 * fall * touch->reach) {
            double ratio = held[CONTACT_STRUCK] != 0 ? load->coefficient : 0;
            held[CONTACT_CLOSES_AT] =
                smaller(own->run->t + 2 * speed / fall / (1 - ratio), DBL_MAX);
            if (own->run->variation) {
                derivatives_capture(own, i, fall, ratio);
            }
            touch->approach = 0;
            any = true;
        }
    }
    return any;
}

/* ---- Drift ---- */

static bool is_beyond_rounding(const Contacts *own, double value, double band) {
    return fabs(value) * accuracy_rtol(own->run) > VALUE_ROUNDINGS * DBL_EPSILON * band;
}

/* What cannot be undone stays, as where two contacts contradict each other by a rounding error. */
static bool mend(Contacts *own, bool urgent, Jump jump) {
    if (!urgent || problem_solve(own, false) != ANSWER_FOUND) {
        return run_goes_on(own->run);
    }
    return response_apply(own, jump) && observe_touches(own) && observe_loads(own);
}

bool impact_mend_gaps(Contacts *own) {
    bool any = false;
    for (int i = 0; i < own->set->count; i++) {
        Touch *touch = &own->touches[i];
        const RowMotion *normal = &own->motions[normal_row(i)];
        const double *held = contact_variables(own, i);
        bool on_zero = held[CONTACT_CLOSED] != 0 || held[CONTACT_GAP_DRIFT] > 0 || normal->gap < 0;
        touch->member = touch->touches;
        touch->urgent =
            touch->member && on_zero && is_beyond_rounding(own, normal->gap, normal->gap_band);
        touch->pinned[ROW_NORMAL] = touch->given = on_zero;
        touch->pinned[ROW_FRICTION] = true;
        touch->law = (Law){.closed = on_zero, .push = 1};
        touch->kinetic = touch->limit = 0;
        set_row(own, normal_row(i), normal->gap, 0);
        any |= touch->urgent;
    }
    return mend(own, any, JUMP_DISPLACEMENT);
}

/* Sliding friction takes its part of the impulse, as it would have of the bounces that it saves. */
bool impact_mend_speeds(Contacts *own) {
    bool any = false;
    for (int i = 0; i < own->set->count; i++) {
        Touch *touch = &own->touches[i];
        touch->member = touch->touches && touch->approach == 0;
        touch->urgent = false;
        touch->pinned[ROW_NORMAL] = touch->pinned[ROW_FRICTION] = touch->given = true;
        touch->law = (Law){.closed = true, .push = touch->slide};
        touch->kinetic = touch->limit = own->loads[friction_row(i)].coefficient;
        for (int r = touch->slide ? normal_row(i) : friction_row(i); r <= normal_row(i); r++) {
            const RowMotion *motion = &own->motions[r];
            set_row(own, r, motion->speed, 0);
            touch->urgent |=
                touch->member && is_beyond_rounding(own, motion->speed, motion->speed_band);
        }
        any |= touch->urgent;
    }
    return mend(own, any, JUMP_PLASTIC);
}
