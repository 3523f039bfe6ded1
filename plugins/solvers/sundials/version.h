/* Everything that depends on the version of SUNDIALS, from 6.4 to 7.x. The other files use the
 * names of the latest. tests/solvers/test_sundials.c checks what they assume of its behaviour. */
#ifndef SALTUS_SOLVERS_SUNDIALS_VERSION_H
#define SALTUS_SOLVERS_SUNDIALS_VERSION_H

#include <sundials/sundials_config.h>
#include <sundials/sundials_context.h>

#ifndef SUNDIALS_DOUBLE_PRECISION
#error "Saltus needs SUNDIALS in double precision"
#endif

#define SUNDIALS_FROM(major, minor)                                                                \
    (SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= (major)*100 + (minor))

/* A solver is kept from printing by both of these: version 7 reports errors through the context,
 * and 6 through the package (CVode, IDA, ERKStep, ARKStep). Both give zero on success. */
#if SUNDIALS_FROM(7, 0)
#include <sundials/sundials_errors.h>

static inline int sundials_create_context(SUNContext *context) {
    return SUNContext_Create(SUN_COMM_NULL, context) || SUNContext_ClearErrHandlers(*context);
}
#define SUNDIALS_SILENCE(package, memory) 0
#else
#define SUN_SUCCESS 0
#define SUN_COMM_NULL NULL

static inline int sundials_create_context(SUNContext *context) {
    return SUNContext_Create(SUN_COMM_NULL, context);
}
#define SUNDIALS_SILENCE(package, memory) package##SetErrFile(memory, NULL)
#endif

/* ARKODE's function `name` for a stepper (ERKStep, ARKStep). They share them from 7.1 on. */
#if SUNDIALS_FROM(7, 1)
#define ARKODE_OF(stepper, name) ARKode##name
#define ARKODE_CALL(implicit, name, ...) ARKode##name(__VA_ARGS__)
#else
#define ARKODE_OF(stepper, name) stepper##name
#define ARKODE_CALL(implicit, name, ...)                                                           \
    ((implicit) ? ARKStep##name(__VA_ARGS__) : ERKStep##name(__VA_ARGS__))
#endif

/* Gives ARKODE the step control that was its default before 7.3. With the new one, a step drifts
 * away from that of its matrix, which costs some implicit tables an order. Zero on success. */
#if SUNDIALS_FROM(7, 3)
#define ARKODE_USUAL_CONTROL(memory)                                                               \
    (ARKodeSetAdaptControllerByName(memory, "PID") || ARKodeSetAdaptivityAdjustment(memory, -1) || \
     ARKodeSetErrorBias(memory, 1.5) || ARKodeSetSafetyFactor(memory, 0.96) ||                     \
     ARKodeSetFixedStepBounds(memory, 1, 1.5))
#else
#define ARKODE_USUAL_CONTROL(memory) 0
#endif

#endif
