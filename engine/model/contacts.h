/* A mode's contacts in the automaton. */
#ifndef SALTUS_MODEL_CONTACTS_H
#define SALTUS_MODEL_CONTACTS_H

#include "expr/rewrite.h"
#include "model/automaton.h"
#include "scenario/contacts/contacts.h"

/* Only the limits are frozen. */
struct ContactPlan {
    const ContactSet *set;
    const ContactRow *rows;
    const Node *numbers;
    const Node *sides; /* of the limits; NO_NODE for one that does not move */
};

/* What `motion` gives for each row. */
typedef struct {
    double gap, speed, gap_band, speed_band;
} RowMotion;

/* What `loads` gives for each row. */
typedef struct {
    double acceleration, band, coefficient, static_limit;
} RowLoad;

/* The programs take the same parts as CompiledMode.readings. */
struct CompiledContacts {
    const ContactSet *set;
    const int *guards; /* by limit, or -1 */
    const Program *motion, *loads, *numbers;
};

const ContactPlan *contacts_plan(Automaton *automaton, const ContactSet *set, Rewriter *importer,
                                 Rewriter *freezer);

#endif
