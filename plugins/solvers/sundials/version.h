/* Everything that depends on the version of SUNDIALS. Built and tested with 6.4.1 only.
 *
 * SUNDIALS 7 needs other definitions of these three: a context is made with SUN_COMM_NULL, error
 * handlers belong to the context, and from 7.1 most of ERKStep* and ARKStep* is called ARKode*. */
#ifndef SALTUS_SOLVERS_SUNDIALS_VERSION_H
#define SALTUS_SOLVERS_SUNDIALS_VERSION_H

#include <sundials/sundials_config.h>
#include <sundials/sundials_context.h>

#if SUNDIALS_VERSION_MAJOR != 6 || SUNDIALS_VERSION_MINOR < 4
#error "Saltus needs SUNDIALS 6, from 6.4 on"
#endif
#ifndef SUNDIALS_DOUBLE_PRECISION
#error "Saltus needs SUNDIALS in double precision"
#endif

/* Zero on success. */
static inline int sundials_create_context(SUNContext *context) {
    return SUNContext_Create(NULL, context);
}

/* Keeps a package (CVode, IDA, ERKStep, ARKStep) from printing. Zero on success. */
#define SUNDIALS_SILENCE(package, memory) package##SetErrFile(memory, NULL)

/* Calls a function that ARKODE has once for explicit and once for implicit tables. */
#define ARKODE_CALL(implicit, name, ...)                                                           \
    ((implicit) ? ARKStep##name(__VA_ARGS__) : ERKStep##name(__VA_ARGS__))

#endif
