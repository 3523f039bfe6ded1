#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct saltus_error {
    saltus_error_kind kind;
    const char *message;
};

/* Reporting a lack of memory must not need any. */
static const saltus_error no_memory = {SALTUS_ERROR_MEMORY, "out of memory"};

bool error_no_memory(saltus_error **error) {
    if (error) {
        *error = (saltus_error *)&no_memory;
    }
    return false;
}

bool error_set(saltus_error **error, saltus_error_kind kind, const char *format, ...) {
    if (!error) {
        return false;
    }
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    saltus_error *made = length < 0 ? NULL : malloc(sizeof *made + (size_t)length + 1);
    if (!made) {
        return error_no_memory(error);
    }
    char *message = (char *)(made + 1);
    va_start(arguments, format);
    vsnprintf(message, (size_t)length + 1, format, arguments);
    va_end(arguments);
    *made = (saltus_error){kind, message};
    *error = made;
    return false;
}

saltus_error_kind saltus_error_code(const saltus_error *error) {
    return error->kind;
}

const char *saltus_error_message(const saltus_error *error) {
    return error->message;
}

void saltus_error_free(saltus_error *error) {
    if (error != &no_memory) {
        free(error);
    }
}
