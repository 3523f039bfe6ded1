/* What the files of this folder share. All of it is working space: what lasts is in the frame. */
#ifndef SALTUS_SIM_CONTACTS_STATE_H
#define SALTUS_SIM_CONTACTS_STATE_H

#include "model/contacts.h"
#include "sim/contacts/contacts.h"

/* The law that a contact's forces obey; see ContactVariable. */
typedef struct {
    bool closed, moving;
    int push;
} Law;

/* A contact at the present instant. */
typedef struct {
    bool touches;
    int approach; /* the sign of the gap's rate, or 0 if that is within its error */
    int slide;    /* the same for the slip */
    double reach; /* a gap below this cannot be told from zero */

    /* In the problem that is being solved. Only clusters with an urgent member are. */
    bool member, urgent;
    bool pinned[ROWS_PER_CONTACT]; /* that part of its law is given */
    bool given;                    /* and all of it, even against other contacts */
    Law law;
    double kinetic, limit; /* the coefficients of friction */
    int parent, next;      /* towards the root of its cluster; through its members */
} Touch;

/* A row in that problem. Its motion is a gap, a speed or an acceleration, and its force the
 * matching displacement, impulse or force. */
typedef struct {
    double free, noise; /* the motion with no force, and its error */
    bool redundant;     /* earlier rows hold its motion already */
    int lean;           /* the side that its motion then takes, if higher derivatives decide */
    double offset;      /* see ContactSet.shares */
    int first_share;
    int place; /* in its cluster */
} Row;

typedef struct {
    int row;
    double value;
} Coupling;

typedef struct {
    const Coupling *begin, *end;
} Couplings;

typedef struct Cluster Cluster;

struct Contacts {
    Run *run;
    const CompiledContacts *compiled;
    const ContactSet *set;
    int row_count;
    bool has_switches; /* the mode has, besides the limits */

    double *point; /* the unknowns, with the user's tolerances for their errors */
    RowMotion *motions;
    RowLoad *loads;
    Touch *touches;
    Row *rows;
    double *forces, *shares; /* the solution, by row and by share */
    bool *wrong;

    /* See response.c. */
    double *numbers, *known_numbers;
    double *inputs, *changes, *effects, *unit;
    saltus_pattern pattern;
    saltus_lu *lu;
    double *entries;
    int *entry_places;
    int *column_starts, *column_ends; /* in `couplings`; the start is -1 until it is needed */
    LIST(Coupling) couplings;

    Cluster *cluster;
    double weakest_pivot; /* the least share of a row's mobility that the other rows have left it */
    int weakest;          /* that row */
    int surplus;          /* a row whose motion the others hold already, or -1 */
    int culprit;          /* the row to name if a problem has no answer */
};

static inline int normal_row(int contact) {
    return ROWS_PER_CONTACT * contact + ROW_NORMAL;
}

static inline int friction_row(int contact) {
    return ROWS_PER_CONTACT * contact + ROW_FRICTION;
}

static inline bool has_friction(const ContactSet *set, int contact) {
    return set->rows[friction_row(contact)].force >= 0;
}

static inline const Contact *contact_at(const Contacts *own, int contact) {
    return &own->run->scenario->contacts[own->set->ids[contact]];
}

/* Indexed by ContactVariable. */
static inline double *contact_variables(const Contacts *own, int contact) {
    return own->run->frame + contact_at(own, contact)->variables;
}

static inline int contact_guard(const Contacts *own, int contact, ContactLimit limit) {
    return own->compiled->guards[LIMIT_COUNT * contact + (int)limit];
}

/* ---- observe.c ---- */

/* Those of the present mode, which must have some. */
Contacts *contacts_of(Run *run);

/* Fills `motions`. */
void observe_motion(Contacts *own);

/* The same, and which contacts touch and how they move. False if the run has ended. */
bool observe_touches(Contacts *own);

/* Fills `loads`, and renews the response. False if the run has ended. */
bool observe_loads(Contacts *own);

/* Ends the run, or refuses it if it has not begun. The message follows the contact's name. */
bool contact_fails(Contacts *own, int row, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* ---- response.c ---- */

void response_create(Contacts *own);

/* For new `numbers`. False if the equations of motion are singular. */
bool response_renew(Contacts *own);

/* The `changes` of the states' rates under these forces, and their `effects` on the rows. With
 * `loaded`, under the other terms of the equations of motion too. */
void response_to(Contacts *own, const double *forces, bool loaded);

/* The effects of a unit force in one row: a column of the Delassus matrix. Valid until another
 * column is asked for the first time. */
Couplings response_column(Contacts *own, int row);

/* False if the run has ended, because the row's force does not push its own motion forward. */
bool response_check(Contacts *own, int row);

/* A state that `forces` hold at zero moves by their rounding. This gives it a least size, or its
 * tolerance would be fitted to that noise. */
void response_foresee_sizes(Contacts *own);

/* The rates of `changes` and `effects` under fixed forces, from those of `numbers`. */
void response_vary(Contacts *own, Arena *scratch, const double *forces, const double *rates);

/* What `forces` stand for: impulses with restitution or without, or displacements. */
typedef enum { JUMP_IMPACT, JUMP_PLASTIC, JUMP_DISPLACEMENT } Jump;

/* What they would add to the states. */
const double *response_changes(Contacts *own, Jump jump);

/* Adds it. False if the run has ended. */
bool response_apply(Contacts *own, Jump jump);

/* ---- problem.c ---- */

typedef enum { ANSWER_FOUND, ANSWER_NONE, ANSWER_AMBIGUOUS } Answer;

/* Finds laws for the members, from the ones that they have, under which every force is within its
 * limits and every motion on its proper side. Fills `forces`. If they are `lasting` forces and no
 * impulses, the motion must be unique, and the shares are filled too. */
Answer problem_solve(Contacts *own, bool lasting);

/* ---- impact.c ---- */

/* These change the states, and return false if the run has ended. */
bool impact_strike(Contacts *own);
bool impact_mend_gaps(Contacts *own);
bool impact_mend_speeds(Contacts *own);

/* After the forces are found: closes the contacts whose next bounce is too low to follow. Returns
 * whether there were any. */
bool impact_capture(Contacts *own);

/* ---- settle.c ---- */

/* The problem of the lasting forces, for the contacts that touch and rest. */
void settle_pose_forces(Contacts *own);

/* Returns false. */
bool settle_end_without_answer(Contacts *own, Answer answer);

/* ---- derivatives.c: only for a run that has Run.variation ---- */

/* Moves the rates to the time of the limit that has been reached, if one has. */
void derivatives_arrive(Contacts *own);

/* Takes them through the jump that `forces` are about to make. */
void derivatives_jump(Contacts *own, Jump jump);

/* Once the laws are chosen: keeps them from opening what those hold. */
void derivatives_hold(Contacts *own);

/* The rates of the time at which a contact's bounces end; and that time has come. */
void derivatives_capture(Contacts *own, int contact, double fall, double ratio);
void derivatives_close(Run *run, int id);

/* ---- log.c ---- */

bool log_is_behind(const Run *run);
void log_changes(Run *run);

#endif
