/* From the command line to a model and its runs. */
#ifndef SALTUS_COMMAND_LOAD_H
#define SALTUS_COMMAND_LOAD_H

#include "command/bundle.h"
#include "command/options.h"
#include "saltus/saltus.h"

/* --set and the flags that stand for keys of the scenario's `run` section. */
extern const Option run_options[];

/* Loads the scenario with --set, --from, --until, --rtol and the like in place of its own text.
 * A command may offer any subset of these flags. */
int load_model(const CommandLine *given, saltus_model **model);

/* Creates a run with --solver, --locator, --native, --max-events and --max-steps applied. Free it
 * even after a failure. */
int create_run(const CommandLine *given, const saltus_model *model, saltus_run **run);

typedef struct {
    saltus_override *items;
    char **copies; /* that the items from --set point into */
    size_t count;
} OverrideList;

/* What load_model hands to the loader. Free the list even after a failure. */
int overrides_gather(OverrideList *list, const CommandLine *given);
void overrides_free(OverrideList *list);

/* From now on the scenario and its files are the texts of this bundle. */
void load_from_bundle(const Bundle *bundle);

/* The text of this name in that bundle, or NULL. */
const saltus_text *sent_text(const char *name);

/* Calls `show` for each name of --show. It may fail without an error if memory ran out. */
typedef bool (*ShowFunction)(void *target, const char *name, saltus_error **error);
int show_variables(const CommandLine *given, ShowFunction show, void *target);

/* The same for the list of another flag. */
int choose_variables(const CommandLine *given, const char *flag, ShowFunction show, void *target);

#endif
