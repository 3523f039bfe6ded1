/* A scenario, checked and with every name resolved. Immutable once loaded.
 *
 * Expressions are nodes of one graph that does not fold. Defines and inputs are written out in
 * full, so the only variables left are those of Scenario.variables. An input that events set is a
 * chain of `if`s on a hidden selector, and each name frozen in one of its signals, `te` included,
 * is a hidden variable that the same action assigns. */
#ifndef SALTUS_SCENARIO_SCENARIO_H
#define SALTUS_SCENARIO_SCENARIO_H

#include "expr/graph.h"
#include "saltus/plugin.h"
#include "saltus/saltus.h"

/* Lines and columns count from 1. Line 0 is text from an override, which the column picks. */
typedef struct {
    int line, column;
    const struct Origin *origin; /* NULL in the scenario's own file, outside arrays and parts */
} Position;

typedef struct Contact Contact;
typedef struct ContactSet ContactSet;

typedef enum {
    VARIABLE_TIME,       /* always variable 0; READS_TIME */
    VARIABLE_PARAMETER,  /* READS_PARAMETER */
    VARIABLE_OUTPUT,     /* READS_OUTPUT */
    VARIABLE_HIDDEN,     /* READS_HELD; starts at 0 */
    VARIABLE_CONTINUOUS, /* READS_STATE; a state or an algebraic unknown, mode by mode */
    VARIABLE_DERIVATIVE  /* READS_STATE; der(x) without a flow, or an unknown of a Reduction */
} VariableKind;

typedef struct {
    const char *name;
    VariableKind kind;
    Node node;

    /* Reads only variables before this one. NO_NODE if none was given; the midpoint of an interval.
     */
    Node initial;
    Node low, high; /* of an interval, else NO_NODE */
    Node atol;      /* from a map of tolerances, else NO_NODE */
    int mode_count; /* of the part whose mode it is, else 0 */
    Position where;
} Variable;

typedef struct {
    int variable;
    Node value;
} Assignment;

/* A part's mode is the value of a parameter. `part` is that variable, or 0 for no part. */
typedef struct {
    int part, mode;
} PartModeId;

/* The `goto` of a part. If it changes the mode, the events in the part's modes start afresh. */
typedef struct {
    PartModeId to;
    int first_event, event_count; /* their ids */
} PartSwitch;

/* The ids of the events that come `after` another. */
typedef LIST(int) Followers;

/* No bit set is SE-O. */
enum { CLASS_P = 1, CLASS_I = 2, CLASS_S = 4, CLASS_D = 8, CLASS_M = 16 };

typedef struct {
    /* To parameters, outputs, hidden variables, and unknowns of the target mode. For an algebraic
     * unknown the value is a guess. */
    int set_count;
    const Assignment *set;
    int target; /* the mode afterwards, which may be the same */
    bool stop;
    unsigned classes;
    const PartSwitch *switches; /* NULL if none; its assignment is the last in `set` */
    Followers followers;
} Action;

/* An event with `after` is a crossing of a constant, so only its leaders trigger it. */
typedef enum { TRIGGER_WHEN, TRIGGER_CROSSING, TRIGGER_AT, TRIGGER_EVERY } Trigger;

typedef struct {
    const char *name;

    /* Numbers the events in file order. A top-level event has a copy in every mode, with one id. */
    int id;
    bool top_level;

    /* The mode of a part that it stands in. Its `when`, or the `if` of a crossing, tests for that
     * mode already; a timer is never due outside it. */
    PartModeId home;

    Trigger trigger;
    Node expression; /* the condition, the crossing expression or the period; NO_NODE for `at` */
    int direction;   /* of a crossing: +1 rising, -1 falling, 0 both */
    int time_count;  /* the times of `at`, in any order, or the `from` of `every` if given */
    const Node *times;

    Node condition, delay; /* NO_NODE if absent */
    bool keeps_values;     /* `values: trigger` */
    bool cancels;          /* the delayed action lapses with the condition */
    bool reads_now;        /* it tests t == T */
    double priority;       /* unless it is computed, */
    Node rank;             /* by this; else NO_NODE */
    Action action;
    const Action *zeno; /* NULL if absent */
    Position where;
} Event;

typedef struct {
    int column; /* in Scenario.columns */
    Node value;
} Shown;

/* A variable that the constraints may determine, in place of its flow. */
typedef struct {
    int variable;
    int integral; /* the hidden state that follows its flow; -1 if the user's is no state */
} Candidate;

typedef struct {
    int candidate;
    Node value; /* the derivative of a constraint by it */
    int weight; /* a hidden variable: 0 while the candidate is a true state */
} Slope;

/* An equation that had to be differentiated, or one of its lower derivatives. */
typedef struct {
    Node residual;
    int first, end; /* its slopes */
    int multiplier; /* a hidden unknown, if there are slopes */
    int order;      /* of the derivative */
    const char *text;
    Position where;
} Constraint;

/* What a run needs to choose the states of a mode; see structure/dummies.c. Without slopes there
 * is nothing to choose, and the states may jump; see structure/charges.c. */
typedef struct {
    int constraint_count, candidate_count, slope_count;
    const Constraint *constraints;
    const Candidate *candidates;
    const Slope *slopes;
} Reduction;

/* Semi-explicit: a state whose der() appears in the equations has that derivative variable as its
 * flow and among the algebraic unknowns. Where a state has a flow, der() of it is that flow. */
typedef struct {
    const char *name;
    int state_count;
    const Assignment *flows;

    /* Reduced to index 1, with each equation in the place of an unknown that it determines. */
    int algebraic_count;
    const Assignment *guesses; /* each reads parameters only */
    const Node *residuals;     /* left side minus right side */
    const Position *equation_positions;
    bool has_equations; /* as written; if so, there is a first position even with none left */
    int index;          /* as written */
    Reduction reduction;
    const ContactSet *contacts; /* NULL if it has none */

    int event_count;
    const Event *events; /* by id, the top-level ones included */

    int shown_count;
    const Shown *shown; /* in the order of saltus_mode_info.variables */

    Node always; /* the condition for enclose to prove, or NO_NODE */

    const char *solver; /* NULL if the mode names none */
    Position where, solver_where;
} Mode;

/* The nodes read parameters only, and are NO_NODE where the key is absent; `until` never is. */
typedef struct {
    Node from, until, rtol, atol, step, max_step, sample;
    Node until_low, until_high; /* if `until` is an interval, else NO_NODE */

    /* "auto" by default. Never a path, but not checked against the known methods. */
    const char *solver, *locator;
    const char *native; /* "auto", "on" or "off" */
    bool has_always;
    bool sliding;
    Position where, solver_where, locator_where;
} RunSection;

typedef struct Source Source;

/* The selector's value while an input holds what a caller has given it. */
enum { DRIVEN_SIGNAL = 1 };

typedef struct {
    Arena *arena; /* owns everything here */
    const Source *source;
    const Graph *graph;

    /* Parameters come before all other variables but time, and each after those that its
     * initial value reads. The order does not depend on any number in the scenario. */
    int variable_count;
    const Variable *variables;

    const Mode *modes; /* info.mode_count of them */
    int event_id_count;
    int now; /* the first of two hidden variables for t == T, or 0; see sim/instant/now.h */
    int contact_count;
    const Contact *contacts;
    bool has_bounded_inputs; /* some table warns outside its range */
    RunSection run;
    const saltus_tableau *tableau; /* NULL if none */

    /* What the public interface shows. */
    saltus_model_info info;
    const saltus_variable_info *columns; /* info.variable_count of them */
    const int *column_variables;         /* each column's variable, or -1 if it has none */
    const bool *overridden;              /* by column: an override gave its value */
    const int *drives; /* with `driven`, by column: an input's selector, which its value follows */
    const saltus_mode_info *mode_infos;
    const saltus_event_info *const *event_infos; /* by mode, in the order of Mode.events */
    int reference_count;
    const saltus_reference *references;

    const struct NameIndex *column_index;
} Scenario;

/* As saltus_load_file and its kin. */
Scenario *scenario_load_file(const char *path, const saltus_override *overrides,
                             size_t override_count, saltus_error **error);
Scenario *scenario_load_string(const char *text, size_t length, const char *name,
                               const saltus_override *overrides, size_t override_count,
                               saltus_error **error);
Scenario *scenario_load_texts(const saltus_text *texts, size_t count,
                              const saltus_override *overrides, size_t override_count,
                              saltus_error **error);

/* The scenario once more, with a last column for each equation: its left side minus its right. */
Scenario *scenario_with_targets(const Scenario *scenario, const char *const *equations, int count,
                                saltus_error **error);
void scenario_free(Scenario *scenario);

/* The column with this name, or -1. */
int scenario_find(const Scenario *scenario, const char *name);

/* "FILE:LINE:COLUMN: message", the line and a caret, for faults that later stages find. */
char *scenario_complaint(const Scenario *scenario, Arena *arena, Position where,
                         const char *message);

/* A constant expression, such as one of Table.x_text, as a node of `graph`. NO_NODE on failure. */
Node scenario_parse_constant(Graph *graph, const char *text);

/* For an executor that has only the plain rules: the first thing in the event that goes beyond
 * them, such as "'cancel'"; or NULL. */
const char *scenario_event_extra(const Event *event);

/* "SE-O", "SE-P+SE-S" and so on; static. */
const char *scenario_class_name(unsigned classes);

#endif
