#include "registry/library.h"

#include <dirent.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

/* ---- Finding ---- */

static bool is_listed(const LibraryFiles *files, const char *name) {
    for (int i = 0; i < files->count; i++) {
        if (strcmp(files->items[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

static void close_folder(void *folder) {
    closedir(folder);
}

static int by_name(const void *a, const void *b) {
    return strcmp(((const LibraryFile *)a)->name, ((const LibraryFile *)b)->name);
}

static void add_folder(Arena *arena, const char *path, LibraryFiles *files) {
    Arena *scratch = arena_child(arena);
    DIR *folder = opendir(path);
    if (folder) {
        arena_defer(scratch, close_folder, folder);
    }
    for (const struct dirent *entry = NULL; folder && (entry = readdir(folder));) {
        const char *suffix = strrchr(entry->d_name, '.');
        if (!suffix || entry->d_name[0] == '.' || strcmp(suffix, ".so") != 0) {
            continue;
        }
        LibraryFile file = {arena_string(arena, entry->d_name, (size_t)(suffix - entry->d_name)),
                            arena_format(arena, "%s/%s", path, entry->d_name)};
        if (!is_listed(files, file.name)) {
            LIST_PUSH(arena, *files, file);
        }
    }
    arena_destroy(scratch);
}

LibraryFiles library_files(Arena *arena) {
    LibraryFiles files = {0};
    /* An empty entry is skipped: it must not come to mean the current folder. */
    for (const char *rest = secure_getenv("SALTUS_PLUGIN_PATH"); rest && *rest;) {
        size_t length = strcspn(rest, ":");
        if (length > 0) {
            add_folder(arena, arena_string(arena, rest, length), &files);
        }
        rest += length + (rest[length] == ':');
    }
    if (files.count > 0) {
        qsort(files.items, (size_t)files.count, sizeof *files.items, by_name);
    }
    return files;
}

/* ---- Checking ---- */

static const char *missing_from_solver(const saltus_solver *solver) {
    if (!solver->create || !solver->restart) {
        return solver->create ? "restart" : "create";
    }
    if (!solver->step || !solver->destroy) {
        return solver->step ? "destroy" : "step";
    }
    return NULL;
}

static const char *missing_from_locator(const saltus_locator *locator) {
    if (!locator->create != !locator->destroy) {
        return locator->create ? "destroy" : "create";
    }
    return locator->locate || locator->info.traits & SALTUS_LOCATOR_IN_SOLVER ? NULL : "locate";
}

static const char *check_options(Arena *arena, const char *path, const saltus_option *option) {
    for (; option && option->name; option++) {
        if ((unsigned)option->kind > SALTUS_OPTION_SWITCH) {
            return arena_format(arena, "the option '%s' of '%s' is of an unknown kind",
                                option->name, path);
        }
    }
    return NULL;
}

/* Copies as much of the plugin as both sides know; the rest stays zero. */
static const char *adopt(Arena *arena, saltus_role role, const char *path,
                         const saltus_plugin_info *theirs, const saltus_plugin_info **info) {
    if (theirs->version != SALTUS_PLUGIN_VERSION) {
        return arena_format(arena,
                            "'%s' was built for version %d of the plugin interface, but this is "
                            "version %d; rebuild it against this saltus/plugin.h",
                            path, theirs->version, SALTUS_PLUGIN_VERSION);
    }
    if (theirs->size <= sizeof *theirs) {
        return arena_format(arena, "'%s' gives its size as %zu; set info.size to sizeof(saltus_%s)",
                            path, theirs->size, role_name(role));
    }
    size_t size = role == SALTUS_ROLE_SOLVER ? sizeof(saltus_solver) : sizeof(saltus_locator);
    saltus_plugin_info *ours = arena_alloc(arena, 1, size);
    memcpy(ours, theirs, theirs->size < size ? theirs->size : size);
    if (!ours->name || !*ours->name) {
        return arena_format(arena, "the %s in '%s' has no name", role_name(role), path);
    }
    const char *missing = role == SALTUS_ROLE_SOLVER ? missing_from_solver((saltus_solver *)ours)
                                                     : missing_from_locator((saltus_locator *)ours);
    if (missing) {
        return arena_format(arena, "the %s in '%s' has no function %s()", role_name(role), path,
                            missing);
    }
    ours->summary = ours->summary ? ours->summary : "";
    *info = ours;
    return check_options(arena, path, ours->options);
}

/* ---- Loading ---- */

static void close_library(void *library) {
    dlclose(library);
}

const char *library_load(Arena *arena, saltus_role role, const char *path,
                         const saltus_plugin_info **info) {
    *info = NULL;
    /* Without a slash, dlopen would search the system's libraries. */
    const char *file = strchr(path, '/') ? path : arena_format(arena, "./%s", path);
    void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    if (!library) {
        return arena_format(arena, "cannot load the %s '%s': %s", role_name(role), path, dlerror());
    }
    arena_defer(arena, close_library, library);
    const saltus_plugin_info *solver = dlsym(library, "saltus_solver_plugin");
    const saltus_plugin_info *locator = dlsym(library, "saltus_locator_plugin");
    if (!solver && !locator) {
        return arena_format(arena, "'%s' is not a plugin: it lacks the symbol saltus_%s_plugin",
                            path, role_name(role));
    }
    const saltus_plugin_info *theirs = role == SALTUS_ROLE_SOLVER ? solver : locator;
    return theirs ? adopt(arena, role, path, theirs, info) : NULL;
}
