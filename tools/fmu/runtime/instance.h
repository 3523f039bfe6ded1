/* One instance of a co-simulation FMU, in terms that FMI 2 and FMI 3 share. */
#ifndef SALTUS_FMU_RUNTIME_INSTANCE_H
#define SALTUS_FMU_RUNTIME_INSTANCE_H

#include "fmu/ports.h"

/* Both standards number these alike. */
typedef enum { FMI_OK, FMI_WARNING, FMI_DISCARD, FMI_ERROR } FmiStatus;

typedef struct Logger {
    void (*write)(const struct Logger *self, FmiStatus status, const char *category,
                  const char *message);
    void (*callback)(void); /* the importer's, which `write` casts back; may be NULL */
    void *environment;
    const char *name;
} Logger;

/* With the engine's own saved text, this is the FMU's state. It holds no pointer. */
typedef struct {
    size_t size;                   /* of a saved copy, with the text that follows its numbers */
    uint64_t fingerprint;          /* of the model */
    double start, stop, tolerance; /* the last two are NaN unless the importer gives them */
    bool started;                  /* initialization is over */
    bool stale;                    /* `values` do not show all that has been set */
    bool stopped;                  /* by an event of the model */
    bool before_event;             /* the importer is yet to step across an event */
    double numbers[];              /* Instance.values, .wanted and .before */
} FmuState;

typedef struct {
    Logger logger;
    bool logs_events;
    bool returns_early, has_event_mode; /* what the importer has chosen */

    saltus_model *model;
    Ports ports;
    saltus_run *run;
    int warnings_told;
    bool fired; /* in this step */

    FmuState *state;
    size_t state_size;
    double *values; /* by port */
    double *wanted; /* what has been set and is yet to be given to the run; else NaN */
    double *before; /* the values before this step's first event */

    int *changed; /* room for one assignment to all variables */
    double *changes;
} Instance;

/* NULL, after a message, if the folder does not hold the model that the token names. */
Instance *instance_create(Logger logger, const char *resources, const char *token);
void instance_free(Instance *self);
FmiStatus instance_reset(Instance *self);

FmiStatus instance_set_up(Instance *self, double start, double stop, double tolerance);
FmiStatus instance_start(Instance *self);

/* Exactly one of `reals` and `integers` is given. */
FmiStatus instance_get(Instance *self, const unsigned *ports, size_t count, double *reals,
                       int *integers);
FmiStatus instance_set(Instance *self, const unsigned *ports, size_t count, const double *values);

/* Gives the run what has been set, and steps across an event that the run stands before. */
FmiStatus instance_update(Instance *self);
FmiStatus instance_step(Instance *self, double from, double length);

static inline double instance_time(const Instance *self) {
    return self->values[self->ports.variable_count + AT_TIME];
}

/* A saved state is one block from malloc, and its bytes are its serialized form. */
FmiStatus instance_save(Instance *self, FmuState **state);
FmiStatus instance_restore(Instance *self, const FmuState *state);
FmiStatus instance_serialize(const Instance *self, const FmuState *state, void *bytes, size_t size);
FmiStatus instance_deserialize(const Instance *self, const void *bytes, size_t size,
                               FmuState **state);

/* A new run with the importer's settings, and what has been set. */
FmiStatus instance_renew_run(Instance *self);

/* Logs the error and frees it. NULL is a lack of memory. */
FmiStatus instance_fail(const Instance *self, saltus_error *error);

/* Logs the message, and returns the status. */
__attribute__((format(printf, 3, 4))) FmiStatus
instance_tell(const Instance *self, FmiStatus status, const char *format, ...);

/* The functions of the standards have no header here, and are the module's only exports. */
#define FMI_FUNCTION(type, name, ...)                                                              \
    SALTUS_API type name(__VA_ARGS__);                                                             \
    type name(__VA_ARGS__)

/* For what the description does not offer. Further arguments are the caller's to clean up. */
#define FMI_UNSUPPORTED(name)                                                                      \
    FMI_FUNCTION(FmiStatus, name, const Instance *self) {                                          \
        return instance_tell(self, FMI_ERROR, "this FMU does not offer " #name);                   \
    }

/* For getting or setting a type that no variable has. */
#define FMI_NO_SUCH_TYPE(name)                                                                     \
    FMI_FUNCTION(FmiStatus, name, const Instance *self, const unsigned *ports, size_t count) {     \
        return count == 0                                                                          \
                   ? FMI_OK                                                                        \
                   : instance_tell(self, FMI_ERROR, #name " cannot reach variable %u", ports[0]);  \
    }

#endif
