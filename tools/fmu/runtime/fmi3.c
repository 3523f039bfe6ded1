/* FMI 3.0 for co-simulation, with early return and event mode. */
#include "fmu/runtime/instance.h"

#include <math.h>

typedef void (*Log)(void *environment, FmiStatus status, const char *category, const char *message);

static void write_log(const Logger *self, FmiStatus status, const char *category,
                      const char *message) {
    ((Log)self->callback)(self->environment, status, category, message);
}

FMI_FUNCTION(const char *, fmi3GetVersion, void) {
    return "3.0";
}

FMI_FUNCTION(Instance *, fmi3InstantiateCoSimulation, const char *name, const char *token,
             const char *resources, bool visible, bool logging, bool event_mode, bool early_return,
             const unsigned *intermediates, size_t intermediate_count, void *environment, Log log) {
    (void)visible, (void)intermediates, (void)intermediate_count;
    Logger logger = {write_log, (void (*)(void))log, environment, name};
    Instance *self = instance_create(logger, resources, token);
    if (self) {
        self->logs_events = logging;
        self->has_event_mode = event_mode;
        self->returns_early = early_return;
    }
    return self;
}

FMI_FUNCTION(Instance *, fmi3InstantiateModelExchange, void) {
    return NULL;
}

FMI_FUNCTION(Instance *, fmi3InstantiateScheduledExecution, void) {
    return NULL;
}

FMI_FUNCTION(FmiStatus, fmi3SetDebugLogging, Instance *self, bool on) {
    self->logs_events = on;
    return FMI_OK;
}

FMI_FUNCTION(FmiStatus, fmi3EnterInitializationMode, Instance *self, bool has_tolerance,
             double tolerance, double start, bool has_stop, double stop) {
    return instance_set_up(self, start, has_stop ? stop : NAN, has_tolerance ? tolerance : NAN);
}

static bool are_scalars(const Instance *self, size_t count, size_t value_count) {
    return count == value_count ||
           !instance_tell(self, FMI_ERROR, "%zu variables cannot have %zu values", count,
                          value_count);
}

FMI_FUNCTION(FmiStatus, fmi3GetFloat64, Instance *self, const unsigned *ports, size_t count,
             double *values, size_t value_count) {
    return are_scalars(self, count, value_count) ? instance_get(self, ports, count, values, NULL)
                                                 : FMI_ERROR;
}

FMI_FUNCTION(FmiStatus, fmi3GetInt32, Instance *self, const unsigned *ports, size_t count,
             int *values, size_t value_count) {
    return are_scalars(self, count, value_count) ? instance_get(self, ports, count, NULL, values)
                                                 : FMI_ERROR;
}

FMI_FUNCTION(FmiStatus, fmi3SetFloat64, Instance *self, const unsigned *ports, size_t count,
             const double *values, size_t value_count) {
    return are_scalars(self, count, value_count) ? instance_set(self, ports, count, values)
                                                 : FMI_ERROR;
}

FMI_FUNCTION(FmiStatus, fmi3DeserializeFMUState, const Instance *self, const void *bytes,
             size_t size, FmuState **state) {
    return instance_deserialize(self, bytes, size, state);
}

/* The engine has handled the event already. An importer in event mode still sees the values before
 * it, until it updates the discrete states. */
FMI_FUNCTION(FmiStatus, fmi3DoStep, Instance *self, double from, double length, bool never_back,
             bool *has_event, bool *terminate, bool *early, double *reached) {
    (void)never_back;
    FmiStatus status = instance_step(self, from, length);
    bool at_event = self->returns_early && self->fired;
    *terminate = self->state->stopped;
    *has_event = self->state->before_event = at_event && self->has_event_mode && !*terminate;
    *early = at_event && instance_time(self) < from + length;
    *reached = *early || *terminate || status == FMI_ERROR ? instance_time(self) : from + length;
    return status;
}

FMI_FUNCTION(FmiStatus, fmi3UpdateDiscreteStates, Instance *self, bool *again, bool *terminate,
             bool *nominals_changed, bool *states_changed, bool *has_next, double *next) {
    FmiStatus status = instance_update(self);
    *again = *nominals_changed = *states_changed = *has_next = false;
    *terminate = self->state->stopped;
    *next = 0;
    return status;
}

FMI_FUNCTION(FmiStatus, fmi3EnterEventMode, void) {
    return FMI_OK;
}

FMI_FUNCTION(FmiStatus, fmi3EnterStepMode, void) {
    return FMI_OK;
}

#define NO_SUCH_TYPE(Type) FMI_NO_SUCH_TYPE(fmi3Get##Type) FMI_NO_SUCH_TYPE(fmi3Set##Type)

NO_SUCH_TYPE(Float32)
NO_SUCH_TYPE(Int8)
NO_SUCH_TYPE(UInt8)
NO_SUCH_TYPE(Int16)
NO_SUCH_TYPE(UInt16)
NO_SUCH_TYPE(UInt32)
NO_SUCH_TYPE(Int64)
NO_SUCH_TYPE(UInt64)
NO_SUCH_TYPE(Binary)
NO_SUCH_TYPE(Clock)
FMI_NO_SUCH_TYPE(fmi3SetInt32)

/* The standard has an FMU export all of its functions. */
FMI_UNSUPPORTED(fmi3GetNumberOfVariableDependencies)
FMI_UNSUPPORTED(fmi3GetVariableDependencies)
FMI_UNSUPPORTED(fmi3GetAdjointDerivative)
FMI_UNSUPPORTED(fmi3EnterConfigurationMode)
FMI_UNSUPPORTED(fmi3ExitConfigurationMode)
FMI_UNSUPPORTED(fmi3GetIntervalDecimal)
FMI_UNSUPPORTED(fmi3GetIntervalFraction)
FMI_UNSUPPORTED(fmi3GetShiftDecimal)
FMI_UNSUPPORTED(fmi3GetShiftFraction)
FMI_UNSUPPORTED(fmi3SetIntervalDecimal)
FMI_UNSUPPORTED(fmi3SetIntervalFraction)
FMI_UNSUPPORTED(fmi3SetShiftDecimal)
FMI_UNSUPPORTED(fmi3SetShiftFraction)
FMI_UNSUPPORTED(fmi3EvaluateDiscreteStates)
FMI_UNSUPPORTED(fmi3EnterContinuousTimeMode)
FMI_UNSUPPORTED(fmi3CompletedIntegratorStep)
FMI_UNSUPPORTED(fmi3SetTime)
FMI_UNSUPPORTED(fmi3SetContinuousStates)
FMI_UNSUPPORTED(fmi3GetContinuousStateDerivatives)
FMI_UNSUPPORTED(fmi3GetEventIndicators)
FMI_UNSUPPORTED(fmi3GetContinuousStates)
FMI_UNSUPPORTED(fmi3GetNominalsOfContinuousStates)
FMI_UNSUPPORTED(fmi3GetNumberOfEventIndicators)
FMI_UNSUPPORTED(fmi3GetNumberOfContinuousStates)
FMI_UNSUPPORTED(fmi3GetOutputDerivatives)
FMI_UNSUPPORTED(fmi3ActivateModelPartition)
