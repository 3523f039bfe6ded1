/* The keys of a scenario. The reader and the JSON Schema both take them from these rows:
 *
 * X(constant, name, type, description, further fields of Key...)
 *
 * After a change, build the target `schema`. */
#ifndef SALTUS_SCENARIO_KEYS_H
#define SALTUS_SCENARIO_KEYS_H

#include <stdbool.h>

typedef struct {
    const char *name;         /* NULL ends a section */
    const char *description;  /* for editors */
    const char *type;         /* one of those in schema/generate.c; NULL if only `words` will do */
    const char *const *words; /* that it may hold; NULL ends them */
    const char *needs;        /* a key without which this one is refused */
    bool required;
    bool one_of; /* its section needs exactly one such key */
} Key;

/* clang-format off */
/* The top level and a mode both have these. */
#define COMMON_KEYS(X)                                                                             \
    X(KEY_FLOW, "flow", "expressions", "Each state's time derivative.")                            \
    X(KEY_ALGEBRAIC, "algebraic", "guesses", "Algebraic unknowns and their first guesses.")        \
    X(KEY_EQUATIONS, "equations", "equations", "Implicit equations, which may hold der(x).")       \
    X(KEY_DEFINE, "define", "expressions", "Named expressions, written to the trajectory.")        \
    X(KEY_EVENTS, "events", "events",                                                              \
      "Events by name. Those at the top level are active in every mode.")                          \
    X(KEY_CONTACTS, "contacts", "contacts",                                                        \
      "One-sided contacts by name. Those at the top level are active in every mode.")              \
    X(KEY_DESCRIPTION, "description", "text", "Free text.")

#define TOP_KEYS(X)                                                                                \
    X(KEY_FORMAT, "format", "format", "The version of the file format.")                           \
    X(KEY_SCHEMA, "$schema", "string", "The JSON Schema, for editors. Saltus does not read it.")   \
    X(KEY_NAME, "name", "text", "Free text.")                                                      \
    X(KEY_PARAMETERS, "parameters", "values",                                                      \
      "Numbers, or expressions of other parameters in any order.")                                 \
    X(KEY_STATES, "states", "values", "The initial values of the first mode's states.")            \
    X(KEY_OUTPUTS, "outputs", "values",                                                            \
      "Held values that only events change, with their initial values.")                           \
    X(KEY_INPUTS, "inputs", "inputs", "Signals of t and parameters, or points in time.")           \
    X(KEY_TABLES, "tables", "tables", "Functions of one argument, given by points.")               \
    X(KEY_FUNCTIONS, "functions", "functions", "Functions such as hill(x, K), by their formulas.") \
    X(KEY_COMPONENTS, "components", "components", "Scenarios without 'run', for parts to use.")    \
    X(KEY_PARTS, "parts", "parts", "Components that run side by side, each in a mode of its own.") \
    X(KEY_UNITS, "units", "units", "Labels for variables and for t. Nothing is converted.")        \
    X(KEY_START, "start", "label", "The first mode; by default the first in the file.")            \
    X(KEY_MODES, "modes", "modes", "Modes by name.")                                               \
    X(KEY_RUN, "run", "run", "The settings of a run. Flags override them.")                        \
    X(KEY_REFERENCE, "reference", "references", "Known event times for 'saltus compare'.")         \
    X(KEY_TABLEAU, "tableau", "tableau", "A Runge-Kutta method for 'solver: tableau'.")

#define MODE_KEYS(X)                                                                               \
    X(MODE_SOLVER, "solver", "solver", "This mode's solver.")

/* An event and its `zeno` both have these. */
#define ACTION_KEYS(X)                                                                             \
    X(ACTION_SET, "set", "settings",                                                               \
      "New values, all computed before any is assigned. For an input, its new signal.")            \
    X(ACTION_GOTO, "goto", "label", "The mode to switch to.")                                      \
    X(ACTION_STOP, "stop", "flag", "End the run.")

/* The triggers are in the order of Trigger. */
#define EVENT_KEYS(X)                                                                              \
    X(EVENT_WHEN, "when", "expression", "Fires when this condition becomes true.", .one_of = true) \
    X(EVENT_CROSSING, "crossing", "expression",                                                    \
      "Fires when the flow carries this expression through zero.", .one_of = true)                 \
    X(EVENT_AT, "at", "times", "Fires at these times.", .one_of = true)                            \
    X(EVENT_EVERY, "every", "expression", "Fires with this period.", .one_of = true)               \
    X(EVENT_AFTER, "after", "labels", "Fires in the same instant, after each of these events.",    \
      .one_of = true)                                                                              \
    X(EVENT_DIRECTION, "direction", NULL, "Of a crossing; both by default.", .needs = "crossing",  \
      .words = WORDS("falling", "both", "rising"))                                                 \
    X(EVENT_FROM, "from", "expression",                                                            \
      "The first time of 'every'; one period after the start by default.", .needs = "every")       \
    X(EVENT_IF, "if", "expression", "Tested at the trigger; when false, nothing happens.")         \
    X(EVENT_DELAY, "delay", "expression", "Act this much later.")                                  \
    X(EVENT_VALUES, "values", NULL, "When the right sides of 'set' are evaluated.",                \
      .needs = "delay", .words = WORDS("action", "trigger"))                                       \
    X(EVENT_CANCEL, "cancel", "flag", "Drop the delayed action if 'when' stops holding first.",    \
      .needs = "delay")                                                                            \
    X(EVENT_PRIORITY, "priority", "expression",                                                    \
      "At one instant the highest goes first; 0 by default.")                                      \
    X(EVENT_ZENO, "zeno", "zeno", "What to do where this event's firings accumulate.")             \
    X(EVENT_CLASS, "class", "class", "Checked against the inferred class.")                        \
    X(EVENT_DESCRIPTION, "description", "text", "Free text.")

#define PART_KEYS(X)                                                                               \
    X(PART_USE, "use", "label", "The part's component.", .required = true)                         \
    X(PART_WITH, "with", "given", "Its parameters, initial values and inputs.")                    \
    X(PART_START, "start", "label", "Its first mode, in place of the component's.")                \
    X(PART_DESCRIPTION, "description", "text", "Free text.")

#define IMPORT_KEYS(X)                                                                             \
    X(IMPORT_FILE, "file", "string", "The component's file, relative to this one.",                \
      .required = true)

#define CONTACT_KEYS(X)                                                                            \
    X(CONTACT_KEY_GAP, "gap", "expression", "A distance that stays at or above 0.",                \
      .required = true)                                                                            \
    X(CONTACT_KEY_FORCE, "force", "name", "Declares the force that keeps it so.",                  \
      .required = true)                                                                            \
    X(CONTACT_KEY_RESTITUTION, "restitution", "expression",                                        \
      "Newton's coefficient, from 0 to 1; 0 by default.")                                          \
    X(CONTACT_KEY_FRICTION, "friction", "friction", "Coulomb's friction.")                         \
    X(CONTACT_KEY_DESCRIPTION, "description", "text", "Free text.")

#define FRICTION_KEYS(X)                                                                           \
    X(FRICTION_SLIP, "slip", "expression", "The speed at which the surfaces slide.",               \
      .required = true)                                                                            \
    X(FRICTION_FORCE, "force", "name", "Declares the force that opposes it.", .required = true)    \
    X(FRICTION_MU, "mu", "expression", "The coefficient of kinetic friction.", .required = true)   \
    X(FRICTION_STATIC, "static", "expression", "That of static friction; 'mu' by default.")

#define TABLE_KEYS(X)                                                                              \
    X(TABLE_POINTS, "points", "points",                                                            \
      "Pairs [x, y] with increasing x. A repeated x is a jump.", .one_of = true)                   \
    X(TABLE_FILE, "file", "string", "A data file, relative to the scenario.", .one_of = true)      \
    X(TABLE_COLUMN, "column", "label", "The file's column that holds y.", .needs = "file")         \
    X(TABLE_TIME, "time", "label", "The file's column that holds the time, or a table's x.",       \
      .needs = "file")                                                                             \
    X(TABLE_ORIGIN, "origin", "label",                                                             \
      "The timestamp at which t is 0; that of the first row by default.", .needs = "file")         \
    X(TABLE_REPEAT, "repeat", "positive", "The period with which the points repeat.")              \
    X(TABLE_OUTSIDE, "outside", NULL,                                                              \
      "Outside the times of its file an input holds its end values, by default with a warning.",   \
      .words = WORDS("warn", "hold"), .needs = "file")                                             \
    X(TABLE_INTERPOLATE, "interpolate", NULL, "Between the points; linear by default.",            \
      .words = WORDS("linear", "hold"))

#define DATA_KEYS(X)                                                                               \
    X(DATA_FILE, "file", "string", "A CSV file with the array's numbers, row by row.",             \
      .required = true)                                                                            \
    X(DATA_COLUMN, "column", "label", "The file's column that holds a vector.")

#define RUN_KEYS(X)                                                                                \
    X(RUN_FROM, "from", "expression", "The start time; 0 by default.")                             \
    X(RUN_UNTIL, "until", "value", "The end time; below 'from' the run goes backward.")            \
    X(RUN_SOLVER, "solver", "solver", "A solver of 'saltus list', with options after colons.")     \
    X(RUN_LOCATOR, "locator", "locator", "A locator of 'saltus list', with options after colons.") \
    X(RUN_RTOL, "rtol", "positive", "The relative tolerance; 1e-8 by default.")                    \
    X(RUN_ATOL, "atol", "tolerances",                                                              \
      "The absolute tolerance, or one for each state; 1e-10 by default.")                          \
    X(RUN_STEP, "step", "positive", "The step of a fixed-step solver.")                            \
    X(RUN_MAX_STEP, "max_step", "positive", "A cap on the step.")                                  \
    X(RUN_NATIVE, "native", "boolean", "Whether the model is compiled to machine code.",           \
      .words = WORDS("auto", "on", "off"))                                                         \
    X(RUN_SAMPLE, "sample", "positive",                                                            \
      "The spacing of trajectory rows; 1/500 of the span by default.")                             \
    X(RUN_ALWAYS, "always", "expression", "A condition that 'saltus enclose' is to prove.")       \
    X(RUN_SLIDING, "sliding", "flag", "Whether to follow sliding motion; true by default.")          \
    X(RUN_DRIVEN, "driven", "flag", "Whether a program that steps the run may set its inputs.")

#define TABLEAU_KEYS(X)                                                                            \
    X(TABLEAU_A, "a", "matrix", "A row for each stage; short rows end in zeros.",                  \
      .required = true)                                                                            \
    X(TABLEAU_B, "b", "weights", "The weights.", .required = true)                                 \
    X(TABLEAU_C, "c", "weights", "The nodes; by default the row sums of a.")                       \
    X(TABLEAU_ORDER, "order", "count", "The order of the method.", .required = true)               \
    X(TABLEAU_EMBEDDED, "embedded", "weights", "The weights of the error estimate.",               \
      .needs = "embedded_order")                                                                   \
    X(TABLEAU_EMBEDDED_ORDER, "embedded_order", "count", "The order of the error estimate.",       \
      .needs = "embedded")
/* clang-format on */

/* A key's constant is its place in its section. Shared keys come first, so they have one place. */
#define KEY_CONSTANT(constant, ...) constant,
#define KEY_SHARED(constant, ...) constant##_AGAIN,

typedef enum { COMMON_KEYS(KEY_CONSTANT) TOP_KEYS(KEY_CONSTANT) TOP_KEY_COUNT } TopKey;
enum { COMMON_KEYS(KEY_SHARED) MODE_KEYS(KEY_CONSTANT) MODE_KEY_COUNT };
enum { ACTION_KEYS(KEY_CONSTANT) ACTION_KEY_COUNT };
enum { ACTION_KEYS(KEY_SHARED) EVENT_KEYS(KEY_CONSTANT) EVENT_KEY_COUNT };
enum { PART_KEYS(KEY_CONSTANT) PART_KEY_COUNT };
enum { IMPORT_KEYS(KEY_CONSTANT) IMPORT_KEY_COUNT };
enum { CONTACT_KEYS(KEY_CONSTANT) CONTACT_KEY_COUNT };
enum { FRICTION_KEYS(KEY_CONSTANT) FRICTION_KEY_COUNT };
enum { TABLE_KEYS(KEY_CONSTANT) TABLE_KEY_COUNT };
enum { DATA_KEYS(KEY_CONSTANT) DATA_KEY_COUNT };
enum { RUN_KEYS(KEY_CONSTANT) RUN_KEY_COUNT };
enum { TABLEAU_KEYS(KEY_CONSTANT) TABLEAU_KEY_COUNT };

extern const Key TOP_SECTION[], MODE_SECTION[], ACTION_SECTION[], EVENT_SECTION[], TABLE_SECTION[],
    DATA_SECTION[], RUN_SECTION[], TABLEAU_SECTION[], CONTACT_SECTION[], FRICTION_SECTION[],
    PART_SECTION[], IMPORT_SECTION[];

/* -1 if the section has no key of exactly this name. */
int key_place(const Key *section, const char *name);

#endif
