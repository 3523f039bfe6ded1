/* Plugins in shared libraries. Messages and libraries live as long as the arena. */
#ifndef SALTUS_REGISTRY_LIBRARY_H
#define SALTUS_REGISTRY_LIBRARY_H

#include "base/arena.h"
#include "saltus/plugin.h"
#include "saltus/saltus.h"

typedef struct {
    const char *name; /* the file's, without ".so" */
    const char *path;
} LibraryFile;

typedef LIST(LibraryFile) LibraryFiles;

/* The files NAME.so in the folders of SALTUS_PLUGIN_PATH, the first of each name. Loads nothing. */
LibraryFiles library_files(Arena *arena);

/* Returns NULL, or what is wrong. *info then starts a checked, full-size copy of the plugin, or is
 * NULL if the library has a plugin only for the other role. */
const char *library_load(Arena *arena, saltus_role role, const char *path,
                         const saltus_plugin_info **info);

static inline const char *role_name(saltus_role role) {
    return role == SALTUS_ROLE_SOLVER ? "solver" : "locator";
}

#endif
