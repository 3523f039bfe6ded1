#include "registry/registry.h"

#include "base/error.h"
#include "builtin.h"
#include "registry/library.h"
#include "registry/options.h"

#include <string.h>

#define QUEUED(name, summary)                                                                      \
    {                                                                                              \
        .info = { SALTUS_PLUGIN_VERSION, sizeof(saltus_solver), name, summary, NULL, 0 }           \
    }

static const saltus_solver QUEUED_SOLVERS[] = {
    QUEUED("local", "a Taylor series and a clock for each group of coupled states"),
    QUEUED("qss3", "quantised states of order 3, for sparse models with local activity"),
    QUEUED("liqss2", "linearly implicit quantised states of order 2, for stiff ones"),
};

/* NULL at the end of the list. */
static const saltus_plugin_info *builtin(saltus_role role, int index) {
    if (role == SALTUS_ROLE_LOCATOR) {
        return builtin_locators[index] ? &builtin_locators[index]->info : NULL;
    }
    int plugins = 0;
    while (builtin_solvers[plugins]) {
        plugins++;
    }
    if (index < plugins) {
        return &builtin_solvers[index]->info;
    }
    size_t queued = (size_t)(index - plugins);
    return queued < sizeof QUEUED_SOLVERS / sizeof *QUEUED_SOLVERS ? &QUEUED_SOLVERS[queued].info
                                                                   : NULL;
}

static const saltus_plugin_info *builtin_named(saltus_role role, const char *name) {
    const saltus_plugin_info *info = builtin(role, 0);
    for (int i = 1; info && strcmp(info->name, name) != 0; i++) {
        info = builtin(role, i);
    }
    return info;
}

/* ---- Look-up ---- */

/* The options start at the first colon, unless that is in the folder of a library. */
static size_t name_length(const char *text) {
    for (const char *at = strstr(text, ".so"); at; at = strstr(at + 1, ".so")) {
        if (at[3] == ':' || at[3] == '\0') {
            return (size_t)(at + 3 - text);
        }
    }
    return strcspn(text, ":");
}

static bool is_path(const char *name) {
    const char *suffix = strrchr(name, '.');
    return strchr(name, '/') || (suffix && strcmp(suffix, ".so") == 0);
}

static const char *load(Arena *arena, saltus_role role, const char *path,
                        const saltus_plugin_info **info) {
    const char *fault = library_load(arena, role, path, info);
    if (fault || *info) {
        return fault;
    }
    return arena_format(arena, "'%s' has no %s: it lacks the symbol saltus_%s_plugin", path,
                        role_name(role), role_name(role));
}

static const char *unknown_name(Arena *arena, saltus_role role, const char *name,
                                const LibraryFiles *files) {
    saltus_role other = role == SALTUS_ROLE_SOLVER ? SALTUS_ROLE_LOCATOR : SALTUS_ROLE_SOLVER;
    if (builtin_named(other, name)) {
        return arena_format(arena, "'%s' is a %s, not a %s", name, role_name(other),
                            role_name(role));
    }
    if (strcmp(name, "auto") == 0) {
        return arena_format(arena, "'auto' has no options; name a %s", role_name(role));
    }
    LIST(const char *) names = {0};
    LIST_PUSH(arena, names, "auto");
    for (int i = 0; builtin(role, i); i++) {
        LIST_PUSH(arena, names, builtin(role, i)->name);
    }
    for (int i = 0; i < files->count; i++) {
        LIST_PUSH(arena, names, files->items[i].name);
    }
    const char *nearest = saltus_nearest(name, names.items, (size_t)names.count);
    const char *remedy =
        nearest ? arena_format(arena, "did you mean '%s'?", nearest) : "`saltus list` shows them";
    return arena_format(arena, "there is no %s '%s'; %s", role_name(role), name, remedy);
}

static const char *find_outside(Arena *arena, saltus_role role, const char *name, bool allow_path,
                                const saltus_plugin_info **info) {
    if (is_path(name)) {
        return allow_path
                   ? load(arena, role, name, info)
                   : arena_format(arena,
                                  "a scenario cannot name a plugin by its path; use --%s, or "
                                  "a name from SALTUS_PLUGIN_PATH",
                                  role_name(role));
    }
    LibraryFiles files = library_files(arena);
    for (int i = 0; i < files.count; i++) {
        if (strcmp(files.items[i].name, name) == 0) {
            return load(arena, role, files.items[i].path, info);
        }
    }
    return unknown_name(arena, role, name, &files);
}

const char *registry_find(Arena *arena, saltus_role role, const char *text, bool allow_path,
                          Method *method) {
    size_t length = name_length(text);
    const char *name = arena_string(arena, text, length);
    const saltus_plugin_info *info = builtin_named(role, name);
    const char *fault = info ? NULL : find_outside(arena, role, name, allow_path, &info);
    const double *options = NULL;
    fault = fault ? fault : options_parse(arena, info, text + length, &options);
    if (fault) {
        return fault;
    }
    *method = role == SALTUS_ROLE_SOLVER
                  ? (Method){.solver = (const saltus_solver *)info, .options = options}
                  : (Method){.locator = (const saltus_locator *)info, .options = options};
    return NULL;
}

/* ---- Listing ---- */

typedef struct {
    Arena *arena;
    saltus_role role;
    saltus_method_visitor visit;
    void *user;
    const char *faults; /* a line for each library that could not be used */
} Listing;

static void show(const Listing *listing, const saltus_plugin_info *info, LibraryFile file) {
    unsigned traits = listing->role == SALTUS_ROLE_SOLVER ? info->traits : 0;
    saltus_method_info method = {
        .name = file.name,
        .summary = info->summary,
        .options = options_describe(listing->arena, info),
        .fixed_step = traits & SALTUS_SOLVER_FIXED_STEP,
        .stiff = traits & SALTUS_SOLVER_STIFF,
        .dae = traits & SALTUS_SOLVER_DAE,
        .root_finding = traits & SALTUS_SOLVER_ROOTS,
        .needs_tableau = traits & SALTUS_SOLVER_TABLEAU,
        .path = file.path,
    };
    listing->visit(listing->user, &method);
}

static void show_file(Listing *listing, LibraryFile file) {
    const saltus_plugin_info *info = NULL;
    const char *fault = library_load(listing->arena, listing->role, file.path, &info);
    if (!fault && info && builtin_named(listing->role, file.name)) {
        fault = arena_format(listing->arena, "'%s' is hidden by the built-in %s; rename the file",
                             file.path, file.name);
    }
    if (fault) {
        listing->faults = listing->faults
                              ? arena_format(listing->arena, "%s\n%s", listing->faults, fault)
                              : fault;
    } else if (info) {
        show(listing, info, file);
    }
}

static void show_all(void *context) {
    Listing *listing = context;
    const saltus_plugin_info *info = NULL;
    for (int i = 0; (info = builtin(listing->role, i)); i++) {
        show(listing, info, (LibraryFile){.name = info->name});
    }
    LibraryFiles files = library_files(listing->arena);
    for (int i = 0; i < files.count; i++) {
        show_file(listing, files.items[i]);
    }
}

bool saltus_list_methods(saltus_role role, saltus_method_visitor visit, void *user,
                         saltus_error **error) {
    Listing listing = {arena_create(), role, visit, user, NULL};
    bool listed = listing.arena && arena_try(listing.arena, show_all, &listing);
    if (!listed) {
        error_no_memory(error);
    } else if (listing.faults) {
        listed = error_set(error, SALTUS_ERROR_INPUT, "%s", listing.faults);
    }
    arena_destroy(listing.arena);
    return listed;
}
