/* Preloaded into the program, makes the allocation numbered $FAIL_ALLOCATION fail. With 0 there,
 * it prints how many there were. It stands on the GNU C library's own entry points. */
#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *block, size_t size) __asm__("__libc_realloc");
void *real_memalign(size_t alignment, size_t size) __asm__("__libc_memalign");

static atomic_long counted;
static long doomed = -1;

__attribute__((constructor)) static void start_counting(void) {
    const char *number = getenv("FAIL_ALLOCATION");
    doomed = number ? strtol(number, NULL, 10) : -1;
}

__attribute__((destructor)) static void tell_count(void) {
    if (doomed == 0) {
        fprintf(stderr, "allocations: %ld\n", atomic_load(&counted));
    }
}

static bool fails(void) {
    if (doomed < 0 || ++counted != doomed) {
        return false;
    }
    errno = ENOMEM;
    return true;
}

void *malloc(size_t size) {
    return fails() ? NULL : real_malloc(size);
}

void *calloc(size_t count, size_t size) {
    return fails() ? NULL : real_calloc(count, size);
}

void *realloc(void *block, size_t size) {
    return fails() ? NULL : real_realloc(block, size);
}

void *aligned_alloc(size_t alignment, size_t size) {
    return fails() ? NULL : real_memalign(alignment, size);
}
