/* The functions that differ between FMI 2 and FMI 3 only in their names. */
#include "fmu/runtime/instance.h"

#include <stdlib.h>

#define BOTH_VERSIONS(fmi, State)                                                                  \
    FMI_FUNCTION(void, fmi##FreeInstance, Instance *self) {                                        \
        instance_free(self);                                                                       \
    }                                                                                              \
    FMI_FUNCTION(FmiStatus, fmi##ExitInitializationMode, Instance *self) {                         \
        return instance_start(self);                                                               \
    }                                                                                              \
    FMI_FUNCTION(FmiStatus, fmi##Terminate, void) {                                                \
        return FMI_OK;                                                                             \
    }                                                                                              \
    FMI_FUNCTION(FmiStatus, fmi##Reset, Instance *self) {                                          \
        return instance_reset(self);                                                               \
    }                                                                                              \
    FMI_FUNCTION(FmiStatus, fmi##Get##State, Instance *self, FmuState **state) {                   \
        return instance_save(self, state);                                                         \
    }                                                                                              \
    FMI_FUNCTION(FmiStatus, fmi##Set##State, Instance *self, const FmuState *state) {              \
        return instance_restore(self, state);                                                      \
    }                                                                                              \
    FMI_FUNCTION(FmiStatus, fmi##Free##State, const Instance *self, FmuState **state) {            \
        (void)self;                                                                                \
        if (state) {                                                                               \
            free(*state);                                                                          \
            *state = NULL;                                                                         \
        }                                                                                          \
        return FMI_OK;                                                                             \
    }                                                                                              \
    FMI_FUNCTION(FmiStatus, fmi##Serialized##State##Size, const Instance *self,                    \
                 const FmuState *state, size_t *size) {                                            \
        *size = state ? state->size : 0;                                                           \
        return state ? FMI_OK : instance_tell(self, FMI_ERROR, "there is no state");               \
    }                                                                                              \
    FMI_FUNCTION(FmiStatus, fmi##Serialize##State, const Instance *self, const FmuState *state,    \
                 void *bytes, size_t size) {                                                       \
        return instance_serialize(self, state, bytes, size);                                       \
    }                                                                                              \
    FMI_NO_SUCH_TYPE(fmi##GetBoolean)                                                              \
    FMI_NO_SUCH_TYPE(fmi##SetBoolean)                                                              \
    FMI_NO_SUCH_TYPE(fmi##GetString)                                                               \
    FMI_NO_SUCH_TYPE(fmi##SetString)                                                               \
    FMI_UNSUPPORTED(fmi##GetDirectionalDerivative)

BOTH_VERSIONS(fmi2, FMUstate)
BOTH_VERSIONS(fmi3, FMUState)
