/* Components, and the parts that are made of them.
 *
 * The product of the parts' modes is never built. A part's mode is a parameter that its `goto`s
 * set, and whatever differs between its modes is a choice on that parameter. */
#ifndef SALTUS_SCENARIO_EXPAND_PART_H
#define SALTUS_SCENARIO_EXPAND_PART_H

#include "scenario/expand/expand.h"

typedef struct {
    int first, count;
} Range;

/* The scenario itself is the outermost one. */
typedef struct Component {
    const ItemEntry *fields;        /* by TopKey */
    const struct Component *author; /* in whose text it stands; NULL for a file */
    const Source *source;           /* NULL for the scenario's own file */
    NameIndex index;                /* of those that it declares */
    LIST(struct Component *) declared;
    bool open;     /* a search is inside it */
    double weight; /* how many names a part of it has at least; 0 until that is known */
} Component;

typedef struct {
    const Item *key;
    const char *name; /* outlives the loading */
    ItemEntry fields[MODE_KEY_COUNT];
    const Origin *origin;
    Entries equations;
} PartMode;

/* What a name is in one mode of its part. */
typedef struct {
    const Item *key; /* NULL if the mode lacks it */
    saltus_variable_kind kind;
    const Item *value; /* its flow, guess or definition; NULL for a state without a flow */
    Symbol *symbol;    /* that the mode reads for it */
} Role;

/* A name that a part declares in its modes. If it is of one kind in all of them, it is its own
 * `state` or `unknown`. Otherwise it is a define that chooses among those and its definitions. */
typedef struct ModalName {
    struct Part *part;
    Symbol *symbol;
    const Item *key;
    Role *roles; /* by mode */
    unsigned kinds;
    Symbol *state, *unknown; /* NULL if it never is one */
    bool implicit;           /* some mode has its der() in the equations, and no flow */
} ModalName;

typedef struct Part {
    const Component *component;
    const Origin *origin;      /* of its texts outside its modes */
    const struct Part *author; /* the one in whose text its component stands; NULL for a file */

    int mode_count, start;
    PartMode *modes;
    NameIndex mode_index;
    Symbol *selector; /* the number of its mode; NULL for the scenario, and without modes */
    LIST(ModalName *) names;
    bool resolved;     /* its names know their symbols */
    Range mode_events; /* the ids of the events in its modes */
} Part;

/* In one mode, an item that holds a ModeChoice is `left - value`, or the value alone. */
typedef struct {
    Symbol *left;
    const Item *item; /* the value, unless there is a `symbol` */
    Symbol *symbol;
} Case;

typedef struct ModeChoice {
    const Part *part;
    Case cases[]; /* by mode */
} ModeChoice;

static inline Part *part_at(const Scope *scope, const Origin *origin) {
    const Site *site = origin_site(origin);
    return site && site->part ? site->part : scope->top;
}

/* The mode of its part that a text stands in, or -1. */
static inline int part_mode_at(const Origin *origin) {
    const Site *site = origin_site(origin);
    return site && site->part ? site->mode : -1;
}

/* ---- components.c ---- */

/* Reads the components that the scenario declares, and their files. */
Component *read_components(Scope *scope, const ItemEntry *fields);

/* The component that an entry of `parts` uses. Fills in the entry's PART_KEY_COUNT fields. */
Component *find_component(Scope *scope, const Component *user, const ItemEntry *part,
                          ItemEntry *fields);

/* The map under a key of a component, or an empty one. */
const Item *section_of(Scope *scope, const ItemEntry *fields, TopKey key);

/* ---- part_modes.c ---- */

/* `start` is the part's own choice of a first mode, or NULL. */
void read_part_modes(Scope *scope, Part *part, const Item *start);

/* The mode's number, or -1 after reporting. */
int find_part_mode(Scope *scope, const Part *part, const Item *name, const char *what);

/* Appends what the modes declare to `sections`, which is indexed by TopKey and holds the part's
 * other entries from `first` on. */
void merge_part_modes(Scope *scope, Part *part, Entries *sections, const int *first);

/* ---- choices.c ---- */

const char *explain_missing_mode(Scope *scope, const Part *part, const char *name);

/* What a name means in the text that is being written out. NULL with a fault. */
Symbol *symbol_in_mode(const Unroller *unroller, int offset, Symbol *symbol);

Operand unroll_active(const Unroller *unroller, const SyntaxStep *step);

/* Appends the steps of an item that holds a ModeChoice. False after a fault, which it reports. */
bool unroll_cases(Scope *scope, const Item *item, const char *what, SyntaxForm form);

#endif
