#include "fmu/export/binaries.h"

#include "base/place.h"
#include "command/bundle.h"
#include "command/message.h"

#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LIBRARIES = 64 };

typedef struct {
    const char *names[MOST_LIBRARIES];
    int count;
} Libraries;

static int add_file(Archive *archive, const char *name, const char *path) {
    size_t size = 0;
    char *bytes = read_whole_file(path, &size);
    if (!bytes) {
        return complain(EXIT_FILE, "cannot read '%s': %s", path, strerror(errno));
    }
    archive_add(archive, name, bytes, size);
    free(bytes);
    return EXIT_OK;
}

static int add_own_file(Archive *archive, const char *name, const char *file,
                        char path[PLACE_MESSAGE_SIZE]) {
    return place_beside_library(path, saltus_version(), file)
               ? add_file(archive, name, path)
               : complain(EXIT_FILE, "export needs %s", path);
}

static void need(Libraries *all, const char *name) {
    static const char *const EVERYWHERE[] = {"libc.",  "libm.",    "libdl.",   "libpthread.",
                                             "librt.", "ld-linux", "libgcc_s."};
    bool known = all->count == MOST_LIBRARIES;
    for (size_t i = 0; i < sizeof EVERYWHERE / sizeof *EVERYWHERE; i++) {
        known |= strncmp(name, EVERYWHERE[i], strlen(EVERYWHERE[i])) == 0;
    }
    for (int i = 0; i < all->count; i++) {
        known |= strcmp(name, all->names[i]) == 0;
    }
    if (!known) {
        all->names[all->count++] = name;
    }
}

static void need_dependencies(Libraries *all, const struct link_map *library) {
    const char *strings = NULL;
    for (const ElfW(Dyn) *entry = library->l_ld; entry->d_tag != DT_NULL; entry++) {
        if (entry->d_tag == DT_STRTAB) {
            memcpy(&strings, &entry->d_un.d_ptr, sizeof strings);
        }
    }
    for (const ElfW(Dyn) *entry = library->l_ld; strings && entry->d_tag != DT_NULL; entry++) {
        if (entry->d_tag == DT_NEEDED) {
            need(all, strings + entry->d_un.d_val);
        }
    }
}

/* A system's SUNDIALS or SuiteSparse may bring further libraries, such as those of MPI. */
static void warn_of_unlisted(const Libraries *all, const char *licences_path) {
    size_t size = 0;
    char *licences = read_whole_file(licences_path, &size);
    char names[PATH_MAX] = "";
    for (int i = 1; licences && i < all->count; i++) {
        size_t used = strlen(names);
        if (!memmem(licences, size, all->names[i], strcspn(all->names[i], ".-"))) {
            snprintf(names + used, sizeof names - used, " %s", all->names[i]);
        }
    }
    if (*names) {
        complain(EXIT_OK,
                 "warning: the FMU holds these libraries of your system without their licences, "
                 "which you must add if you pass it on:%s",
                 names);
    }
    free(licences);
}

/* This program has them all loaded, so the loader knows their files. */
static int add_libraries(Archive *archive, const char *folder, const char *licences_path) {
    Libraries all = {{LIBRARY_NAME}, 1};
    int code = EXIT_OK;
    for (int i = 0; i < all.count && !code; i++) {
        void *handle = dlopen(all.names[i], RTLD_LAZY | RTLD_NOLOAD);
        struct link_map *library = NULL;
        if (!handle || dlinfo(handle, RTLD_DI_LINKMAP, &library) != 0) {
            return complain(EXIT_FILE, "cannot tell where %s was loaded from", all.names[i]);
        }
        char name[PATH_MAX];
        snprintf(name, sizeof name, "%s/%s", folder, all.names[i]);
        code = add_file(archive, name, library->l_name);
        need_dependencies(&all, library);
        dlclose(handle);
    }
    if (!code) {
        warn_of_unlisted(&all, licences_path);
    }
    return code;
}

int binaries_add(Archive *archive, int version, const char *identifier) {
    const char *folder = version == 2 ? "binaries/linux64" : "binaries/" PROCESSOR "-linux";
    char name[PATH_MAX];
    snprintf(name, sizeof name, "%s/%s.so", folder, identifier);
    char path[PLACE_MESSAGE_SIZE];
    int code = add_own_file(archive, name, "saltus-fmu.so", path);
    if (!code) {
        code = add_own_file(archive, "documentation/licenses/license.txt", "saltus-licenses.txt",
                            path);
    }
    return code ? code : add_libraries(archive, folder, path);
}
