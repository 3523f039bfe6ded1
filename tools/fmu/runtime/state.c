/* Saving, restoring and serializing an instance. */
#include "fmu/runtime/instance.h"

#include <stdlib.h>
#include <string.h>

FmiStatus instance_save(Instance *self, FmuState **state) {
    saltus_error *error = NULL;
    const char *text = self->state->started ? saltus_run_save(self->run, &error) : "";
    size_t length = text ? strlen(text) + 1 : 0;
    FmuState *saved = text ? realloc(*state, self->state_size + length) : NULL;
    if (!saved) {
        return instance_fail(self, error);
    }
    memcpy(saved, self->state, self->state_size);
    memcpy((char *)saved + self->state_size, text, length);
    saved->size = self->state_size + length;
    *state = saved;
    return FMI_OK;
}

static bool is_own(const Instance *self, const FmuState *state) {
    return (state && state->fingerprint == self->state->fingerprint &&
            state->size >= self->state_size) ||
           !instance_tell(self, FMI_ERROR, "that is not a state of this FMU");
}

FmiStatus instance_restore(Instance *self, const FmuState *state) {
    if (!is_own(self, state)) {
        return FMI_ERROR;
    }
    memcpy(self->state, state, self->state_size);
    if (!state->started) {
        self->state->stale = true;
        return FMI_OK;
    }
    saltus_error *error = NULL;
    if (instance_renew_run(self) == FMI_ERROR) {
        return FMI_ERROR;
    }
    const char *text = (const char *)state + self->state_size;
    size_t length = strnlen(text, state->size - self->state_size);
    return saltus_run_restore(self->run, text, length, &error) ? FMI_OK
                                                               : instance_fail(self, error);
}

FmiStatus instance_serialize(const Instance *self, const FmuState *state, void *bytes,
                             size_t size) {
    if (!is_own(self, state) || size < state->size) {
        return instance_tell(self, FMI_ERROR, "cannot serialize the state into %zu bytes", size);
    }
    memcpy(bytes, state, state->size);
    return FMI_OK;
}

FmiStatus instance_deserialize(const Instance *self, const void *bytes, size_t size,
                               FmuState **state) {
    FmuState *copy = size >= self->state_size ? malloc(size) : NULL;
    if (copy) {
        memcpy(copy, bytes, size);
    }
    if (!is_own(self, copy && copy->size <= size ? copy : NULL)) {
        free(copy);
        return FMI_ERROR;
    }
    *state = copy;
    return FMI_OK;
}
