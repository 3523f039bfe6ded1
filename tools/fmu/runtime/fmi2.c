/* FMI 2.0 for co-simulation. Its Booleans are ints. */
#include "fmu/runtime/instance.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { CO_SIMULATION = 1 };
enum { LAST_SUCCESSFUL_TIME = 2, TERMINATED = 3 };

typedef void (*Log)(void *environment, const char *name, FmiStatus status, const char *category,
                    const char *format, ...);

typedef struct {
    Log log;
    void (*allocate)(void), (*release)(void), (*step_finished)(void);
    void *environment;
} Callbacks;

/* The importer reads % as printf does, and # as the start of a value reference. */
static void write_log(const Logger *self, FmiStatus status, const char *category,
                      const char *message) {
    char *format = calloc(2 * strlen(message) + 1, 1);
    for (char *to = format; to && *message; message++) {
        *to++ = *message;
        if (*message == '%' || *message == '#') {
            *to++ = *message;
        }
    }
    ((Log)self->callback)(self->environment, self->name, status, category,
                          format ? format : "out of memory");
    free(format);
}

/* From file:///path, file:/path or file://localhost/path. */
static char *path_of(const char *uri) {
    if (!uri || strncmp(uri, "file:", 5) != 0) {
        return NULL;
    }
    uri = strncmp(uri, "file://", 7) == 0 ? strchr(uri + 7, '/') : uri + 5;
    char *path = uri ? calloc(strlen(uri) + 1, 1) : NULL;
    for (char *to = path; to && *uri; uri++) {
        if (*uri == '%' && isxdigit((unsigned char)uri[1]) && isxdigit((unsigned char)uri[2])) {
            *to++ = (char)strtol((char[]){uri[1], uri[2], '\0'}, NULL, 16);
            uri += 2;
        } else {
            *to++ = *uri;
        }
    }
    return path;
}

FMI_FUNCTION(const char *, fmi2GetTypesPlatform, void) {
    return "default";
}

FMI_FUNCTION(const char *, fmi2GetVersion, void) {
    return "2.0";
}

FMI_FUNCTION(Instance *, fmi2Instantiate, const char *name, int type, const char *guid,
             const char *resources, const Callbacks *callbacks, int visible, int logging) {
    (void)visible;
    if (type != CO_SIMULATION || !callbacks) {
        return NULL;
    }
    Logger logger = {write_log, (void (*)(void))callbacks->log, callbacks->environment, name};
    char *path = path_of(resources);
    Instance *self = instance_create(logger, path, guid);
    free(path);
    if (self) {
        self->logs_events = logging;
    }
    return self;
}

FMI_FUNCTION(FmiStatus, fmi2SetDebugLogging, Instance *self, int on) {
    self->logs_events = on;
    return FMI_OK;
}

FMI_FUNCTION(FmiStatus, fmi2SetupExperiment, Instance *self, int has_tolerance, double tolerance,
             double start, int has_stop, double stop) {
    return instance_set_up(self, start, has_stop ? stop : NAN, has_tolerance ? tolerance : NAN);
}

FMI_FUNCTION(FmiStatus, fmi2EnterInitializationMode, void) {
    return FMI_OK;
}

FMI_FUNCTION(FmiStatus, fmi2GetReal, Instance *self, const unsigned *ports, size_t count,
             double *values) {
    return instance_get(self, ports, count, values, NULL);
}

FMI_FUNCTION(FmiStatus, fmi2GetInteger, Instance *self, const unsigned *ports, size_t count,
             int *values) {
    return instance_get(self, ports, count, NULL, values);
}

FMI_FUNCTION(FmiStatus, fmi2SetReal, Instance *self, const unsigned *ports, size_t count,
             const double *values) {
    return instance_set(self, ports, count, values);
}

FMI_FUNCTION(FmiStatus, fmi2DeSerializeFMUstate, const Instance *self, const void *bytes,
             size_t size, FmuState **state) {
    return instance_deserialize(self, bytes, size, state);
}

/* After a discarded step the importer asks whether the model has ended, and when. */
FMI_FUNCTION(FmiStatus, fmi2DoStep, Instance *self, double from, double length) {
    FmiStatus status = instance_step(self, from, length);
    return status != FMI_ERROR && self->state->stopped ? FMI_DISCARD : status;
}

FMI_FUNCTION(FmiStatus, fmi2GetRealStatus, const Instance *self, int kind, double *value) {
    *value = instance_time(self);
    return kind == LAST_SUCCESSFUL_TIME ? FMI_OK : FMI_DISCARD;
}

FMI_FUNCTION(FmiStatus, fmi2GetBooleanStatus, const Instance *self, int kind, int *value) {
    *value = self->state->stopped;
    return kind == TERMINATED ? FMI_OK : FMI_DISCARD;
}

/* That is the standard's answer where a status is not available. */
#define NO_STATUS(name)                                                                            \
    FMI_FUNCTION(FmiStatus, name, void) {                                                          \
        return FMI_DISCARD;                                                                        \
    }

NO_STATUS(fmi2GetStatus)
NO_STATUS(fmi2GetIntegerStatus)
NO_STATUS(fmi2GetStringStatus)
FMI_NO_SUCH_TYPE(fmi2SetInteger)
FMI_UNSUPPORTED(fmi2SetRealInputDerivatives)
FMI_UNSUPPORTED(fmi2GetRealOutputDerivatives)
FMI_UNSUPPORTED(fmi2CancelStep)
