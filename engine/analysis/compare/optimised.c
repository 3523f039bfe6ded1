/* Whether the SUNDIALS that is loaded was compiled with optimisation.
 *
 * Its headers do not say, the library may have been swapped since Saltus was built, and a timing
 * would be noise. Its machine code does say. Without optimisation, GCC and Clang begin every
 * function by setting up a frame and storing the arguments in it. With it, a function that only
 * copies a counter never stores its first argument, even if it keeps a frame pointer. */
#include "analysis/compare/contest.h"

#include <dlfcn.h>

int contest_sundials_optimised(void) {
#ifdef __x86_64__
    enum { PROLOGUE_BYTES = 24 };
    static const unsigned char FRAME[] = {0x55, 0x48, 0x89, 0xe5}; /* push %rbp; mov %rsp,%rbp */
    static const unsigned char STORE[] = {0x48, 0x89, 0x7d};       /* mov %rdi,N(%rbp) */
    const void *code = dlsym(RTLD_DEFAULT, "CVodeGetNumStabLimOrderReds");
    if (code) {
        return !memmem(code, PROLOGUE_BYTES, FRAME, sizeof FRAME) ||
               !memmem(code, PROLOGUE_BYTES, STORE, sizeof STORE);
    }
#endif
    return -1;
}
