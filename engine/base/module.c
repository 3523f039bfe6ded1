#include "base/module.h"

#include "base/error.h"
#include "base/place.h"

#include <dlfcn.h>
#include <string.h>

const void *module_open(const char *file, const char *symbol, const char *purpose,
                        saltus_error **error) {
    char path[PLACE_MESSAGE_SIZE];
    if (!place_beside_library(path, saltus_version(), file)) {
        error_set(error, SALTUS_ERROR_FILE, "%s needs %s", purpose, path);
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
