/* The derivatives of a run through its contacts. Under fixed laws the impulses solve a linear
 * system, and their rates solve the same one with other right sides. */
#include "sim/contacts/state.h"
#include "sim/journal.h"
#include "sim/variation/state.h"

#include <stddef.h>

static double rate_of(const Contacts *own, const Program *program, size_t offset, int direction) {
    return work_row(own->run->variation, program->outputs[offset / sizeof(double)])[direction];
}

#define MOTION_RATE(own, row, member, k)                                                           \
    rate_of(own, (own)->compiled->motion,                                                          \
            (size_t)(row) * sizeof(RowMotion) + offsetof(RowMotion, member), k)
#define LOAD_RATE(own, row, member, k)                                                             \
    rate_of(own, (own)->compiled->loads,                                                           \
            (size_t)(row) * sizeof(RowLoad) + offsetof(RowLoad, member), k)

/* At the moving instant. */
static void differentiate(Contacts *own) {
    Run *run = own->run;
    run->variation->held_for = NULL;
    rates_shift(run, kept_row(run->variation, TIME_NODE), NULL);
    observe_motion(own);
    rates_push(run, own->compiled->motion, run->t, own->point, (double *)own->motions);
    rates_push(run, own->compiled->loads, run->t, own->point, (double *)own->loads);
    rates_push(run, own->compiled->numbers, run->t, own->point, own->numbers);
}

static void add_changes(const Contacts *own, const double *changes, int k) {
    for (int i = 0; i < own->set->state_count; i++) {
        kept_row(own->run->variation, own->set->states[i])[k] += changes[i];
    }
}

static void add_effects(Contacts *own, int k) {
    add_changes(own, own->changes, k);
    for (int r = 0; r < own->row_count; r++) {
        own->rows[r].free += own->effects[r];
    }
}

/* What changes while the impulses stay: their directions, and friction's share. */
static void add_fixed_part(Contacts *own, Arena *scratch, const double *impulses, int k) {
    double *rates = ARENA_NEW(scratch, double, own->set->number_count);
    for (int i = 0; i < own->set->number_count; i++) {
        rates[i] = rate_of(own, own->compiled->numbers, (size_t)i * sizeof(double), k);
    }
    response_vary(own, scratch, impulses, rates);
    add_effects(own, k);
    for (int i = 0; i < own->set->count; i++) {
        double impulse = impulses[normal_row(i)];
        own->forces[normal_row(i)] = 0;
        own->forces[friction_row(i)] = impulse == 0
                                           ? 0
                                           : -own->touches[i].law.push * impulse *
                                                 LOAD_RATE(own, friction_row(i), coefficient, k);
    }
    response_to(own, own->forces, false);
    add_effects(own, k);
}

static void pose_rates(Contacts *own, Jump jump, int k) {
    for (int r = 0; r < own->row_count; r++) {
        Touch *touch = &own->touches[r / ROWS_PER_CONTACT];
        Row *row = &own->rows[r];
        touch->pinned[r % ROWS_PER_CONTACT] = touch->given = true;
        row->free =
            jump == JUMP_DISPLACEMENT ? MOTION_RATE(own, r, gap, k) : MOTION_RATE(own, r, speed, k);
        if (jump == JUMP_IMPACT && r % ROWS_PER_CONTACT == ROW_NORMAL) {
            row->free = (1 + own->loads[r].coefficient) * row->free +
                        LOAD_RATE(own, r, coefficient, k) * own->motions[r].speed;
        }
    }
}

void derivatives_jump(Contacts *own, Jump jump) {
    Run *run = own->run;
    Arena *scratch = arena_child(run->workspace);
    const double *impulses =
        arena_copy(scratch, own->forces, (size_t)own->row_count, sizeof(double));
    differentiate(own);
    for (int k = 0; k < run->variation->width; k++) {
        pose_rates(own, jump, k);
        add_fixed_part(own, scratch, impulses, k);
        problem_solve(own, false);
        add_changes(own, response_changes(own, jump), k);
    }
    memcpy(own->forces, impulses, (size_t)own->row_count * sizeof *impulses);
    variation_adopt(run);
    arena_destroy(scratch);
}

void derivatives_arrive(Contacts *own) {
    Run *run = own->run;
    Variation *variation = run->variation;
    for (int i = 0; i < variation->causes.count; i++) {
        const Cause *cause = &variation->causes.items[i];
        int limit = cause->event ? -1 : cause->mode->guards[cause->guard].limit;
        /* At the other limits the flow has no jump, or none that a slow arrival puts in doubt. */
        if (limit >= 0 && cause->doubt && limit % LIMIT_COUNT == LIMIT_GAP) {
            ties_warn_of_doubt(run, cause);
        }
        if (limit >= 0) {
            rates_shift(run, time_of(variation, i), NULL);
            return;
        }
    }
}

/* ---- Closing ---- */

void derivatives_capture(Contacts *own, int contact, double fall, double ratio) {
    const Variation *variation = own->run->variation;
    int r = normal_row(contact);
    double *time = kept_row(variation, contact_at(own, contact)->variables + CONTACT_CLOSES_AT);
    double speed = own->motions[r].speed;
    differentiate(own);
    for (int k = 0; k < variation->width; k++) {
        double growth = LOAD_RATE(own, r, acceleration, k) / fall +
                        (ratio > 0 ? LOAD_RATE(own, r, coefficient, k) / (1 - ratio) : 0);
        double rest = 2 * (MOTION_RATE(own, r, speed, k) + speed * growth) / fall / (1 - ratio);
        time[k] = kept_row(variation, TIME_NODE)[k] + (isfinite(rest) ? rest : 0);
    }
}

void derivatives_close(Run *run, int id) {
    int closes_at = run->scenario->contacts[id].variables + CONTACT_CLOSES_AT;
    rates_shift(run, kept_row(run->variation, closes_at), NULL);
}

/* A gap or a free speed that is zero at the start, and that a direction moves, is a kink. */
static bool is_tied(const Contacts *own, int contact, int k) {
    const Touch *touch = &own->touches[contact];
    int r = normal_row(contact);
    double least = RESOLUTION * RESOLUTION / own->run->variation->sizes[k];
    const RowMotion *normal = &own->motions[r];
    const RowMotion *friction = &own->motions[friction_row(contact)];
    bool breaks_away = touch->law.closed && touch->law.moving && touch->slide == 0;
    return touch->member && (fabs(MOTION_RATE(own, r, gap, k)) > least * normal->gap_band ||
                             (!touch->law.closed &&
                              fabs(MOTION_RATE(own, r, speed, k)) > least * normal->speed_band) ||
                             (breaks_away && fabs(MOTION_RATE(own, friction_row(contact), speed,
                                                              k)) > least * friction->speed_band));
}

static void warn_of_ties(Contacts *own) {
    const Variation *variation = own->run->variation;
    differentiate(own);
    for (int i = 0; i < own->set->count; i++) {
        for (int k = 0; k < variation->width; k++) {
            if (is_tied(own, i, k)) {
                JOURNAL_WARN(own->run, "tie", JOURNAL_CONTACTS,
                             "contact '%s' starts touching. Derivatives by '%s' may hold for one "
                             "side only",
                             contact_at(own, i)->name, variation->names[k]);
            }
        }
    }
}

/* A small gap or speed at a closed contact is gone a moment later. */
void derivatives_hold(Contacts *own) {
    const Run *run = own->run;
    if (run->variation->kind == VARY_INITIAL && run->t == run->settings.from) {
        warn_of_ties(own);
    }
    memset(own->forces, 0, (size_t)own->row_count * sizeof *own->forces);
    for (int i = 0; i < own->set->count; i++) {
        Touch *touch = &own->touches[i];
        touch->member = touch->urgent = touch->member && touch->law.closed;
    }
    derivatives_jump(own, JUMP_DISPLACEMENT);
    derivatives_jump(own, JUMP_PLASTIC);
}
