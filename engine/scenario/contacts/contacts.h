/* One-sided contacts, as a loaded scenario holds them.
 *
 * Each force has a law that reads the contact's state from hidden variables, so one mode serves
 * every combination of states. Only sim/contacts/ changes those variables. */
#ifndef SALTUS_SCENARIO_CONTACTS_CONTACTS_H
#define SALTUS_SCENARIO_CONTACTS_CONTACTS_H

#include "scenario/scenario.h"

/* A contact has two rows, each a force and the motion that it drives. Friction comes first, so that
 * the pivot of a slipping contact's normal row has friction in it. */
enum { ROW_FRICTION, ROW_NORMAL, ROWS_PER_CONTACT };

/* A contact's hidden variables. With all of them 0 it is open. */
typedef enum {
    CONTACT_CLOSED,
    CONTACT_PUSH,      /* the sign of the slip that friction opposes at its limit; 0 if stuck */
    CONTACT_MOVING,    /* it does slip, so the limit is the kinetic one */
    CONTACT_CLOSES_AT, /* where the bounces that are too small to follow would end */
    CONTACT_STRUCK,    /* it has had an impact that is not logged yet */
    CONTACT_LOGGED,    /* its state according to the log */
    CONTACT_GAP_DRIFT, /* how far the solver has left the gap from the zero that it is on */
    CONTACT_HOLDS,     /* by row: the force is the one that keeps the acceleration at zero */
    CONTACT_DRIFT = CONTACT_HOLDS + ROWS_PER_CONTACT,  /* by row: the same for its speed */
    CONTACT_OFFSET = CONTACT_DRIFT + ROWS_PER_CONTACT, /* by row; see ContactSet.shares */
    CONTACT_VARIABLE_COUNT = CONTACT_OFFSET + ROWS_PER_CONTACT
} ContactVariable;

typedef enum {
    CONTACT_IMPACT,
    CONTACT_CLOSE,
    CONTACT_OPEN,
    CONTACT_STICK,
    CONTACT_SLIP,
    CONTACT_EVENT_COUNT
} ContactEvent;

/* Contacts of one name are one, across modes. */
struct Contact {
    const char *name;
    const char *events[CONTACT_EVENT_COUNT];
    Followers followers[CONTACT_EVENT_COUNT];
    int variables; /* the first of its ContactVariables */
};

/* What ends a contact's state by changing sign. Each is 1 while it does not apply. */
typedef enum {
    LIMIT_GAP,
    LIMIT_FORCE,
    LIMIT_SLIP,
    LIMIT_FORWARD, /* the friction that is left before it slips that way */
    LIMIT_BACKWARD,
    LIMIT_COUNT
} ContactLimit;

/* All nodes are 0 in the friction row of a contact without friction. */
typedef struct {
    int force;         /* its variable, or -1 */
    Node gap, speed;   /* the gap and its rate, or 0 and the slip */
    Node acceleration; /* with the forces and the implicit unknowns at zero */
    Node coefficient;  /* of restitution, or of kinetic friction */
    Node static_limit;
    Position where;
} ContactRow;

/* Its entries are sorted by row, and entry k has the value ContactSet.numbers[first + k]. */
typedef struct {
    int first, count;
    const int *rows, *columns;
} SparseMatrix;

/* The contacts of one mode. Its implicit unknowns are those that depend on the forces, such as the
 * accelerations under a mass matrix. The inputs are those unknowns, followed by the rows' forces.
 */
struct ContactSet {
    int count;
    const int *ids;         /* in Scenario.contacts */
    const int *places;      /* by those ids: the place here, or -1 */
    const ContactRow *rows; /* ROWS_PER_CONTACT for each */
    const Node *limits;     /* LIMIT_COUNT for each */

    int implicit_count, state_count;
    const int *states; /* the variables that have a rate */

    /* First come the implicit unknowns' residuals, with all inputs at zero. */
    int number_count;
    const Node *numbers;
    bool varies;            /* some entry of a matrix moves */
    SparseMatrix equations; /* those residuals by the inputs */
    SparseMatrix drive;     /* the states' rates by the inputs */
    SparseMatrix lever;     /* the rows' speeds by the states */
    SparseMatrix shift;     /* the rates of the states that no input drives, by those driven */

    /* A force that does not hold is its offset plus shares of earlier forces. They are 0 unless
     * those hold its motion already. The entries are hidden variables, from variable `first` on. */
    SparseMatrix shares;
};

#endif
