#include "base/module.h"

#include "base/error.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PATH_ROOM = PATH_MAX + 64 };

/* A module is beside this library in a build tree, and in a folder below it when installed. */
static bool find(char path[PATH_ROOM], const char *file, const char *purpose,
                 saltus_error **error) {
    static const char *const places[] = {"saltus/", ""};
    char folder[PATH_MAX];
    Dl_info info;
    struct link_map *object = NULL;
    /* An object without a name is the program, with the library linked into it. */
    if (!dladdr1((const void *)places, &info, (void **)&object, RTLD_DL_LINKMAP) ||
        !realpath(*object->l_name ? object->l_name : "/proc/self/exe", folder)) {
        return error_set(error, SALTUS_ERROR_FILE, "cannot tell where libsaltus was loaded from");
    }
    *strrchr(folder, '/') = '\0';
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        snprintf(path, PATH_ROOM, "%s/%s%s", folder, places[i], file);
        if (access(path, F_OK) == 0) {
            return true;
        }
    }
    return error_set(error, SALTUS_ERROR_FILE,
                     "%s needs %s, which is neither in %s nor in %s/saltus", purpose, file, folder,
                     folder);
}

const void *module_open(const char *file, const char *symbol, const char *purpose,
                        saltus_error **error) {
    char path[PATH_ROOM];
    if (!find(path, file, purpose, error)) {
        return NULL;
    }
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    const char *const *version = library ? dlsym(library, symbol) : NULL;
    if (!version) {
        error_set(error, SALTUS_ERROR_FILE, "cannot load the module for %s: %s", purpose,
                  dlerror());
    } else if (strcmp(*version, saltus_version()) != 0) {
        error_set(error, SALTUS_ERROR_FILE, "%s is from version %s of Saltus, and this is %s", path,
                  *version, saltus_version());
        return NULL;
    }
    return version;
}
