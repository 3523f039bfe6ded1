/* The stages of loading, and what they share. scenario.c runs them in order. */
#ifndef SALTUS_SCENARIO_LOADER_H
#define SALTUS_SCENARIO_LOADER_H

#include "expr/powers.h"
#include "scenario/contacts/contacts.h"
#include "scenario/expand/part.h"

typedef struct {
    Symbol *symbol;
    const Item *key;
    Expression *value; /* NULL for the flow of a state that has only der() in the equations */
} Binding;

typedef LIST(Binding) Bindings;

typedef struct {
    Binding binding;
    SymbolList frozen; /* for an input: the names that its signal reads, */
    int first_hidden;  /* the variables that hold their values, */
    int signal;        /* and which of its signals this is, from 1 */
} Setting;

typedef struct {
    const Item *body; /* where to point for the action as a whole */
    int setting_count;
    Setting *settings;
    bool incomplete;         /* a faulty setting was left out */
    const Item *target_name; /* NULL without a goto */
    int target;              /* -1 without a valid goto */
    const Part *part;        /* whose mode the goto changes instead, or NULL; */
    int part_mode;           /* and to which */
    bool stop;
    Followers followers;
} ActionDraft;

/* An event, parsed. Building it for a mode makes an Event. */
typedef struct {
    Event event; /* with what does not depend on the mode */
    const char *written,
        *trigger_text; /* the trigger with its key; and without, if it is one text */
    Expression *expression, *condition, *delay, *priority;
    LIST(Expression *) times;
    ActionDraft action, *zeno;
    const Item *after; /* a list, or NULL */
    const Item *declared_class;
    unsigned declared_classes, inferred_classes;
    bool class_matches;
} EventDraft;

/* A contact's gap and restitution, or its slip and friction. NULL where absent. */
typedef struct {
    Symbol *force;
    Expression *motion, *coefficient, *static_limit;
} RowDraft;

typedef struct {
    int id;
    const Item *key;
    RowDraft rows[ROWS_PER_CONTACT];
} ContactDraft;

typedef struct {
    const char *name;
    Position where;
    const ItemEntry *fields; /* by the keys of MODE_SECTION */
    Bindings states, algebraics, defines;
    LIST(Expression *) equations;
    SymbolList forces;
    LIST(ContactDraft) contacts; /* the top level's included */
    NameIndex kinds;             /* the saltus_variable_kind of each of its own names */
    Range events;                /* its own */

    /* How it compares with the mode `compared_with` - 1. */
    int compared_with;
    bool same_variables;
    int new_state_count;
} ModeDraft;

typedef struct {
    Reader *reader;
    Arena *arena, *scratch;
    Scope scope;
    Scenario *scenario;

    ItemEntry top[TOP_KEY_COUNT];
    Entries expanded[TOP_KEY_COUNT]; /* by key: all parameters, and the rest of the parts */
    LIST(Part *) parts;              /* each before those inside it */
    ItemEntry run[RUN_KEY_COUNT];
    SymbolList declared; /* every name that has a meaning, in the order of declaring */
    SymbolList shared;   /* the parameters, inputs, outputs and defines of the top level */
    SymbolList order;    /* working space */
    NodeMap marks[4];
    LIST(uint64_t) generic; /* by node; see structure/generic.c */
    Rewriter *solver;       /* see structure/explicit.c */
    PowerFinder *powers;    /* see structure/roots.c */

    LIST(ModeDraft) drafts;
    LIST(EventDraft) events; /* by id */
    Range top_events, part_events;
    int top_event_size; /* in steps of expressions, with a share for each event */

    LIST(Contact) contacts;
    NameIndex contact_index;
    LIST(Node *) attached;  /* further expressions of the mode that is being built */
    LIST(Assignment) rates; /* of all that has one, in the last mode whose index was reduced */

    LIST(Variable) variables;
    double *values; /* of the variables, as the run starts; 0 where there is none */
    bool faulty_parameter;
    Walk *initial_walk;        /* what the initial values read */
    Walk *start_walk;          /* the nodes whose values at the start are known, */
    LIST(double) start_values; /* and those values */
    Mode *modes;
    saltus_variable_info *columns;

    int point_count;
} Loader;

/* A copy that outlives the loading. */
const char *keep_text(Loader *loader, const char *text);

/* ---- declare.c: the names, and the expressions that belong to them ---- */
void read_top_level(Loader *loader, const Item *root);
void declare_shared_names(Loader *loader);
void parse_shared_values(Loader *loader);
void check_declared_states(Loader *loader);

/* NULL if the key is no name, or has another meaning already. */
Symbol *declare(Loader *loader, const Item *key, Meaning meaning);

/* ---- expand/sections.c ---- */

/* Writes out the arrays and parts in Loader.top. */
void expand_scenario(Loader *loader);

/* Appends the parts' entries to one of the fields of the scenario or of its modes. */
void add_from_parts(Loader *loader, ItemEntry *fields, TopKey key);

/* ---- expand/parts.c ---- */

/* Its functions, its parameters and the parts in it, which lie `depth` deep. */
void begin_part(Loader *loader, Part *part, int depth);

/* The rest, once all parameters are known. */
void expand_part(Loader *loader, Part *part);

/* ---- part_events.c ---- */

/* What a key of `set` means for a name that a part declares in its modes. */
Symbol *find_modal_target(Loader *loader, const ActionDraft *action, const Item *key,
                          const ModalName *name);

/* Whether the action sets the symbol on entering a mode of a part, and it was no state before. */
bool is_new_in_part(const ActionDraft *action, const Symbol *symbol);

void build_part_switch(Loader *loader, const ActionDraft *draft, Action *action);
void confine_to_part_mode(Loader *loader, Event *event);

/* ---- followers.c ---- */
void link_followers(Loader *loader);

/* ---- units.c ---- */
void read_units(Loader *loader);

/* ---- overrides.c ---- */

/* Those with an index in their name, or those without. */
void read_overrides(Loader *loader, bool indexed);
void apply_overrides(Loader *loader);
void declare_targets(Loader *loader);

/* ---- tables.c ---- */
void load_tables(Loader *loader);

/* ---- draft_modes.c ---- */
void draft_modes(Loader *loader);

/* A saltus_variable_kind, or -1 if the name is not the mode's own. */
int kind_in_mode(const ModeDraft *mode, const Symbol *symbol);

/* A mode's own name. NULL after reporting. */
Symbol *declare_local(Loader *loader, ModeDraft *mode, const Item *key, saltus_variable_kind kind);

/* ---- draft_events.c ---- */
void draft_events(Loader *loader);

/* ---- variables.c ---- */
void make_variables(Loader *loader);
int add_variable(Loader *loader, const char *name, VariableKind kind, Position where);
void build_initial_values(Loader *loader);

/* The value as the run starts. */
double start_value(Loader *loader, Node node);

/* The node, if it reads no more than the READS_* bits `allowed`; else NO_NODE after reporting the
 * `rule`. */
Node restrict_reads(Loader *loader, Node node, const Expression *expression, unsigned allowed,
                    const char *rule);
Node build_from_parameters(Loader *loader, Expression *expression, const char *what);

/* These two are for after build_initial_values has begun, when the parameters have values. */
Node build_finite(Loader *loader, Expression *expression, const char *what);
Node build_midpoint(Loader *loader, Node low, Node high, Position where);

/* ---- build_modes.c ---- */

/* Gives the scope the mode's definitions, without building them. */
void bind_mode(Loader *loader, const ModeDraft *draft);

/* Binds the mode and builds its defines and the inputs. */
void enter_mode(Loader *loader, const ModeDraft *draft);
void build_modes(Loader *loader);

/* ---- structure/structure.c ---- */

/* Sorts the equations of a mode that is otherwise complete, and reduces their index. False if
 * that has failed. */
bool arrange_equations(Loader *loader, const ModeDraft *draft, Mode *mode);

/* ---- structure/, for the contacts too ---- */

/* Rewrites in place what a mode points to, which is still the loader's to change. */
void substitute_node(Rewriter *rewriter, const Node *node);
void substitute_in_observers(Rewriter *rewriter, const Mode *mode); /* its columns and events */

/* Gives a node a form whose every part has a derivative. The graph must fold. */
Rewriter *differentiable_form(Arena *arena, Graph *graph);

/* Whether two nodes are equal for all values and on all branches. */
bool generic_equal(Loader *loader, Node a, Node b);

/* ---- contacts/ ---- */

/* As expand_map, and declares the forces' names. */
void expand_contacts(Scope *scope, const Item *map, const Origin *origin, Entries *out);
void draft_contacts(Loader *loader, ModeDraft *mode);

/* The expressions as written. NULL if the mode has no contacts, or after a fault. */
ContactSet *build_contacts(Loader *loader, const ModeDraft *draft);

/* For a mode whose equations are arranged: gives the forces their laws. */
void lower_contacts(Loader *loader, const ModeDraft *draft, Mode *mode, ContactSet *set);

/* ---- signals.c ---- */
void build_signals(Loader *loader);

/* Writes the assignments, 1 + setting->frozen.count of them, that start the input's new signal. */
void assign_signal(Loader *loader, const Setting *setting, Assignment *out);

/* ---- build_events.c ---- */
void build_events(Loader *loader, int mode);
void check_declared_classes(Loader *loader);
void check_sizes_are_not_set(Loader *loader);

/* ---- run_section.c ---- */
void build_run_section(Loader *loader);
void read_references(Loader *loader);

/* The name and options of a solver or locator; `fallback` if there is none. */
const char *read_method(Loader *loader, const Item *item, const char *what, const char *fallback);

/* ---- tableau.c ---- */
void read_tableau(Loader *loader);

/* ---- publish.c ---- */
void make_columns(Loader *loader);
void publish(Loader *loader);

/* ---- check/warnings.c ---- */
void find_likely_mistakes(Loader *loader);

#endif
